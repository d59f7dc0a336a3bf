"""From a table's columns of dates, times, years, hours or periods to one moment for each row."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.numbers import parse_number
from tieline.engine.files.tables.rows import Cell, letters, place
from tieline.engine.files.tables.times.dates import (
    DAY_S,
    HOUR_S,
    Moments,
    day_number,
    looks_like_time,
    month_named,
    read_moments,
)
from tieline.engine.files.tables.times.headings import (
    calendar_part,
    names_time,
    period_in,
    unit_s_in,
)
from tieline.engine.files.tables.times.timeline import duration

_EXCEL_DAYS = (20_000, 80_000)
_EXCEL_EPOCH_S = day_number(1899, 12, 30) * DAY_S
_UNIX_SECONDS = (3e8, 5e9)
_UNIX_EPOCH_S = day_number(1970, 1, 1) * DAY_S
PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)
_SPLITS_A_DAY = re.compile(r"half|settlement|quarter|viertel|\d\s*min", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumn:
    index: int
    heading: str
    cells: list[Cell]
    unit: str | None = None
    """The user's choice: the length of one count, such as `30 min`, or the order of a date."""

    @property
    def texts(self) -> list[str]:
        with suppress(TypeError):
            return list(map(str.strip, cast("list[str]", self.cells)))
        return [cell.strip() if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells]

    @property
    def is_written_out(self) -> bool:
        """Whether it holds dates or times, and not plain numbers."""
        first = replace(self, cells=self.cells[:1]).texts[0]
        is_month = calendar_part(self.heading) == "month" and month_named(first)
        is_period = period_in(first) is not None and not self.heading.casefold().startswith("time")
        return not (is_month or is_period) and (
            looks_like_time(first) or parse_number(first) is None
        )


def read_times(
    columns: Sequence[TimeColumn],
    rows: Sequence[int],
    bare_unit_s: float | None,
    notes: list[str],
    spread: bool = False,
) -> Moments | None:
    """None if the columns only count rows. Times with no unit are in `bare_unit_s`, if given."""
    found = [_written(column, rows, spread) for column in columns if column.is_written_out]
    plain = _spelled_out([column for column in columns if not column.is_written_out])
    if not any(moments.day_s.any() for moments in found):
        parts = {calendar_part(column.heading): column for column in reversed(plain)}
        if "day" in parts and ("month" in parts or "year" in parts):
            found.insert(0, _calendar(parts, rows))
        plain = [c for c in plain if calendar_part(c.heading) not in ("year", "month")]
        for column in list(plain):
            if calendar_part(column.heading) == "day" and any(m.day_s.any() for m in found):
                plain.remove(column)
            elif dates := _numbered_dates(column, _numbers(column, rows), notes):
                found.append(dates)
                plain.remove(column)
    dated = next((moments for moments in found if moments.day_s.any()), None)
    clocked = next((m for m in (dated, *found) if m and m.clock_s.any()), None)
    if clocked is None and not spread:
        plain = [c for c in plain if calendar_part(c.heading) not in ("year", "month", "day")]
        clocked = _numbered_clock(plain, rows, dated, bare_unit_s, notes)
    if dated and clocked:
        return replace(clocked, day_s=dated.day_s, on_calendar=dated.on_calendar)
    return dated or clocked or next(iter(found), None)


def _spelled_out(columns: list[TimeColumn]) -> list[TimeColumn]:
    """In `YY, MM, DD, HH, MM`, what follows the day is the hour and the minute."""
    headings = [column.heading.casefold() for column in columns]
    day = headings.index("dd") if "dd" in headings and "hh" in headings else len(columns)
    return [
        replace(column, heading={"hh": "hour", "mm": "minute"}.get(heading, column.heading))
        if at > day and at >= headings.index("hh")
        else column
        for at, (column, heading) in enumerate(zip(columns, headings, strict=True))
    ]


def _written(column: TimeColumn, rows: Sequence[int], spread: bool) -> Moments:
    return read_moments(
        _filled_down(column.texts), lambda at: place(rows[at], column.index), column.unit, spread
    )


def _filled_down(texts: list[str]) -> list[str]:
    """A date is often written once for all of its day's rows."""
    if "" in texts:
        for index in range(1, len(texts)):
            texts[index] = texts[index] or texts[index - 1]
    return texts


def _numbers(column: TimeColumn, rows: Sequence[int]) -> Floats:
    part = calendar_part(column.heading)
    texts = _filled_down(column.texts) if part in ("year", "month", "day") else column.texts
    known: dict[str, float] = {}
    for text in dict.fromkeys(texts):
        if text.isdecimal() and len(text) < 13:
            known[text] = float(text)
        elif part == "month" and (month := month_named(text)):
            known[text] = month
        elif (period := period_in(text)) is not None:
            known[text] = period
        elif (number := parse_number(text)) and abs(number.value) <= 1000 * _UNIX_SECONDS[1]:
            known[text] = number.value
        else:
            where = place(rows[texts.index(text)], column.index)
            raise InputError(f"{quoted(text)} in {where} is not a time. Mend it.")
    return np.fromiter(map(known.__getitem__, texts), float, len(texts))


def _on_days(day_s: Floats, on_calendar: bool) -> Moments:
    whole_s = np.floor(day_s / DAY_S) * DAY_S
    return Moments(whole_s, day_s - whole_s, np.full_like(day_s, np.nan), on_calendar)


def _calendar(parts: dict[str | None, TimeColumn], rows: Sequence[int]) -> Moments:
    """Year, month and day in a column each. With no month, the day is that of the year."""
    day = _numbers(parts["day"], rows)
    month = _numbers(parts["month"], rows) if "month" in parts else np.ones_like(day)
    if "year" in parts:
        year = _numbers(parts["year"], rows)
    else:
        is_leap = ((month == 2) & (day == 29)).any()
        year = np.concatenate(([0], np.diff(month) == -11)).cumsum() + 2001.0
        year += (2004 - year[((month == 2) & (day == 29)).argmax()]) if is_leap else 0
    later = np.zeros_like(day) if "month" in parts else day - 1
    dates, codes = np.unique(
        np.column_stack((year, month, day - later)), axis=0, return_inverse=True
    )
    days = np.array([day_number(*map(int, parts)) for parts in dates])[codes.ravel()] + later
    if (wrong := np.isnan(days) | (later < 0) | (later > 365)).any():
        raise InputError(
            f"the year, month and day in row {rows[int(wrong.argmax())]} are not a date. Mend it."
        )
    return _on_days(days * DAY_S, "year" in parts)


def _numbered_dates(column: TimeColumn, numbers: Floats, notes: list[str]) -> Moments | None:
    name, unit_s = f"column {letters(column.index)}", _unit_s(column)
    low, high = numbers.min(), numbers.max()
    # Days step by one at most, and seconds since midnight by more.
    by_days = (np.abs(np.diff(numbers)) <= 1).sum() >= (len(numbers) - 1) / 2
    is_time = unit_s is None and names_time(column.heading)
    if is_time and _EXCEL_DAYS[0] < low <= high < _EXCEL_DAYS[1] and by_days:
        notes.append(f"Read {name} as Excel's serial dates.")
        return _on_days(_EXCEL_EPOCH_S + np.round(numbers * DAY_S), True)
    for scale in (1, 1000):
        if _UNIX_SECONDS[0] < low / scale <= high / scale < _UNIX_SECONDS[1]:
            notes.append(f"Read {name} as Unix times, in UTC.")
            moments = _on_days(_UNIX_EPOCH_S + numbers / scale, True)
            return replace(moments, zone_s=np.zeros_like(numbers))
    # Day 0 is a day too, so the count starts from a later one.
    return _on_days((numbers - np.floor(low) + 1) * DAY_S, False) if unit_s == DAY_S else None


def _unit_s(column: TimeColumn) -> float | None:
    return unit_s_in(column.unit or "") or unit_s_in(column.heading)


def _numbered_clock(
    columns: list[TimeColumn],
    rows: Sequence[int],
    dated: Moments | None,
    bare_unit_s: float | None,
    notes: list[str],
) -> Moments | None:
    """The time from plain numbers: hours and minutes, or the periods of a day."""

    def at(clock_s: Floats, is_counted: bool = False) -> Moments:
        no_zone = np.full_like(clock_s, np.nan)
        return Moments(np.zeros_like(clock_s), clock_s, no_zone, is_counted=is_counted)

    with_unit = [(unit_s, column) for column in columns if (unit_s := _unit_s(column))]
    if with_unit:
        unit_s, column = max(with_unit, key=lambda pair: pair[0])
        numbers = _numbers(column, rows)
        finest_s, finest = min(with_unit, key=lambda pair: pair[0])
        if finest_s < unit_s and not dated:
            # Two columns may give the same elapsed time, in hours and in minutes.
            elapsed_s = _numbers(finest, rows) * finest_s
            if np.array_equal(elapsed_s // unit_s, numbers // 1) and (np.diff(elapsed_s) > 0).all():
                return at(elapsed_s)
        if dated and unit_s == HOUR_S and (from_digits := _from_digits(numbers)) is not None:
            return at(from_digits)
        is_period = _SPLITS_A_DAY.search(f"{column.unit} {column.heading}") and numbers.min() >= 1
        clock_s = (numbers - bool(is_period)) * unit_s
        for finer_s, finer in sorted(with_unit, key=lambda pair: -pair[0]):
            if finer_s < unit_s and (within_s := _numbers(finer, rows) * finer_s).max() <= unit_s:
                clock_s, unit_s = clock_s + within_s, finer_s
        if unit_s == HOUR_S and len(np.unique(clock_s + (dated.day_s if dated else 0))) < len(rows):
            clock_s = clock_s + _within_the_hour_s(columns, rows)
        return at(clock_s, is_counted=dated is not None)
    if dated and len(np.unique(dated.day_s)) < len(rows):
        # The last is the likeliest: row numbers come first.
        for column in reversed(columns):
            numbers = _numbers(column, rows)
            if (
                names_time(column.heading)
                and 0 <= numbers.min() < numbers.max() <= 1
                and (numbers % 1).any()
            ):
                return at(np.round(numbers * DAY_S))
            if (from_digits := _from_digits(numbers)) is not None:
                return at(from_digits)
            if column.heading and not column.heading.startswith("Unnamed"):
                return at(_periods_s(column, numbers, notes), is_counted=True)
    for column in filter(lambda column: names_time(column.heading) and not dated, columns):
        name = f"column {letters(column.index)}"
        if bare_unit_s:
            notes.append(f"The times in {name} have no unit: assumed {duration(bare_unit_s)} each.")
            return at(_numbers(column, rows) * bare_unit_s)
        notes.append(f"The times in {name} have no unit, such as 'time (min)', and are not used.")
    return None


def _within_the_hour_s(columns: list[TimeColumn], rows: Sequence[int]) -> Floats | float:
    """Some markets number the intervals of each hour from 1."""
    for column in columns:
        if _unit_s(column) is None:
            numbers = _numbers(column, rows)
            if numbers.min() == 1 and numbers.max() in (2, 4, 6, 12):
                within_s: Floats = (numbers - 1) * HOUR_S / numbers.max()
                return within_s
    return 0.0


def _from_digits(numbers: Floats) -> Floats | None:
    """`1345` for 13:45. Periods, which count by one, are told from it by their steps."""
    hours, minutes = np.divmod(numbers, 100)
    fits = numbers.min() >= 0 and 100 <= numbers.max() <= 2400 and minutes.max() < 60
    is_clock = fits and not (minutes % 5).any()
    return hours * HOUR_S + minutes * 60 if is_clock else None


def _periods_s(column: TimeColumn, numbers: Floats, notes: list[str]) -> Floats:
    first = 0 if numbers.min() == 0 else 1
    count = numbers.max() - first + 1
    for periods in PERIODS_IN_A_DAY:
        # The day on which the clocks go back has an hour's more.
        if count in (periods, periods + periods // 24) and numbers.min() >= 0:
            length = duration(DAY_S / periods)
            notes.append(f"Read column {letters(column.index)} as a day's periods of {length}.")
            return (numbers - first) * DAY_S / periods
    raise InputError(
        f"column {letters(column.index)} numbers the periods of a day up to {numbers.max():g}, "
        f"which does not tell their length. Put it in the heading, as in 'period (30 min)'."
    )
