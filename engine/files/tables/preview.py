"""How a table is read and what comes of it, for the user to check and correct before it is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import ColumnChoice, Role, TableChoices, column_keys
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import Hints, NumberTable, read_table
from tieline.engine.files.tables.rows import as_text, letters
from tieline.engine.files.tables.times.dates import DAY_FIRST, HOUR_S, MONTH_FIRST
from tieline.engine.files.tables.times.time_columns import TimeColumn
from tieline.engine.files.tables.units import DIMENSIONS, UNCLEAR

_ROWS_SHOWN = 6
_UNITS = tuple(unit for sizes in DIMENSIONS for unit in sizes if unit.isascii())
_TIME_UNITS = ("s", "min", "15 min", "30 min", "h", "days")


class ColumnReading(NamedTuple):
    role: Role
    unit: str | None = None
    bus: str | None = None
    remark: str = ""
    """What it stands for, where no role says it."""


@dataclass(frozen=True)
class ShownColumn:
    key: str | None
    """What a `ColumnChoice` calls it. None if it has no choices."""
    heading: str
    cells: tuple[str, ...]
    reading: ColumnReading
    units: tuple[str, ...] = ()
    """Those that it could be in."""
    may_be_time: bool = False
    may_be_power: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    curve_kw: Floats
    round_s: float | None
    start_hour: float | None
    notes: tuple[str, ...]
    """The first says how the table was read."""


@dataclass(frozen=True, eq=False)
class PreviewedTable:
    columns: list[ShownColumn] = field(default_factory=list)
    outcome: Outcome | None = None
    problem: str | None = None
    """Why there is no outcome."""


@dataclass(eq=False)
class Previewer:
    """Reads the file again only for a choice that changes how its rows are timed."""

    document: Document
    hints: Callable[[TableChoices], Hints]
    read: Callable[[NumberTable, TableChoices, dict[Column, ColumnReading]], Outcome]
    """Fills in each column's reading as far as it gets, and may raise `InputError`."""
    total_name: str
    """What a column with the role `total` is."""
    base_kw: float
    buses: Mapping[str, str] = field(default_factory=dict)
    """Each one's name by its id."""
    _tables: dict[tuple[tuple[ColumnChoice, ...], bool, bool], NumberTable | InputError] = field(
        default_factory=dict
    )

    def preview(self, choices: TableChoices) -> PreviewedTable:
        table, problem, outcome = self._table(choices), None, None
        readings: dict[Column, ColumnReading] = {}
        if isinstance(table, InputError):
            table, problem = self._table(choices, timed=False), str(table)
        if isinstance(table, InputError):
            # The user must still see the columns, to take back the choice that did this.
            table = self._table(TableChoices(), timed=False)
        if isinstance(table, InputError):
            return PreviewedTable(problem=problem)
        try:
            outcome = self.read(table, choices, readings)
        except InputError as error:
            problem = problem or str(error)
        return PreviewedTable(_shown(table, readings), None if problem else outcome, problem)

    def _table(self, choices: TableChoices, timed: bool = True) -> NumberTable | InputError:
        plain = self._read(TableChoices(headings=choices.headings), timed)
        if isinstance(plain, InputError) and timed:
            plain = self._read(TableChoices(headings=choices.headings), timed=False)
        if isinstance(plain, InputError):
            return plain
        times = {_key(column) for column in plain.times}
        timing = tuple(c for c in choices.columns if c.role == "time" or c.column in times)
        return self._read(TableChoices(headings=choices.headings, columns=timing), timed)

    def _read(self, choices: TableChoices, timed: bool) -> NumberTable | InputError:
        hints = replace(self.hints(choices), timed=timed)
        key = (choices.columns, hints.periods_across, timed)
        if key not in self._tables:
            self._tables = {kept: table for kept, table in self._tables.items() if not kept[0]}
            try:
                self._tables[key] = read_table(self.document, hints)
            except InputError as error:
                self._tables[key] = error
        return self._tables[key]


def _key(column: TimeColumn) -> str:
    return column.heading or letters(column.index)


def _shown(table: NumberTable, readings: Mapping[Column, ColumnReading]) -> list[ShownColumn]:
    is_reshaped = len(table.rows) != len(table.time_rows) and any(
        column.runs_across or column.parts for column in table.columns
    )
    places = np.searchsorted(table.time_rows, table.rows[:_ROWS_SHOWN])
    shown = {
        (column.index, -1): ShownColumn(
            _key(column),
            column.heading or f"Column {letters(column.index)}",
            tuple(as_text(column.cells[place]) for place in places),
            ColumnReading("time", column.unit),
            (DAY_FIRST, MONTH_FIRST) if column.is_written_out else _TIME_UNITS,
            may_be_time=True,
            may_be_power=not column.is_written_out and not is_reshaped,
        )
        for column in table.times
    }
    if table.timeline and any(column.runs_across for column in table.columns):
        start = datetime.min + timedelta(seconds=HOUR_S * (table.timeline.start_hour or 0))
        elapsed_s = table.timeline.elapsed_s[:_ROWS_SHOWN] % (24 * HOUR_S)
        cells = tuple(f"{start + timedelta(seconds=each_s):%H:%M}" for each_s in elapsed_s)
        first = min(column.index for column in table.columns if column.runs_across)
        shown[first, -1] = ShownColumn(None, "Time of day", cells, ColumnReading("time"))
    for number, (column, key) in enumerate(column_keys(table.columns).items()):
        values = column.values[:_ROWS_SHOWN]
        cells = tuple("" if np.isnan(value) else f"{value:,.6g}" for value in values)
        reading = readings.get(column, ColumnReading("unused", column.unit))
        shown[column.index, number] = ShownColumn(
            key,
            column.heading
            or ("Values" if column.runs_across else f"Column {letters(column.index)}"),
            cells or tuple(column.texts[:_ROWS_SHOWN]),
            reading._replace(unit=None) if reading.unit == UNCLEAR else reading,
            _UNITS if column.has_numbers else (),
            may_be_time=not is_reshaped and not column.runs_across,
            may_be_power=column.has_numbers,
        )
    return [shown[place] for place in sorted(shown)]
