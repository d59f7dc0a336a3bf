"""A chart's data as items in its scene, from the back to the front."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QGraphicsRectItem

from tieline.app.views.chart.content import Points, Shade
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.paint.legend import wash
from tieline.app.views.chart.paint.markers import Shape, marker_path
from tieline.app.views.chart.scaling.thinning import Trace, runs, simplified
from tieline.app.widgets.drawing import pen, tint
from tieline.engine.core.arrays import Floats

_CROSS_SPACING_PX = 16


class _Curve(pg.PlotCurveItem):
    def draw(self, x: Floats, y: Floats, stroke: QPen, connect: str) -> None:
        self.opts.update(pen=stroke, antialias=True, skipFiniteCheck=connect != "finite")
        self.setData(x, y, connect=connect)

    def informViewBoundsChanged(self) -> None:
        """The chart sets the ranges."""

    def boundingRect(self) -> Any:
        """It is clipped to this anyway, and measuring the data would cost more than drawing it."""
        return self.parentItem().rect()


class Curves:
    """The items are given pixels: in the data's own units their pens would have to be cosmetic,
    and those do not grow with an exported picture.

    Items are hidden and used again, and never removed. A removed one would be Python's to
    destroy, which its collector may do on the engine's thread.
    """

    def __init__(self) -> None:
        self.root = QGraphicsRectItem()
        self.root.setPen(Qt.PenStyle.NoPen)
        self.root.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self._items: dict[type, list[Any]] = {_Curve: [], QGraphicsPathItem: []}
        self._used = dict.fromkeys(self._items, 0)

    def show(self, chart: Arrangement, shapes: dict[Points, int], clip: QRectF) -> None:
        self.root.setRect(clip)
        self._used = dict.fromkeys(self._items, 0)
        for shade in chart.content.shades:
            self._shade(chart, shade)
        for band in chart.content.bands:
            edges = chart.y_px(band.low), chart.y_px(band.high)
            self._between(chart.x_px(band.x), *edges, tint(band.colour, band.opacity))
        for one in chart.content.segments:
            stroke = pen(one.style.colour, one.width * chart.theme.scale, one.style.dash)
            self._segments(chart.x_px(one.x), chart.y_px(one.y), stroke)
        self._traces(chart)
        for points in chart.content.points:
            self._points(chart, points, shapes[points])
        for kind, items in self._items.items():
            for item in items[self._used[kind] :]:
                item.hide()

    def _next(self, kind: type) -> Any:
        items = self._items[kind]
        if self._used[kind] == len(items):
            items.append(kind())
            items[-1].setPen(QPen(Qt.PenStyle.NoPen))
            items[-1].setParentItem(self.root)
        item = items[self._used[kind]]
        self._used[kind] += 1
        # Each of these calls back into Python, even when it changes nothing.
        if item.zValue() != (depth := sum(self._used.values())):
            item.setZValue(depth)
        if not item.isVisible():
            item.show()
        return item

    def _fill(self, path: QPainterPath, colour: QColor) -> None:
        if not path.isEmpty():
            item = self._next(QGraphicsPathItem)
            item.setPath(path)
            item.setBrush(colour)

    def _line(self, x: Floats, y: Floats, stroke: QPen) -> None:
        """With a gap at each NaN. A point with a gap on both sides is a dot."""
        x, y = simplified(x, y)
        starts, ends = runs(np.isfinite(y))
        if (ends - starts > 1).any():
            self._next(_Curve).draw(x, y, stroke, "finite" if np.isnan(y).any() else "all")
        if len(alone := starts[ends - starts == 1]):
            self._fill(marker_path(x[alone], y[alone], 0.9 * stroke.widthF()), stroke.color())

    def _segments(self, x: Floats, y: Floats, stroke: QPen) -> None:
        if (whole := np.isfinite(x + y).all(axis=1)).any():
            self._next(_Curve).draw(x[whole].ravel(), y[whole].ravel(), stroke, "pairs")

    def _between(self, x: Floats, low: Floats, high: Floats, colour: QColor) -> None:
        path = QPainterPath()
        for part in map(slice, *runs(np.isfinite(low + high))):
            outline = np.append(x[part], x[part][::-1]), np.append(low[part], high[part][::-1])
            path.addPath(pg.arrayToQPath(*outline, finiteCheck=False))
        self._fill(path, colour)

    def _shade(self, chart: Arrangement, shade: Shade) -> None:
        """Stretches that share a pixel become one, and thin ones are darker, to be seen."""
        if not shade.where.any():
            return
        area, (starts, ends) = chart.area, runs(shade.where)
        count, thin, wide = int(area.width()), QPainterPath(), QPainterPath()
        lefts = np.floor(chart.x_px(shade.x[starts] - 0.5) - area.left())
        rights = np.ceil(chart.x_px(shade.x[ends - 1] + 0.5) - area.left())
        opened, shut = (
            np.bincount(edges.clip(0, count).astype(int), minlength=count + 1)
            for edges in (lefts, rights)
        )
        for left, right in zip(*runs(np.cumsum(opened - shut) > 0), strict=True):
            box = QRectF(area.left() + left, area.top(), right - left, area.height())
            (wide if right - left > 3 else thin).addRect(box)
        self._fill(wide, tint(shade.colour, 0.14))
        self._fill(thin, tint(shade.colour, 0.3))

    def _traces(self, chart: Arrangement) -> None:
        """A series too noisy to follow becomes its range, shaded, with its mean as the line."""
        scale, lines = chart.theme.scale, dict(chart.pixels)
        for one in chart.traces:
            if one.series in chart.noisy:
                along, low, mean, high = one.envelope(columns_each=2)
                lines[one] = chart.x_px(along), chart.y_px(mean)
                colour = wash(one.series.style, one.series.opacity)
                self._between(lines[one][0], chart.y_px(low), chart.y_px(high), colour)
        for one, (x, y) in lines.items():
            series, style = one.series, one.series.style
            self._line(x, y, pen(style.colour, series.width * scale, style.dash, series.opacity))
        for one, (x, y) in lines.items():
            self._crosses(chart, one)
            if len(y) and (one.series.bold or len(y) == 1):
                dot = marker_path(x[-1], y[-1], (3.6 if one.series.bold else 2.6) * scale)
                self._fill(dot, tint(one.series.style.colour, one.series.opacity))

    def _crosses(self, chart: Arrangement, one: Trace) -> None:
        if one.series.crossed is None:
            return
        crossed = one.series.crossed[one.start : one.start + len(one.y)] & np.isfinite(one.y)
        if crossed.any():
            theme, x, y = chart.theme, chart.x_px(one.x[crossed]), chart.y_px(one.y[crossed])
            apart = np.diff((x - x[0]) // theme.px(_CROSS_SPACING_PX), prepend=-np.inf) > 0
            crosses = marker_path(x[apart], y[apart], 3.4 * theme.scale, Shape.CROSS)
            self._fill(crosses, QColor(theme.danger))

    def _points(self, chart: Arrangement, points: Points, shape: int) -> None:
        style, scale = points.style, chart.theme.scale
        x, y = chart.x_px(points.x), chart.y_px(points.y)
        if points.joined:
            self._line(x, y + 0 * x, pen(style.colour, 1.5 * scale, style.dash))
        stroke, both = pen(style.colour, 1.2 * scale), np.array([-1.0, 1.0])
        for across, up, cap in ((points.x_error, 0.0, 3j), (0.0, points.y_error, 3)):
            if across is not None and up is not None:
                bars = chart.x_px(points.x[:, None] + np.outer(across, both))
                bars = bars + 1j * chart.y_px(points.y[:, None] + np.outer(up, both))
                lines = np.concatenate((bars, bars.reshape(-1, 1) + cap * scale * both))
                self._segments(lines.real, lines.imag, stroke)
        self._fill(marker_path(x, y, 4.2 * scale, shape), QColor(style.colour))


def name_points(painter: QPainter, chart: Arrangement) -> None:
    """Each name takes a corner of its point that is free of points and names, and if it can, of
    the lines that join points."""
    text, gap = chart.sizes.text, chart.theme.px(5)
    named, taken, lines = [], [], QPainterPath()
    for points in chart.content.points:
        across, up = chart.x_px(points.x), chart.y_px(points.y)
        for place, (x, y) in enumerate(zip(across, up, strict=True)):
            if np.isfinite(x + y) and chart.area.adjusted(-1, -1, 1, 1).contains(x, y):
                taken.append(QRectF(x - gap, y - gap, 2 * gap, 2 * gap))
                named += [(x, y, name) for name in points.names[place : place + 1]]
        if points.joined and len(across) > 1:
            lines.addPath(QPainterPathStroker().createStroke(pg.arrayToQPath(across, up, "finite")))
    for x, y, name in named:
        name = text.elided(name, chart.area.width() / 2)
        width, height = text.width(name), text.line
        corners = (
            QRectF(left, top, width, height)
            for top in (y - height - gap / 2, y + gap / 2)
            for left in (x + gap + 1, x - gap - 1 - width)
        )
        free = [b for b in corners if chart.area.contains(b) and not any(map(b.intersects, taken))]
        if free:
            box = min(free, key=lines.intersects)
            taken.append(box)
            text.draw(painter, box.left(), box.center().y(), name, chart.theme.text)
