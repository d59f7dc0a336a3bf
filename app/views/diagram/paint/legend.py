"""The keys and the colour bar, in a strip of their own under the network."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from tieline.app.theme import Theme
from tieline.app.views.diagram import symbols
from tieline.app.views.diagram.paint.painting import pen_for
from tieline.app.views.diagram.picture import LegendKey, Scale, Stroke, Symbol
from tieline.app.views.diagram.text import font, write

ROW_PX, PAD_PX, GAP_PX, STROKE_PX, SYMBOL_PX, BAR_PX, SPACE_PX = 20, 10, 13, 24, 14, 84, 5
PANEL_PX = 1000


@dataclass(frozen=True, eq=False)
class Legend:
    theme: Theme
    width_px: int
    rows: tuple[tuple[tuple[float, LegendKey | Scale], ...], ...]
    """Each entry with its x."""
    height_px: int

    def paint(self, painter: QPainter, top: float) -> None:
        theme = self.theme
        painter.setFont(font(theme.px(12)))
        for number, row in enumerate(self.rows):
            y = top + theme.px(4 + ROW_PX * (number + 0.5))
            for x, entry in row:
                if isinstance(entry, Scale):
                    _paint_scale(painter, entry, x, y, theme)
                else:
                    _paint_key(painter, entry, x, y, theme)


@lru_cache(maxsize=16)
def legend_height_px(entries: tuple[LegendKey | Scale, ...], width_px: int, theme: Theme) -> int:
    """Room for all of these."""
    # In a panel, one row gets the room of two: a change of colouring then moves nothing.
    least_rows = 2 if width_px < theme.px(PANEL_PX) else 1
    rows = legend_for(entries, width_px, 0, theme).rows
    return theme.px(ROW_PX * max(len(rows), least_rows) + 7)


@lru_cache(maxsize=32)
def legend_for(
    entries: tuple[LegendKey | Scale, ...], width_px: int, height_px: int, theme: Theme
) -> Legend:
    """From the left, so that an entry that comes or goes moves none before it."""
    widths, left = [_width(entry, theme) + theme.px(GAP_PX) for entry in entries], theme.px(PAD_PX)
    rows = tuple(
        tuple((round(left + sum(widths[row[0] : at])), entries[at]) for at in row)
        for row in _wrap(widths, width_px - 2 * left + theme.px(GAP_PX))
    )
    return Legend(theme, width_px, rows, height_px)


@lru_cache(maxsize=8)
def legend_image(legend: Legend, ratio: float) -> QImage:
    size = ceil(legend.width_px * ratio), ceil(legend.height_px * ratio)
    image = QImage(*size, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor(legend.theme.panel))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        legend.paint(painter, 0)
    return image


def _wrap(widths: list[float], room_px: float) -> list[list[int]]:
    rows: list[list[int]] = []
    used_px = 0.0
    for number, width in enumerate(widths):
        if not rows or used_px + width > room_px:
            rows.append([])
            used_px = 0.0
        rows[-1].append(number)
        used_px += width
    return rows


def _advance(text: str, theme: Theme) -> float:
    return QFontMetricsF(font(theme.px(12))).horizontalAdvance(text)


def _ends(scale: Scale) -> tuple[str, str]:
    decimals = 2 if scale.high < 10 else 0
    low = f"{scale.low:,.{decimals}f}" if scale.low else "0"
    return f"{scale.title}  {low}", f"{scale.high:,.{decimals}f} {scale.unit}".strip()


def _sample_px(key: LegendKey, theme: Theme) -> int:
    return theme.px(STROKE_PX if isinstance(key.sample, Stroke) else SYMBOL_PX)


def _width(entry: LegendKey | Scale, theme: Theme) -> float:
    if isinstance(entry, LegendKey):
        return _sample_px(entry, theme) + theme.px(SPACE_PX) + _advance(entry.text, theme)
    # Room for wide digits, so that a scale that changes does not reflow the legend.
    before, after = _ends(entry)
    after_px = max(_advance(after, theme), _advance(f"0,000 {entry.unit}", theme))
    return _advance(before, theme) + theme.px(BAR_PX + 2 * SPACE_PX) + after_px


def _paint_key(painter: QPainter, key: LegendKey, x: float, y: float, theme: Theme) -> None:
    width, sample = _sample_px(key, theme), key.sample
    middle, line_px = x + width / 2, theme.px(2)
    if not isinstance(sample, Stroke):
        radius_px = theme.px(5 if sample.shape in ("bus", "cross") else 6.4)
        symbols.draw(painter, sample, middle, y, radius_px, theme)
    elif sample.pattern == "open":
        left, right = middle - theme.px(5), middle + theme.px(6)
        painter.setPen(pen_for(sample._replace(pattern="solid"), line_px))
        blade = QLineF(left, y, right - theme.px(2), y - theme.px(7))
        painter.drawLines([QLineF(x, y, left, y), blade, QLineF(right, y, x + width, y)])
        for edge in (left, right):
            symbols.draw(painter, Symbol("dot", sample.colour), edge, y, 1.05 * line_px, theme)
    else:
        painter.setPen(pen_for(sample, line_px))
        inset = painter.pen().widthF() / 2
        painter.drawLine(QLineF(x + inset, y, x + width - inset, y))
    write(painter, x + width + theme.px(SPACE_PX), y, key.text, theme.muted)


def _paint_scale(painter: QPainter, scale: Scale, x: float, y: float, theme: Theme) -> None:
    before, after = _ends(scale)
    write(painter, x, y, before, theme.muted)
    left = round(x + _advance(before, theme) + theme.px(SPACE_PX))
    bar = QRectF(left, y - theme.px(5), theme.px(BAR_PX), 2 * theme.px(5))
    for number, colour in enumerate(scale.colours):
        # Each shade runs on to the end, under the next, so that no seams show.
        start = bar.width() * number / len(scale.colours)
        painter.fillRect(bar.adjusted(start, 0, 0, 0), QColor(colour))
    painter.setPen(QPen(QColor(theme.border), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(bar.adjusted(-0.5, -0.5, 0.5, 0.5))
    write(painter, bar.right() + theme.px(SPACE_PX), y, after, theme.muted)
