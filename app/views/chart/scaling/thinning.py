"""Long series cut down to the width that they are drawn at, with every peak and gap kept."""

import math
from dataclasses import dataclass

import numpy as np

from tieline.app.views.chart.content import Range, Series
from tieline.engine.core.arrays import Floats, Ints, Mask

_UNSEEN_PX = 0.15
_WORTH_ANOTHER_PASS = 30


@dataclass(frozen=True, eq=False)
class Trace:
    """The part of a series that is in view."""

    series: Series
    x: Floats
    y: Floats
    start: int
    """The place in the series of the first sample."""
    kept: Ints
    """The samples to draw."""
    per_column: float

    def heights(self, x_range: Range) -> Floats:
        """The values that are drawn within the range, and those at which the line leaves it."""
        x, y = self.corners()
        ends = np.interp(x_range, x, y, np.nan, np.nan) if len(x) else ()
        return np.append(y[(x >= x_range[0]) & (x <= x_range[1])], ends)

    def corners(self) -> tuple[Floats, Floats]:
        x, y = self.x[self.kept], self.y[self.kept]
        return (x.repeat(2)[1:], y.repeat(2)[:-1]) if self.series.steps else (x, y)

    def envelope(self, columns_each: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The x, least, mean and greatest of each stretch so many columns wide."""
        size = max(2, math.ceil(self.per_column * columns_each))
        # Stretches start at fixed samples, so that they stay still as the series grows.
        starts = np.arange(-(self.start % size), len(self.y), size).clip(0)
        ends = np.append(starts[1:], len(self.y))
        x = (self.x[starts] + self.x[ends - 1]) / 2
        x[0], x[-1] = self.x[0], self.x[-1]
        mean = np.add.reduceat(self.y, starts) / (ends - starts)
        return x, np.fmin.reduceat(self.y, starts), mean, np.fmax.reduceat(self.y, starts)


def trace(series: Series, x_range: Range, columns: float) -> Trace:
    """The samples in range and one past each end, of which about two a column are kept."""
    start = max(0, int(np.searchsorted(series.x, x_range[0], "right")) - 1)
    stop = int(np.searchsorted(series.x, x_range[1], "left")) + 1
    x, y = series.x[start:stop], np.array(series.y[start:stop], dtype=float)
    y[np.isinf(y)] = np.nan
    if series.within is not None:
        # Each stretch takes in the sample before it, so that the line is unbroken.
        within = series.within[start:stop]
        y[~(within | np.r_[within[1:], False])] = np.nan
    spacing = (x[-1] - x[0]) / (len(x) - 1) if len(x) > 1 else 0.0
    per_column = (x_range[1] - x_range[0]) / spacing / columns if spacing > 0 else 0.0
    if per_column > 1 and np.diff(x).max() > 2 * spacing:
        per_column = 0.0  # Among uneven samples, any one may stand for a long time.
    size = math.ceil(per_column)
    kept = peaks(y, size, start % size) if size > 2 else np.arange(len(y))
    return Trace(series, x, y, start, kept, per_column)


def peaks(y: Floats, size: int, lead: int = 0) -> Ints:
    """The places of both ends, and of the least, the greatest and a gap in each `size` samples.

    The first stretch is `lead` samples short.
    """
    stretches = math.ceil((lead + len(y)) / size)
    padded = np.empty(stretches * size)
    padded[:lead], padded[lead : lead + len(y)], padded[lead + len(y) :] = y[0], y, y[-1]
    table = padded.reshape(stretches, size)
    # Both give the place of the first NaN, in a stretch that has one.
    places = [table.argmin(axis=1), table.argmax(axis=1)]
    starts = size * np.arange(stretches)
    if np.isnan(padded[starts + places[0]]).any():
        missing = np.isnan(table)
        places.append(np.where(missing, np.inf, table).argmin(axis=1))
        places.append(np.where(missing, -np.inf, table).argmax(axis=1))
    keep = np.zeros(len(y), dtype=bool)
    keep[(np.array(places) + starts - lead).clip(0, len(y) - 1)] = True
    keep[0] = keep[-1] = True
    return np.flatnonzero(keep)


def simplified(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Leaves out points that the line would pass through anyway: stroking them is the main cost."""
    points = x + 1j * y
    for _ in range(3):
        chord, step = points[2::2] - points[:-2:2], points[1:-1:2] - points[:-2:2]
        length = np.abs(chord)
        turned = step * chord.conj()  # Along the chord and across it, times its length.
        is_between = np.abs(turned.real - length**2 / 2) <= length**2 / 2
        needed = np.ones(len(points), dtype=bool)
        needed[1:-1:2] = ~(is_between & (np.abs(turned.imag) < _UNSEEN_PX * length))
        points, before = points[needed], len(points)
        if before - len(points) < _WORTH_ANOTHER_PASS:
            break
    return points.real, points.imag


def runs(flags: Mask) -> tuple[Ints, Ints]:
    """The start of each run of true flags, and the place just past its end."""
    padded = np.concatenate(([False], flags, [False]))
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]
