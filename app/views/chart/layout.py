"""Where everything in a chart goes, worked out from its content, its size and the zoom alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF

from tieline.app.theme import Theme
from tieline.app.views.chart.content import Content, Range, Series
from tieline.app.views.chart.header import Header, Key, Sizes
from tieline.app.views.chart.scales import Axis, fitted_axis, fixed_axis, log_axis
from tieline.app.views.chart.thinning import Trace, trace
from tieline.engine.core.arrays import Floats

COLUMN_PX = 3.0
"""A long series keeps two samples in each column of this width."""
_FURTHEST_SHARE = 20.0
_NOISY_TRAVEL = 3.0
"""Pixels up and down for each pixel across, past which a line is a scribble."""
_LEAST_NOISY_STROKES = 30


@dataclass(frozen=True, eq=False)
class Layout:
    content: Content
    theme: Theme
    panel: QRectF
    header: Header
    area: QRectF
    """Where the data is drawn. The labels of marks stand in `mark_rows` rows just above it."""
    mark_rows: int
    x_axis: Axis
    y_axis: Axis
    traces: Sequence[Trace]
    has_values: bool

    @property
    def sizes(self) -> Sizes:
        return self.header.sizes

    @property
    def label_has_own_row(self) -> bool:
        return _label_has_own_row(self.content, self.sizes)

    @property
    def surroundings(self) -> object:
        """Equal for two layouts whose header, axes and marks look the same."""
        content = self.content
        labels = (content.x_label, content.y_label, content.categories, content.marks)
        noisy = {series.label for series in self.noisy}
        boxes = (self.panel.getRect(), self.area.getRect())
        return self.header, boxes, self.x_axis, self.y_axis, self.has_values, labels, noisy

    @cached_property
    def pixels(self) -> dict[Trace, tuple[Floats, Floats]]:
        return {t: (self.x_px(t.x[t.kept]), self.y_px(t.y[t.kept])) for t in self.traces}

    @cached_property
    def noisy(self) -> frozenset[Series]:
        """The series that would be a scribble at this size."""
        return frozenset(one.series for one in self.traces if self._is_noisy(one))

    def _is_noisy(self, one: Trace) -> bool:
        if one.per_column < 1.5:
            return False
        x, y = self.pixels[one]
        runs, rises = x[1:] - x[:-1], y[1:] - y[:-1]
        is_drawn = np.isfinite(rises)
        # A few tall spikes do not make a line noisy.
        travel = np.minimum(np.abs(rises[is_drawn]), 25 * self.theme.scale).sum()
        is_long = is_drawn.sum() >= _LEAST_NOISY_STROKES
        return bool(is_long and travel > _NOISY_TRAVEL * runs[is_drawn].sum())

    def x_px(self, x: Any) -> Any:
        return self.area.left() + self.area.width() * self.x_axis.share(x)

    def y_px(self, y: Any) -> Any:
        share = np.minimum(np.maximum(self.y_axis.share(y), -_FURTHEST_SHARE), _FURTHEST_SHARE)
        return self.area.bottom() - self.area.height() * share

    def x_at(self, px: float) -> float:
        axis = self.x_axis
        return axis.low + (axis.high - axis.low) * (px - self.area.left()) / self.area.width()


def lay_out(
    content: Content,
    theme: Theme,
    panel: QRectF,
    keys: Sequence[Key],
    zoom: Range | None = None,
    controls_width: float = 0,
) -> Layout:
    titles = (content.title, content.subtitle)
    header = Header.fit(
        theme, (panel.width(), panel.height()), titles, tuple(keys), content.note, controls_width
    )
    sizes = header.sizes
    text = sizes.text
    mark_rows = (2 if panel.height() > theme.px(300) else 1) if content.marks else 0
    top = round(header.bottom + mark_rows * text.line + (0.4 if mark_rows else 0.7) * text.px)
    rows_below = 2.3 if _label_has_own_row(content, sizes) else 1.2
    bottom = round(panel.height() - sizes.margin / 2 - rows_below * text.line)
    height = max(bottom - top, 1)

    x_axis = _x_axis(content, zoom, (panel.width() - 5 * text.px) / (4.6 * text.px))
    columns = max(panel.width() - 5 * text.px, 1) / (COLUMN_PX * theme.scale)
    traces = [trace(series, (x_axis.low, x_axis.high), columns) for series in content.series]
    shown = _finite(_heights(content, traces))
    y_axis = _y_axis(content, shown, min(height / (1.55 * text.px), 5 + height / (9 * text.px)))

    # Stacked plots line up, because the usual labels all fit the least width.
    labels_width = max(text.width(label) for label in ("0.000", *(t[1] for t in y_axis.ticks)))
    left = round(sizes.margin + text.line + labels_width + 0.6 * text.px)
    width = max(round(panel.width() - left - sizes.margin - 0.8 * text.px), 1)
    area = QRectF(left, top, width, height)
    return Layout(
        content, theme, panel, header, area, mark_rows, x_axis, y_axis, traces, len(shown) > 0
    )


def full_x_range(content: Content) -> Range:
    """What the chart shows until the user zooms."""
    if content.categories:
        return -0.6, len(content.categories) - 0.4
    if content.x_range is not None:
        return content.x_range
    lines = [series.x for series in content.series] + [band.x for band in content.bands]
    points = [edge for one in content.points for edge in _with_error(one.x, one.x_error)]
    x = _finite([*lines, *points])
    low, high = (float(x.min()), float(x.max())) if len(x) else (0.0, 1.0)
    margin = 0.06 * (high - low) if points else 0.0
    if high - low <= 1e-9 * abs(high):
        margin = max(1.0, 0.1 * abs(high))
    return low - margin, high + margin


def _label_has_own_row(content: Content, sizes: Sizes) -> bool:
    """In a small chart, a short label for the x axis stands in the corner, before the ticks."""
    return sizes.is_roomy or sizes.text.width(content.x_label) > 4 * sizes.text.px


def _x_axis(content: Content, zoom: Range | None, intervals: float) -> Axis:
    low, high = zoom or full_x_range(content)
    if not content.categories:
        return fixed_axis((low, high), min(intervals, 10), content.whole_x)
    names = enumerate(content.categories)
    return Axis(low, high, tuple((place, name) for place, name in names if low <= place <= high))


def _y_axis(content: Content, shown: Floats, intervals: float) -> Axis:
    intervals = max(intervals, 2)
    if content.log_y:
        return log_axis(shown, intervals)
    values = np.concatenate((shown, content.y_reaches, [0.0] * bool(content.bars)))
    span = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    return fitted_axis(span, intervals, content.whole_y)


def _heights(content: Content, traces: Sequence[Trace]) -> Iterator[Floats]:
    yield from (one.y[one.kept] for one in traces if content.log_y or not one.series.may_overflow)
    for band in content.bands:
        yield from (band.low, band.high)
    for points in content.points:
        yield from _with_error(points.y, points.y_error)
    for bars in content.bars:
        yield from _with_error(bars.values, bars.error)


def _with_error(values: Floats, error: Floats | None) -> list[Floats]:
    return [values] if error is None else [values, values - error, values + error]


def _finite(arrays: Iterable[Floats]) -> Floats:
    values = np.concatenate([np.empty(0), *arrays])
    return values[np.isfinite(values)]
