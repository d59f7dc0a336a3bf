"""The order of a table's rows, and the seconds between them, which only ever go forward."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, counted, listed
from tieline.engine.files.tables.rows import place
from tieline.engine.files.tables.times.dates import DAY_S, HOUR_S, Moments

JITTER = 0.1
"""How far a row may be from its step, as a share of one step."""
_NIGHT_ENDS_S = 4 * HOUR_S
_CLOCK_CHANGE_MONTHS = (2, 3, 4, 9, 10, 11)


@dataclass(frozen=True)
class RowTimes:
    elapsed_s: Floats
    """From the oldest row, with clock changes taken out."""
    local_s: Floats
    """What the clock read: the date, if there is one, and the time of day."""
    order: Ints
    """Which of the rows as they were given each one is."""
    rows: Ints
    """The file's number for each."""
    step_s: float | None
    """The usual step. None for a single row."""
    start_hour: float | None
    start_date: date | None
    """None unless the file leaves no doubt of it."""
    notes: tuple[str, ...]


def duration(seconds: float) -> str:
    for unit_s, name in ((DAY_S, "d"), (HOUR_S, "h"), (60.0, "min")):
        if seconds >= unit_s:
            return f"{seconds / unit_s:,.4g} {name}"
    return f"{seconds:.4g} s"


def read_timeline(
    moments: Moments, rows: Ints, column: int, alike: Callable[[Ints, Ints], Mask]
) -> RowTimes:
    """`alike` says which pairs of rows hold the same values, so that one of them can go."""
    moments = _with_closing_midnights(moments)
    refusal = None
    for order, notes in _orders(moments, rows, alike):
        ordered = moments.take(order)
        jumps_s = _jumps_s(ordered)
        step_s = _usual(jumps_s)
        if step_s and np.isnan(ordered.zone_s).any():
            changes, due_s = _clock_changes(ordered, jumps_s, step_s)
            if changes.any():
                jumps_s[changes] = due_s[changes]
                at = listed(rows[order][1:][changes].tolist())
                notes.append(f"Took the repeated or missing hour at row {at} for a clock change.")
        if (jumps_s <= 0).any():
            refusal = _not_forward(jumps_s, rows[order], column)
            continue
        days, start_s = divmod(round(float(ordered.day_s[0] + ordered.clock_s[0]), 3), DAY_S)
        is_dated = moments.on_calendar and 1 <= days <= date.max.toordinal()
        return RowTimes(
            elapsed_s=np.concatenate(([0.0], jumps_s.cumsum())),
            local_s=ordered.day_s + ordered.clock_s,
            order=order,
            rows=rows[order],
            step_s=step_s,
            start_hour=start_s / HOUR_S,
            start_date=date.fromordinal(int(days)) if is_dated else None,
            notes=tuple(notes),
        )
    raise InputError(refusal)


def _with_closing_midnights(moments: Moments) -> Moments:
    """Where rows are stamped at their end, a day's last may read 00:00 under that day's date."""
    day_s, clock_s = moments.day_s, moments.clock_s
    closes = (clock_s[2:] == 0) & (day_s[2:] == day_s[1:-1]) & (day_s[2:] > 0)
    closes &= 2 * clock_s[1:-1] - clock_s[:-2] == DAY_S
    clock_s = clock_s + DAY_S * np.concatenate(([False, False], closes))[: len(clock_s)]
    return Moments(day_s, clock_s, moments.zone_s, moments.on_calendar, moments.is_counted)


def _orders(
    moments: Moments, rows: Ints, alike: Callable[[Ints, Ints], Mask]
) -> Iterator[tuple[Ints, list[str]]]:
    """The orders to try, from the least change to the most."""
    order, notes = np.arange(len(rows)), []
    jumps_s = _jumps_s(moments)
    if (jumps_s < 0).sum() > (jumps_s > 0).sum():
        order = order[::-1]
        notes = ["The newest row is first, so the rows are played from the bottom up."]
    yield order, notes
    instants_s, is_dated = moments.instants_s(), moments.day_s.any()
    by_time = np.argsort(instants_s, kind="stable")
    sorted_note = "The rows are not in order of time, so they were sorted."
    steps_s = np.round(np.diff(instants_s[by_time]), 3)
    if not is_dated:
        # With no dates, a time out of order may be the next day's, or a slip.
        if steps_s.all() and not np.ptp(steps_s):
            yield by_time, [sorted_note]
        return
    # Sorting whole days keeps the hour that a clock change repeats as it was.
    yield order[np.argsort(moments.day_s[order], kind="stable")], [sorted_note]
    notes = [sorted_note] if (np.diff(by_time) < 0).any() else []
    yield by_time, list(notes)
    again = np.flatnonzero(steps_s == 0) + 1
    again = again[alike(by_time[again - 1], by_time[again])]
    if len(again):
        copies = counted(len(again), "row that repeats", "rows that repeat")
        notes.append(f"Left out {copies} another: row {listed(rows[by_time[again]].tolist())}.")
        yield np.delete(by_time, again), notes


def _jumps_s(moments: Moments) -> Floats:
    local_s = moments.day_s + moments.clock_s
    jumps_s = np.diff(moments.instants_s())
    if not moments.day_s.any() and 0 <= local_s.min() <= local_s.max() <= DAY_S:
        jumps_s = _past_midnight(jumps_s)
    return np.round(jumps_s, 3)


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
    near_s = forward_s[np.abs(forward_s - middle_s) <= JITTER * middle_s]
    # Times that were rounded, or logged a little late, scatter around a round figure.
    return float(middle_s if np.ptp(near_s) == 0 else f"{near_s.mean():.3g}")


def _clock_changes(moments: Moments, jumps_s: Floats, usual_s: float) -> tuple[Mask, Floats]:
    """The jumps where the clock went an hour forward or back, and what each should have been."""
    step_s = np.full_like(jumps_s, usual_s)
    steady = (jumps_s[:-2] == jumps_s[2:]) & (jumps_s[:-2] > (1 + JITTER) * usual_s)
    steady |= (jumps_s[:-2] == jumps_s[2:]) & (jumps_s[:-2] > 0) & (jumps_s[:-2] < usual_s / 1.5)
    step_s[1:-1][steady] = jumps_s[:-2][steady]
    due_s = (moments.day_s + moments.clock_s)[:-1] + step_s
    at_night = (due_s % DAY_S <= _NIGHT_ENDS_S) & (step_s <= HOUR_S)
    by_an_hour = np.abs(jumps_s - step_s) == HOUR_S
    if moments.on_calendar:
        days = (due_s // DAY_S - date(1970, 1, 1).toordinal()).astype("datetime64[D]")
        at_night &= np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, _CLOCK_CHANGE_MONTHS)
    changes: Mask = at_night & by_an_hour
    if moments.is_counted and moments.on_calendar and usual_s <= HOUR_S:
        # Numbered periods run on through the change, so it shows at the day's end.
        for jump in np.flatnonzero(by_an_hour & (np.diff(moments.day_s) == DAY_S)):
            day = date.fromordinal(int(moments.day_s[jump] // DAY_S))
            changes[jump] |= day.month in _CLOCK_CHANGE_MONTHS and day.isoweekday() == 7
    # Sorting by time deals the repeated hour's rows out in pairs.
    paired = at_night & (jumps_s == 0)
    nights, pairs = np.unique(due_s[paired] // DAY_S, return_counts=True)
    return changes | (paired & np.isin(due_s // DAY_S, nights[pairs * usual_s == HOUR_S])), step_s


def _not_forward(jumps_s: Floats, rows: Ints, column: int) -> str:
    jump = int((jumps_s <= 0).argmax())
    problem, advice = (
        ("the same as", "Remove one of the two, or give each its own time")
        if jumps_s[jump] == 0
        else ("earlier than", "Sort the rows by time, or give each its date")
    )
    where = place(rows[jump + 1], column)
    return f"the time in {where} is {problem} that in row {rows[jump]}. {advice}."
