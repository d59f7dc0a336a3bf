"""When each row is: from one or two columns of times to seconds that only ever go forward."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.dates import DAY_S, HOUR_S, Moments, looks_like_time, read_moments
from tieline.engine.files.tables.numbers import parse_number
from tieline.engine.files.tables.rows import Cell, check_size, letters, listed, place

_SECONDS_IN = {
    **dict.fromkeys(("ms", "milliseconds"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunde", "sekunden"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "he", "hour", "hours", "stunde", "heure", "hora"), HOUR_S),
    **dict.fromkeys(("day", "days"), DAY_S),
}
_TIME_WORDS = {
    "t", "time", "times", "timestamp", "date", "datetime", "epoch", "elapsed", "zeit", "uhrzeit",
    "zeitstempel", "datum", "temps", "fecha",
}  # fmt: skip
_COUNTER_WORDS = {
    "round",
    "step",
    "timestep",
    "index",
    "row",
    "period",
    "interval",
    "unnamed",
    "nr",
}
_FILLER_WORDS = {"in", "of", "utc", "local", "unix", "stamp", "ending", "beginning", "start", "no"}
_EXCEL_DAYS = (20_000, 80_000)
_UNIX_SECONDS = (3e8, 5e9)
_JITTER = 0.1
"""How far a row may be from its step, as a share of one step."""
_NIGHT_ENDS_S = 4 * HOUR_S


@dataclass(frozen=True)
class TimeColumn:
    index: int
    heading: str
    cells: list[Cell]


@dataclass(frozen=True)
class RowTimes:
    elapsed_s: Floats
    """From the oldest row, with clock changes taken out."""
    rows: Ints
    step_s: float | None
    """The usual step. None for a single row."""
    start_hour: float | None
    newest_first: bool
    notes: tuple[str, ...]

    def steps(self) -> Ints:
        """Which of a series of even steps each row is. Steps that no row has are gaps."""
        step_s = self.step_s or 1.0
        jumps = np.diff(self.elapsed_s) / step_s
        whole = np.maximum(np.round(jumps), 1)
        if (uneven := np.abs(jumps - whole) > _JITTER).any():
            raise self._refusal(int(uneven.argmax()), "Resample the table to even steps.")
        if whole.sum() > 2 * len(self.rows) + 1:
            raise self._refusal(int(whole.argmax()), "That is too much to fill in: check its date.")
        check_size(rows=int(whole.sum()))
        return np.concatenate(([0], whole.cumsum())).astype(np.intp)

    def _refusal(self, jump: int, advice: str) -> InputError:
        return InputError(
            f"row {self.rows[jump + 1]} is {duration(np.diff(self.elapsed_s)[jump])} after row "
            f"{self.rows[jump]}, and the usual step is {duration(self.step_s or 0)}. {advice}"
        )


def duration(seconds: float) -> str:
    for unit_s, name in ((DAY_S, "d"), (HOUR_S, "h"), (60.0, "min")):
        if seconds >= unit_s:
            return f"{seconds / unit_s:,.4g} {name}"
    return f"{seconds:.4g} s"


def names_time(heading: str) -> bool:
    """Whether a heading says that its column holds times, and says nothing else."""
    return _is_made_of(heading, {*_TIME_WORDS, *_SECONDS_IN})


def names_time_or_count(heading: str) -> bool:
    return heading == "#" or _is_made_of(heading, {*_TIME_WORDS, *_SECONDS_IN, *_COUNTER_WORDS})


def _is_made_of(heading: str, known: set[str]) -> bool:
    # `H0` and `T1` are names of loads, but `Unnamed: 0` is what pandas calls a row number.
    words = set(_words(heading.removesuffix(": 0"))) - _FILLER_WORDS
    return bool(words) and words <= known


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def read_timeline(
    columns: Sequence[TimeColumn], rows: Sequence[int], bare_unit_s: float | None
) -> RowTimes | None:
    """None if the columns only count rows. Times with no unit are in `bare_unit_s`, if given."""
    notes: list[str] = []
    read = [_moments(column, rows, bare_unit_s, notes) for column in columns]
    found = [moments for moments in read if moments is not None]
    if not found:
        return None
    dated = next((moments for moments in found if moments.day_s.any()), found[0])
    clocked = next((m for m in (dated, *found) if m.clock_s.any()), dated)
    local_s = dated.day_s + clocked.clock_s
    jumps_s = np.diff(local_s)
    if not dated.day_s.any() and 0 <= local_s.min() <= local_s.max() <= DAY_S:
        jumps_s = _past_midnight(jumps_s)
    is_zoned = not np.isnan(clocked.zone_s).any()
    if is_zoned:
        jumps_s -= np.diff(clocked.zone_s)

    row_numbers = np.array(rows)
    if newest_first := (jumps_s < 0).sum() > (jumps_s > 0).sum():
        local_s, jumps_s, row_numbers = local_s[::-1], -jumps_s[::-1], row_numbers[::-1]
        notes.append("The newest row is first, so the rows are played from the bottom up.")
    jumps_s = np.round(jumps_s, 3)
    step_s = _usual(jumps_s)
    if step_s and not is_zoned and (changes := _clock_changes(local_s, jumps_s, step_s)).any():
        jumps_s[changes] = step_s
        at = listed(row_numbers[1:][changes].tolist())
        notes.append(f"Took the repeated or missing hour at row {at} for a clock change.")
    _check_forward(jumps_s, row_numbers, columns[0].index)
    elapsed_s = np.concatenate(([0.0], jumps_s.cumsum()))
    start_hour = round(float(local_s[0]), 3) % DAY_S / HOUR_S
    return RowTimes(elapsed_s, row_numbers, step_s, start_hour, bool(newest_first), tuple(notes))


def _moments(
    column: TimeColumn, rows: Sequence[int], bare_unit_s: float | None, notes: list[str]
) -> Moments | None:
    texts = [cell.strip() if isinstance(cell, str) else f"{cell:.15g}" for cell in column.cells]
    if looks_like_time(texts[0]) or parse_number(texts[0]) is None:
        # A date is often written once for all of its day's rows.
        for index in range(1, len(texts)):
            texts[index] = texts[index] or texts[index - 1]
        return read_moments(texts, rows, column.index)

    numbers = np.array([_plain_number(t, row, column) for t, row in zip(texts, rows, strict=True)])
    name = f"column {letters(column.index)}"
    words = _words(column.heading)
    unit_s = next((_SECONDS_IN[word] for word in words if word in _SECONDS_IN), None)
    low, high = numbers.min(), numbers.max()
    no_zone = np.full_like(numbers, np.nan)
    is_time = names_time(column.heading)
    if (
        unit_s is None
        and is_time
        and _EXCEL_DAYS[0] < low <= high < _EXCEL_DAYS[1]
        and _by_days(numbers)
    ):
        notes.append(f"Read {name} as Excel's serial dates.")
        return Moments(np.floor(numbers) * DAY_S, np.round(numbers % 1 * DAY_S), no_zone)
    for scale in (1, 1000):
        if _UNIX_SECONDS[0] < low / scale <= high / scale < _UNIX_SECONDS[1]:
            notes.append(f"Read {name} as Unix times, in UTC.")
            clock_s = numbers / scale % DAY_S
            return Moments(numbers / scale - clock_s, clock_s, np.zeros_like(numbers))
    if unit_s is None and is_time and bare_unit_s:
        unit_s = bare_unit_s
        notes.append(f"The times in {name} have no unit: assumed {duration(unit_s)} each.")
    if unit_s is None:
        if is_time:
            notes.append(
                f"The times in {name} have no unit, such as 'time (min)', and are not used."
            )
        return None
    if unit_s == DAY_S:
        return Moments(np.floor(numbers) * DAY_S, numbers % 1 * DAY_S, no_zone)
    return Moments(np.zeros_like(numbers), numbers * unit_s, no_zone)


def _by_days(numbers: Floats) -> bool:
    """Whether the numbers step as days do, and not as seconds since midnight."""
    return bool((np.abs(np.diff(numbers)) <= 1).sum() >= (len(numbers) - 1) / 2)


def _plain_number(text: str, row: int, column: TimeColumn) -> float:
    number = parse_number(text)
    if number is None or abs(number.value) > 1000 * _UNIX_SECONDS[1]:
        raise InputError(f"{quoted(text)} in {place(row, column.index)} is not a time. Mend it.")
    return number.value


def _past_midnight(jumps_s: Floats) -> Floats:
    """Times of day start again each midnight, whichever way they run."""
    nearest_s = (jumps_s + DAY_S / 2) % DAY_S - DAY_S / 2
    direction = np.sign(np.sign(nearest_s).sum()) or 1.0
    return jumps_s + direction * DAY_S * (direction * jumps_s < -DAY_S / 2)


def _usual(jumps_s: Floats) -> float | None:
    forward_s = np.sort(jumps_s[jumps_s > 0])
    if not len(forward_s):
        return None
    middle_s = forward_s[(len(forward_s) - 1) // 2]
    near_s = forward_s[np.abs(forward_s - middle_s) <= _JITTER * middle_s]
    # Times that were rounded, or logged a little late, scatter around a round figure.
    return float(middle_s if np.ptp(near_s) == 0 else f"{near_s.mean():.3g}")


def _clock_changes(local_s: Floats, jumps_s: Floats, step_s: float) -> Mask:
    """The jumps where the clock went an hour forward or back in the small hours."""
    if step_s > HOUR_S:
        return np.zeros(len(jumps_s), dtype=bool)
    due_s = local_s[:-1] + step_s
    at_night = due_s % DAY_S <= _NIGHT_ENDS_S
    changes: Mask = at_night & (np.abs(jumps_s - step_s) == HOUR_S)
    # Sorting by time deals the repeated hour's rows out in pairs.
    paired = at_night & (jumps_s == 0)
    days, pairs = np.unique(due_s[paired] // DAY_S, return_counts=True)
    return changes | (paired & np.isin(due_s // DAY_S, days[pairs * step_s == HOUR_S]))


def _check_forward(jumps_s: Floats, rows: Ints, column: int) -> None:
    if (stuck := jumps_s <= 0).any():
        jump = int(stuck.argmax())
        problem, advice = (
            ("the same as", "Remove one of the two, or give each its own time")
            if jumps_s[jump] == 0
            else ("earlier than", "Sort the rows by time")
        )
        raise InputError(
            f"the time in {place(rows[jump + 1], column)} is {problem} that in row {rows[jump]}. "
            f"{advice}."
        )
