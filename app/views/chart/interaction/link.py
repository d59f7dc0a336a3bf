"""The zoom and the cursor, which several charts may share."""

from PySide6.QtCore import QObject, Signal

from tieline.app.views.chart.content import Range


class AxisLink(QObject):
    """Give one to all the plots of a study, and they move as one."""

    zoomed = Signal()
    released = Signal()
    cursor_moved = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.zoom: Range | None = None
        """The range that the user chose. None while the charts follow their data."""
        self.cursor: float | None = None

    def set_zoom(self, zoom: Range | None) -> None:
        if zoom != self.zoom:
            self.zoom = zoom
            self.zoomed.emit()

    def follow(self) -> None:
        """Release every range of every chart."""
        self.set_zoom(None)
        self.released.emit()

    def set_cursor(self, x: float | None) -> None:
        if x != self.cursor:
            self.cursor = x
            self.cursor_moved.emit()
