"""What the mouse does to a chart's ranges."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal

from tieline.app.views.chart.content import Range
from tieline.app.widgets.guard import guarded

HOW_TO_USE = (
    "Drag a box to zoom into it",
    "Scroll to zoom across; over the vertical axis, up and down",
    "Drag an axis, or hold Shift and drag, to pan",
    "Click a name in the legend to hide its curve",
    "Double-click to see it all again",
)
_LEAST_BOX_PX = 10
_NOTCH = 120


@guarded
class GestureBox(pg.ViewBox):
    """It only reports: the chart decides which ranges are shown."""

    x_chosen = Signal(object)
    """With the range, or None for all of it."""
    y_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.disableAutoRange()
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)
        self.borderRect.hide()
        # Qt's SVG writer would go on to clip the axes' labels too.
        self.setFlag(self.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.state["wheelScaleFactor"] = -0.0939  # A notch is 1.25 times.
        self.is_y_fixed = False
        self._asked: object = None
        self._shown: list[list[float]] = self.viewRange()

    def show_ranges(self, x: Range, y: Range, full_x: Range, least_x: float) -> None:
        if (x, y, full_x, least_x) == self._asked:
            return
        self._asked = x, y, full_x, least_x
        low, high = min(x[0], full_x[0]), max(x[1], full_x[1])
        least_x = min(least_x or 1e-4 * (high - low), x[1] - x[0])
        least_y = min(1e-6 * max(map(abs, y)), y[1] - y[0])
        self.setLimits(xMin=low, xMax=high, minXRange=least_x, minYRange=least_y)
        if self.viewRange() != [list(x), list(y)]:
            self.setRange(xRange=x, yRange=y, padding=0)
        self._shown = self.viewRange()

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        if event.orientation() == Qt.Orientation.Horizontal:
            self.translateBy(x=-0.1 * self.viewRect().width() * event.delta() / _NOTCH)
        else:
            is_vertical = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            super().wheelEvent(event, int(is_vertical) if axis is None else axis)
        self._report()

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            pans = shifted or event.button() == Qt.MouseButton.MiddleButton
            self.setMouseMode(self.PanMode if pans else self.RectMode)
        if axis is None and self.state["mouseMode"] == self.PanMode and not self.is_y_fixed:
            axis = 0
        super().mouseDragEvent(event, axis)
        self._report()

    def showAxRect(self, box: QRectF, **_: object) -> None:
        """A flat box zooms only across, and a thin one only up and down."""
        box, px = box.normalized(), self.childTransform().mapRect(box)
        (left, right), (low, high) = self.viewRange()
        if px.width() >= _LEAST_BOX_PX:
            self.setXRange(max(box.left(), left), min(box.right(), right), padding=0)
        if px.height() >= _LEAST_BOX_PX:
            self.setYRange(max(box.top(), low), min(box.bottom(), high), padding=0)

    def _report(self) -> None:
        self._asked = None
        (x, y), (was_x, was_y) = self.viewRange(), self._shown
        self._shown, (low, high) = [x, y], self.state["limits"]["xLimits"]
        if y != was_y:  # First, for a new x range may move a log scale.
            self.y_chosen.emit(tuple(y))
        if x != was_x:
            self.x_chosen.emit(None if x[1] - x[0] >= (high - low) * (1 - 1e-9) else tuple(x))
