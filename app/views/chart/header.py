"""What stands above a chart's data: the title, a legend that wraps, and a note."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from tieline.app.theme import Theme
from tieline.app.widgets.drawing import Type

_MOST_LEGEND_SHARE = 0.3
_WASH_NOTE = "shaded: mean and range"


class Swatch(NamedTuple):
    """A drawing function with its first arguments. Unlike a partial, it compares by value."""

    draw: Callable[..., None]
    arguments: tuple[Hashable, ...]

    def __call__(self, painter: QPainter, box: QRectF) -> None:
        self.draw(*self.arguments, painter, box)


@dataclass(frozen=True)
class Key:
    label: str
    swatch: Swatch | None
    bold: bool = False
    is_line: bool = False
    """A line needs a longer swatch, to show its dash."""


@dataclass(frozen=True)
class PlacedKey:
    key: Key
    text: str
    size: Type
    row: int
    x: float
    swatch_width: float
    width: float


@dataclass(frozen=True)
class Sizes:
    """Type and margins, which grow with the panel as well as with the theme's scale."""

    title: Type
    text: Type
    margin: int
    is_roomy: bool

    @classmethod
    def of(cls, theme: Theme, width: float, height: float) -> "Sizes":
        room = min(width / 1.6, height) / theme.scale
        title, text, margin = next(
            sizes
            for least, sizes in ((420, (18, 14, 16)), (230, (14, 12, 10)), (0, (13, 11, 6)))
            if room >= least
        )
        return cls(Type(theme.px(title), True), Type(theme.px(text)), theme.px(margin), room >= 230)

    @property
    def title_row(self) -> int:
        return round(1.5 * self.title.px)


@dataclass(frozen=True)
class Header:
    theme: Theme
    sizes: Sizes
    title: str
    title_size: Type
    subtitle: str
    subtitle_room: float
    keys: Sequence[PlacedKey]
    notes: Sequence[str]

    @classmethod
    @lru_cache(maxsize=64)
    def fit(
        cls,
        theme: Theme,
        panel_size: tuple[float, float],
        titles: tuple[str, str],
        keys: tuple[Key, ...],
        note: str = "",
        controls_width: float = 0,
    ) -> "Header":
        """Lay out a title and subtitle, short of the controls at their right, and all below."""
        panel_width, height = panel_size
        sizes = Sizes.of(theme, panel_width, height)
        width = panel_width - 2 * sizes.margin
        room = width - controls_width
        title, subtitle = titles
        title_size = sizes.title.shrunk(title, room, theme.px(10))
        title = title_size.elided(title, room)
        room -= title_size.width(title) + sizes.text.px
        choices = accumulate(subtitle.split("; "), lambda first, then: f"{first}; {then}")
        subtitle = max((c for c in choices if sizes.text.width(c) <= room), key=len, default="")
        placed = _fit_keys(keys, sizes.text, theme.px(9), width, _MOST_LEGEND_SHARE * height)
        notes = sizes.text.wrapped(note, width, 2 if height > theme.px(200) else 1)
        return cls(theme, sizes, title, title_size, subtitle, room, placed, notes)

    @property
    def _legend_top(self) -> float:
        return self.sizes.margin * 2 / 3 + (self.sizes.title_row if self.title else 0)

    @property
    def _notes_top(self) -> float:
        rows = (self.keys[-1].row + 1) * self.keys[-1].size.line if self.keys else 0
        return self._legend_top + rows + (self.theme.px(3) if self.sizes.is_roomy else 0)

    @property
    def bottom(self) -> float:
        return self._notes_top + len(self.notes) * self.sizes.text.line

    def draw(self, painter: QPainter, washes: Mapping[str, QColor] | None = None) -> None:
        """`washes` go behind the keys of the series that are drawn with their range."""
        theme, text, left = self.theme, self.sizes.text, self.sizes.margin
        middle = self._legend_top - self.sizes.title_row / 2
        self.title_size.draw(painter, left, middle, self.title, theme.text)
        after = left + self.title_size.width(self.title) + 0.7 * text.px
        on_baseline = middle + 0.36 * (self.title_size.px - text.px)
        explained = "; ".join(filter(None, (self.subtitle, _WASH_NOTE)))
        has_room = washes and text.width(explained) <= self.subtitle_room
        text.draw(
            painter, after, on_baseline, explained if has_room else self.subtitle, theme.muted
        )
        for placed in self.keys:
            size, x = placed.size, left + placed.x
            y = self._legend_top + (placed.row + 0.5) * size.line
            box = QRectF(x, y - 0.45 * size.px, placed.swatch_width, 0.9 * size.px)
            if washes and placed.key.label in washes:
                painter.fillRect(box, washes[placed.key.label])
            if placed.key.swatch is not None:
                placed.key.swatch(painter, box)
            size.draw(painter, x + placed.swatch_width + 0.4 * size.px, y, placed.text, theme.text)
        for row, note in enumerate(self.notes):
            text.draw(painter, left, self._notes_top + (row + 0.5) * text.line, note, theme.warning)


def _fit_keys(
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
        rest = [Key(f"and {len(keys) - shown} more", None)] * (shown < len(keys))
        placed = _flow([*keys[:shown], *rest], px, width)
    return placed


def _flow(keys: Sequence[Key], px: int, width: float) -> list[PlacedKey]:
    placed = []
    row, x = 0, 0.0
    for key in keys:
        size, swatch_width = Type(px, key.bold), (1.9 if key.is_line else 0.9) * px
        text = size.elided(key.label, width - swatch_width - 0.4 * px)
        needed = swatch_width + 0.4 * px + size.width(text)
        if x and x + needed > width:
            row, x = row + 1, 0.0
        placed.append(PlacedKey(key, text, size, row, x, swatch_width, needed))
        x += needed + px
    return placed
