"""Advice: the sheet that reaches a goal, within the operations that are still allowed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from tieline.engine.core.errors import Refused, counted, listed
from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.advice.restoration import Restoration
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.events import (
    Close,
    Earth,
    Open,
    Order,
    Patrol,
    Permit,
    Repair,
    Surrender,
    Tag,
    Unearth,
    Untag,
)
from tieline.engine.problems.control_room.plant.zones import Numbers
from tieline.engine.problems.control_room.settings import rounds_in


class Advice(NamedTuple):
    steps: list[Order]
    notes: list[str]


def restore(desk: Desk, forecast: Forecast, most_operations: float) -> Advice:
    """As many customers as can be, in the fewest steps, and then the search for the fault."""
    zones, steps, opened = desk.zones, list[Order](), desk.opened
    plan = _search(desk, forecast, desk.barred, most_operations).plan(opened, desk.lost)
    if any(not zones.devices[device].is_remote for move in plan for device in move.devices):
        # By the time that a crew has been, the load is colder.
        minutes = len(plan) * (desk.settings.travel_minutes + desk.settings.switching_minutes)
        later = replace(forecast, wait_rounds=forecast.wait_rounds + rounds_in(minutes))
        plan = _search(desk, later, desk.barred, most_operations).plan(opened, desk.lost)
    for move in plan:
        steps += [_switching(desk, device, device != move.close) for device in move.devices]
    notes = []
    if desk.suspects:
        steps += [Patrol(line=zones.line_id(zone)) for zone in sorted(desk.suspects)]
        notes.append("Ask again once a patrol has found the fault.")
    if desk.faulted:
        notes.append(f"To repair {listed(map(zones.name, sorted(desk.faulted)))}, release it.")
    return Advice(steps, notes)


def release(desk: Desk, forecast: Forecast, most_operations: float, zone: int) -> Advice:
    """Move the load beyond a zone elsewhere with no break, then make the zone safe to work in."""
    zones, line = desk.zones, desk.zones.line_id(zone)
    if zone in zones.sources:
        raise Refused(f"Line {line} has no device between it and a source, so cannot be released.")
    around = frozenset(zones.around({zone}))
    if stuck := sorted((around - desk.opened) & desk.tagged):
        raise Refused(f"{listed(zones.names(stuck))} would have to open, and is tagged.")
    target = desk.opened | around
    left = most_operations - len(around - desk.opened)
    nearby = zones.joined([side for device in around for side in zones.sides[device]], desk.opened)
    other_outages = frozenset(range(zones.count)) - desk.live - nearby
    for move in _search(desk, forecast, desk.barred | other_outages | {zone}, left).plan(target):
        target = move.after(target)
    steps = _route(desk, forecast, target)
    _check_allowance(steps, most_operations)
    own = {tag.on for tag in desk.tags if tag.by == "operator"}
    reason = "fault repair" if zone in desk.faulted | desk.suspects else "planned work"
    steps += [Tag(device=name, reason=reason) for name in zones.names(sorted(around - own))]
    steps += [Earth(line=line)] * (zone not in desk.earthed)
    steps += [Permit(line=line, reason=reason)] * (zone not in desk.permitted)
    return Advice(
        [*steps, Repair(line=line)] if zone not in desk.worked - desk.faulted else steps, []
    )


def return_to_normal(desk: Desk, forecast: Forecast, most_operations: float) -> Advice:
    """Hand back each zone that is fit for it, and put the devices back with no break in supply."""
    zones, steps = desk.zones, list[Order]()
    unfit = desk.faulted | desk.suspects
    for zone in sorted(desk.earthed - unfit):
        steps += [Surrender(line=zones.line_id(zone))] * (zone in desk.permitted)
        steps.append(Unearth(line=zones.line_id(zone)))
    isolating = frozenset(zones.around(unfit))
    loose = [tag for tag in desk.tags if tag.by == "operator" and tag.on not in isolating]
    steps += [Untag(device=zones.devices[tag.on].name) for tag in loose]
    fixed = isolating | {tag.on for tag in desk.tags if tag not in loose}
    desk = replace(desk, earthed=desk.earthed & unfit, permits=())
    target = (zones.normally_open - fixed) | (desk.opened & fixed)
    while hit := sorted((zones.live(target) - desk.live) & unfit):
        target |= desk.opened.intersection(zones.path(hit[0], target))
    # What cannot have its normal supply back keeps the one that it has.
    for zone in sorted(desk.live - zones.live(target)):
        if zone not in zones.live(target):
            fed = zones.joined([zone], target)
            target -= set(zones.path(zone, desk.opened))
            target |= desk.opened.intersection(d for z in fed for d, _ in zones.exits[z])
    switching = _route(desk, forecast, target)
    _check_allowance(switching, most_operations)
    notes = []
    if left := sorted(target ^ zones.normally_open):
        notes.append(f"A fault or a tag keeps {listed(zones.names(left))} from normal.")
    return Advice([*steps, *switching], notes)


def _search(desk: Desk, forecast: Forecast, barred: Numbers, most: float) -> Restoration:
    tagged, devices = desk.tagged, desk.zones.devices

    def may_move(device: int) -> bool:
        return device not in tagged and (devices[device].is_remote or bool(desk.crews))

    return Restoration(desk.zones, forecast, barred, may_move, most)


def _route(desk: Desk, forecast: Forecast, target: Numbers) -> list[Order]:
    """Make before break: a device opens as soon as that puts nobody off, or else last."""
    zones, opened, steps = desk.zones, desk.opened, []
    settings = desk.settings
    crew_is_slow = settings.travel_minutes + settings.switching_minutes >= settings.parallel_minutes

    def harm_of_closing(device: int) -> tuple[float, ...]:
        after = opened - {device}
        loading = forecast.at_first(after)
        is_futile = zones.parallels(after) > 0 and not any(harmless(after))
        gained = zones.customers(zones.live(after) - zones.live(opened))
        return is_futile, loading.excess, -gained, zones.parallels(after), loading.share.max()

    def harm_of_opening(device: int) -> tuple[float, ...]:
        """A crew's opening goes first, so that customers are not off while it travels, unless a
        parallel cannot wait for it."""
        after, is_remote = opened | {device}, zones.devices[device].is_remote
        is_late = crew_is_slow and not (
            is_remote and zones.parallels(after) < zones.parallels(opened)
        )
        return forecast.at_peak(after).excess, is_late and zones.parallels(opened) > 0, is_remote

    def harmless(state: Numbers) -> Iterable[bool]:
        return (zones.live(state | {d}) == zones.live(state) for d in sorted(target - state))

    while opened != target:
        opens = sorted(target - opened)
        free = [device for device, is_free in zip(opens, harmless(opened), strict=True) if is_free]
        closes = [
            device
            for device in sorted(opened - target)
            if not (zones.live(opened - {device}) - zones.live(opened)) & desk.barred
        ]
        if not (opens or closes):
            break
        if free or not closes:
            device = min(free or opens, key=harm_of_opening)
        else:
            device = min(closes, key=harm_of_closing)
        steps.append(_switching(desk, device, device in target))
        opened ^= {device}
    return steps


def _switching(desk: Desk, device: int, opens: bool) -> Order:
    return (Open if opens else Close)(device=desk.zones.devices[device].name)


def _check_allowance(steps: list[Order], most_operations: float) -> None:
    if len(steps) > most_operations:
        raise Refused(
            f"That takes {counted(len(steps), 'operation', 'operations')}, and the drill allows "
            f"only {max(0, most_operations):g} more."
        )
