"""A table of numbers from a user's file: the same result however it was saved, or the reason."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, counted, listed, quoted
from tieline.engine.files.documents import Document
from tieline.engine.files.tables import words
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.rows import as_text, check_rounds, check_size, letters
from tieline.engine.files.tables.shape.body import Body
from tieline.engine.files.tables.shape.column_units import (
    columns_of,
    with_unit_of_titles,
    with_units_of_rows,
)
from tieline.engine.files.tables.shape.layout import TableLayout, find_layout
from tieline.engine.files.tables.shape.reshape import Grid, stacked, unstacked
from tieline.engine.files.tables.sheets import first_rows, open_sheet
from tieline.engine.files.tables.times.headings import periods_across, times_across
from tieline.engine.files.tables.times.steps import Steps, even_steps
from tieline.engine.files.tables.times.time_columns import TimeColumn, read_times
from tieline.engine.files.tables.times.timeline import RowTimes, read_timeline
from tieline.engine.files.tables.units import ENERGY

_GAP_MARKS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -9999999.0)


@dataclass(frozen=True)
class Hints:
    """What the caller knows, or the user has said, that the file does not."""

    bare_time_unit_s: float | None = None
    """The unit of times that are plain numbers. Without one they are not used."""
    names: Container[str] = ()
    """What a series may be called, such as the network's buses."""
    periods_across: bool = True
    """Whether headings `1` to `24` beside a column of dates are the hours of each day."""
    is_time: Mapping[str, bool] = field(default_factory=dict)
    time_units: Mapping[str, str] = field(default_factory=dict)
    """Both by a column's heading, or its letter if it has none."""
    timed: bool = True
    """False leaves the times unread, to show a table whose times are refused."""
    is_literal: bool = False
    """Takes one row for the headings, and from around them only a unit that is plainly given."""


@dataclass(frozen=True, eq=False)
class NumberTable:
    columns: list[Column]
    """All but the times, with a column for each series however the file holds them."""
    rows: Ints
    """The file's row number for each value."""
    timeline: RowTimes | None
    notes: list[str]
    times: list[TimeColumn]
    """As the file has them, with `time_rows` the number of each cell's row."""
    time_rows: Ints
    numbered_across: tuple[str, ...] = ()
    """The headings that were taken for a day's periods."""
    titles: Sequence[str] = ()

    def steps(self) -> Steps:
        if self.timeline is None:
            return Steps(None, np.arange(len(self.rows), dtype=float), np.ones(len(self.rows)))
        return even_steps(self.timeline)

    def in_rounds(self, columns: Sequence[Column], steps: Steps) -> tuple[Floats, list[str]]:
        """A row for each round. Energy that a row gives for several rounds is shared among them."""
        is_shared = bool((steps.lengths > 1).any()) and any(c.unit in ENERGY for c in columns)
        wanted = np.arange(np.floor(steps.at[-1] + (steps.lengths[-1] if is_shared else 1)))
        if not is_shared:
            return self.sampled(columns, steps.at, wanted)
        row = np.searchsorted(steps.at, wanted, side="right") - 1
        held = np.where(wanted < steps.at[row] + steps.lengths[row], steps.at[row], wanted)
        each = [
            replace(c, values=c.values / steps.lengths) if c.unit in ENERGY else c for c in columns
        ]
        return self.sampled(each, steps.at, held)

    def sampled(
        self, columns: Sequence[Column], at: Floats, wanted: Floats
    ) -> tuple[Floats, list[str]]:
        """The columns, whose rows are `at` these places, interpolated at the `wanted` ones; and a
        note of the empty cells that this filled."""
        check_size(cells=len(wanted) * len(columns))
        values = np.empty((len(wanted), len(columns)), order="F")
        gaps, first_gaps, is_same = 0, [], np.array_equal(at, wanted)
        for number, column in enumerate(columns):
            if problem := column.unusable():
                raise InputError(problem)
            known = ~np.isnan(column.values)
            if missing := len(known) - int(np.count_nonzero(known)):
                gaps += missing
                first_gaps.append(column.place(self.rows[int(known.argmin())]))
            if is_same and not missing:
                values[:, number] = column.values
            else:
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
        raise type(error)(f"{document.name}: {message}") from None


def read_table(document: Document, hints: Hints | None = None) -> NumberTable:
    hints, sheet = hints or Hints(), open_sheet(document)
    head = first_rows(sheet)
    layout = find_layout(head, sheet.separator, hints.is_time, hints.names, hints.is_literal)
    check_rounds(sheet.filled_rows - layout.first_data)
    body = Body(layout, sheet)
    values = body.read(head[layout.first_data :])
    titles = [" ".join(filter(None, map(as_text, cells))) for _, cells in layout.titles]
    notes = [*sheet.notes]
    if titles:
        rows = listed([row for row, _ in layout.titles])
        notes.append(f"Skipped the title in row {rows}: {quoted(titles[0])}.")
    notes += body.notes

    times = _time_columns(layout, body, hints)
    grid = Grid(columns_of(layout, sheet, body, values), np.array(body.rows), None)
    numbered: tuple[str, ...] = ()
    if hints.timed:
        grid, numbered = _timed(grid, times, hints, notes)
        grid = unstacked(grid, hints.names, notes) or grid
    if any(column.runs_across for column in grid.columns):
        titles += [f"({column.heading})" for column in times]
    around = [*titles, *body.remarks[:20], sheet.name]
    columns = with_units_of_rows(grid.columns, hints.is_literal)
    columns = with_unit_of_titles(columns, around, notes, hints.is_literal)
    columns = _without_gap_marks(columns, notes)
    table = NumberTable(
        columns, grid.rows, None, notes, times, np.array(body.rows), numbered, titles
    )
    if grid.moments is None:
        notes += _blank_row_notes(table.time_rows)
        return table
    at_fault = times[0].index if times else columns[0].index
    timeline = read_timeline(grid.moments, grid.rows, at_fault, lambda a, b: _alike(columns, a, b))
    notes += timeline.notes
    if not np.array_equal(timeline.order, np.arange(len(grid.rows))):
        columns = [_reordered(column, timeline.order) for column in columns]
    return replace(table, columns=columns, rows=timeline.rows, timeline=timeline)


def _without_gap_marks(columns: list[Column], notes: list[str]) -> list[Column]:
    """Loggers write -9999 and the like for no reading. A store may truly charge at 999 kW."""
    kept, marks = [], []
    for column in columns:
        values = column.values
        if (lowest := float(np.fmin.reduce(values, initial=0.0))) in _GAP_MARKS:
            others = values[values > lowest]
            is_far = -lowest > 5 * np.abs(others).max(initial=0.0)
            if others.any() and (is_far or (lowest <= -9999 and others.min() >= 0)):
                column = replace(column, values=np.where(values == lowest, np.nan, values))
                marks.append(f"{lowest:.10g} in column {column.label}")
        kept.append(column)
    if marks:
        notes.append(f"Taken for a mark of no reading, and so for an empty cell: {listed(marks)}.")
    return kept


def _time_columns(layout: TableLayout, body: Body, hints: Hints) -> list[TimeColumn]:
    columns = []
    for index in layout.times:
        heading = layout.header.headings[index]
        unit = hints.time_units.get(heading or letters(index))
        columns.append(TimeColumn(index, heading, body.cells[index], unit))
    return columns


def _timed(
    grid: Grid, times: list[TimeColumn], hints: Hints, notes: list[str]
) -> tuple[Grid, tuple[str, ...]]:
    """With a moment for each row, and the headings that were taken for a day's periods."""
    rows = grid.rows.tolist()
    numbers = [column for column in grid.columns if column.has_numbers]
    headings = [column.heading for column in numbers]
    periods = periods_across(headings) if hints.periods_across else []
    if across := [numbers[at] for at in times_across(headings) or periods]:
        days = None
        with suppress(InputError):
            days = read_times(times, rows, None, [], spread=True)
        is_daily = days is not None and days.day_s.any() and not days.clock_s.any()
        is_by_bus = not times and words.only_says(grid.columns[0].heading, words.BUS)
        if not periods or is_daily or is_by_bus:
            days = read_times(times, rows, None, notes, spread=is_daily or bool(periods))
            numbered = tuple(column.heading for column in across) if periods else ()
            return stacked(replace(grid, moments=days), across, bool(periods), notes), numbered
    moments = read_times(times, rows, hints.bare_time_unit_s, notes)
    if moments is None and times:
        with suppress(ValueError):
            return replace(grid, counts=np.array(times[-1].cells, dtype=float)), ()
    return replace(grid, moments=moments), ()


def _alike(columns: list[Column], first: Ints, second: Ints) -> Mask:
    """Whether the second row of each pair adds nothing to the first."""
    alike = np.ones(len(first), dtype=bool)
    for column in columns:
        if column.has_numbers:
            later = column.values[second]
            alike &= (column.values[first] == later) | np.isnan(later)
    return alike


def _reordered(column: Column, order: Ints) -> Column:
    if column.has_numbers:
        return replace(column, values=column.values[order])
    return replace(column, texts=[column.texts[row] for row in order.tolist()])


def _blank_row_notes(rows: Ints) -> list[str]:
    skipped = (rows[:-1] + 1)[np.diff(rows) > 1].tolist()
    return (
        [f"Skipped row {listed(skipped)}: a row with no numbers is not a round."] if skipped else []
    )
