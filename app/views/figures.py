"""A study's row of large figures."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QSizePolicy, QWidget

from tieline.app.theme import Theme
from tieline.app.views.headlines import Headline, Readout
from tieline.app.widgets.drawing import PaintedView, Type, tooltip
from tieline.engine.simulation.frame import Frame

_HEIGHT = 58
_USUAL_FIGURE = "888.88 kW"


class FigureRow(PaintedView):
    """The cells and their type are sized by the row's width, so nothing moves as figures change."""

    def __init__(
        self, headlines: Sequence[Headline], theme: Theme, parent: QWidget | None = None
    ) -> None:
        super().__init__(theme, parent)
        self.headlines = headlines
        self.readouts = [Readout("–") for _ in self.headlines]
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Main figures")

    def show_frame(self, frame: Frame) -> None:
        readouts = [headline.read(frame, frame.live.row) for headline in self.headlines]
        if readouts != self.readouts:
            self.readouts = readouts
            self.setAccessibleDescription(". ".join(map(_sentence, self.headlines, readouts)))
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(self.theme.px(560), self.theme.px(_HEIGHT))

    def minimumSizeHint(self) -> QSize:
        return QSize(360, self.theme.px(_HEIGHT))

    def explanation(self, position: QPointF) -> str:
        count = len(self.headlines)
        cell = min(max(int(position.x() / self.width() * count), 0), count - 1)
        headline, readout = self.headlines[cell], self.readouts[cell]
        return tooltip(_sentence(headline, readout), headline.about, readout.more)

    def draw(self, painter: QPainter) -> None:
        theme, each = self.theme, self.width() / len(self.headlines)
        margin = min(theme.px(12), round(0.07 * each))
        top, height = (self.height() - theme.px(_HEIGHT)) / 2, theme.px(_HEIGHT)
        for cell, headline in enumerate(self.headlines):
            left = round(cell * each)
            if cell:
                divider = QRectF(left, top + theme.px(8), theme.px(1), height - theme.px(16))
                painter.fillRect(divider, QColor(theme.grid))
            box = QRectF(left + margin, top, each - margin - theme.px(3), height)
            _draw_cell(painter, theme, box, headline, self.readouts[cell])


def _sentence(headline: Headline, readout: Readout) -> str:
    figure = f"{headline.captions[0]}: {readout.value} {readout.unit}".strip()
    return ", ".join([figure, *readout.details[:1]])


def _draw_cell(
    painter: QPainter, theme: Theme, box: QRectF, headline: Headline, readout: Readout
) -> None:
    small = Type(theme.px(11)).shrunk("Lowest voltage", box.width(), 10)
    for wordings, tone, y in (
        (headline.captions, "muted", 10),
        (readout.details, readout.detail_tone, 48),
    ):
        text = _longest_that_fits(wordings, small, box.width())
        size = small.shrunk(text, box.width(), 8)
        size.draw(painter, box.left(), box.top() + theme.px(y), text, getattr(theme, tone))

    unit = f" {readout.unit}" if readout.unit else ""
    large = Type(theme.px(22), bold=True).shrunk(_USUAL_FIGURE, 1.22 * box.width(), 12)
    large = large.shrunk(readout.value, box.width() - small.width(unit), 8)
    middle = box.top() + theme.px(37) - 0.36 * large.px
    large.draw(painter, box.left(), middle, readout.value, getattr(theme, readout.tone))
    after = box.left() + large.width(readout.value) + small.width(" ")
    small.draw(painter, after, middle + 0.36 * (large.px - small.px), readout.unit, theme.muted)


def _longest_that_fits(wordings: Sequence[str], size: Type, width: float) -> str:
    """Digits all have one width, so the wording changes only when a figure gains one."""
    fitting = [text for text in wordings if size.width(text) <= width]
    return (fitting or list(wordings[-1:]) or [""])[0]
