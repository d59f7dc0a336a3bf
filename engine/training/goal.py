"""A drill's criteria, checked against a run as far as it has come."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

from tieline.engine.core.contract.marking import Conduct
from tieline.engine.core.errors import counted, listed
from tieline.engine.scenario.drill import Criteria
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.rules import rulebook_of

_ONTO_FAULTS = ("trial-reclose", "closed-onto-fault", "energised-permit")


@dataclass(frozen=True)
class Check:
    wanted: str
    found: str
    is_met: bool
    at_end: bool = False
    """Whether only the last round counts. The others are allowances, which stay spent."""
    criterion: str = ""
    """For an allowance, its key."""


def checks(criteria: Criteria, frame: AnyFrame, conduct: Conduct) -> tuple[Check, ...]:
    return (*_of_the_end(criteria, frame, conduct), *_allowances(criteria, frame, conduct))


def customer_minutes(frame: AnyFrame, conduct: Conduct) -> float:
    return float(conduct.customers_off.sum() * frame.setup.round_s / 60)


def unsafe_actions(conduct: Conduct) -> int:
    return sum(breach.kind in _ONTO_FAULTS for breach in conduct.breaches)


def rounds_past_limits(frame: AnyFrame) -> list[int]:
    """A round whose power flow has no solution counts as one."""
    track = frame.live_track
    pairs = enumerate(zip(track["violation"].tolist(), track["loss_kw"].tolist(), strict=True), 1)
    return [number for number, (violation, loss_kw) in pairs if violation or isnan(loss_kw)]


def _of_the_end(criteria: Criteria, frame: AnyFrame, conduct: Conduct) -> Iterator[Check]:
    if (most_kw := criteria.max_final_loss_kw) is not None:
        loss_kw, is_whole = frame.live.row.loss_kw, not conduct.is_waiting[-1]
        found = "no solution" if isnan(loss_kw) else f"{loss_kw:,.1f} kW"
        yield Check(
            f"End with a loss of at most {most_kw:,g} kW",
            found if is_whole else f"{found}, with customers off",
            is_whole and bool(loss_kw <= most_kw),
            at_end=True,
        )
    unnamed = _still_to_fail(frame).intersection(criteria.closed_at_end)
    if lines := [line for line in criteria.closed_at_end if line not in unnamed]:
        missing = [line for line in lines if not conduct.is_closed(line)]
        yield Check(
            f"End with line{'s' * (len(lines) > 1)} {listed(lines)} closed",
            f"{listed(missing)} not closed" if missing else "closed",
            not missing,
            at_end=True,
        )
    if unnamed:
        yield Check("End with each repaired line closed", "none yet", False, at_end=True)
    if criteria.clear_at_end:
        found = "yes" if conduct.is_clear else "no"
        yield Check("End with all repairs and planned work done", found, conduct.is_clear, True)
    if criteria.sound_at_end:
        flaw = next(iter(conduct.flaws), "")
        yield Check("End radial, supplied and within limits", flaw or "yes", not flaw, at_end=True)


def _still_to_fail(frame: AnyFrame) -> set[str | None]:
    """The lines that the goal must not name yet."""
    rulebook, last = rulebook_of(frame.scenario), frame.setup.rounds
    seen = 0 if rulebook.hides_truth and frame.round < last else frame.round
    return {rulebook.fault_of(e) for e in frame.scenario.planned_events if seen < e.round <= last}


def _allowances(criteria: Criteria, frame: AnyFrame, conduct: Conduct) -> Iterator[Check]:
    row = frame.live.row
    if (most_kwh := criteria.max_unserved_kwh) is not None:
        wanted = f"At most {most_kwh:,g} kWh not supplied" if most_kwh else "No interruption"
        yield Check(
            wanted,
            f"{row.unserved_kwh:,.1f} kWh",
            bool(row.unserved_kwh <= most_kwh),
            criterion="max_unserved_kwh",
        )
    if (most_minutes := criteria.max_customer_minutes) is not None:
        lost = customer_minutes(frame, conduct)
        wanted = f"At most {most_minutes:,.0f} customer-minutes"
        yield Check(wanted, f"{lost:,.0f}", lost <= most_minutes, criterion="max_customer_minutes")
    for key, count, noun, tail in (
        ("max_violation_rounds", len(rounds_past_limits(frame)), "round", " in violation"),
        ("max_switch_operations", row.total_switch_operations, "switch operation", ""),
        ("max_unsafe_actions", unsafe_actions(conduct), "unsafe action", ""),
    ):
        if (most := getattr(criteria, key)) is not None:
            wanted = f"At most {counted(most, noun, f'{noun}s')}" if most else f"No {noun}"
            yield Check(wanted + tail, f"{count:,}", count <= most, criterion=key)
