"""The cursor: a line at one x, and a box with the values there."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from tieline.app.views.chart.content import Content, Series
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.paint.legend import Key, in_reading_order
from tieline.app.views.chart.paint.markers import Shape, draw_marker
from tieline.app.views.chart.paint.marks import marks_between
from tieline.app.views.chart.scaling.scales import clock, number
from tieline.app.widgets.drawing import RIGHT, Type, pen, tint

_MOST_MARKS_READ = 4
_MOST_SHARE = 0.25
"""Of the data's area, that the box may cover."""


@dataclass(frozen=True)
class CursorValue:
    """A series' value, or else a mark."""

    label: str
    value: float = math.nan
    series: Series | None = None
    is_crossed: bool = False

    @property
    def written(self) -> str:
        return number(self.value, 5) if self.series else ""


@dataclass(frozen=True)
class CursorBox:
    box: QRectF
    heading: str
    rows: list[CursorValue]
    is_brief: bool
    """Whether it leaves the names to the legend, and the marks to the tooltip."""


def readings(chart: Arrangement, x: float) -> list[CursorValue]:
    """The values at x, then the marks that stand within a few pixels of it."""
    content, found = chart.content, []
    for one in in_reading_order(content.series):
        if not (one.label and len(one.x) and one.x[0] <= x <= one.x[-1]):
            continue
        place = np.searchsorted(one.x, x, "right") - 1 if one.steps else np.abs(one.x - x).argmin()
        if one.within is None or one.within[place]:
            is_crossed = one.crossed is not None and bool(one.crossed[place])
            label = f"{one.label}, {content.cross_label.lower()}" if is_crossed else one.label
            found.append(CursorValue(label, float(one.y[place]), one, is_crossed))
    reach = chart.x_at(3) - chart.x_at(0)
    near = marks_between(content.marks, x - reach, x + reach)[-_MOST_MARKS_READ:]
    return found + [CursorValue(f"{_named(content, mark.x)}: {mark.label}") for mark in near]


def readout(chart: Arrangement, x: float) -> CursorBox | None:
    rows, area, text = readings(chart, x), chart.area, chart.sizes.text
    if not rows or not chart.x_range[0] <= x <= chart.x_range[1]:
        return None
    bold, pad, most = Type(text.px, True), 0.5 * text.px, _MOST_SHARE * area.width() * area.height()
    heading = f"{chart.content.x_label} {_named(chart.content, x)}"
    if chart.content.round_clock:
        heading += f", {chart.content.round_clock.spelt(x)}"
    values_width = 3.9 * text.px + max(bold.width(one.written) for one in rows)
    width = max(bold.width(heading) + 2 * pad, *(values_width + text.width(r.label) for r in rows))
    height = (len(rows) + 1) * text.line + pad
    is_brief = width * height > most or width > 0.6 * area.width() or height > area.height()
    if is_brief:
        width = max(bold.width(heading) + 2 * pad, values_width - pad)
        # It rises over the legend, by as much as it must.
        height_in_area = min(area.height(), most / width)
        count = int((area.top() + height_in_area - pad - 1) / text.line) - 1
        rows = [one for one in rows if one.series][: max(1, count)]
        height = (len(rows) + 1) * text.line + pad
    top = min(area.top(), area.top() + height_in_area - height) if is_brief else area.top()
    across = chart.x_px(x)
    left = across - 2 * pad - width if across > area.center().x() else across + 2 * pad
    left = max(1.0, min(left, chart.panel.right() - width - 2))
    return CursorBox(QRectF(left, top, width + 1, height), heading, rows, is_brief)


def draw_cursor(painter: QPainter, chart: Arrangement, x: float) -> None:
    if (shown := readout(chart, x)) is None:
        return
    theme, area, across, box = chart.theme, chart.area, chart.x_px(x), shown.box
    painter.fillRect(QRectF(round(across), area.top(), 1, area.height()), tint(theme.text, 0.6))
    for one in reversed(shown.rows):
        y = float(chart.y_px(one.value))
        if one.series and area.top() - 1 <= y <= area.bottom() + 1:
            draw_marker(painter, QPointF(across, y), 4.4 * theme.scale, theme.panel)
            draw_marker(painter, QPointF(across, y), 3 * theme.scale, one.series.style.colour)
    text = chart.sizes.text
    bold, pad = Type(text.px, True), 0.5 * text.px
    painter.setPen(pen(theme.border, 1))
    painter.setBrush(tint(theme.panel, 0.94))
    painter.drawRoundedRect(box, pad, pad)
    left, y = box.left() + pad, box.top() + (pad + text.line) / 2
    bold.draw(painter, left, y, shown.heading, theme.text)
    for one in shown.rows:
        y += text.line
        if one.series is None:
            text.draw(painter, left, y, one.label, theme.muted)
            continue
        swatch = QRectF(left, y - 1, 1.4 * text.px, 2)
        Key.of(one.series).draw_swatch(painter, theme, swatch)
        if one.is_crossed:
            draw_marker(painter, swatch.center(), 3.4 * theme.scale, theme.danger, Shape.CROSS)
        if not shown.is_brief:
            text.draw(painter, swatch.right() + pad, y, one.label, theme.text)
        bold.draw(painter, box.right() - pad, y, one.written, theme.text, RIGHT)


def _named(content: Content, x: float) -> str:
    if 0 <= x < len(content.categories):
        return content.categories[int(x)]
    return clock(x, seconds=True) if content.clock_x else number(x)
