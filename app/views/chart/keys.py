"""The legend's entries for a chart's content."""

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.content import Content, Series
from tieline.app.views.chart.header import Key, Swatch
from tieline.app.views.chart.strokes import draw_crosses, draw_marker
from tieline.app.widgets.drawing import pen, tint


def legend_keys(content: Content, theme: Theme) -> list[Key]:
    """Bold series first, then the rest from the top one down."""
    lines = in_reading_order(content.series)
    keys = [Key(one.label, line_swatch(one, theme), one.bold, is_line=True) for one in lines]
    for shape, points in enumerate(content.points):
        keys.append(Key(points.label, Swatch(_marker, (points.style.colour, shape))))
    keys += [Key(bars.label, Swatch(_patch, (bars.colour, 1.0))) for bars in content.bars]
    keys += [
        Key(band.label, Swatch(_patch, (band.colour, band.opacity + 0.1))) for band in content.bands
    ]
    if any(series.crossed is not None and series.crossed.any() for series in content.series):
        keys.append(Key(content.cross_label, Swatch(_cross, (theme,))))
    shades = [shade for shade in content.shades if shade.where.any()]
    keys += [Key(shade.label, Swatch(_patch, (shade.colour, 0.3))) for shade in shades]
    firsts = {key.label: key for key in reversed(keys)}
    return [key for key in keys if key.label and firsts[key.label] is key]


def in_reading_order(series: tuple[Series, ...]) -> list[Series]:
    return sorted(series, key=lambda one: one.bold)[::-1]


def line_swatch(series: Series, theme: Theme) -> Swatch:
    return Swatch(_line, (series.style, series.width * theme.scale, series.opacity))


def _line(style: LineStyle, width: float, opacity: float, painter: QPainter, box: QRectF) -> None:
    middle = box.center().y()
    painter.setPen(pen(style.colour, width, style.dash, opacity))
    painter.drawLine(QLineF(box.left(), middle, box.right(), middle))


def _marker(colour: str, shape: int, painter: QPainter, box: QRectF) -> None:
    draw_marker(painter, box.center(), 0.42 * box.height(), colour, shape)


def _patch(colour: str, opacity: float, painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, tint(colour, opacity))


def _cross(theme: Theme, painter: QPainter, box: QRectF) -> None:
    draw_crosses(painter, [box.center()], theme)
