"""Brings a table to one shape: a row for each time, and a column for each series."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.errors import InputError, listed
from tieline.engine.files.tables import words
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.rows import check_rounds, check_size, letters
from tieline.engine.files.tables.shape.column_units import in_one_unit, is_unit_column
from tieline.engine.files.tables.times.dates import DAY_S, Moments, read_moments
from tieline.engine.files.tables.times.time_columns import PERIODS_IN_A_DAY
from tieline.engine.files.tables.units import agreed, dimension_of, split_heading, unit_named

_DAYS = frozenset(("day", "weekday", "tag", "wochentag", "jour", "día", "month", "season"))
_FEWEST_REPEATS = 0.25
"""The share of rows whose time another has, above which they are not slips."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A table on its way to that shape."""

    columns: list[Column]
    rows: Ints
    moments: Moments | None
    counts: Floats | None = None
    """The numbers of the steps, in a table that has those and no times."""


def stacked(grid: Grid, across: list[Column], numbered: bool, notes: list[str]) -> Grid:
    """A row for each cell of the columns `across`, whose headings are times or number periods."""
    times = _period_times(len(across)) if numbered else _heading_times(across)
    labels = [_as_label(c) for c in grid.columns if c not in across and _may_label(c)]
    values = np.column_stack([column.values for column in across])
    kept = ~np.isnan(values) | (times.clock_s < DAY_S) | (not numbered)
    by_column = times.day_s.any() and grid.moments is not None and not grid.moments.day_s.any()
    row, slot = kept.T.nonzero()[::-1] if by_column else kept.nonzero()
    check_size(cells=len(row))
    moments, days = times.take(slot), grid.moments
    names_series = any(len(set(c.texts)) > 1 and not words.says(c.heading, _DAYS) for c in labels)
    if days is not None and by_column:
        moments = replace(moments, clock_s=moments.clock_s + days.clock_s[row])
    elif days is not None and not times.day_s.any():
        moments = replace(moments, day_s=days.day_s[row], on_calendar=days.on_calendar)
    elif not times.day_s.any() and not names_series:
        moments = replace(moments, day_s=(row.astype(float) + 1) * DAY_S)
    each = "series" if days is None and (names_series or times.day_s.any()) else "day"
    span = f"{letters(across[0].index)} to {letters(across[-1].index)}"
    notes.append(
        f"Each of columns {span} is one day."
        if by_column
        else f"Each row is one {each}, whose times run across columns {span}."
    )
    indices = {column.index for column in (*across, *labels)}
    if beside := [c.label for c in grid.columns if c.index not in indices and not c.is_empty]:
        notes.append(f"Left out the columns that are not one of those times: {listed(beside)}.")
    fault = next((column.fault for column in across if column.fault), None)
    unit = agreed(*(column.unit for column in across))
    series = Column(across[0].index, "", "", unit, values[row, slot], fault, runs_across=True)
    repeated = [replace(c, texts=np.array(c.texts, dtype=object)[row].tolist()) for c in labels]
    return Grid([*repeated, series], grid.rows[row], moments)


def _period_times(count: int) -> Moments:
    periods = max(periods for periods in PERIODS_IN_A_DAY if periods <= count)
    clock_s = np.arange(count) * DAY_S / periods
    return Moments(np.zeros(count), clock_s, np.full(count, np.nan), is_counted=True)


def _heading_times(across: list[Column]) -> Moments:
    names = [column.name for column in across]
    times = read_moments(names, lambda at: f"the heading of column {letters(across[at].index)}")
    if times.day_s.any():
        return times
    midnights = np.concatenate(([0], np.diff(times.clock_s) < -DAY_S / 2)).cumsum()
    return replace(times, clock_s=times.clock_s + DAY_S * midnights)


def _may_label(column: Column) -> bool:
    names_series = not column.heading or words.says(column.heading, words.SERIES | words.LOAD)
    return not column.has_numbers or (names_series and _is_whole(column))


def _is_whole(column: Column) -> bool:
    return column.unit is None and not column.fault and not (column.values % 1).any()


def _as_label(column: Column) -> Column:
    if not column.has_numbers:
        return column
    texts = [f"{value:.15g}" for value in column.values.tolist()]
    return replace(column, values=np.empty(0), texts=texts)


def unstacked(grid: Grid, names: Container[str], notes: list[str]) -> Grid | None:
    """A column for each series of a table that lists them one under another; None if it does not.

    `names` are those that a series may have, such as the network's buses.
    """
    instants = grid.counts if grid.moments is None else grid.moments.instants_s()
    when = np.zeros(len(grid.rows), np.intp) if instants is None else _ranks(instants)
    keys = _keys(grid, when, names)
    if not keys:
        return None
    indices = {key.index for key in keys}
    units = next((c for c in grid.columns if is_unit_column(c)), None)
    numbers = [c for c in grid.columns if c.has_numbers and c.index not in indices]
    series = _codes(list(zip(*(key.texts for key in keys), strict=True)))
    # A time that one series has twice, as when the clocks go back, stays twice.
    slot = _codes((when + len(when) * _occurrence(when * len(when) + series)).tolist())
    if grid.counts is not None:
        slot = _ranks(when * len(when) + _occurrence(when * len(when) + series))
    slots, first_rows = int(slot.max()) + 1, np.unique(slot, return_index=True)[1]
    check_rounds(slots)
    check_size(columns=int(series.max()), cells=slots * (int(series.max()) + 1) * len(numbers))
    columns, by_unit = [], units is not None and units.index in indices
    for own in np.split(np.argsort(series, kind="stable"), np.bincount(series).cumsum()[:-1]):
        ids = tuple(_id(key, own[0]) for key in keys if not is_unit_column(key))
        for number in numbers:
            column = replace(number, values=number.values[own])
            if units and not number.is_other_quantity:
                column = in_one_unit(column, [units.texts[row] for row in own])
            values = np.full(slots, np.nan)
            values[slot[own]] = column.values
            parts = tuple(filter(None, (*ids, column.heading)))
            pieces = [(part, None) if part in names else split_heading(part) for part in parts]
            columns.append(
                replace(
                    column,
                    heading=" ".join((*parts, column.unit or "") if by_unit else parts).strip(),
                    name=" ".join(name for name, _ in pieces if name),
                    unit=column.unit or agreed(*(unit for _, unit in pieces)),
                    values=values,
                    parts=parts,
                )
            )
    if series.any():
        by = " and ".join(key.label for key in keys)
        notes.append(f"The rows hold {series.max() + 1:,} series, told apart by column {by}.")
    return Grid(columns, grid.rows[first_rows], grid.moments and grid.moments.take(first_rows))


def _keys(grid: Grid, when: Ints, names: Container[str]) -> list[Column]:
    """The columns that tell apart the rows of one time."""
    numbers = [column for column in grid.columns if column.has_numbers]
    texts = [column for column in grid.columns if not column.has_numbers]
    keys = [column for column in texts if words.only_says(column.heading, words.BUS)][:1]
    told, rows = _joined(when, keys[0].texts) if keys else when, len(when)
    runs_across = numbers[0].runs_across
    if not _repeats(told) or (grid.moments is None and grid.counts is None):
        lone = [c for c in texts if runs_across and len(set(c.texts)) == 1]
        return keys or [column for column in lone if not is_unit_column(column)][:1]
    # Times of day also come again on the next day, beside a column such as `weekday`.
    is_dated = grid.moments is not None and grid.moments.day_s.any()
    is_sure = runs_across or is_dated or (np.diff(when) == 0).any()
    of_values = next((c for c in reversed(numbers) if not _names_series(c)), numbers[-1])
    whole = [column for column in numbers if column is not of_values and _is_whole(column)]
    for column in sorted([*texts, *whole], key=lambda column: not _names_series(column)):
        if not _repeats(told):
            break
        label = _as_label(column)
        cells = _kinds(label.texts) if is_unit_column(label) else label.texts
        finer = _joined(told, cells)
        # Every series has most of the times, where a column of values or remarks would not.
        is_regular = len(set(cells)) * (told.max() + 1) <= 2 * rows
        is_key = _names_series(column) or (is_regular and (is_sure or cells[0] in names))
        if is_key and finer.max() + 1 >= (1 + _FEWEST_REPEATS) * (told.max() + 1):
            keys.append(replace(label, texts=cells))
            told = finer
    return keys


def _repeats(codes: Ints) -> bool:
    return bool(codes.max() + 1 <= (1 - _FEWEST_REPEATS) * len(codes))


def _names_series(column: Column) -> bool:
    return column.unit is None and words.says(column.heading, words.SERIES)


def _kinds(cells: Sequence[str]) -> list[str]:
    """Rows in kW and in MW may be one series. Rows in kW and in kvar are two."""
    kinds = {cell: next(iter(dimension_of(unit_named(cell)) or [cell])) for cell in set(cells)}
    return [{"W": "kW"}.get(kinds[cell], kinds[cell]) for cell in cells]


def _id(key: Column, row: int) -> str:
    """A bare number says what it is the number of."""
    text = key.texts[row]
    if not text:
        raise InputError(f"column {key.label} is empty in some rows. Say which series each is of.")
    return f"{key.heading} {text}".strip() if text.isdecimal() else text


def _codes(items: Sequence[object]) -> Ints:
    """Numbers the distinct items in the order in which they come."""
    numbers = {item: number for number, item in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(numbers.__getitem__, items), np.intp, len(items))


def _ranks(values: Floats | Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _joined(codes: Ints, cells: Sequence[str]) -> Ints:
    return _ranks(codes * len(codes) + _codes(cells))


def _occurrence(codes: Ints) -> Ints:
    """How many times each has come before."""
    order = np.argsort(codes, kind="stable")
    before = np.empty_like(codes)
    before[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return before
