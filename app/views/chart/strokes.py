"""Lines, areas and markers from arrays of pixels."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from tieline.app.theme import Theme
from tieline.app.views.chart.content import Series
from tieline.app.views.chart.thinning import runs
from tieline.app.widgets.drawing import pen, tint
from tieline.engine.core.arrays import Floats


class Shape(IntEnum):
    CIRCLE = 0
    SQUARE = 1
    DIAMOND = 2
    UP = 3
    DOWN = 4


# Of each shape after the circle.
_CORNERS = (
    ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
    ((0, -1.5), (1.3, 0.75), (-1.3, 0.75)),
    ((0, 1.5), (1.3, -0.75), (-1.3, -0.75)),
)
_UNSEEN_PX = 0.15
_WORTH_ANOTHER_PASS = 30


def series_pen(series: Series, theme: Theme) -> QPen:
    width = series.width * theme.scale
    return pen(series.style.colour, width, series.style.dash, series.opacity)


def series_wash(series: Series) -> QColor:
    return tint(series.style.colour, 0.22 * series.opacity)


def line_path(x: Floats, y: Floats) -> QPainterPath:
    path: QPainterPath = arrayToQPath(x, y, connect="finite")
    return path


def draw_line(painter: QPainter, x: Floats, y: Floats, stroke: QPen) -> None:
    """A line with a gap at each NaN. A point with a gap on both sides is a dot."""
    x, y = _simplified(x, y)
    starts, ends = runs(np.isfinite(y))
    if (ends - starts > 1).any():
        painter.strokePath(line_path(x, y), stroke)
    for alone in starts[ends - starts == 1]:
        draw_marker(painter, QPointF(x[alone], y[alone]), 0.9 * stroke.widthF(), stroke.color())


def _simplified(x: Floats, y: Floats) -> tuple[Floats, Floats]:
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


def fill_between(painter: QPainter, x: Floats, low: Floats, high: Floats, colour: QColor) -> None:
    for start, end in zip(*runs(np.isfinite(low) & np.isfinite(high)), strict=True):
        along = x[start:end]
        outline = np.append(along, along[::-1]), np.append(low[start:end], high[start:end][::-1])
        painter.fillPath(line_path(*outline), colour)


def draw_marker(
    painter: QPainter,
    centre: QPointF,
    radius: float,
    colour: str | QColor,
    shape: int = Shape.CIRCLE,
) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    shape %= len(Shape)
    if shape:
        corners = [centre + QPointF(*corner) * radius for corner in _CORNERS[shape - 1]]
        painter.drawPolygon(QPolygonF(corners))
    else:
        painter.drawEllipse(centre, radius, radius)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def draw_crosses(painter: QPainter, centres: Sequence[QPointF], theme: Theme) -> None:
    arms = [QPointF(3, 3) * theme.scale, QPointF(3, -3) * theme.scale]
    painter.setPen(pen(theme.danger, 1.4 * theme.scale))
    painter.drawLines([QLineF(centre - arm, centre + arm) for centre in centres for arm in arms])
