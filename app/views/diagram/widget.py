"""The diagram: a network as it stands in one round, to be zoomed, searched and clicked."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QPaintEngine,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.theme import Theme
from tieline.app.views.diagram import search, subjects
from tieline.app.views.diagram.camera import Region
from tieline.app.views.diagram.canvas import DiagramCanvas
from tieline.app.views.diagram.picture import Colouring, Element, Kind
from tieline.app.views.diagram.subjects import MakeSubject
from tieline.app.views.diagram.text import paint_card
from tieline.app.widgets.guard import guarded
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.problem import LaneRound
from tieline.engine.scenario.looks import DiagramLook
from tieline.engine.simulation.frame import Frame

COLOURINGS: tuple[Colouring, ...] = get_args(Colouring)
ZOOM_STEP = 1.25
ROUNDS_A_CYCLE = 8
"""In a still picture or a clip, the round alone says how far the flow marks have come."""
_PANS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


@guarded
class Diagram(QWidget):
    line_clicked = Signal(str)
    bus_clicked = Signal(str)
    device_clicked = Signal(str)
    selection_changed = Signal(tuple, tuple)
    """The ids of the marked lines, and buses."""
    context_requested = Signal(str, str, QPoint)
    """'line' or 'bus', its id, and the place on the screen for a menu."""

    def __init__(
        self, theme: Theme, parent: QWidget | None = None, subject: MakeSubject | None = None
    ) -> None:
        """`subject` draws the rounds, where their type does not say how."""
        super().__init__(parent)
        self._subject = subject
        self.canvas = DiagramCanvas(theme)
        self._frame: Frame | None = None
        self._state: LaneRound | None = None
        self._pointer: QPointF | None = None
        self._pressed_at: QPointF | None = None
        self._dragging = False
        self._phase: float | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(240, 180)
        self.setAccessibleName("Network diagram")
        self.setAccessibleDescription("+ and − zoom, 0 fits, and Shift with an arrow pans.")

    def sizeHint(self) -> QSize:
        return QSize(740, 470)

    def another(self, theme: Theme) -> "Diagram":
        """An empty diagram that draws a round as this one does, and of the same region."""
        diagram = Diagram(theme, subject=self._subject)
        diagram.set_region(self.region())
        return diagram

    # What is shown

    def show_frame(self, frame: Frame) -> None:
        if self._frame is not None and frame.setup is not self._frame.setup:
            self._state = None
        self._frame = frame
        self.canvas.show(subjects.subject_of(frame, self._state or frame.live, self._subject))
        self.update()

    def show_state(self, played: LaneRound | None) -> None:
        """Show this round in place of the live lane's, until given None or another run."""
        self._state = played
        if self._frame is not None:
            self.show_frame(self._frame)

    def show_subject(self, subject: subjects.Subject) -> None:
        """For something that is no round of a run, such as a planner's result."""
        self.canvas.show(subject)
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self.canvas.theme = theme
        self.update()

    def set_colouring(self, colouring: Colouring) -> None:
        if colouring not in COLOURINGS:
            raise ValueError(f"The colouring must be one of {', '.join(COLOURINGS)}.")
        self.restyle(colouring=colouring)

    def restyle(self, **changes: Any) -> None:
        """Change fields of the `Style`. A region of the map is none of the schematic."""
        before, self.canvas.style = self.canvas.style, replace(self.canvas.style, **changes)
        if before.schematic != self.canvas.style.schematic:
            self.fit()
        self.update()

    def glide(self, phase: float | None) -> None:
        """Move the flow marks on the screen, once round as this grows by 1. None rests them."""
        if phase != self._phase and self.shows_flow():
            self.update()
        self._phase = phase

    def shows_flow(self) -> bool:
        if self._frame is None or not self.isVisible():
            return False
        return self.canvas.picture().power_kw is not None

    def select(self, lines: Iterable[str] = (), buses: Iterable[str] = ()) -> None:
        """Mark these and no others. Unknown ids are passed over."""
        lines, buses = tuple(lines), tuple(buses)
        self.canvas.selected = _named(lines, buses)
        self.selection_changed.emit(lines, buses)
        self.update()

    def look(self) -> DiagramLook:
        """All that the user has chosen, as a cue keeps it."""
        style, selected = self.canvas.style, self.canvas.selected
        return DiagramLook(
            **vars(style),
            lines=tuple(name for kind, name in selected if kind == "line"),
            buses=tuple(name for kind, name in selected if kind == "bus"),
            zoom_to_marked=not selected,
            region=self.region(),
        )

    def set_look(self, look: DiagramLook) -> None:
        """Zooming to what is marked needs a frame, and the widget's final size."""
        self.restyle(**{name: getattr(look, name) for name in vars(self.canvas.style)})
        self.select(look.lines, look.buses)
        self.set_region(look.region)
        if look.zoom_to_marked and look.region is None:
            self.focus(look.lines, look.buses)

    # Where the view is

    def fit(self) -> None:
        self.set_region(None)

    def region(self) -> Region | None:
        """None while the whole network is fitted to the widget."""
        return self.canvas.region

    def set_region(self, region: Region | None) -> None:
        """It may be set ahead of the frame that it is meant for."""
        self.canvas.look_at(region, given=True)
        self.update()

    def zoom(self, factor: float) -> None:
        """Above 1 zooms in. Zooming out stops at the fitted view."""
        self._zoom(factor)

    def focus(self, lines: Iterable[str] = (), buses: Iterable[str] = ()) -> None:
        """Zoom onto these, with their neighbours. Unknown ids are passed over."""
        canvas = self._sized()
        if canvas.subject is not None and (elements := canvas.known(_named(lines, buses))):
            canvas.focus(elements)
            self.update()

    # Questions

    def find(self, text: str) -> tuple[Kind, str] | None:  # type: ignore[override]
        """The line or bus with this id or name: '17', 'bus 17', 'line 17', 'Market Street'."""
        subject = self.canvas.subject
        return None if subject is None else search.find(subject.network, text)

    def find_device(self, text: str) -> str | None:
        """The name of the device meant, where devices are drawn. It is brought into view."""
        canvas = self._sized()
        if canvas.device_places() is None or (devices := canvas.shapes.network.devices) is None:
            return None
        alike = (name for name in devices.names if name.casefold() == text.casefold())
        name = text if text in devices.index else next(alike, None)
        if name is not None and not self.rect().contains(self.point_of_device(name)):
            self.focus([canvas.shapes.network.branches.ids[devices.branch[devices.index[name]]]])
        return name

    def point_of(self, kind: Kind, element_id: str) -> QPoint:
        """Where to click for a bus or line, in the widget's own pixels."""
        (element,) = self.canvas.known(((kind, element_id),))
        x, y = self._sized().scene().points(kind)[element.number].tolist()
        return QPoint(round(x), round(y))

    def point_of_device(self, name: str) -> QPoint:
        places, devices = self._sized().device_places(), self.canvas.shapes.network.devices
        assert places is not None and devices is not None
        return places.box(devices.index[name]).center().toPoint()

    def readout(self) -> list[tuple[str, str]]:
        """What the hover card says at present."""
        element, subject = self._hovered(), self.canvas.subject
        return subjects.readout(subject, element) if element and subject else []

    def table(self) -> tuple[list[str], list[list[str | float]]]:
        """The data behind the picture: a header, and a row for each line and bus."""
        return subjects.table(self.canvas.subject) if self.canvas.subject else ([], [])

    # Painting

    def paint_vector(self, painter: QPainter) -> None:
        """Draw at the present size with curves and text alone."""
        self._paint(painter, vector=True)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter, vector=False)
            if self._pointer is not None and (rows := self.readout()):
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_card(painter, rows, self._pointer, QRectF(self.rect()), self.canvas.theme)

    def hideEvent(self, event: QHideEvent) -> None:
        self.canvas.drop_images()

    def _paint(self, painter: QPainter, vector: bool) -> None:
        if vector or self.canvas.subject is None:
            painter.fillRect(self.rect(), QColor(self.canvas.theme.panel))
        if self.canvas.subject is not None:
            # An export may paint at a density other than the screen's, or have no pixels at all.
            has_pixels = painter.paintEngine().type() == QPaintEngine.Type.Raster
            ratio = painter.deviceTransform().m11() if has_pixels else self.devicePixelRatioF()
            self.canvas.pixel_ratio = ratio
            at_rest = 0.5 + (self._frame.round - 1 if self._frame else 0) / ROUNDS_A_CYCLE
            phase = at_rest if vector or self._phase is None else self._phase
            self._sized().paint(painter, None if vector else self._hovered(), phase % 1, vector)

    def _sized(self) -> DiagramCanvas:
        self.canvas.size = (self.width(), self.height())
        return self.canvas

    # Mouse and keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._pressed_at, self._dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before = self._hovered()
        self._pointer = event.position()
        if self._pressed_at is not None and event.buttons():
            step = event.position() - self._pressed_at
            self._dragging |= step.manhattanLength() >= QApplication.startDragDistance()
            if self._dragging:
                self._pressed_at = event.position()
                self._pan(np.array([step.x(), step.y()]))
        hovered = self._hovered()
        if self._dragging:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
        elif hovered:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            self.unsetCursor()
        if hovered or before:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._pressed_at is not None and not self._dragging
        self._pressed_at, self._dragging = None, False
        self.unsetCursor()
        left = event.button() == Qt.MouseButton.LeftButton
        if clicked and left and (device := self._sized().device_at(event.position())):
            self.device_clicked.emit(device)
        elif clicked and left and (element := self._element_at(event.position())):
            signal = self.line_clicked if element.kind == "line" else self.bus_clicked
            signal.emit(self.canvas.id_of(element))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._element_at(event.position()) is None:
            self.fit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        element = self._element_at(QPointF(event.pos()))
        if event.reason() == QContextMenuEvent.Reason.Keyboard and self.canvas.subject:
            element = next(iter(self.canvas.known(self.canvas.selected)), None)
        if element is None:
            event.ignore()
        else:
            self.context_requested.emit(element.kind, self.canvas.id_of(element), event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not event.angleDelta().y():
            return
        about_px = np.array([event.position().x(), event.position().y()])
        self._zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), about_px)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal):
            self.zoom(ZOOM_STEP)
        elif key == Qt.Key.Key_Minus:
            self.zoom(1 / ZOOM_STEP)
        elif key == Qt.Key.Key_0:
            self.fit()
        elif key in _PANS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pan(np.array(_PANS[key]) * self.width() / 10)
        else:
            super().keyPressEvent(event)

    def _zoom(self, factor: float, about_px: Floats | None = None) -> None:
        if self.canvas.subject is not None:
            self._sized().zoom(factor, about_px)
            self.update()

    def _pan(self, by_px: Floats) -> None:
        if self.canvas.subject is not None:
            self._sized().pan(by_px)
            self.update()

    def _element_at(self, point: QPointF) -> Element | None:
        if self.canvas.subject is None:
            return None
        return self._sized().scene().element_at(point.x(), point.y())

    def _hovered(self) -> Element | None:
        return None if self._pointer is None or self._dragging else self._element_at(self._pointer)


def _named(lines: Iterable[str], buses: Iterable[str]) -> tuple[tuple[Kind, str], ...]:
    named: list[tuple[Kind, str]] = [("line", line) for line in lines]
    named += [("bus", bus) for bus in buses]
    return tuple(named)
