"""The zoom and the cursor, which several charts may share."""

from PySide6.QtCore import QObject, Signal

from tieline.app.views.chart.content import Range


class AxisLink(QObject):
    """Give one to all the plots of a study, and they move as one."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.zoom: Range | None = None
        """The range that the user chose. None while the charts follow their data."""
        self.cursor: float | None = None

    def set_zoom(self, zoom: Range | None) -> None:
        if zoom != self.zoom:
            self.zoom = zoom
            self.changed.emit()

    def follow(self) -> None:
        self.set_zoom(None)

    def set_cursor(self, x: float | None) -> None:
        if x != self.cursor:
            self.cursor = x
            self.changed.emit()
