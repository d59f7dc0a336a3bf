"""A debrief, in the words that the window, the exported page and `debrief` all use."""

from collections import defaultdict
from collections.abc import Callable
from math import isnan
from typing import NamedTuple

from tieline.engine.core.errors import counted
from tieline.engine.core.events import BY_HAND
from tieline.engine.simulation.network_frame import NetworkFrame, clock
from tieline.engine.training.debrief import Debrief, Performance
from tieline.engine.training.goal import Check

FAIR_PLAY = (
    "All four met the same loads and events. OSGA and Exchange may move many switches in one "
    "round, and are not held to a drill's allowances."
)
_MOST_TIMELINE_ROUNDS = 100
_MOST_MOVES_NAMED = 4
Rows = list[tuple[str, ...]]
"""The first is the header."""


class Figure(NamedTuple):
    label: str
    read: Callable[[Performance], float | None]
    shape: str = "{:,}"
    missing: str = "no solution"


FIGURES = {
    "score": Figure("Score, out of 100", lambda run: run.score, "{:.1f}"),
    "unserved_kwh": Figure(
        "Energy not supplied (kWh)", lambda run: run.totals.unserved_kwh, "{:,.1f}"
    ),
    "restore_minutes": Figure(
        "Time to restore (min)", lambda run: run.restore_minutes, "{:,g}", "not restored"
    ),
    "violation_rounds": Figure("Rounds in violation", lambda run: run.totals.violation_rounds),
    "failed_rounds": Figure("Rounds with no solution", lambda run: run.totals.failed_rounds),
    "energy_loss_kwh": Figure(
        "Losses (kWh)",
        lambda run: None if isnan(kwh := run.totals.energy_loss_kwh) else kwh,
        "{:,.1f}",
    ),
    "switch_operations": Figure(
        "Switch operations", lambda run: run.totals.total_switch_operations
    ),
    "unsafe_actions": Figure("Unsafe actions", lambda run: run.totals.unsafe_actions),
    "hints": Figure("Hints used", lambda run: run.hints),
}
"""By their keys in JSON."""


def verdict(debrief: Debrief) -> str:
    outcome = {True: "Passed. ", False: "Not passed. ", None: ""}[debrief.passed]
    return f"{outcome}Score {debrief.trainee.score:.1f} out of 100."


def check_text(check: Check, is_over: bool = True) -> str:
    sign = "✓" if check.is_met else "○" if check.at_end and not is_over else "✗"
    return f"{sign} {check.wanted}: {check.found}"


def findings(debrief: Debrief) -> list[tuple[str, bool]]:
    """Each criterion and broken rule, with whether it is in the trainee's favour."""
    checked = [(check_text(check), check.is_met) for check in debrief.checks]
    return checked + [(f"✗ {rule}", False) for rule in debrief.broken_rules]


def figure_rows(debrief: Debrief) -> Rows:
    runs = debrief.performances
    rows = [("", *(run.name for run in runs))]
    for label, read, shape, missing in FIGURES.values():
        values = (read(run) for run in runs)
        rows.append((label, *(missing if v is None else shape.format(v) for v in values)))
    return rows


def timeline_rows(debrief: Debrief) -> Rows:
    """A row for each round in which something was done, with the controllers' moves beside it."""
    frame = debrief.trainee.frame
    rivals = [run for key, run in debrief.references.items() if key != BY_HAND]
    cells: dict[int, list[list[str]]] = defaultdict(lambda: [[] for _ in range(2 + len(rivals))])
    for entry in frame.log():
        cells[entry.round][entry.by not in ("scenario", "protection")].append(entry.text)
    for place, run in enumerate(rivals, 2):
        for number, text in _switching(run.frame).items():
            cells[number][place].append(text)
    # In a long run, the rounds of events and of the operator come before routine switching.
    ranked = sorted(cells, key=lambda number: (not any(cells[number][:2]), number))
    rows = [("Round", "Events", debrief.trainee.name, *(run.name for run in rivals))]
    for number in sorted(ranked[:_MOST_TIMELINE_ROUNDS]):
        texts = ("\n".join(cell) for cell in cells[number])
        rows.append((f"{number:,} ({clock(frame, number)})", *texts))
    if left_out := len(ranked[_MOST_TIMELINE_ROUNDS:]):
        rows.append(("…", f"{left_out:,} more rounds are left out", "", *[""] * len(rivals)))
    return rows


def _switching(frame: NetworkFrame) -> dict[int, str]:
    """A controller's moves by round, short of its reasons, which would crowd the table."""
    track, told = frame.live_track, {}
    for number in track["switch_operations"].nonzero()[0].tolist():
        before, after = track.members[max(0, number - 1)], track.members[number]
        moves = [f"Close line {line}" for line in before if line not in after]
        moves += [f"Open line {line}" for line in after if line not in before]
        count = counted(int(track["switch_operations"][number]), "operation", "operations")
        told[number + 1] = "\n".join(moves) if 0 < len(moves) <= _MOST_MOVES_NAMED else count
    return told
