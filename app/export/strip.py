"""Several views side by side with captions, like the paper's strip of consecutive rounds."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Self, cast

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from tieline.app.theme import Theme
from tieline.app.views.view import View
from tieline.app.widgets.drawing import CENTRE, Type
from tieline.app.widgets.guard import guarded
from tieline.engine.core.errors import InputError
from tieline.engine.simulation.frame import Frame

MAX_PANELS = 24
_MOST_IN_A_ROW = 4
_PANEL_SIZE = QSize(480, 400)


@guarded
class Strip(QWidget):
    """Resize it and hand it to `save_picture`. The panels share the room equally."""

    def __init__(
        self, panels: Sequence[tuple[str, QWidget]], theme: Theme, columns: int | None = None
    ) -> None:
        super().__init__()
        if not 1 <= len(panels) <= MAX_PANELS:
            raise InputError(f"a strip holds 1 to {MAX_PANELS} rounds. Choose a range that fits.")
        self.panels, self.theme = list(panels), theme
        self._type = Type(theme.px(15), bold=True)
        for _, view in panels:
            view.setParent(self)
            view.show()
        self._rows = math.ceil(len(panels) / (columns or _MOST_IN_A_ROW))
        self._columns = math.ceil(len(panels) / self._rows)
        self.resize(_PANEL_SIZE.width() * self._columns, _PANEL_SIZE.height() * self._rows)

    @classmethod
    def of_rounds(
        cls,
        frames: Iterable[Frame],
        make_view: Callable[[Theme], QWidget],
        theme: Theme,
        columns: int | None = None,
    ) -> Self:
        """A view of each frame, captioned with its round."""
        panels = []
        for frame in islice(frames, MAX_PANELS + 1):
            view = make_view(theme)
            cast(View, view).show_frame(frame)
            panels.append((f"Round {frame.round:,}", view))
        return cls(panels, theme, columns)

    def resizeEvent(self, event: QResizeEvent) -> None:
        gap = self.theme.px(8)
        width = (self.width() - gap) // self._columns - gap
        height = (self.height() - gap) // self._rows - gap
        for number, (_, view) in enumerate(self.panels):
            row, column = divmod(number, self._columns)
            view.move(gap + column * (width + gap), gap + row * (height + gap))
            view.setFixedSize(max(1, width), max(1, height - self._type.line - gap // 2))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.panel))
            for caption, view in self.panels:
                box, text = view.geometry(), self._type.elided(caption, view.width())
                y = box.bottom() + 0.7 * self._type.line
                self._type.draw(painter, box.center().x(), y, text, self.theme.text, CENTRE)
