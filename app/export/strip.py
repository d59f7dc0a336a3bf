"""Several views side by side with captions, like the paper's strip of consecutive rounds."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Self, cast

from PySide6.QtCore import QPoint, QSize
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from tieline.app.export.pictures import paint_widget
from tieline.app.theme import Theme
from tieline.app.views.drawing import CENTRE, PaintedView, Type
from tieline.app.views.view import View
from tieline.engine.core.errors import InputError
from tieline.engine.study.frame import Frame

MAX_PANELS = 24
_MOST_IN_A_ROW = 4
_PANEL_SIZE = QSize(480, 400)


class Strip(PaintedView):
    """Resize it and hand it to `save_picture`. The panels share the room equally."""

    def __init__(
        self, panels: Sequence[tuple[str, QWidget]], theme: Theme, columns: int | None = None
    ) -> None:
        super().__init__(theme)
        if not 1 <= len(panels) <= MAX_PANELS:
            raise InputError(f"a strip holds 1 to {MAX_PANELS} rounds. Choose a range that fits.")
        self.panels = list(panels)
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

    def draw(self, painter: QPainter) -> None:
        size, gap = Type(self.theme.px(15), bold=True), self.theme.px(8)
        width = (self.width() - gap) // self._columns - gap
        height = (self.height() - gap) // self._rows - gap
        places = (divmod(number, self._columns) for number in range(len(self.panels)))
        corners = [QPoint(gap + c * (width + gap), gap + r * (height + gap)) for r, c in places]
        # Captions come first, because an SVG keeps the clip of the last view drawn.
        for corner, (caption, _) in zip(corners, self.panels, strict=True):
            x, y = corner.x() + width / 2, corner.y() + height - size.line / 2
            size.draw(painter, x, y, size.elided(caption, width), self.theme.text, CENTRE)
        for corner, (_, view) in zip(corners, self.panels, strict=True):
            view.setFixedSize(max(1, width), max(1, height - size.line - gap // 2))
            painter.translate(corner)
            paint_widget(painter, view)
            painter.translate(-corner)
