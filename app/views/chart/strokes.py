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
from tieline.app.views.drawing import pen, tint
from tieline.engine.core.arrays import Floats, Mask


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
_UNSEEN_PX = 0.12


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
    needed = _corners(x, y)
    x, y = x[needed], y[needed]
    starts, ends = runs(np.isfinite(y))
    if (ends - starts > 1).any():
        painter.strokePath(line_path(x, y), stroke)
    for alone in starts[ends - starts == 1]:
        draw_marker(painter, QPointF(x[alone], y[alone]), 0.9 * stroke.widthF(), stroke.color())


def _corners(x: Floats, y: Floats) -> Mask:
    """Leaves out points that the line would pass through anyway: stroking them is the main cost."""
    needed = np.ones(len(x), dtype=bool)
    for _ in range(3):
        places = np.flatnonzero(needed)
        before, here, after = places[:-2:2], places[1:-1:2], places[2::2]
        run, rise = x[after] - x[before], y[after] - y[before]
        across, up = x[here] - x[before], y[here] - y[before]
        is_in_line = np.abs(run * up - rise * across) < _UNSEEN_PX * np.hypot(run, rise)
        is_between = across * (run - across) + up * (rise - up) >= 0
        needed[here[is_in_line & is_between]] = False
    return needed


def fill_between(painter: QPainter, x: Floats, low: Floats, high: Floats, colour: QColor) -> None:
    for start, end in zip(*runs(np.isfinite(low) & np.isfinite(high)), strict=True):
        along = x[start:end]
        outline = np.r_[along, along[::-1]], np.r_[low[start:end], high[start:end][::-1]]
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
