"""Equations in LaTeX, drawn as curves by ziamath, which needs no TeX and no network."""

import re
from functools import lru_cache

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from tieline.app.theme import Theme
from tieline.app.widgets.drawing import PaintedView
from tieline.engine.core.errors import InputError, quoted

MAX_EQUATION_CHARACTERS = 2000
_SET_AT_PX = 100
_TYPE_PX = 40
_GAP = 0.35 * _SET_AT_PX


def drawings_of(latex: str, colour: str) -> list[QSvgRenderer]:
    """One for each line."""
    if len(latex) > MAX_EQUATION_CHARACTERS:
        raise InputError(f"the equation is over {MAX_EQUATION_CHARACTERS:,} characters. Split it.")
    lines = [line.strip().strip("$") for line in latex.splitlines()]
    if not any(lines):
        raise InputError("it has no equation. Write one in LaTeX, or choose another view.")
    return [QSvgRenderer(QByteArray(_svg(line, colour))) for line in lines if line]


@lru_cache(maxsize=64)
def _svg(line: str, colour: str) -> bytes:
    import ziamath

    ziamath.config.svg2 = False  # Qt draws plain paths, but not every use of a symbol
    try:
        equation = ziamath.Latex(line, size=_SET_AT_PX, color=colour)
        svg, mathml = equation.svg(), equation.mathmlstr()
    except Exception:  # it has no error of its own for bad input
        raise InputError(
            f"the equation {quoted(line)} cannot be read as LaTeX. Check its braces, and keep "
            "each equation on one line."
        ) from None
    if command := re.search(r"\\[A-Za-z]+", mathml):
        raise InputError(f"the equation has {command[0]}, which is not known. Check its spelling.")
    return svg.encode()


class EquationView(PaintedView):
    def __init__(self, theme: Theme, latex: str) -> None:
        super().__init__(theme)
        self._latex = latex
        self.setAccessibleName("Equation")
        self.setAccessibleDescription(latex)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._drawings = drawings_of(self._latex, theme.text)
        super().set_theme(theme)

    def draw(self, painter: QPainter) -> None:
        boxes = [drawing.viewBoxF() for drawing in self._drawings]
        height = sum(box.height() + _GAP for box in boxes) - _GAP
        width = max(box.width() for box in boxes)
        wanted = self.theme.px(_TYPE_PX) / _SET_AT_PX
        scale = min(wanted, self.width() / max(width, 1), self.height() / max(height, 1))
        top = (self.height() - scale * height) / 2
        for drawing, box in zip(self._drawings, boxes, strict=True):
            left = (self.width() - scale * box.width()) / 2
            drawing.render(painter, QRectF(left, top, scale * box.width(), scale * box.height()))
            top += scale * (box.height() + _GAP)
