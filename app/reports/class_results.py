"""A class's marks, as the table that the window, the terminal and a spreadsheet all show."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from tieline.engine.files.spreadsheets import save_table
from tieline.engine.training.class_results import ClassRow, commonest_findings
from tieline.engine.training.findings import KINDS

Cell = str | float | int | None
HEADINGS = {
    "trainee": "Trainee",
    "date": "Date",
    "result": "Result",
    "score": "Score",
    "customer_minutes": "Customer-minutes",
    "hints": "Hints",
    "undone": "Undone",
    "retried": "Retried",
    "findings": "Findings",
    "file": "File",
}
"""By their names in a CSV file."""
_IN_COLUMNS = ("hint", "undone", "retried")


def cells_of(row: ClassRow) -> dict[str, Cell]:
    cells: dict[str, Cell] = dict.fromkeys(HEADINGS) | {"file": row.path.name}
    if (mark := row.mark) is None:
        return cells | {"result": "Not marked", "findings": row.error}
    scenario = mark.run.frame.scenario
    kinds = Counter(f.kind for f in mark.findings if f.kind not in _IN_COLUMNS)
    names = ["broke the rules"] * bool(mark.broken_rules)
    names += [kind + f" ×{count}" * (count > 1) for kind, count in kinds.items()]
    names += ["missed the goal"] * (not all(check.is_met for check in mark.checks))
    return cells | {
        "trainee": scenario.trainee,
        "date": scenario.date,
        "result": "Passed" if mark.passed else "Not passed",
        "score": round(mark.score, 1),
        "customer_minutes": round(mark.run.customer_minutes, 1),
        "hints": mark.count("hint"),
        "undone": mark.count("undone"),
        "retried": mark.count("retried"),
        "findings": ", ".join(names),
    }


def cell_text(key: str, cell: Cell) -> str:
    if isinstance(cell, float | int):
        return f"{cell:.1f}" if key == "score" else f"{cell:,.0f}"
    return " ".join((cell or "").split())


def summary(rows: Sequence[ClassRow]) -> str:
    marks = [row.mark for row in rows if row.mark]
    text = f"{sum(bool(mark.passed) for mark in marks):,} of {len(marks):,} passed."
    if marks:
        text += f" The mean score is {sum(mark.score for mark in marks) / len(marks):.1f}."
    if unread := len(rows) - len(marks):
        text += f" {unread:,} file{'s' * (unread > 1)} could not be marked."
    return text


def commonest_lines(rows: Sequence[ClassRow]) -> list[str]:
    marked = sum(row.mark is not None for row in rows)
    return [
        f"{count:,} of {marked:,}: {KINDS[kind].name} ({kind})"
        for kind, count in commonest_findings(rows)
    ]


def save_marks(path: Path, rows: Sequence[ClassRow]) -> None:
    """With a last column that tells every finding in full."""
    table = [[*cells_of(row).values(), _details(row)] for row in rows]
    save_table(path, {"Marks": ([*HEADINGS, "details"], table)})


def _details(row: ClassRow) -> str:
    if (mark := row.mark) is None:
        return ""
    missed = (f"{check.wanted}: {check.found}." for check in mark.checks if not check.is_met)
    return " ".join((*mark.broken_rules, *(finding.text for finding in mark.findings), *missed))
