"""What stands above a chart's data: the title, a legend that wraps, and a note."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from tieline.app.theme import Theme
from tieline.app.views.chart.paint.legend import Key, PlacedKey, fit_keys
from tieline.app.widgets.drawing import Type

_MOST_LEGEND_SHARE = 0.3
_WASH_NOTE = "shaded: mean and range"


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
class Heading:
    theme: Theme
    sizes: Sizes
    title: str
    title_size: Type
    subtitle: str
    subtitle_room: float
    keys: Sequence[PlacedKey]
    notes: Sequence[tuple[str, str]]
    """Each line, and its colour."""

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
        meaning: str = "",
    ) -> "Heading":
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
        placed = fit_keys(keys, sizes.text, theme.px(9), width, _MOST_LEGEND_SHARE * height)
        most_lines = 2 if height > theme.px(200) else 1
        notes = [
            (line, colour)
            for text, colour in ((meaning, theme.muted), (note, theme.warning))
            for line in sizes.text.wrapped(text, width, most_lines)
        ]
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

    def key_at(self, position: QPointF) -> Key | None:
        return next((one.key for one in self.keys if self.box_of(one).contains(position)), None)

    def box_of(self, placed: PlacedKey) -> QRectF:
        top = self._legend_top + placed.row * placed.size.line
        return QRectF(self.sizes.margin + placed.x, top, placed.width, placed.size.line)

    def draw(self, painter: QPainter, hidden: frozenset[str], washed: set[str]) -> None:
        """`washed` labels the series that are drawn with their range."""
        theme, text, left = self.theme, self.sizes.text, self.sizes.margin
        middle = self._legend_top - self.sizes.title_row / 2
        self.title_size.draw(painter, left, middle, self.title, theme.text)
        after = left + self.title_size.width(self.title) + 0.7 * text.px
        on_baseline = middle + 0.36 * (self.title_size.px - text.px)
        explained = "; ".join(filter(None, (self.subtitle, _WASH_NOTE)))
        has_room = washed and text.width(explained) <= self.subtitle_room
        subtitle = explained if has_room else self.subtitle
        text.draw(painter, after, on_baseline, subtitle, theme.muted)
        for one in self.keys:
            label = one.key.label
            one.draw(painter, theme, self.box_of(one), label in hidden, label in washed)
        for row, (note, colour) in enumerate(self.notes):
            text.draw(painter, left, self._notes_top + (row + 0.5) * text.line, note, colour)
