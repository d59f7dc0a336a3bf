"""A legend that flows in rows above the data. pyqtgraph's is a grid, and lies over the curves."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.content import Content, Series
from tieline.app.views.chart.paint.markers import Shape, draw_marker
from tieline.app.widgets.drawing import Type, pen, tint


@dataclass(frozen=True)
class Key:
    """Its swatch is a line if it has a width, a marker if it has a shape, and else a patch."""

    label: str
    style: LineStyle | None = None
    width: float = 0
    shape: int | None = None
    opacity: float = 1.0
    bold: bool = False
    hollow: bool = False
    can_hide: bool = True

    @classmethod
    def of(cls, one: Series) -> "Key":
        return cls(one.label, one.style, one.width, opacity=one.opacity, bold=one.bold)

    def draw_swatch(self, painter: QPainter, theme: Theme, box: QRectF) -> None:
        if self.style is None:
            return
        colour, middle = self.style.colour, box.center()
        if self.width:
            painter.setPen(pen(colour, self.width * theme.scale, self.style.dash, self.opacity))
            painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
        elif self.shape is None:
            painter.fillRect(box, tint(colour, self.opacity))
        else:
            draw_marker(painter, middle, 0.44 * box.height(), colour, self.shape)
            if self.hollow:
                draw_marker(painter, middle, 0.27 * box.height(), theme.panel, self.shape)


@dataclass(frozen=True)
class PlacedKey:
    key: Key
    text: str
    size: Type
    row: int
    x: float
    swatch_width: float
    width: float

    def draw(
        self, painter: QPainter, theme: Theme, box: QRectF, hidden: bool, washed: bool
    ) -> None:
        key, px, y = self.key, self.size.px, box.center().y()
        swatch = QRectF(box.left(), y - 0.45 * px, self.swatch_width, 0.9 * px)
        if washed and key.style is not None:
            painter.fillRect(swatch, wash(key.style, key.opacity))
        painter.setOpacity(0.55 if hidden else 1)
        key.draw_swatch(painter, theme, swatch)
        left = swatch.right() + 0.4 * px
        self.size.draw(painter, left, y, self.text, theme.text)
        if hidden:
            painter.fillRect(QRectF(left, round(y), box.right() - left, 1), QColor(theme.text))
        painter.setOpacity(1)


def wash(style: LineStyle, opacity: float) -> QColor:
    return tint(style.colour, 0.22 * opacity)


def legend_keys(content: Content, theme: Theme) -> list[Key]:
    """Bold series first, then the rest from the top one down."""
    keys = [Key.of(one) for one in in_reading_order(content.series)]
    keys += [Key(one.label, one.style, 1.5) for one in content.segments]
    keys += [
        Key(one.label, one.style, shape=n % Shape.CROSS) for n, one in enumerate(content.points)
    ]
    keys += [Key(b.label, LineStyle(b.colour), opacity=b.opacity + 0.1) for b in content.bands]
    if any(series.crossed is not None and series.crossed.any() for series in content.series):
        style = LineStyle(theme.danger)
        keys.append(Key(content.cross_label, style, shape=Shape.CROSS, can_hide=False))
    shades = [shade for shade in content.shades if shade.where.any()]
    keys += [Key(one.label, LineStyle(one.colour), opacity=0.3, can_hide=False) for one in shades]
    firsts = {key.label: key for key in reversed(keys)}
    return [key for key in keys if key.label and firsts[key.label] is key]


def in_reading_order(series: tuple[Series, ...]) -> list[Series]:
    return sorted(series, key=lambda one: one.bold)[::-1]


def fit_keys(
    keys: Sequence[Key], text: Type, least_px: int, width: float, height: float
) -> list[PlacedKey]:
    """The largest type that takes the fewest rows. If even the least is too tall, the last keys
    are counted in place of being named."""
    if not keys:
        return []
    near = [_flow(keys, px, width) for px in (text.px, max(least_px, round(0.9 * text.px)))]
    placed = min(near, key=lambda flowed: flowed[-1].row)
    px, shown = placed[-1].size.px, len(keys)
    while placed[-1].row and (placed[-1].row + 1) * Type(px).line > height and shown > 1:
        px, shown = (px - 1, shown) if px > least_px else (px, shown - 1)
        rest = [Key(f"and {len(keys) - shown} more", can_hide=False)] * (shown < len(keys))
        placed = _flow([*keys[:shown], *rest], px, width)
    return placed


def _flow(keys: Sequence[Key], px: int, width: float) -> list[PlacedKey]:
    placed = []
    row, x = 0, 0.0
    for key in keys:
        size, swatch_width = Type(px, key.bold), (1.9 if key.width else 0.9) * px
        text = size.elided(key.label, width - swatch_width - 0.4 * px)
        needed = swatch_width + 0.4 * px + size.width(text)
        if x and x + needed > width:
            row, x = row + 1, 0.0
        placed.append(PlacedKey(key, text, size, row, x, swatch_width, needed))
        x += needed + px
    return placed
