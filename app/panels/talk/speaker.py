"""The speaker's own window: this cue and the next, the notes, a timer, and any message."""

from collections.abc import Callable
from time import monotonic

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.talk.booklet import position
from tieline.app.panels.talk.cue_list import heading_of
from tieline.app.panels.talk.cue_views import cue_problem
from tieline.app.panels.talk.previews import Previews
from tieline.app.panels.talk.slide import filled
from tieline.app.theme import Theme
from tieline.app.widgets.controls import STRETCH, ElidedLabel, button, column, label, row, scrolling
from tieline.app.widgets.drawing import CENTRE, PaintedView, Type
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.scenario import Scenario

_KEYS = (
    "→ next  ·  ← back  ·  P play  ·  N noise  ·  A algorithm  ·  F fault  ·  "
    "R reset the cue  ·  O overlay  ·  B blank  ·  X swap displays  ·  Esc stop"
)


class _Preview(PaintedView):
    image: QImage | None = None
    stand_in = ""

    def sizeHint(self) -> QSize:
        return QSize(320, 180)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(self.theme.window))
        box = QRectF(self.rect())
        box.setSize(QSizeF(16, 9).scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio))
        painter.fillRect(box, QColor(self.theme.panel))
        if self.image is None:
            x, y = box.center().x(), box.center().y()
            Type(18).draw(painter, x, y, self.stand_in, self.theme.muted, CENTRE)
        else:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, self.image)


class SpeakerWindow(QWidget):
    def __init__(
        self, parent: QWidget, engine: EngineLink, theme: Theme, swap: Callable[[], None]
    ) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setObjectName("workspace")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setWindowTitle("Speaker's notes — tieline")
        # Its own sizes: the stage's type is scaled to the projector, and not to this display.
        self.setStyleSheet("QLabel, QPushButton { font-size: 15px; }")
        self._engine, self._talk, self._number = engine, engine.snapshot.scenario, 0
        self._next: int | None = None
        self._started_at = monotonic()
        self.previews = Previews(self, engine, theme, self.isVisible)
        self.previews.changed.connect(self._show_pictures)
        self.now, self.coming = ElidedLabel("heading"), ElidedLabel("heading")
        self._pictures = _Preview(theme), _Preview(theme)
        self.timer, self.notes = label(role="heading"), label(wrap=True)
        self.timer.setStyleSheet("font-size: 40px")
        self.notes.setStyleSheet("font-size: 24px")
        self.message = label(role="warning", wrap=True)
        reset = button("Reset the timer", "Count from now", self.reset_timer)
        self.swap = button("Swap displays", "If this is on the projector (X)", swap)
        slides = column(self.now, (self._pictures[0], 1), self.coming, (self._pictures[1], 1))
        top = row((self.timer, 1), reset, self.swap)
        notes = column(top, (scrolling(column(self.notes, STRETCH)), 1), self.message)
        body = row((slides, 2), (notes, 3))
        body.setSpacing(18)
        layout = column((body, 1), label(_KEYS, "muted", wrap=True), parent=self)
        layout.setContentsMargins(16, 12, 16, 12)
        self.resize(1100, 620)
        ticks = QTimer(self, interval=250)
        ticks.timeout.connect(self._show_time)
        ticks.start()
        self._show_time()

    def reset_timer(self) -> None:
        self._started_at = monotonic()
        self._show_time()

    def show_cue(self, talk: Scenario, number: int, next_number: int | None) -> None:
        """`talk` is without what has been done on stage."""
        if number != self._number:
            self.message.clear()
        self._talk, self._number, self._next = talk, number, next_number
        cue, snapshot = talk.cues[number], self._engine.snapshot
        self.now.setText(f"{position(number, talk)}: {heading_of(cue)}")
        coming = "the end" if next_number is None else heading_of(talk.cues[next_number])
        self.coming.setText(f"Next: {coming}")
        try:
            problem = cue_problem(cue, talk)
        except InputError:
            problem = talk.problem
        frames = {} if snapshot.lagging_round and not snapshot.playing else snapshot.frames
        self.notes.setText(filled(cue.notes, frames, problem) or "This cue has no notes.")
        self.previews.follow(talk)
        self._show_pictures()

    def set_theme(self, theme: Theme) -> None:
        for part in (self.previews, *self._pictures):
            part.set_theme(theme)

    def _show_pictures(self) -> None:
        cues = self._talk.cues
        for picture, number in zip(self._pictures, (self._number, self._next), strict=True):
            cue = cues[number] if number is not None and number < len(cues) else None
            shown = (self.previews.image(cue), "Drawing…") if cue else (None, "The end")
            if shown[0] is not picture.image or shown[1] != picture.stand_in:
                picture.image, picture.stand_in = shown
                picture.update()

    def _show_time(self) -> None:
        minutes, seconds = divmod(int(monotonic() - self._started_at), 60)
        self.timer.setText(f"{minutes}:{seconds:02}")
