"""A chart's data, drawn from the back to the front."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker

from tieline.app.views.chart.content import Points, Shade
from tieline.app.views.chart.layout import Layout
from tieline.app.views.chart.strokes import (
    draw_crosses,
    draw_line,
    draw_marker,
    fill_between,
    line_path,
    series_pen,
    series_wash,
)
from tieline.app.views.chart.thinning import Trace, runs
from tieline.app.widgets.drawing import CENTRE, pen, tint
from tieline.engine.core.arrays import Floats

_CROSS_SPACING_PX = 16


def draw_data(painter: QPainter, layout: Layout) -> None:
    content, area, bleed = layout.content, layout.area, layout.theme.px(5)
    painter.save()
    painter.setClipRect(area.adjusted(-1, -bleed, bleed, bleed), Qt.ClipOperation.IntersectClip)
    for shade in content.shades:
        _draw_shade(painter, layout, shade)
    for band in content.bands:
        edges = layout.y_px(band.low), layout.y_px(band.high)
        fill_between(painter, layout.x_px(band.x), *edges, tint(band.colour, band.opacity))
    _draw_bars(painter, layout)
    _draw_traces(painter, layout)
    for shape, points in enumerate(content.points):
        _draw_points(painter, layout, points, shape)
    painter.restore()
    _name_points(painter, layout)
    if not layout.has_values:
        text, middle = layout.sizes.text, area.center()
        message = text.elided(content.empty_text, area.width())
        text.draw(painter, middle.x(), middle.y(), message, layout.theme.muted, CENTRE)


def _draw_shade(painter: QPainter, layout: Layout, shade: Shade) -> None:
    if not shade.where.any():
        return
    area = layout.area
    starts, ends = runs(shade.where)
    count = int(area.width())
    lefts = np.floor(layout.x_px(shade.x[starts] - 0.5) - area.left())
    rights = np.ceil(layout.x_px(shade.x[ends - 1] + 0.5) - area.left())
    opened, shut = (
        np.bincount(edges.clip(0, count).astype(int), minlength=count + 1)
        for edges in (lefts, rights)
    )
    for left, right in zip(*runs(np.cumsum(opened - shut) > 0), strict=True):
        wash = QRectF(area.left() + left, area.top(), right - left, area.height())
        painter.fillRect(wash, tint(shade.colour, 0.14 if right - left > 3 else 0.3))


def _draw_traces(painter: QPainter, layout: Layout) -> None:
    """A series too noisy to follow becomes its range, shaded, with its mean as the line."""
    theme = layout.theme
    lines = []
    for one in layout.traces:
        if one.series in layout.noisy:
            along, low, mean, high = one.envelope(columns_each=2)
            x, y = layout.x_px(along), layout.y_px(mean)
            fill_between(painter, x, layout.y_px(low), layout.y_px(high), series_wash(one.series))
        else:
            x, y = layout.pixels[one]
        lines.append((one, x, y))
    for one, x, y in lines:
        draw_line(painter, x, y, series_pen(one.series, theme))
    for one, x, y in lines:
        _draw_crosses(painter, layout, one)
        if len(y) and np.isfinite(y[-1]) and (one.series.bold or len(y) == 1):
            radius = (3.6 if one.series.bold else 2.6) * theme.scale
            colour = tint(one.series.style.colour, one.series.opacity)
            draw_marker(painter, QPointF(x[-1], y[-1]), radius, colour)


def _draw_crosses(painter: QPainter, layout: Layout, one: Trace) -> None:
    if one.series.crossed is None:
        return
    places = np.flatnonzero(one.series.crossed[one.start : one.start + len(one.y)])
    if not len(places):
        return
    x, y = layout.x_px(one.x[places]), layout.y_px(one.y[places])
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    apart = np.diff((x - x[:1]) // layout.theme.px(_CROSS_SPACING_PX), prepend=-np.inf) > 0
    centres = [QPointF(*centre) for centre in zip(x[apart], y[apart], strict=True)]
    draw_crosses(painter, centres, layout.theme)


def _draw_bars(painter: QPainter, layout: Layout) -> None:
    sets = layout.content.bars
    base = float(layout.y_px(max(0.0, layout.y_axis.low)))
    for number, bars in enumerate(sets):
        width = 0.72 / len(sets)
        centres = np.arange(len(bars.values)) + (number + 0.5) * width - 0.36
        lefts, rights = layout.x_px(centres - 0.47 * width), layout.x_px(centres + 0.47 * width)
        for left, right, top in zip(lefts, rights, layout.y_px(bars.values), strict=True):
            if np.isfinite(top):
                bar = QRectF(QPointF(left, top), QPointF(right, base)).normalized()
                painter.fillRect(bar, QColor(bars.colour))
        _draw_errors(painter, layout, centres, bars.values, None, bars.error, layout.theme.text)


def _draw_points(painter: QPainter, layout: Layout, points: Points, shape: int) -> None:
    style, scale = points.style, layout.theme.scale
    x, y = layout.x_px(points.x), layout.y_px(points.y)
    y = np.where(np.isfinite(x), y, np.nan)
    if points.joined:
        draw_line(painter, x, y, pen(style.colour, 1.5 * scale, style.dash))
    _draw_errors(painter, layout, points.x, points.y, points.x_error, points.y_error, style.colour)
    for centre in zip(x[np.isfinite(y)], y[np.isfinite(y)], strict=True):
        draw_marker(painter, QPointF(*centre), 4.2 * scale, style.colour, shape)


def _draw_errors(
    painter: QPainter,
    layout: Layout,
    x: Floats,
    y: Floats,
    x_error: Floats | None,
    y_error: Floats | None,
    colour: str,
) -> None:
    cap = layout.theme.px(3)
    lines = []
    for across, up, cap_x, cap_y in ((x_error, 0.0, 0, cap), (0.0, y_error, cap, 0)):
        if across is None or up is None:
            continue
        x1, x2 = layout.x_px(x - across), layout.x_px(x + across)
        y1, y2 = layout.y_px(y - up), layout.y_px(y + up)
        for ends in (
            (x1, y1, x2, y2),
            (x1 - cap_x, y1 - cap_y, x1 + cap_x, y1 + cap_y),
            (x2 - cap_x, y2 - cap_y, x2 + cap_x, y2 + cap_y),
        ):
            lines += [QLineF(*row) for row in np.column_stack(ends) if np.isfinite(row).all()]
    if lines:
        painter.setPen(pen(colour, 1.2 * layout.theme.scale))
        painter.drawLines(lines)


def _name_points(painter: QPainter, layout: Layout) -> None:
    """Each name takes a corner of its point that is free of points and names, and if it can, of
    the lines that join points."""
    text, gap = layout.sizes.text, layout.theme.px(5)
    named, taken, lines = [], [], QPainterPath()
    for points in layout.content.points:
        across, up = layout.x_px(points.x), layout.y_px(points.y)
        for place, (x, y) in enumerate(zip(across, up, strict=True)):
            if np.isfinite(x + y) and layout.area.adjusted(-1, -1, 1, 1).contains(x, y):
                taken.append(QRectF(x - gap, y - gap, 2 * gap, 2 * gap))
                named += [(x, y, name) for name in points.names[place : place + 1]]
        if points.joined and len(across) > 1:
            lines.addPath(QPainterPathStroker().createStroke(line_path(across, up)))
    for x, y, name in named:
        name = text.elided(name, layout.area.width() / 2)
        width, height = text.width(name), text.line
        corners = (
            QRectF(left, top, width, height)
            for top in (y - height - gap / 2, y + gap / 2)
            for left in (x + gap + 1, x - gap - 1 - width)
        )
        free = [b for b in corners if layout.area.contains(b) and not any(map(b.intersects, taken))]
        if free:
            box = min(free, key=lines.intersects)
            taken.append(box)
            text.draw(painter, box.left(), box.center().y(), name, layout.theme.text)
