"""Round steps, numbers as people write them, and a log scale that can pass through zero."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tieline.app.views.chart.content import Range
from tieline.engine.core.arrays import Floats

DAY_S = 86_400
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECADES = 6
_ROUNDING = 1e-9


@dataclass(frozen=True)
class LogScale:
    """Linear between `below` and `above`. pyqtgraph's own would lose a regret of zero or less."""

    below: float
    above: float
    span: Range
    """Whole decades round the values. Zero, and decades below it, only if they are needed."""

    @classmethod
    def of(cls, values: Floats) -> "LogScale":
        largest = float(np.abs(values).max(initial=0)) or 1.0
        above = _decades(values[values > _ROUNDING * largest])
        below = [-decade for decade in _decades(-values[values < -_ROUNDING * largest])]
        above = above or ([] if below else [1.0, 1.0])
        if above and len(values) and values.min() >= above[0] * (1 - _ROUNDING):
            return cls(-largest, above[0], (above[0], max(above[1], 10 * above[0])))
        ends = (0.0, *below, *above)
        return cls((*below, -largest)[0], (*above, largest)[0], (min(ends), max(ends)))

    def height(self, values: Any) -> Any:
        """In decades from zero."""
        size = values / np.where(np.less(values, 0), self.below, self.above)
        return np.sign(values) * (np.minimum(size, 1) + np.log10(np.maximum(size, 1)))

    def value(self, height: float) -> float:
        size = min(abs(height), 100)
        return (self.below if height < 0 else self.above) * min(size, 1) * 10 ** max(size - 1, 0)

    def ticks(self, low: float, high: float, intervals: float) -> list[tuple[float, str]]:
        """The heights and labels of decades between two heights; of 2 and 5 too, given room."""
        first, last = math.ceil(low - 1e-6), math.floor(high + 1e-6)
        stride = max(1, math.ceil((last - first) / intervals))
        start = 0 if first <= 0 <= last else last
        values = [self.value(n) for n in range(first, last + 1) if (n - start) % stride == 0]
        values += [self.value(max(first, last, key=abs))] * (len(values) == 1 and last > first)
        if low > 0 and 4 * (high - low) <= intervals:
            values += [m * self.value(n) for n in range(first - 1, last + 1) if n for m in (2, 5)]
        ticks = [(float(self.height(value)), _log_label(value)) for value in sorted(values)]
        return [tick for tick in ticks if low - 1e-6 <= tick[0] <= high + 1e-6]


def round_up(value: float, mantissas: Sequence[float] = (1, 2, 5)) -> float:
    """The least of the mantissas, times a power of ten, that reaches this positive value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(m for m in (*mantissas, 10) if m * decade >= value * (1 - _ROUNDING))


def round_step(length: float, intervals: float, whole: bool = False) -> float:
    return max(round_up(length / max(intervals, 2)), 1.0 if whole else 0.0)


def fitted(low: float, high: float, intervals: float, whole: bool = False) -> tuple[Range, float]:
    """A range that ends on half ticks, so it seldom moves as the data grows; and their step."""
    if high - low <= max(1e-7 * max(abs(low), abs(high)), 1e-12):
        margin = 0.02 * abs(high)
        low, high = (low - margin, high + margin) if margin > 1e-12 else (0.0, 1.0)
    step = round_step(high - low, intervals, whole)
    for grain in (step / 2, step):
        start, end = grain * math.floor(low / grain + 1e-6), grain * math.ceil(high / grain - 1e-6)
        if math.floor(end / step + 1e-6) - math.ceil(start / step - 1e-6) >= 2:
            break
    return (start, end), step


def number(value: float, digits: int = 4) -> str:
    """A value to about so many significant digits, with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if value and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}g}".replace("-", "−")
    decimals = 0 if value == round(value) else digits - 1 - math.floor(math.log10(abs(value)))
    return _fixed(value, max(0, decimals))


def clock(at_s: float, seconds: bool = False) -> str:
    """The time of day, and after the first the day too."""
    day, second = divmod(round(at_s), DAY_S)
    time = f"{second // 3600:02}:{second // 60 % 60:02}" + f":{second % 60:02}" * seconds
    return f"day {day + 1} {time}" if day else time


def tick_label(value: float, step: float, largest: float) -> str:
    if abs(value) < 1e-6 * step:
        return "0"
    if not 1e-4 <= largest < 1e12:
        return f"{value:.6g}".replace("e-0", "e-").replace("-", "−")
    unit, suffix = 1.0, ""
    for size, letter in ((1e3, "k"), (1e6, "M"), (1e9, "G")):
        if largest >= max(size, 1e4) and step >= size / (1 if letter == "k" else 10):
            unit, suffix = size, letter
    return _fixed(value / unit, max(0, -math.floor(math.log10(step / unit) + _ROUNDING))) + suffix


def _decades(sizes: Floats) -> list[float]:
    """The powers of ten just below and just above them."""
    if not len(sizes):
        return []
    top = math.ceil(math.log10(sizes.max()) - _ROUNDING)
    bottom = max(math.floor(math.log10(sizes.min()) + _ROUNDING), top - _MOST_DECADES)
    return [10.0**bottom, 10.0**top]


def _log_label(value: float) -> str:
    if value < 0:
        return "−" + _log_label(-value)
    if value == 0 or 0.9e-3 <= value < 0.9e4:
        return f"{value:,g}"
    mantissa, power = f"{value:.0e}".split("e")
    return (
        f"{'' if mantissa == '1' else mantissa + '×'}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    )


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")
