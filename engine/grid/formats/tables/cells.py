"""Finding a table's header among its rows, and reading a cell as text."""

import re

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BRANCHES, MAX_BUSES
from tieline.engine.files.tables.rows import Cell, Row
from tieline.engine.grid.formats.tables.finding import keys_in
from tieline.engine.grid.formats.tables.headings import unit_spelled

MOST_ROWS = {
    "buses": MAX_BUSES, "lines": MAX_BRANCHES, "transformers": MAX_BRANCHES,
    "devices": 2 * MAX_BRANCHES,
}  # fmt: skip
_PROTECTED = re.compile(r"""^'(?=\s*[-=+@\d])|^="(.*)"$""")
TOTALS = {"total", "totals", "sum", "grandtotal", "summe", "gesamt"}


def header_among(kind: str, top: list[Row]) -> int:
    """Which of the first rows is the header: the one with most headings that are known."""
    counts = [len(keys_in(kind, cells)) for _, cells in top]
    return counts.index(max(counts)) if counts else 0


def too_many(kind: str) -> InputError:
    return InputError(
        f"the network has more than {MOST_ROWS[kind]:,} {kind}, which is the limit. "
        "Study one part of it at a time."
    )


def cell_text(cell: Cell) -> str:
    """Without the apostrophe or `="…"` that keeps a spreadsheet from working text out."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    text = " ".join(cell.split())
    return _PROTECTED.sub(r"\1", text) if text[:1] in "'=" else text


def are_units(cells: list[Cell]) -> bool:
    texts = [text for text in map(cell_text, cells) if text.strip("-–[]() ")]
    return not cell_text(cells[0]).strip("-–[]() ") and all(map(unit_spelled, texts))
