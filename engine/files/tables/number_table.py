"""A table of numbers from a user's file: the same result however it was saved, or the reason."""

import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, counted, quoted
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.csv_sheet import csv_sheet
from tieline.engine.files.tables.layout import Kind, TableLayout, as_text, find_layout, kind_of
from tieline.engine.files.tables.numbers import NumberGrid
from tieline.engine.files.tables.rows import Cell, RawSheet, Row, check_size, letters, listed, place
from tieline.engine.files.tables.timeline import RowTimes, TimeColumn, read_timeline
from tieline.engine.files.tables.units import split_heading, unit_in_titles, unit_named
from tieline.engine.files.tables.xlsx_sheet import xlsx_sheet

_OTHER_SUFFIXES = {".json": "network", ".m": "network", ".pos": "network", ".toml": "study"}
_ZIP_MARK = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
_ROWS_LOOKED_AT = (25, 200)
_CELLS_LOOKED_AT = 30_000
_FEWEST_ROWS_UNDER_A_TOTAL = 5
_SUMMARY = re.compile(
    r"\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt|somme|mean|average|avg|mittel(?:wert)?"
    r"|(?:max|min)(?:imum)?)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: str
    name: str
    """The heading without its unit."""
    unit: str | None
    values: Floats
    """Oldest first, with NaN for a gap."""
    fault: str | None
    """What is wrong with it, which matters only if it is used."""

    @property
    def label(self) -> str:
        return quoted(self.heading) if self.heading else letters(self.index)


@dataclass(frozen=True, eq=False)
class NumberTable:
    columns: list[Column]
    """All but the times. A column of text has no values, and a fault."""
    rows: Sequence[int]
    """The file's row number for each value."""
    timeline: RowTimes | None
    notes: list[str]

    def sampled(
        self, columns: Sequence[Column], at: Floats, wanted: Floats
    ) -> tuple[Floats, list[str]]:
        """The columns, whose rows are `at` these places, interpolated at the `wanted` ones; and a
        note of the empty cells that this filled."""
        check_size(cells=len(wanted) * len(columns))
        values = np.empty((len(wanted), len(columns)))
        gaps, first_gaps = 0, []
        for number, column in enumerate(columns):
            if column.fault:
                raise InputError(column.fault)
            known = ~np.isnan(column.values)
            if missing := len(known) - int(known.sum()):
                gaps += missing
                first_gaps.append(place(self.rows[int(known.argmin())], column.index))
            values[:, number] = np.interp(wanted, at[known], column.values[known])
        if not gaps:
            return values, []
        cells = counted(gaps, "empty cell", "empty cells")
        return values, [
            f"Filled {cells} from the neighbouring rows, starting at {listed(first_gaps)}."
        ]


@contextmanager
def naming(document: Document) -> Iterator[None]:
    """Puts the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        message = str(error).removeprefix(f"{document.name}: ")
        raise InputError(f"{document.name}: {message}") from None


def read_table(document: Document, bare_time_unit_s: float | None = None) -> NumberTable:
    """Times that are plain numbers with no unit are in `bare_time_unit_s`, or else not used."""
    sheet = _sheet(document)
    head = _head(sheet.rows)
    layout = find_layout(head)
    body = _Body(layout, sheet.separator)
    for row, cells in chain(head[layout.first_data :], sheet.rows):
        body.add(row, cells)
    values = body.finish()
    rows: Sequence[int] = body.rows
    timeline = read_timeline(body.times, rows, bare_time_unit_s)
    notes = [*sheet.notes, *body.notes]
    if timeline is None:
        notes += _blank_row_notes(rows)
    else:
        notes += timeline.notes
        if timeline.newest_first:
            values, rows = values[::-1], rows[::-1]
    return NumberTable(_columns(layout, body, values, notes), rows, timeline, notes)


def _sheet(document: Document) -> RawSheet:
    if document.data.startswith(_ZIP_MARK):
        return xlsx_sheet(document.data)
    if document.data.startswith(_OLD_OR_LOCKED_WORKBOOK_MARK):
        raise InputError(
            "this is an old xls workbook, or has a password. Save it as xlsx or CSV, with none."
        )
    if document.suffix in _OTHER_SUFFIXES:
        raise InputError(
            f"a {document.suffix} file is a {_OTHER_SUFFIXES[document.suffix]}, not a table. Open "
            "it as one, and give a CSV or xlsx file here."
        )
    return csv_sheet(document.text())


def _head(rows: Iterator[Row]) -> list[Row]:
    head: list[Row] = []
    widest = 0
    for row in rows:
        head.append(row)
        widest = max(widest, len(row[1]))
        fewest, most = _ROWS_LOOKED_AT
        if len(head) == most or (len(head) >= fewest and len(head) * widest > _CELLS_LOOKED_AT):
            break
    return head


class _Body:
    """Takes the rows under the header, and sets aside the totals and remarks at their foot."""

    def __init__(self, layout: TableLayout, separator: str) -> None:
        self._layout = layout
        self._width = len(layout.headings)
        self._key = layout.times[-1] if layout.times else layout.numbers[0]
        self._unused = sorted(
            {*range(self._width)} - {*layout.times, *layout.numbers, *layout.texts}
        )
        self._labels = [c for c in (*layout.texts, *self._unused) if c < layout.numbers[0]]
        self._foot: list[int] = []
        self._first_of_foot = ""
        self.grid = NumberGrid(layout.numbers, separator)
        self.rows = array("q")
        self.times = [TimeColumn(column, layout.headings[column], []) for column in layout.times]
        self.notes: list[str] = []
        if layout.titles:
            rows = listed([row for row, _ in layout.titles])
            self.notes.append(
                f"Skipped the title in row {rows}: {quoted(_line(layout.titles[0][1]))}."
            )

    def add(self, row: int, cells: list[Cell]) -> None:
        cells += [""] * (self._width - len(cells))
        if (label := self._label_if_not_data(cells)) is not None:
            is_header_again = list(map(as_text, cells)) in (
                self._layout.headings,
                self._layout.units,
            )
            if not is_header_again and not re.match(r"#\s", as_text(cells[0])):
                self._first_of_foot = (
                    self._first_of_foot or f"{quoted(cells[label])} in {place(row, label)}"
                )
                self._foot.append(row)
            return
        if self._foot:
            wanted = "time" if self._layout.times else "number"
            raise InputError(
                f"{self._first_of_foot} is not a {wanted}, and the table goes on below it. "
                "Mend it, or remove the row."
            )
        for column in chain(self._unused, range(self._width, len(cells))):
            if kind_of(cells[column]) is Kind.NUMBER:
                raise InputError(
                    f"{place(row, column)} has a number, but the column has no heading. If the "
                    "file has decimal commas, save it with semicolons between the columns."
                )
        self.rows.append(row)
        for times in self.times:
            times.cells.append(cells[times.index])
        self.grid.add(row, [cells[column] for column in self._layout.numbers])

    def finish(self) -> Floats:
        if not self.rows:
            raise InputError(
                f"there are no rows of numbers, only {self._first_of_foot or 'a header'}."
            )
        check_size(rows=len(self.rows))
        values = self.grid.finish(self.rows)
        if not self.times and _ends_in_total(values):
            values = values[:-1]
            self._foot.insert(0, self.rows.pop())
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
        is_data = kind is not Kind.TEXT and not (kind is Kind.BLANK and self.times)
        return None if is_data else self._key


def _line(cells: list[Cell]) -> str:
    return " ".join(filter(None, map(as_text, cells)))


def _ends_in_total(values: Floats) -> bool:
    if len(values) <= _FEWEST_ROWS_UNDER_A_TOTAL or not (np.abs(values[-1]) < 1e15).all():
        return False
    stands_out = (values[-1] > 2 * values[:-1].max(axis=0)).any()
    return bool(stands_out and np.allclose(values[:-1].sum(axis=0), values[-1], rtol=1e-3))


def _blank_row_notes(rows: Sequence[int]) -> list[str]:
    numbers = np.array(rows)
    skipped = (numbers[:-1] + 1)[np.diff(numbers) > 1].tolist()
    return (
        [f"Skipped row {listed(skipped)}: a row with no numbers is not a round."] if skipped else []
    )


def _columns(layout: TableLayout, body: _Body, values: Floats, notes: list[str]) -> list[Column]:
    title_unit = unit_in_titles([_line(cells) for _, cells in layout.titles])
    series = dict(zip(layout.numbers, values.T, strict=True))
    columns, took_title_unit = [], False
    for index in sorted((*layout.numbers, *layout.texts)):
        heading = layout.headings[index]
        name, unit = split_heading(heading)
        unit = body.grid.units.get(index) or unit_named(layout.units[index]) or unit
        numbers = series.get(index, np.empty(0))
        if unit is None and title_unit and len(numbers):
            unit, took_title_unit = title_unit, True
        fault = body.grid.faults.get(index) or _lack(index, numbers)
        columns.append(Column(index, heading, name, unit, numbers, fault))
    if took_title_unit:
        notes.append(f"Took the unit, {title_unit}, from the title.")
    return columns


def _lack(column: int, values: Floats) -> str | None:
    if not len(values):
        return f"column {letters(column)} holds text, not numbers. Mend it, or remove it."
    if 2 * np.isnan(values).sum() > len(values):
        return f"most of column {letters(column)} is empty. Fill it, with 0 if that is meant."
    return None
