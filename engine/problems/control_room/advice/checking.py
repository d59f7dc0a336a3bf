"""What orders would do, as far as the desk can tell: one as a preview, or a whole sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.errors import Refused, counted, listed
from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.desk.crews import dispatched, next_due, released
from tieline.engine.problems.control_room.desk.orders import (
    accepted,
    finished,
    obstacle,
    step_text,
)
from tieline.engine.problems.control_room.desk.state import Desk, Job
from tieline.engine.problems.control_room.events import Close, Open, Order, Tag, Untag, ZoneOrder
from tieline.engine.problems.control_room.settings import ROUND_MINUTES

_NOTICEABLE_A = 1.0


@dataclass(frozen=True)
class CheckedStep:
    order: Order
    text: str
    round: int
    """When it would take effect."""
    refusal: str = ""
    warnings: tuple[str, ...] = ()
    effects: tuple[str, ...] = ()

    @property
    def problems(self) -> tuple[str, ...]:
        return (self.refusal,) if self.refusal else self.warnings


@dataclass(frozen=True)
class CheckedSheet:
    steps: tuple[CheckedStep, ...]
    summary: str
    notes: tuple[str, ...] = ()


def preview(desk: Desk, forecast: Forecast, order: Order) -> CheckedStep:
    """Of the network as it stands: what crews have still to do is not counted on."""
    return _checked(desk, forecast, order)[0]


def checked_sheet(
    desk: Desk, forecast: Forecast, orders: Sequence[Order], first_number: int = 1
) -> CheckedSheet:
    """Each step waits for the one before it, and the first for the orders that crews now have."""
    setup, start, zones = forecast.setup, forecast.conditions.round, desk.zones
    peak = f"the highest load from now to the end, at {setup.clock(forecast.peak_round)}"
    desk, now = caught_up(desk, start)
    pickup, steps, parallel_since = forecast.pickup.after(desk.off, now), [], None
    for order in orders:
        later = replace(forecast, pickup=pickup, wait_rounds=now + 1 - start)
        step, after = _checked(desk, later, order)
        if not step.refusal:
            desk, now = caught_up(after, step.round)
            pickup = pickup.after(desk.off, now)
        minutes = (now - parallel_since) * ROUND_MINUTES if parallel_since else 0
        if minutes > desk.settings.parallel_minutes:
            too_long = f"The parallel would have stood for {minutes:g} minutes."
            step = replace(step, warnings=(*step.warnings, too_long))
        parallel_since = (parallel_since or now) if zones.parallels(desk.opened) else None
        steps.append(step)
    notes = ["The sheet leaves feeders in parallel."] if parallel_since else []
    if desk.customers_off:
        notes.append(f"It leaves {counted(desk.customers_off, 'customer', 'customers')} off.")
    bad = [str(number) for number, step in enumerate(steps, first_number) if step.problems]
    verdict = (
        f"Look at step{'s' * (len(bad) > 1)} {listed(bad)}." if bad else "No step is at fault."
    )
    summary = f"{verdict} Checked at {peak}. The last step would be done at {setup.clock(now)}."
    return CheckedSheet(tuple(steps), summary, tuple(notes))


def caught_up(desk: Desk, round_number: int, until: Job | None = None) -> tuple[Desk, int]:
    """The desk once the crews have done this job, or else every job, and the round of that."""
    while (due := next_due(desk)) and (until is None or until in desk.jobs):
        round_number, job = due[0], desk.crews[due[1]].job
        assert job is not None
        desk = released(desk, due[1])
        desk = dispatched(desk if obstacle(desk, job) else _assumed_done(desk, job), round_number)
    return desk, round_number


def _assumed_done(desk: Desk, job: Job) -> Desk:
    desk = finished(desk, job)
    if job.kind == "repair":
        desk = replace(desk, suspected=tuple(z for z in desk.suspected if z != {job.target}))
    if desk.lost and not desk.zones.joined(desk.lost, desk.opened) & desk.barred:
        desk = replace(desk, lost=frozenset())
    return desk


def _checked(before: Desk, forecast: Forecast, order: Order) -> tuple[CheckedStep, Desk]:
    order, text = replace(order, by="operator"), step_text(before, order)
    now = forecast.round - order.is_instant
    try:
        after, job = accepted(before, order, now)
    except Refused as reason:
        return CheckedStep(order, text, now, str(reason)), before
    effects, warnings = [], list(_paperwork_warnings(before, after, order))
    if job is not None:
        after = _assumed_done(after, job)
    elif job := next((each for each in after.jobs if each not in before.jobs), None):
        wait = "" if job not in after.waiting else " It waits for a crew."
        now = caught_up(after, now, job)[1]
        effects.append(f"A crew would have it done at {forecast.setup.clock(now)}.{wait}")
    if job is not None and isinstance(order, Open | Close):
        then = replace(forecast, wait_rounds=now - forecast.conditions.round)
        switched = _assumed_done(before, job)
        effects += _supply_effects(before, switched, job)
        warnings += _dangers(before, switched)
        if before.opened == switched.opened and before.zones.beyond(job.target) in before.suspects:
            warnings.append("No patrol has cleared the zone beyond it, so this is a trial reclose.")
        if switched.live != before.live or before.live.issuperset(before.zones.sides[job.target]):
            effects += _margins(before, switched, then)
            peak = then.at_peak(switched.opened, switched.lost)
            if peak.excess > then.at_peak(before.opened, before.lost).excess + 1e-9:
                warnings += [f"{breach}." for breach in peak.breaches(before.zones).values()]
    return CheckedStep(order, text, now, "", tuple(warnings), tuple(effects)), after


def _paperwork_warnings(before: Desk, after: Desk, order: Order) -> Iterator[str]:
    zones = before.zones
    if isinstance(order, ZoneOrder) and order.kind in ("earth", "permit"):
        if bare := before.untagged_around(zones.zone_named(order.line)):
            yield f"There is no tag on {listed(zones.names(bare))}."
    elif isinstance(order, Tag | Untag):
        device = zones.device_named(order.device)
        if device not in after.tagged and before.earthed.intersection(zones.sides[device]):
            yield "The zone that it isolates is still earthed."
        if device in after.tagged and any(
            j.is_switching and j.target == device for j in after.jobs
        ):
            yield "A crew has still to operate it, and the tag will stop them."


def _supply_effects(before: Desk, after: Desk, job: Job) -> Iterator[str]:
    zones = before.zones
    parallels = [zones.parallels(desk.opened, desk.lost) for desk in (before, after)]
    if customers := zones.customers(gained := after.live - before.live):
        sites = f", among them {listed(zones.sites(gained))}" * bool(zones.sites(gained))
        yield f"Restores {counted(customers, 'customer', 'customers')}{sites}."
    elif customers := zones.customers(before.live - after.live):
        yield f"Puts {counted(customers, 'customer', 'customers')} off supply."
    elif parallels[1] > parallels[0]:
        yield f"Parallels {zones.parallel_feeders(after.opened)}."
    elif parallels[1] < parallels[0]:
        yield "Breaks the parallel, and nobody loses supply."
    elif before.opened == after.opened:
        yield f"As far as the desk knows, {zones.devices[job.target].name} is closed already."
    else:
        yield "Nobody's supply changes."


def _dangers(before: Desk, after: Desk) -> Iterator[str]:
    zones, gained, lost = before.zones, after.live - before.live, before.live - after.live
    for among, text in (
        (before.permitted, "It would energise {}, where a crew holds a permit."),
        (before.earthed - before.permitted, "It would close onto the earths in {}."),
        (before.faulted, "It would close onto the fault in {}."),
        (before.suspects, "The fault may be in {}, which it would energise."),
    ):
        if hit := sorted(gained & among):
            yield text.format(listed(map(zones.name, hit), 3, " or "))
    work = before.announced - before.worked
    excused = zones.beyond_reach(work) if work else frozenset()
    if customers := zones.customers(lost - excused - before.suspects):
        yield f"No fault or planned work calls for putting {customers:,} of them off."


def _margins(before: Desk, after: Desk, forecast: Forecast) -> Iterator[str]:
    """Of the lines that take on load, the one that comes nearest to its rating."""
    network = before.zones.network
    peak = forecast.at_peak(after.opened, after.lost)
    rise_a = peak.current_a - forecast.at_peak(before.opened, before.lost).current_a
    share = np.where(rise_a > _NOTICEABLE_A, peak.share, 0)
    if share.any():
        line = int(share.argmax())
        first_a = forecast.at_first(after.opened, after.lost).current_a[line]
        most_a, rating_a = round(peak.current_a[line]), round(network.branches.rating_a[line])
        pickup = " with cold-load pickup" * bool(after.live - before.live)
        rising = f", and {most_a:,} A at the peak" * bool(most_a > first_a + _NOTICEABLE_A)
        margin = f"{abs(rating_a - most_a):,} A {'under' if most_a <= rating_a else 'over'}"
        yield (
            f"The tightest line, {network.branches.ids[line]}, would carry "
            f"{first_a if rising else most_a:,.0f} A{pickup}{rising}: {margin} its rating of "
            f"{rating_a:,} A."
        )
    if peak.flow is not None and peak.live.any() and (rise_a > _NOTICEABLE_A).any():
        bus = int(np.nanargmin(peak.voltage_pu))
        kv = peak.voltage_pu[bus] * network.buses.base_kv[bus]
        yield f"The lowest voltage would be {kv:.2f} kV, at {before.zones.bus_name(bus)}."
