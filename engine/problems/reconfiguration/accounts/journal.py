"""The log's lines for what controllers and protection do."""

from collections.abc import Iterator

from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import listed
from tieline.engine.grid.formats.validation import chosen
from tieline.engine.problems.reconfiguration.control.protocol import Decision, NetworkSituation
from tieline.engine.problems.reconfiguration.plant.state import Plant


def switching_entries(
    by: str, moved: list[int], situation: NetworkSituation, decision: Decision, plant: Plant
) -> Iterator[LogEntry]:
    """The isolating moves, then those of each reason, then the rest."""
    ids, available = plant.network.branches.ids, situation.choices.available
    groups = [(reason.branches, reason.why) for reason in decision.reasons]
    if isolating := tuple([branch for branch in moved if not available[branch]]):
        groups.insert(0, (isolating, f"to isolate the fault on line {chosen(ids, plant.faulted)}"))
    untold = set(moved)
    for branches, why in (*groups, (moved, decision.why)):
        if told := [branch for branch in branches if branch in untold]:
            untold.difference_update(told)
            closed = [ids[branch] for branch in told if decision.closed[branch]]
            opened = [ids[branch] for branch in told if not decision.closed[branch]]
            text = _moves(closed, opened) + (f": {why}" if why else "")
            yield LogEntry(situation.round, by, text, "switching", (*closed, *opened))


def trip_entries(
    round_number: int, plant: Plant, trips: list[tuple[int, int]]
) -> Iterator[LogEntry]:
    ids = plant.network.branches.ids
    for breaker, fault in trips:
        text = f"The breaker on line {ids[breaker]} tripped on the fault on line {ids[fault]}"
        yield LogEntry(round_number, "protection", text, "trip", (ids[breaker],))


def _moves(closed: list[str], opened: list[str]) -> str:
    if closed and opened:
        return f"Closed {listed(closed)}; opened {listed(opened)}"
    return f"Closed {listed(closed)}" if closed else f"Opened {listed(opened)}"
