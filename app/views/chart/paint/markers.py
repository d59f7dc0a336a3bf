"""The shapes of points."""

from enum import IntEnum

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF


class Shape(IntEnum):
    CIRCLE = 0
    SQUARE = 1
    DIAMOND = 2
    UP = 3
    DOWN = 4
    CROSS = 5
    """A warning, which no set of points is given."""


_ARM = (0.26j, 0.87 + 1.13j, 1.13 + 0.87j)
_CORNERS: dict[int, list[complex]] = {
    Shape.SQUARE: [(0.9 + 0.9j) * 1j**turn for turn in range(4)],
    Shape.DIAMOND: [1.25 * 1j**turn for turn in range(4)],
    Shape.UP: [-1.5j, 1.3 + 0.75j, -1.3 + 0.75j],
    Shape.DOWN: [1.5j, 1.3 - 0.75j, -1.3 - 0.75j],
    Shape.CROSS: [corner * (-1j) ** turn for turn in range(4) for corner in _ARM],
}


def marker_path(x: object, y: object, radius: float, shape: int = Shape.CIRCLE) -> QPainterPath:
    """A marker at each of the points that is finite."""
    path, centres = QPainterPath(), np.atleast_1d(np.asarray(x) + 1j * np.asarray(y))
    path.setFillRule(Qt.FillRule.WindingFill)
    for centre in centres[np.isfinite(centres)].tolist():
        if shape == Shape.CIRCLE:
            path.addEllipse(QPointF(centre.real, centre.imag), radius, radius)
        else:
            corners = (centre + radius * corner for corner in _CORNERS[shape])
            path.addPolygon(QPolygonF([QPointF(one.real, one.imag) for one in corners]))
    return path


def draw_marker(
    painter: QPainter, centre: QPointF, radius: float, colour: str, shape: int = Shape.CIRCLE
) -> None:
    painter.fillPath(marker_path(centre.x(), centre.y(), radius, shape), QColor(colour))
