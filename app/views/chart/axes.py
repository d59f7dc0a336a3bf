"""A chart's grid, ticks and axis labels."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from tieline.app.views.chart.layout import Layout
from tieline.app.widgets.drawing import CENTRE, RIGHT, tint


def draw_axes(painter: QPainter, layout: Layout) -> None:
    _draw_y_axis(painter, layout)
    _draw_x_axis(painter, layout)


def _draw_y_axis(painter: QPainter, layout: Layout) -> None:
    theme, area, text = layout.theme, layout.area, layout.sizes.text
    for value, label in layout.y_axis.ticks if layout.has_values else ():
        y = round(float(layout.y_px(value)))
        colour = theme.border if value == 0 else theme.grid
        painter.fillRect(QRectF(area.left(), y, area.width(), theme.px(1)), QColor(colour))
        text.draw(painter, area.left() - 0.5 * text.px, y, label, theme.muted, RIGHT)

    # The label may run on past the ends of a short axis.
    top = layout.header.bottom + theme.px(2)
    bottom = layout.panel.bottom() - theme.px(2) if layout.sizes.is_roomy else area.bottom() + 3
    size = text.shrunk(layout.content.y_label, bottom - top, theme.px(9))
    label = size.elided(layout.content.y_label, bottom - top)
    half = size.width(label) / 2
    middle = min(max(area.center().y(), top + half), bottom - half)
    painter.save()
    painter.translate(layout.sizes.margin + round(text.px / 2), round(middle))
    painter.rotate(-90)
    size.draw(painter, 0, 0, label, theme.muted, CENTRE)
    painter.restore()


def _draw_x_axis(painter: QPainter, layout: Layout) -> None:
    theme, area, sizes, text = layout.theme, layout.area, layout.sizes, layout.sizes.text
    rule = tint(theme.muted, 0.55)
    painter.fillRect(QRectF(area.left(), area.bottom(), area.width(), theme.px(1)), rule)
    y = area.bottom() + 0.75 * text.line
    label = text.elided(layout.content.x_label, area.width())
    free_from = 0.0
    if layout.label_has_own_row:
        text.draw(painter, area.center().x(), y + 1.05 * text.line, label, theme.muted, CENTRE)
    else:
        text.draw(painter, sizes.margin, y, label, theme.muted)
        free_from = sizes.margin + text.width(label) + 0.4 * text.px

    for value, name in _x_ticks(layout):
        x, half = round(layout.x_px(value)), text.width(name) / 2
        painter.fillRect(QRectF(x, area.bottom(), theme.px(1), theme.px(4)), rule)
        centre = min(x, layout.panel.right() - half - theme.px(2))
        if centre - half >= free_from:
            text.draw(painter, centre, y, name, theme.muted, CENTRE)
            free_from = centre + half + 0.3 * text.px


def _x_ticks(layout: Layout) -> list[tuple[float, str]]:
    """Crowded categories are cut short, and then only every so many are named."""
    axis, text = layout.x_axis, layout.sizes.text
    if not layout.content.categories or not axis.ticks:
        return list(axis.ticks)
    each = layout.area.width() / (axis.high - axis.low)
    needed = min(max(text.width(name) for _, name in axis.ticks), 4 * text.px) + 0.4 * text.px
    stride = math.ceil(needed / each)
    room = stride * each - 0.4 * text.px
    return [(value, text.elided(name, room)) for value, name in axis.ticks[::stride]]
