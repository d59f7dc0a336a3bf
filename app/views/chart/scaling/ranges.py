"""The ranges that a chart takes while it follows its data."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tieline.app.views.chart.content import Content, Range
from tieline.app.views.chart.scaling.thinning import Trace
from tieline.engine.core.arrays import Floats


def full_x_range(content: Content) -> Range:
    """What the chart shows until the user zooms."""
    if content.categories:
        return -0.6, len(content.categories) - 0.4
    if content.x_range is not None:
        return content.x_range
    lines = [one.x for kind in (content.series, content.segments, content.bands) for one in kind]
    points = [edge for one in content.points for edge in _with_error(one.x, one.x_error)]
    x = _finite([*lines, *points])
    low, high = (float(x.min()), float(x.max())) if len(x) else (0.0, 1.0)
    margin = 0.06 * (high - low) if points else 0.0
    if high - low <= 1e-9 * abs(high):
        margin = max(1.0, 0.1 * abs(high))
    return low - margin, high + margin


def heights_shown(content: Content, traces: Sequence[Trace], x_range: Range) -> Floats:
    """The values within the range, less those of series that may overflow, if there are others."""
    usual = [one for one in traces if content.log_y or not one.series.may_overflow] or traces
    return _finite([*(one.heights(x_range) for one in usual), *_other_heights(content, *x_range)])


def _other_heights(content: Content, low: float, high: float) -> Iterator[Floats]:
    for band in content.bands:
        for edge in (band.low, band.high) if len(band.x) else ():
            yield edge[(band.x >= low) & (band.x <= high)]
            yield np.interp((low, high), band.x, edge, np.nan, np.nan)
    for lines in content.segments:
        yield lines.y[(lines.x.max(axis=1) >= low) & (lines.x.min(axis=1) <= high)]
    for points in content.points:
        inside = (points.x >= low) & (points.x <= high)
        yield from (values[inside] for values in _with_error(points.y, points.y_error))


def _with_error(values: Floats, error: Floats | None) -> list[Floats]:
    return [values] if error is None else [values, values - error, values + error]


def _finite(arrays: Iterable[Floats]) -> Floats:
    values = np.concatenate([np.empty(0), *arrays], axis=None)
    return values[np.isfinite(values)]
