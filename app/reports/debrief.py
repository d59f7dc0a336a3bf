"""A debrief, in the words that the window, the exported page and `debrief` all use."""

from collections import defaultdict
from collections.abc import Callable
from math import isnan
from typing import NamedTuple

from tieline.engine.core.contract.events import BY_HAND
from tieline.engine.core.errors import counted
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.authoring import time_text
from tieline.engine.training.debrief import SOLUTION, Debrief
from tieline.engine.training.findings import Finding
from tieline.engine.training.goal import Check, unsafe_actions
from tieline.engine.training.rules import rulebook_of, taken_events
from tieline.engine.training.score import FAILED_SHARE, LEAST_PASS, Mark

_MOST_TIMELINE_ROUNDS = 150
_MOST_MOVES_NAMED = 4
Rows = list[tuple[str, ...]]
"""The first is the header."""


class Figure(NamedTuple):
    label: str
    read: Callable[[Mark], float | None]
    shape: str = "{:,}"
    missing: str = "no solution"
    column: str = ""
    """The column of the run's row that it is, which a problem may lack."""


def _of_row(label: str, column: str, shape: str = "{:,}") -> Figure:
    def read(mark: Mark) -> float | None:
        value: float = getattr(mark.run.frame.live.row, column)
        return None if isnan(value) else value

    return Figure(label, read, shape, column=column)


_FIGURES = {
    "score": Figure("Score, out of 100", lambda mark: mark.score, "{:.1f}"),
    "customer_minutes": Figure("Customer-minutes", lambda m: m.run.customer_minutes, "{:,.0f}"),
    "critical_minutes": _of_row("Minutes off at critical sites", "critical_minutes", "{:,g}"),
    "unserved_kwh": _of_row("Energy not supplied (kWh)", "unserved_kwh", "{:,.1f}"),
    "restore_minutes": Figure(
        "Time to restore (min)", lambda mark: mark.restore_minutes, "{:,g}", "not restored"
    ),
    "violation_rounds": _of_row("Rounds in violation", "violation_rounds"),
    "failed_rounds": _of_row("Rounds with no solution", "failed_rounds"),
    "energy_loss_kwh": _of_row("Losses (kWh)", "energy_loss_kwh", "{:,.1f}"),
    "switch_operations": _of_row("Switch operations", "total_switch_operations"),
    "unsafe_actions": Figure("Unsafe actions", lambda mark: unsafe_actions(mark.run.conduct)),
    "hints": Figure("Hints used", lambda mark: mark.count("hint")),
}


def figures_of(mark: Mark) -> dict[str, Figure]:
    """Those that its problem has, by their keys in JSON."""
    columns = ("", *mark.run.frame.live_track.columns)
    return {key: figure for key, figure in _FIGURES.items() if figure.column in columns}


def verdict(mark: Mark) -> str:
    outcome = {True: "Passed. ", False: "Not passed. ", None: ""}[mark.passed]
    return f"{outcome}Score {mark.score:.1f} out of 100."


def byline(mark: Mark) -> str:
    scenario = mark.run.frame.scenario
    return ", ".join(filter(None, (scenario.trainee, scenario.date, "exam" * scenario.is_exam)))


def check_text(check: Check) -> str:
    return f"{'✓' if check.is_met else '✗'} {check.wanted}: {check.found}"


def finding_text(finding: Finding) -> str:
    costs = [f"−{finding.points}"] * bool(finding.points) + ["fails"] * finding.fails
    sign = "✗" if finding.fails else "△" if finding.points else "•"
    return f"{sign} {finding.text}" + (f" ({', '.join(costs)})" if costs else "")


def marking_lines(mark: Mark) -> list[tuple[str, str]]:
    """Procedure, then the result, then the criteria. Each line comes with its role."""
    lines = [(f"✗ {rule}", "danger") for rule in mark.broken_rules]
    lines.append(("Procedure", "heading"))
    for finding in mark.findings:
        role = "danger" if finding.fails else "warning" if finding.points else "muted"
        lines.append((finding_text(finding), role))
    if not mark.findings:
        lines.append(("✓ No findings", "good"))
    lines.append(("Result", "heading"))
    own, best, name = mark.run, mark.standard.run, mark.standard.name
    told = f"{own.customer_minutes:,.0f} customer-minutes, against {best.customer_minutes:,.0f}"
    lines.append(_result(f"{told} for {name}", mark.supply_points_lost))
    if excused := own.conduct.excused_customer_minutes:
        lines.append((f"• {excused:,.0f} of them passed while locking, and are excused", "muted"))
    if mark.counts_losses and not isnan(best.final_loss_kw):
        loss = "No fair loss" if isnan(own.final_loss_kw) else f"{own.final_loss_kw:,.1f} kW lost"
        told = f"{loss} at the end, against {best.final_loss_kw:,.1f} kW for {name}"
        lines.append(_result(told, mark.loss_points_lost))
    if mark.score != mark.points_left and not mark.is_void:
        rule = f"A run that does not pass keeps {100 * FAILED_SHARE:g} % of them"
        rule = f"A pass scores at least {LEAST_PASS}" if mark.passed else rule
        lines.append((f"That leaves {mark.points_left:.1f} points. {rule}.", "muted"))
    lines += [("Goal", "heading")] * bool(mark.checks)
    return lines + [(check_text(c), "good" if c.is_met else "danger") for c in mark.checks]


def figure_rows(debrief: Debrief) -> Rows:
    marks = debrief.marks
    rows = [("", *(mark.name for mark in marks))]
    for label, read, shape, missing, column in figures_of(debrief.trainee).values():
        cells = []
        for mark in marks:
            star = "*" * (column == "energy_loss_kwh" and _has_failed_rounds(mark))
            cells.append(missing if (value := read(mark)) is None else shape.format(value) + star)
        rows.append((label, *cells))
    return rows


def footnote(debrief: Debrief) -> str:
    text = (
        "Every run met the same loads and events, and is marked by the same rules. An automatic "
        "controller does not know the drill's goal, so it may not pass."
    )
    is_starred = any(map(_has_failed_rounds, debrief.marks))
    return text + " * Rounds with no solution are left out." * is_starred


def timeline_rows(debrief: Debrief) -> Rows:
    """The truth: a row for each round in which something was done. Beside the trainee stands the
    solution or, if there is none, each controller."""
    frame, references = debrief.trainee.run.frame, debrief.references
    rulebook = rulebook_of(frame.scenario)
    keys = [SOLUTION] if SOLUTION in references else [key for key in references if key != BY_HAND]
    cells: dict[int, list[list[str]]] = defaultdict(lambda: [[] for _ in range(2 + len(keys))])
    for number, text in hidden_faults(debrief.trainee):
        cells[number][0].append(text)
    for entry in frame.log():
        is_own = entry.by == "operator" or entry.kind == "switching"
        cells[entry.round][is_own].append(entry.text)
    for place, key in enumerate(keys, 2):
        for number, text in _moves(references[key].run.frame):
            cells[number][place].append(text)
    # In a long run, the rounds of events and of the operator come before routine switching.
    ranked = sorted(cells, key=lambda number: (not any(cells[number][:2]), number))
    rows = [("Time", "Events", debrief.trainee.name, *(references[key].name for key in keys))]
    for number in sorted(ranked[:_MOST_TIMELINE_ROUNDS]):
        rows.append(
            (
                time_text(rulebook.seconds(frame.setup, number)),
                *("\n".join(cell) for cell in cells[number]),
            )
        )
    if left_out := len(ranked[_MOST_TIMELINE_ROUNDS:]):
        rows.append(("…", f"{left_out:,} more rounds are left out", "", *[""] * len(keys)))
    return rows


def hidden_faults(mark: Mark) -> list[tuple[int, str]]:
    """The faults that the log keeps from the trainee, each with its round."""
    rulebook = mark.run.frame.problem.rulebook
    faults = mark.run.conduct.faults if rulebook and rulebook.hides_truth else ()
    return [(number, f"Fault on line {line}") for number, line in faults]


def _result(text: str, points_lost: float) -> tuple[str, str]:
    return (f"△ {text} (−{points_lost:.1f})", "warning") if points_lost else (f"✓ {text}", "good")


def _has_failed_rounds(mark: Mark) -> bool:
    return bool(getattr(mark.run.frame.live.row, "failed_rounds", 0))


def _moves(frame: AnyFrame) -> list[tuple[int, str]]:
    """Short of a controller's reasons, which would crowd the table."""
    if orders := [event for event in taken_events(frame) if event.by == "operator"]:
        return [(event.round, event.label()) for event in orders if event.round <= frame.round]
    by_round = defaultdict(list)
    for entry in frame.outcomes:
        if entry.kind == "switching":
            by_round[entry.round].append(entry.text.partition(": ")[0])
    counts = frame.live_track["switch_operations"]
    return [
        (number, counted(count, "operation", "operations"))
        if (count := int(counts[number - 1])) > _MOST_MOVES_NAMED
        else (number, "\n".join(texts))
        for number, texts in by_round.items()
    ]
