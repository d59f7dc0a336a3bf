"""The cursor: a line at one x, and the values there."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from tieline.app.views.chart.content import Series
from tieline.app.views.chart.keys import in_reading_order, line_swatch
from tieline.app.views.chart.layout import Layout
from tieline.app.views.chart.marks import marks_between
from tieline.app.views.chart.scales import number
from tieline.app.views.chart.strokes import draw_marker
from tieline.app.widgets.drawing import RIGHT, Type, pen, tint

_MOST_MARKS_READ = 4


@dataclass(frozen=True)
class Reading:
    label: str
    value: float | None = None
    series: Series | None = None


def readings(layout: Layout, x: float) -> list[Reading]:
    """The values at x, then the marks that stand within a few pixels of it."""
    content = layout.content
    found = []
    for series in in_reading_order(content.series):
        if not (series.label and len(series.x) and series.x[0] <= x <= series.x[-1]):
            continue
        place = int(np.abs(series.x - x).argmin())
        if series.within is None or series.within[place]:
            is_crossed = series.crossed is not None and series.crossed[place]
            label = f"{series.label}, {content.cross_label.lower()}" if is_crossed else series.label
            found.append(Reading(label, float(series.y[place]), series))
    if 0 <= x < len(content.categories):
        found += [Reading(bars.label, float(bars.values[int(x)])) for bars in content.bars]
    reach = layout.x_at(3) - layout.x_at(0)
    near = marks_between(content.marks, x - reach, x + reach)[-_MOST_MARKS_READ:]
    return found + [Reading(f"{number(mark.x)}: {mark.label}") for mark in near]


def draw_cursor(painter: QPainter, layout: Layout, x: float) -> None:
    found = readings(layout, x)
    if not found or not layout.x_axis.low <= x <= layout.x_axis.high:
        return
    theme, area, across = layout.theme, layout.area, layout.x_px(x)
    painter.fillRect(QRectF(round(across), area.top(), 1, area.height()), tint(theme.text, 0.6))
    for reading in reversed(found):
        y = float(layout.y_px(reading.value)) if reading.series else math.nan
        if reading.series and area.top() - 1 <= y <= area.bottom() + 1:
            draw_marker(painter, QPointF(across, y), 4.4 * theme.scale, theme.panel)
            draw_marker(painter, QPointF(across, y), 3 * theme.scale, reading.series.style.colour)
    content = layout.content
    is_category = 0 <= x < len(content.categories)
    name = content.categories[int(x)] if is_category else number(x)
    _draw_card(painter, layout, across, f"{content.x_label} {name}", found)


def _draw_card(
    painter: QPainter, layout: Layout, across: float, heading: str, found: list[Reading]
) -> None:
    theme, text, panel = layout.theme, layout.sizes.text, layout.panel
    found = found[: max(1, int(panel.height() / text.line) - 2)]
    values = ["" if one.value is None else number(one.value, 5) for one in found]
    bold, pad, swatch = Type(text.px, True), 0.5 * text.px, 1.9 * text.px
    beside = swatch + max(map(bold.width, values)) + 2 * pad
    wanted = max(bold.width(heading), beside + max(text.width(one.label) for one in found))
    width = min(wanted + 2 * pad + 1, 0.8 * panel.width())
    height = (len(found) + 1) * text.line + pad
    is_right_of_middle = across > layout.area.center().x()
    left = across - 2 * pad - width if is_right_of_middle else across + 2 * pad
    left = max(1.0, min(left, panel.right() - width - 1))
    card = QRectF(left, min(layout.area.top(), panel.bottom() - height - 1), width, height)
    painter.setPen(pen(theme.border, 1))
    painter.setBrush(tint(theme.panel, 0.94))
    painter.drawRoundedRect(card, pad, pad)

    y = card.top() + (pad + text.line) / 2
    bold.draw(painter, left + pad, y, bold.elided(heading, width - 2 * pad), theme.text)
    for one, value in zip(found, values, strict=True):
        y += text.line
        if one.value is None:
            text.draw(painter, left + pad, y, text.elided(one.label, width - 2 * pad), theme.muted)
            continue
        if one.series is not None:
            line_swatch(one.series, theme)(painter, QRectF(left + pad, y - 1, swatch - pad, 2))
        label = text.elided(one.label, width - beside - 2 * pad)
        text.draw(painter, left + pad + swatch, y, label, theme.text)
        bold.draw(painter, card.right() - pad, y, value, theme.text, RIGHT)
