"""Type, pens and a base for the views that paint themselves."""

import html
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from tieline.app.theme import Theme
from tieline.app.widgets.guard import guarded

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


@guarded
class PaintedView(QWidget):
    """A widget whose screen and exported pictures come from one `paint_vector`."""

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.theme = theme
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.updateGeometry()
        self.update()

    def paint_vector(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(self.theme.panel))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def explanation(self, position: QPointF) -> str:
        """The tooltip at this position."""
        return ""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        # Not by overriding `event`: PySide crashes if a handler raises while that is on the stack.
        self.setToolTip(self.explanation(event.position()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint_vector(painter)


class Type(NamedTuple):
    """A size of the application's typeface. It draws plain text only, on one line."""

    px: int
    bold: bool = False

    @property
    def line(self) -> int:
        """The height of a line, with its leading."""
        return round(1.36 * self.px)

    @property
    def font(self) -> QFont:
        return _font(self)

    def width(self, text: str) -> float:
        return _width(self, text)

    def elided(self, text: str, width: float, keep_end: bool = False) -> str:
        text = " ".join(text.split())
        if self.width(text) <= width:
            return text
        mode = Qt.TextElideMode.ElideMiddle if keep_end else Qt.TextElideMode.ElideRight
        return _metrics(self).elidedText(text, mode, width)

    def shrunk(self, text: str, width: float, least_px: int) -> "Type":
        """The largest size, down to `least_px`, at which the text fits."""
        return _shrunk(self, text, width, least_px)

    def wrapped(self, text: str, width: float, most_lines: int) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and (len(lines) == most_lines or self.width(f"{lines[-1]} {word}") <= width):
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return [self.elided(line, width) for line in lines]

    def draw(
        self, painter: QPainter, x: float, y: float, text: str, colour: str, align: float = LEFT
    ) -> None:
        """`y` is the middle of the line."""
        painter.setFont(_font(self))
        painter.setPen(QColor(colour))
        painter.drawText(QPointF(x - align * self.width(text), round(y + 0.36 * self.px)), text)


@lru_cache(maxsize=128)
def _font(size: Type) -> QFont:
    font = QFont()
    font.setPixelSize(size.px)
    font.setBold(size.bold)
    # Text that is not hinted sideways is as wide in a vector file as on the screen.
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # A search of a PDF would miss "ﬂ" and "ﬀ".
    return font


@lru_cache(maxsize=128)
def _metrics(size: Type) -> QFontMetricsF:
    return QFontMetricsF(_font(size))


@lru_cache(maxsize=4096)
def _width(size: Type, text: str) -> float:
    return _metrics(size).horizontalAdvance(text)


@lru_cache(maxsize=1024)
def _shrunk(size: Type, text: str, width: float, least_px: int) -> Type:
    sizes = (Type(px, size.bold) for px in range(size.px, least_px, -1))
    return next((s for s in sizes if s.width(text) <= width), Type(least_px, size.bold))


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def pen(colour: str, width: float, dash: tuple[float, ...] = (), opacity: float = 1.0) -> QPen:
    made = QPen(tint(colour, opacity), width)
    made.setCapStyle(Qt.PenCapStyle.FlatCap)
    made.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    if dash:
        made.setDashPattern(list(dash))
    return made


def tooltip(*paragraphs: str) -> str:
    """A tooltip that wraps, and in which text that looks like markup stays text."""
    return "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs if paragraph)
