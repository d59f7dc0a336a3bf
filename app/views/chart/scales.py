"""Axes: ranges that move in steps, round ticks, and numbers as people write them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tieline.app.views.chart.content import Range
from tieline.engine.core.arrays import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECADES = 6
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    linear_within: Range | None = None
    """On a log axis, the stretch round zero that is linear, so that any value can be drawn."""

    def share(self, values: Any) -> Any:
        """How far along the axis the values lie."""
        low, high = self._stretched(self.low), self._stretched(self.high)
        return (self._stretched(values) - low) / (high - low)

    def _stretched(self, values: Any) -> Any:
        if self.linear_within is None:
            return values
        size = values / np.where(values < 0, *self.linear_within)
        return np.sign(values) * (np.minimum(size, 1) + np.log10(np.maximum(size, 1)))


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


def log_axis(values: Floats, intervals: float) -> Axis:
    """Whole decades round the values. Zero, and decades below it, appear only if needed."""
    largest = float(np.abs(values).max(initial=0)) or 1.0
    is_zero = np.abs(values) <= _ROUNDING * largest
    above = _decades(values[(values > 0) & ~is_zero])
    below = [-decade for decade in _decades(-values[(values < 0) & ~is_zero])]
    if not above and not below:
        above = [1.0]
    linear_within = (below[0] if below else -largest, above[0] if above else largest)
    has_zero = bool(below) or len(values) == 0 or values.min() < linear_within[1] * (1 - _ROUNDING)
    if has_zero:
        stride = math.ceil((len(above) + len(below)) / intervals)
        ticks = [0.0, *above[stride - 1 :: stride], *below[stride - 1 :: stride]]
        if len(ticks) == 1:
            ticks += above[-1:] or below[-1:]
    else:
        above = above if len(above) > 1 else [above[0], 10 * above[0]]
        ticks = above[:: -math.ceil((len(above) - 1) / intervals)]
        if 4 * (len(above) - 1) <= intervals:
            ticks += [times * decade for decade in above[:-1] for times in (2, 5)]
    ends = [*above, *below, *([0.0] if has_zero else [])]
    labelled = tuple((tick, _log_label(tick)) for tick in sorted(ticks))
    return Axis(min(ends), max(ends), labelled, linear_within)


def _decades(sizes: Floats) -> list[float]:
    if not len(sizes):
        return []
    top = math.ceil(math.log10(sizes.max()) - _ROUNDING)
    bottom = max(math.floor(math.log10(sizes.min()) + _ROUNDING), top - _MOST_DECADES)
    return [10.0**power for power in range(bottom, top + 1)]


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
    if value < 0:
        return "−" + _log_label(-value)
    if value == 0 or 1e-3 <= value < 1e4:
        return f"{value:,g}"
    mantissa, power = f"{value:.0e}".split("e")
    return (
        f"{'' if mantissa == '1' else mantissa + '×'}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    )


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")
