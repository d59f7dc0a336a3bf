"""Plain text, as large as fits."""

import re
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtGui import QPainter

from tieline.app.theme import Theme
from tieline.app.widgets.drawing import CENTRE, LEFT, PaintedView, Type

_BULLET = re.compile(r"\s*[-*•] +")
_PARAGRAPH_GAP = 0.45
_LEAST_SHARE = 0.55
"""Of the size asked for. Any smaller would not be read from the back."""
_MOST_CHARACTERS = 5000


@dataclass(frozen=True)
class Line:
    text: str
    top: float
    indent: float
    has_bullet: bool


@dataclass(frozen=True)
class TextBlock:
    size: Type
    lines: tuple[Line, ...]
    is_cut: bool

    @property
    def height(self) -> float:
        return self.lines[-1].top + self.size.line if self.lines else 0.0


def set_in(text: str, size: Type, width: float) -> TextBlock:
    """Each line of the text is a paragraph, and one that starts with '- ' has a bullet."""
    lines, top = [], 0.0
    for paragraph in filter(str.strip, text[:_MOST_CHARACTERS].splitlines()):
        bullet = _BULLET.match(paragraph)
        indent = size.px if bullet else 0
        words = paragraph[bullet.end() if bullet else 0 :]
        for number, line in enumerate(size.wrapped(words, width - indent, _MOST_CHARACTERS)):
            lines.append(Line(line, top, indent, bool(bullet) and number == 0))
            top += size.line
        top += _PARAGRAPH_GAP * size.px
    is_cut = sum(line.text.count("…") for line in lines) > text.count("…")
    return TextBlock(size, tuple(lines), is_cut or len(text) > _MOST_CHARACTERS)


@lru_cache(maxsize=64)
def fitted(text: str, size: Type, width: float, height: float) -> TextBlock:
    least = max(1, round(_LEAST_SHARE * size.px))
    for px in (*range(size.px, least, -max(1, size.px // 20)), least):
        block = set_in(text, Type(px, size.bold), width)
        if block.height <= height and not block.is_cut:
            return block
    lines = tuple(line for line in block.lines if line.top + block.size.line <= height)
    return TextBlock(block.size, lines, True)


class Words(PaintedView):
    def __init__(
        self,
        theme: Theme,
        px: float,
        *,
        bold: bool = False,
        align: float = LEFT,
        down: float = CENTRE,
    ) -> None:
        """`px` is at a theme's scale of 1. `down` is the share of the spare room left above."""
        super().__init__(theme)
        self._px, self._bold, self._align, self._down = px, bold, align, down
        self._text = ""

    def text(self) -> str:
        return self._text

    def set_text(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleDescription(text)
            self.update()

    @property
    def type(self) -> Type:
        return Type(self.theme.px(self._px), self._bold)

    def block(self) -> TextBlock:
        return fitted(self._text, self.type, self.width(), self.height())

    def draw(self, painter: QPainter) -> None:
        block = self.block()
        size, start = block.size, self._down * (self.height() - block.height)
        for line in block.lines:
            y = start + line.top + size.line / 2
            if line.has_bullet and self._align == LEFT:
                size.draw(painter, 0, y, "•", self.theme.accent)
            x = line.indent + self._align * (self.width() - line.indent)
            size.draw(painter, x, y, line.text, self.theme.text, self._align)
