"""Which row of each table falls in each round, where tables differ in start, step and length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from tieline.engine.core.arrays import Floats, Shared
from tieline.engine.core.errors import InputError, counted
from tieline.engine.files.tables.choices import InDoubt
from tieline.engine.files.tables.times.dates import DAY_S
from tieline.engine.files.tables.times.timeline import RowTimes, duration
from tieline.engine.grid.profiles.spread import Spread

_SLACK_ROWS = 1e-6


@dataclass(frozen=True, eq=False)
class SteppedTable(Shared):
    """A table that has been read, in even steps."""

    name: str
    values: Floats
    spread: Spread
    step_s: float | None
    local_s: Floats | None
    """What the clock read at each step. None if the table has no times."""
    is_dated: bool
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.values)

    @property
    def span(self) -> str:
        assert self.local_s is not None
        first, last = (spelt(moment_of(self.local_s[row])) for row in (0, -1))
        return f"{first} to {last}"


@dataclass(frozen=True, eq=False)
class Placed(Shared):
    series: SteppedTable
    at: Floats
    """The place among its rows at which each round begins. Past the last, they start again."""
    rows_a_round: float

    def values_in(self, round_number: int) -> Floats:
        """The mean over the round, so that a table with another step keeps its energy."""
        values, start = self.series.values, float(self.at[(round_number - 1) % len(self.at)])
        first, end = math.floor(start + _SLACK_ROWS), start + self.rows_a_round
        if end <= first + 1 + _SLACK_ROWS:
            return values[first % len(values)]
        rows = np.arange(first, math.ceil(end - _SLACK_ROWS))
        shares = np.minimum(rows + 1, end) - np.maximum(rows, start)
        mean: Floats = shares @ values[rows % len(values)] / shares.sum()
        return mean


@dataclass(frozen=True, eq=False)
class Schedule(Shared):
    placed: tuple[Placed, ...]
    rounds: int
    """From the start to the end of the table that leads."""
    round_s: float | None
    start: datetime | None
    start_hour: float | None
    notes: tuple[str, ...]


def local_times_s(timeline: RowTimes | None, step_s: float | None, steps: int) -> Floats | None:
    """The clock at each even step, which jumps where the table's own clock changes."""
    if timeline is None or step_s is None:
        return None
    elapsed_s = step_s * np.arange(steps)
    changes_s = timeline.local_s - timeline.local_s[0] - timeline.elapsed_s
    changes_s = 1800.0 * np.round(changes_s / 1800.0) if timeline.start_date else 0 * changes_s
    row = np.searchsorted(timeline.elapsed_s, elapsed_s + step_s / 2, side="right") - 1
    local_s: Floats = round(float(timeline.local_s[0]), 3) + elapsed_s + changes_s[row]
    return local_s


def moment_of(local_s: float) -> datetime:
    latest_s = (datetime.max - datetime.min).days * DAY_S
    return datetime.min + timedelta(seconds=min(round(local_s - DAY_S, 3), latest_s))


def spelt(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def schedule(
    tables: Sequence[SteppedTable], start: datetime | None, rounds: int | None
) -> Schedule:
    """The first table with dates leads, or else the first with times. The others keep its time."""
    lead = min(tables, key=lambda table: (not table.is_dated, table.local_s is None))
    first = 0 if start is None else _row_at(lead, start)
    if lead.local_s is None or lead.step_s is None:
        rows = np.arange(len(lead), dtype=float)
        placed = tuple(_row_for_row(table, lead, rows, 1.0) for table in tables)
        return Schedule(placed, len(lead), None, None, None, ())
    round_s = next(table.step_s for table in tables if table.step_s)
    a_round = round_s / lead.step_s
    whole = max(1, int(len(lead) / a_round + _SLACK_ROWS))
    left = max(1, int((len(lead) - first) / a_round + _SLACK_ROWS))
    rows = (first + a_round * np.arange(whole)) % len(lead)
    begun = np.minimum(np.floor(rows + _SLACK_ROWS), len(lead) - 1).astype(int)
    local_s = lead.local_s[begun] + (rows - begun) * lead.step_s
    played = min(rounds or left, whole)
    placed, notes = (), []
    for table in tables:
        if table is lead or table.step_s is None:
            placed += (_row_for_row(table, lead, rows, a_round),)
            continue
        if table.is_dated:
            at = _by_date(table, lead, (rows - first) * lead.step_s, local_s[0])
        else:
            at = _by_time_of_day(table, local_s)
        placed += (Placed(table, at, round_s / table.step_s),)
        _check_covers(placed[-1], local_s[:played])
        if not table.is_dated and len(table) * table.step_s < played * round_s:
            notes.append(f"{table.name}: it has times and no dates, so its days repeat.")
    notes += [
        f"{table.name}: its step is {duration(table.step_s)}, so each round of "
        f"{duration(round_s)} takes its mean over that time."
        for table in tables
        if table.step_s and table.step_s != round_s
    ]
    began = moment_of(local_s[0]) if lead.is_dated else None
    if start and began and began != start:
        notes.append(f"The run starts at {spelt(began)}, in whose step {spelt(start)} falls.")
    return Schedule(placed, left, round_s, began, float(local_s[0] % DAY_S) / 3600, tuple(notes))


def _row_at(table: SteppedTable, moment: datetime) -> int:
    if not table.is_dated:
        raise InputError(
            f"{table.name}: it has no dates that can be read in only one way, so --start cannot "
            "find its place. Give it a column of dates such as 2016-07-04 00:00, or remove --start."
        )
    row = _row_holding(table, (moment - datetime.min).total_seconds() + DAY_S)
    if row is None:
        raise InputError(
            f"{table.name}: it runs from {table.span}, and has no row for {spelt(moment)}. "
            "Give --start a time within it."
        )
    return row


def _row_holding(table: SteppedTable, local_s: float) -> int | None:
    assert table.local_s is not None
    assert table.step_s is not None
    into = (local_s - table.local_s) / table.step_s + _SLACK_ROWS
    holding = np.flatnonzero((into >= 0) & (into < 1))
    return int(holding[0]) if len(holding) else None


def _row_for_row(table: SteppedTable, lead: SteppedTable, rows: Floats, a_round: float) -> Placed:
    if len(table) not in (1, len(lead)):
        raise InDoubt(
            f"{table.name}: it has {counted(len(table), 'row', 'rows')} and no times, and "
            f"{lead.name} has {len(lead):,}, so which rows go together is in doubt. Give each a "
            "column of times, or give both the same number of rows."
        )
    return Placed(table, rows, a_round)


def _by_date(table: SteppedTable, lead: SteppedTable, elapsed_s: Floats, start_s: float) -> Floats:
    """The two meet on the clock at the start, and then keep step whether or not it changes."""
    assert table.local_s is not None
    assert table.step_s is not None
    row = _row_holding(table, start_s)
    if row is None:
        raise InputError(
            f"{table.name}: it runs from {table.span}, and the run starts at "
            f"{spelt(moment_of(start_s))} in {lead.name}. Give both the same dates, or choose a "
            "time that both have with --start."
        )
    at: Floats = row + (start_s - table.local_s[row] + elapsed_s) / table.step_s
    return at


def _by_time_of_day(table: SteppedTable, local_s: Floats) -> Floats:
    assert table.local_s is not None
    assert table.step_s is not None
    into_day_s = (local_s[0] - table.local_s[0]) % DAY_S
    at: Floats = (into_day_s + local_s - local_s[0]) / table.step_s
    return at


def _check_covers(placed: Placed, local_s: Floats) -> None:
    table, at = placed.series, placed.at[: len(local_s)]
    days = len(table) * (table.step_s or 0) / DAY_S
    outside = (at < -_SLACK_ROWS) | (at + placed.rows_a_round > len(table) + _SLACK_ROWS)
    if not outside.any() or (not table.is_dated and math.isclose(days, round(days))):
        return
    covered = int(outside.argmax())
    if table.is_dated:
        raise InputError(
            f"{table.name}: it runs from {table.span}, and round {covered + 1:,} needs "
            f"{spelt(moment_of(local_s[covered]))}. Give it the missing dates, or shorten the run "
            f"with --rounds {max(covered, 1)}."
        )
    raise InputError(
        f"{table.name}: its times cover {duration(days * DAY_S)}, and not round {covered + 1:,}. "
        "Give it whole days, which then repeat, with 0 where there is no output."
    )
