"""Axes: ranges that move in steps, round ticks, and numbers as people write them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tieline.app.views.chart.content import Range

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECADES = 9
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False

    def share(self, values: Any) -> Any:
        """How far along the axis the values lie. NaN for what a log axis cannot show."""
        if not self.log:
            return (values - self.low) / (self.high - self.low)
        positive = np.where(values > 0, values, np.nan)
        return np.log(positive / self.low) / math.log(self.high / self.low)


def round_up(value: float, mantissas: Sequence[float] = (1, 2, 5)) -> float:
    """The least of the mantissas, times a power of ten, that reaches this positive value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(m for m in (*mantissas, 10) if m * decade >= value * (1 - _ROUNDING))


def fixed_axis(span: Range, intervals: float, whole: bool = False) -> Axis:
    """Exactly this range, with at most about so many intervals between ticks."""
    low, high = span
    step = _step(high - low, intervals, whole)
    return Axis(low, high, _ticks(low, high, step))


def fitted_axis(span: Range, intervals: float, whole: bool = False) -> Axis:
    """A range round the data that ends on half ticks, so it seldom moves as the data grows."""
    low, high = span
    if high - low <= max(1e-7 * max(abs(low), abs(high)), 1e-12):
        margin = 0.02 * abs(high)
        low, high = (low - margin, high + margin) if margin > 1e-12 else (0.0, 1.0)
    step = _step(high - low, intervals, whole)
    for grain in (step / 2, step):
        start = grain * math.floor(low / grain + 1e-6)
        end = grain * math.ceil(high / grain - 1e-6)
        ticks = _ticks(start, end, step)
        if len(ticks) > 2:
            break
    return Axis(start, end, ticks)


def log_axis(span: Range, intervals: float) -> Axis:
    top = math.ceil(math.log10(span[1]) - _ROUNDING)
    bottom = max(min(math.floor(math.log10(span[0])), top - 1), top - _MOST_DECADES)
    stride = math.ceil((top - bottom) / intervals)
    values = [10.0**power for power in range(top, bottom - 1, -stride)]
    if 4 * (top - bottom) <= intervals:
        values += [m * value for value in values[1:] for m in (2, 5)]
    ticks = tuple((value, _log_label(value)) for value in sorted(values))
    return Axis(10.0**bottom, 10.0**top, ticks, log=True)


def number(value: float, digits: int = 4) -> str:
    """A value to about so many significant digits, with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if value and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}g}".replace("-", "−")
    decimals = 0 if value == round(value) else digits - 1 - math.floor(math.log10(abs(value)))
    return _fixed(value, max(0, decimals))


def _step(length: float, intervals: float, whole: bool) -> float:
    return max(round_up(length / max(intervals, 2)), 1.0 if whole else 0.0)


def _ticks(low: float, high: float, step: float) -> tuple[tuple[float, str], ...]:
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    largest = max(abs(low), abs(high))
    return tuple((n * step, _tick_label(n * step, step, largest)) for n in range(first, last + 1))


def _tick_label(value: float, step: float, largest: float) -> str:
    if value == 0:
        return "0"
    if not 1e-4 <= largest < 1e12:
        return f"{value:.6g}".replace("e-0", "e-").replace("-", "−")
    unit, suffix = 1.0, ""
    for size, letter in ((1e3, "k"), (1e6, "M"), (1e9, "G")):
        if largest >= max(size, 1e4) and step >= size / (1 if letter == "k" else 10):
            unit, suffix = size, letter
    return _fixed(value / unit, max(0, -math.floor(math.log10(step / unit) + _ROUNDING))) + suffix


def _log_label(value: float) -> str:
    if 1e-3 <= value < 1e4:
        return f"{value:,g}"
    mantissa, power = f"{value:.0e}".split("e")
    return (
        f"{'' if mantissa == '1' else mantissa + '×'}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    )


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")
