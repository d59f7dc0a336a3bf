"""Labelled marks above a chart's data. Labels never overlap: a crowd is counted on its newest."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from tieline.app.views.chart.content import Mark
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.widgets.drawing import CENTRE, Type, tint

_LEAST_FLAG_LETTERS = 5


@dataclass(frozen=True)
class Flag:
    x: float
    box: QRectF
    text: str


def marks_between(marks: tuple[Mark, ...], low: float, high: float) -> tuple[Mark, ...]:
    return marks[bisect_left(marks, low, key=_x) : bisect_right(marks, high, key=_x)]


def place_flags(chart: Arrangement) -> list[Flag]:
    """From the newest mark back, each row takes the labels that it has room for."""
    area, size = chart.area, _flag_size(chart)
    line, padding = chart.sizes.text.line, 0.8 * size.px
    marks = marks_between(chart.content.marks, *chart.x_range)
    waiting = [(chart.x_px(mark.x), mark.label) for mark in marks]
    flags = []

    def count_covered(left: float) -> int:
        """The marks under a label that starts here, and all that it leaves no room to name."""
        is_last = left - area.left() < _LEAST_FLAG_LETTERS * size.px
        return len(waiting) - (0 if is_last else bisect_left(waiting, (left - padding,)))

    for row in range(chart.mark_rows):
        is_last_row = row == chart.mark_rows - 1
        limit = chart.panel.right() - chart.sizes.margin
        passed: list[tuple[float, str]] = []
        while waiting:
            x, label = waiting.pop()
            most = 0.45 * area.width() - padding
            room = min(most, limit - area.left() - padding / 2)  # clear of the y axis's labels
            text = size.elided(label, room)
            if not is_last_row and text != size.elided(label, most):
                passed[:0] = [*waiting, (x, label)]
                break
            width = size.width(text) + padding
            left = min(x - padding / 2, limit - width)
            covered = count_covered(left)
            if covered and is_last_row:
                count_width = size.width(f" (+{len(waiting)})")
                text = size.elided(label, room - count_width)
                width = size.width(text) + count_width + padding
                left = min(x - padding / 2, limit - width)
                covered = count_covered(left)
                text += f" (+{covered})" if covered else ""
            passed[:0] = waiting[len(waiting) - covered :]
            del waiting[len(waiting) - covered :]
            top = area.top() - (row + 1) * line - chart.theme.px(2)
            flags.append(Flag(x, QRectF(left, top, width, line - chart.theme.px(1)), text))
            limit = left - padding / 4
        waiting = passed
    return flags


def draw_marks(painter: QPainter, chart: Arrangement) -> None:
    """Every mark has a tick at the top, and those with a label a line all the way down."""
    theme, area = chart.theme, chart.area
    marks = marks_between(chart.content.marks, *chart.x_range)
    for x in sorted({round(chart.x_px(mark.x)) for mark in marks}):
        tick = QRectF(x, area.top() - theme.px(2), theme.px(1), theme.px(6))
        painter.fillRect(tick, QColor(theme.muted))
    flags = place_flags(chart)
    for flag in flags:
        pole = QRectF(
            round(flag.x), flag.box.bottom(), theme.px(1), area.bottom() - flag.box.bottom()
        )
        painter.fillRect(pole, tint(theme.muted, 0.45))
    for flag in flags:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.grid))
        painter.drawRoundedRect(flag.box, theme.px(3), theme.px(3))
        middle = flag.box.center()
        _flag_size(chart).draw(painter, middle.x(), middle.y(), flag.text, theme.text, CENTRE)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _flag_size(chart: Arrangement) -> Type:
    return Type(round(0.9 * chart.sizes.text.px))


def _x(mark: Mark) -> float:
    return mark.x
