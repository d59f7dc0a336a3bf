"""Ticks that read as times and dates, along an axis whose values are rounds."""

import math

from tieline.app.views.chart.content import Range
from tieline.app.views.chart.scaling.scales import round_up
from tieline.engine.core.contract.clock import DAY_S, RoundClock

_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)),
    *(DAY_S * days for days in (1, 2, 3, 7, 14)),
)
_MONTH_S = 30.4 * DAY_S


def round_clock_ticks(clock: RoundClock, span: Range, intervals: float) -> list[tuple[float, str]]:
    low_s, high_s = max(0.0, clock.time_s(span[0])), clock.time_s(span[1])
    least_s = max((high_s - low_s) / max(intervals, 2), 1.0)
    step_s = next((step for step in _STEPS_S if step >= least_s), None)
    if step_s is None and clock.first_day is not None and least_s <= 12 * _MONTH_S:
        months = next(count for count in (1, 2, 3, 4, 6, 12) if count * _MONTH_S >= least_s)
        days = ((day, clock.date_of(day)) for day in _within(low_s, high_s, DAY_S))
        firsts = ((day, on.month) for day, on in days if on and on.day == 1)
        times_s = [DAY_S * day for day, month in firsts if (month - 1) % months == 0]
    else:
        step_s = step_s or DAY_S * round(round_up(least_s / DAY_S))
        times_s = [step_s * count for count in _within(low_s, high_s, step_s)]
    return [(clock.round_at(time_s), _label(clock, time_s, high_s)) for time_s in times_s]


def _within(low_s: float, high_s: float, step_s: int) -> range:
    return range(math.ceil(low_s / step_s), math.floor(high_s / step_s) + 1)


def _label(clock: RoundClock, time_s: int, high_s: float) -> str:
    """Midnight is named for its day, unless there is only the one day and it has no date."""
    day, second = divmod(time_s, DAY_S)
    names_days = clock.first_day is not None or high_s > DAY_S
    return clock.day_name(day) if names_days and not second else clock.time_of_day(time_s)
