"""The rounds of the run as a bar, with a mark for each event. Dragging it seeks."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from tieline.app.theme import Theme
from tieline.app.widgets.controls import explain
from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.guard import guarded
from tieline.engine.core.contract.events import Acknowledge, Event
from tieline.engine.problems.reconfiguration.events import Fault
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.runner import Snapshot

_TIP = "Drag to any round. Acting in the past branches the run."
_HOVER_PX = 4
_MOST_MARKS_TOLD = 8


@guarded
class Timeline(QWidget):
    sought = Signal(int)

    def __init__(self, theme: Theme, snapshot: Snapshot) -> None:
        super().__init__()
        self._theme, self._snapshot = theme, snapshot
        self._dragged_round: int | None = None
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        explain(self, "Timeline", _TIP)
        self.setMouseTracking(True)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(self._theme.px(200), self._theme.px(30))

    def x_of(self, round_number: int) -> float:
        margin = self._theme.px(9)
        share = (round_number - 1) / max(1, self._rounds - 1)
        return margin + min(1.0, share) * (self.width() - 2 * margin)

    def round_at(self, x: float) -> int:
        left, right = self.x_of(1), self.x_of(self._rounds)
        share = min(1.0, max(0.0, (x - left) / max(1.0, right - left)))
        return 1 + round(share * (self._rounds - 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, snapshot = self._theme, self._snapshot
        middle, thickness = self.height() * 0.58, theme.px(5)
        computed = QColor(theme.accent)
        computed.setAlpha(90)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for end_x, colour in (
                (self.width() - self.x_of(1), QColor(theme.border)),
                (self.x_of(snapshot.main.reached), computed),
                (self.x_of(snapshot.lagging_round or snapshot.clock), QColor(theme.accent)),
            ):
                painter.setBrush(colour)
                bar = QRectF(self.x_of(1), middle - thickness / 2, end_x - self.x_of(1), thickness)
                painter.drawRoundedRect(bar, thickness / 2, thickness / 2)
            self._paint_marks(painter, middle - thickness)
            painter.setBrush(QColor(theme.text if self.hasFocus() else theme.accent))
            handle = QPointF(self.x_of(self._dragged_round or snapshot.clock), middle)
            painter.drawEllipse(handle, theme.px(7), theme.px(7))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._dragged_round = self.round_at(event.position().x())
            self.sought.emit(self._dragged_round)
            self.update()
        else:
            self.setToolTip(tooltip("\n".join(self._marks_near(event.position().x())) or _TIP))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragged_round = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        leap = max(1, self._rounds // 20)
        rounds: dict[int, int] = {Qt.Key.Key_Up: leap, Qt.Key.Key_Down: -leap}
        if event.key() in rounds:
            self.sought.emit(self._snapshot.clock + rounds[event.key()])
        else:
            event.ignore()

    @property
    def _rounds(self) -> int:
        return self._snapshot.main.setup.rounds

    def _marks(self) -> list[tuple[Frame, Event]]:
        """A drill's events stay secret until they happen."""
        return [
            (frame, event)
            for frame in self._snapshot.frames.values()
            for event in frame.scenario.events
            if not (isinstance(event, Acknowledge) or event.is_hidden)
            and (frame.scenario.drill is None or event.round <= frame.reached)
        ]

    def _marks_near(self, x: float) -> list[str]:
        return [
            f"{frame.moment(event.round).capitalize()}: {frame.label(event)}"
            for frame, event in self._marks()
            if abs(self.x_of(event.round) - x) <= _HOVER_PX
        ][:_MOST_MARKS_TOLD]

    def _paint_marks(self, painter: QPainter, tip_y: float) -> None:
        size = self._theme.px(4)
        marks = {(round(self.x_of(e.round)), isinstance(e, Fault)) for _, e in self._marks()}
        for x, is_fault in sorted(marks, key=lambda mark: mark[::-1]):
            painter.setBrush(QColor(self._theme.danger if is_fault else self._theme.warning))
            top_y = tip_y - size * (2.6 if is_fault else 1.8)
            corners = (QPointF(x, tip_y), QPointF(x - size, top_y), QPointF(x + size, top_y))
            painter.drawPolygon(list(corners))
