"""pyqtgraph's axes, with our steps, our way of writing numbers, and plain text."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from tieline.app.theme import LIGHT, Theme
from tieline.app.views.chart.content import Range
from tieline.app.views.chart.scaling.scales import DAY_S, clock, round_step, tick_label
from tieline.app.widgets.drawing import CENTRE, RIGHT, Type, tint
from tieline.app.widgets.guard import guarded

Ticks = list[tuple[float, str]]
_CLOCK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600)


@lru_cache(maxsize=128)
def number_ticks(span: Range, step: float) -> Ticks:
    largest = max(map(abs, span))
    return [(value, tick_label(value, step, largest)) for value in _multiples(span, step)]


def clock_ticks(span: Range, intervals: float) -> Ticks:
    length_s = span[1] - span[0]
    steps_s = (*_CLOCK_STEPS_S, DAY_S / 2, DAY_S * round_step(length_s / DAY_S, intervals, True))
    step_s = next(step for step in steps_s if step * max(intervals, 2) >= length_s)
    return [(at_s, clock(at_s, step_s < 60)) for at_s in _multiples(span, step_s)]


def category_ticks(names: tuple[str, ...], text: Type, each_px: float) -> Ticks:
    """Crowded names are cut short, and then only every so many are written."""
    widths = [text.width(name) for name in names]
    if all(
        a + b + 0.4 * text.px <= 2 * each_px for a, b in pairwise([widths[0], *widths, widths[-1]])
    ):
        return list(enumerate(names))  # a long name borrows room from its short neighbours
    needed = min(max(widths), 4 * text.px) + 0.4 * text.px
    stride = math.ceil(needed / each_px)
    room = stride * each_px - 0.4 * text.px
    # Settings of one algorithm differ only at the end.
    places = range(0, len(names), stride)
    return [(place, text.elided(names[place], room, keep_end=True)) for place in places]


def _multiples(span: Range, step: float) -> list[float]:
    first, last = math.ceil(span[0] / step - 1e-6), math.floor(span[1] / step + 1e-6)
    return [n * step for n in range(first, last + 1)]


@guarded
class Axis(pg.AxisItem):
    """The left one draws the grid. Either one zooms and pans alone, under the mouse."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=500, tickTextOffset=0)
        self.look: tuple[Theme, Type, Ticks, float] = (LIGHT, Type(11), [], 0)

    def dress(self, theme: Theme, text: Type, ticks: Ticks, free_from_px: float = 0) -> None:
        if (theme, text, ticks, free_from_px) != self.look:
            self.look = theme, text, ticks, free_from_px
            self.setStyle(tickFont=text.font)
            self.setTicks([ticks])

    def setRange(self, low: float, high: float) -> None:
        slack = 1e-5 * (high - low)  # Rounding would lose the ticks at the very ends.
        super().setRange(low - slack, high + slack)

    def shape(self) -> Any:
        """Without the room for labels that overhang, which would take the other axis's mouse."""
        return pg.QtWidgets.QGraphicsWidget.shape(self)

    def paint(self, painter: QPainter, *_: object) -> None:
        """Not through a QPicture, as pyqtgraph does: its clips would replace an export's."""
        if self.picture is None:  # type: ignore[has-type]
            self.picture = (self.generateDrawSpecs(painter) or [[]])[-1]
        theme, text, _ticks, free_from = self.look
        area, line, rule = self.linkedView().geometry(), theme.px(1), tint(theme.muted, 0.55)
        painter.translate(-self.pos())
        for box, _flags, label in self.picture:
            x, y = (box.center() + self.pos()).toPoint().toTuple()
            if self.orientation == "left":
                colour = QColor(theme.border if label == "0" else theme.grid)
                painter.fillRect(QRectF(area.left(), y, area.width(), line), colour)
                text.draw(painter, area.left() - 0.5 * text.px, y, label, theme.muted, RIGHT)
                continue
            painter.fillRect(QRectF(x, area.bottom(), line, theme.px(4)), rule)
            half = text.width(label) / 2
            x = min(x, self.parentItem().width() - half - theme.px(2))
            if x - half >= free_from:
                text.draw(painter, x, area.bottom() + 0.75 * text.line, label, theme.muted, CENTRE)
                free_from = x + half + 0.3 * text.px
        if self.orientation == "bottom":
            painter.fillRect(QRectF(area.left(), area.bottom(), area.width(), line), rule)
