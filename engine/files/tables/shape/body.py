"""The rows under a header, with the totals and remarks at their foot set aside."""

import re
from array import array
from itertools import chain

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.files.tables.numbers import NumberGrid
from tieline.engine.files.tables.rows import (
    Block,
    Cell,
    RawSheet,
    Row,
    as_text,
    check_rounds,
    place,
)
from tieline.engine.files.tables.shape.layout import CellKind, TableLayout, kind_of
from tieline.engine.files.tables.shape.plain_block import PlainReader

_FEWEST_ROWS_UNDER_A_TOTAL = 5
_SUMMARY = re.compile(
    r"\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt|somme|mean|average|avg|mittel(?:wert)?"
    r"|(?:max|min)(?:imum)?)\b",
    re.IGNORECASE,
)


class Body:
    def __init__(self, layout: TableLayout, sheet: RawSheet) -> None:
        self._layout, self._sheet = layout, sheet
        self._width = len(layout.header.headings)
        self._key = layout.key
        self._unused = sorted(
            {*range(self._width)} - {*layout.times, *layout.numbers, *layout.texts}
        )
        self._labels = [c for c in (*layout.texts, *self._unused) if c < layout.numbers[0]]
        self._labels += [column for column in layout.times if column != layout.key]
        self._foot: list[int] = []
        self._first_of_foot = ""
        self.grid = NumberGrid(layout.numbers, sheet.separator, sheet.decimal_mark)
        self.rows = array("q")
        self.cells: dict[int, list[Cell]] = {c: [] for c in (*layout.times, *layout.texts)}
        """Of the columns of times and of text."""
        self.remarks: list[str] = []
        self.notes: list[str] = []

    def read(self, first_rows: list[Row]) -> Floats:
        """These rows, and the rest of the sheet."""
        for row, cells in first_rows:
            self._add(row, cells)
        if blocks := self._sheet.blocks:
            reader = PlainReader(self._width, self._layout.numbers, self._sheet.separator)
            while block := blocks.peek():
                if lines := self._add_block(block, reader):
                    blocks.skip(block, lines)
                else:
                    self._add_up_to(block.first_row + block.text.count("\n"))
        for row, cells in self._sheet.rows:
            self._add(row, cells)
        return self._finish()

    def _add_up_to(self, last_row: int) -> None:
        for row, cells in self._sheet.rows:
            self._add(row, cells)
            if row >= last_row:
                return

    def _add_block(self, block: Block, reader: PlainReader) -> int:
        """How many rows it took: all of them, or none."""
        plain = None if self._foot else reader.read(block.text, self.grid.decimal_mark)
        if plain is None:
            return 0
        values, texts = plain
        is_data = (
            not any(any(texts[column]) for column in self._unused)
            and not any(any(map(_SUMMARY.match, set(texts[c]))) for c in self._labels)
            and (
                min(texts[self._key]) >= "0" and max(texts[self._key]) < ":"
                if self._layout.times
                else not np.isnan(values).all(axis=1).any()
            )
        )
        if not is_data:
            return 0
        self.rows.extend(range(block.first_row, block.first_row + len(values)))
        for column, cells in self.cells.items():
            cells += texts[column]
        self.grid.extend(values)
        return len(values)

    def _add(self, row: int, cells: list[Cell]) -> None:
        cells += [""] * (self._width - len(cells))
        if (label := self._label_if_not_data(cells)) is not None:
            texts = list(map(as_text, cells))
            if texts not in self._layout.header.cells and not re.match(r"#\s", texts[0]):
                self._first_of_foot = (
                    self._first_of_foot or f"{quoted(cells[label])} in {place(row, label)}"
                )
                self._foot.append(row)
                if not _SUMMARY.match(texts[label]):
                    self.remarks.append(" ".join(filter(None, texts)))
            return
        if self._foot:
            wanted = "time" if self._layout.times else "number"
            raise InputError(
                f"{self._first_of_foot} is not a {wanted}, and the table goes on below it. "
                "Mend it, or remove the row."
            )
        for column in chain(self._unused, range(self._width, len(cells))):
            if kind_of(cells[column]) is CellKind.NUMBER:
                raise InputError(
                    f"{place(row, column)} has a number, but the column has no heading. If the "
                    "file has decimal commas, save it with semicolons between the columns."
                )
        self.rows.append(row)
        for column, kept in self.cells.items():
            kept.append(cells[column])
        self.grid.add(row, [cells[column] for column in self._layout.numbers])

    def _finish(self) -> Floats:
        if not self.rows:
            raise InputError(
                f"there are no rows of numbers, only {self._first_of_foot or 'a header'}."
            )
        check_rounds(len(self.rows))
        values = self.grid.finish(self.rows)
        if not self._layout.times and _ends_in_total(values):
            values = values[:-1]
            self._foot.insert(0, self.rows.pop())
            for cells in self.cells.values():
                cells.pop()
        self.notes += self.grid.notes
        if self._foot:
            self.notes.append(f"Left out the total or remark in row {listed(self._foot)}.")
        return values

    def _label_if_not_data(self, cells: list[Cell]) -> int | None:
        """The column of the cell which shows that a row is not one of the rounds."""
        for column in self._labels:
            if _SUMMARY.match(as_text(cells[column])):
                return column
        key = cells[self._key]
        if not isinstance(key, str) or key[:1].isdigit():
            return None
        kind = kind_of(key)
        is_data = kind is not CellKind.TEXT and not (kind is CellKind.BLANK and self._layout.times)
        return None if is_data else self._key


def _ends_in_total(values: Floats) -> bool:
    if len(values) <= _FEWEST_ROWS_UNDER_A_TOTAL or not (np.abs(values[-1]) < 1e15).all():
        return False
    stands_out = (values[-1] > 2 * values[:-1].max(axis=0)).any()
    return bool(stands_out and np.allclose(values[:-1].sum(axis=0), values[-1], rtol=1e-3))
