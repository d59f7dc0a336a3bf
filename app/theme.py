"""Colours, type and line sizes. An algorithm has one colour and one dash everywhere."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

_Spare = TypeVar("_Spare")


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    panel: str
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    good: str
    warning: str
    danger: str
    scale: float = 1.0
    """Multiplies type and line sizes; above 1 for a projector or a large picture."""

    @property
    def is_dark(self) -> bool:
        return self.name == "dark"

    def px(self, size: float) -> int:
        return max(1, round(size * self.scale))

    def scaled(self, scale: float) -> "Theme":
        return replace(self, scale=scale)


LIGHT = Theme(
    name="light",
    window="#eef1f5",
    panel="#ffffff",
    border="#d3d9e2",
    grid="#e6eaf0",
    text="#18212e",
    muted="#566274",
    accent="#0b66c3",
    good="#14843f",
    warning="#a85f00",
    danger="#cf222e",
)
DARK = Theme(
    name="dark",
    window="#0f141b",
    panel="#19202a",
    border="#303b4a",
    grid="#262f3c",
    text="#e8edf4",
    muted="#9ba8ba",
    accent="#58a9ff",
    good="#3fc46f",
    warning="#f0b03c",
    danger="#ff6b6b",
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}


@dataclass(frozen=True)
class LineStyle:
    colour: str
    dash: tuple[float, ...] = ()
    """Lengths drawn and skipped in turn, in line widths. Empty for a solid line."""


_SOLID: tuple[float, ...] = ()
_DASHED = (4.0, 2.5)
_LONG = (8.0, 2.5)
_DOTTED = (1.2, 1.8)
_DASH_DOT = (5.0, 2.0, 1.2, 2.0)
_DASH_DOT_DOT = (5.0, 2.0, 1.2, 2.0, 1.2, 2.0)

# On light, then on dark. After the palettes of Okabe and Ito and of Paul Tol. Shifted until any two
# differ to the three kinds of dichromat, and most where they share a dash; a test simulates them.
_BLUE = ("#01548a", "#469ace")
_ORANGE = ("#c77c00", "#f0a81e")
_GREEN = ("#028e70", "#38d7ab")
_VERMILION = ("#c8431a", "#ec6a32")
_PINK = ("#bd4faf", "#eb95c9")
_INDIGO = ("#3b2a94", "#9d8cff")
_WINE = ("#8f2961", "#e0568c")
_OLIVE = ("#868733", "#e6dc5a")
_SKY = ("#2f9bd0", "#a5e3f7")
_GREY = ("#7b8594", "#8b96a6")
_INK = ("#2b3442", "#f2f5f9")

_ALGORITHM_STYLES = {
    "osga": (_BLUE, _SOLID),
    "ospgd": (_VERMILION, _SOLID),
    "exchange": (_GREEN, _SOLID),
    "forecast": (_GREEN, _SOLID),
    "flisr": (_GREEN, _SOLID),
    "grid-safe": (_BLUE, _LONG),
    "manual": (_INK, _SOLID),
    "osgga": (_INDIGO, _LONG),
    "bogd": (_PINK, _DASH_DOT),
    "bogd-blind": (_OLIVE, _LONG),
    "bandit": (_SKY, _DASH_DOT_DOT),
    "random": (_OLIVE, _DASH_DOT_DOT),
    "socr": (_WINE, _DASH_DOT_DOT),
    "socr-cone": (_WINE, _LONG),
    "fixed": (_GREY, _DASHED),
    "thermostats": (_GREY, _DASHED),
    "osga-hindsight": (_ORANGE, _DOTTED),
    "static-hindsight": (_SKY, _DOTTED),
    "best-hindsight": (_INDIGO, _DOTTED),
    "optimum": (_INDIGO, _DOTTED),
}
_SPARE_COLOURS = (_BLUE, _ORANGE, _GREEN, _VERMILION, _PINK, _INDIGO, _WINE, _OLIVE, _SKY)
_SPARE_DASHES = ((2.5, 2.5), (8.0, 2.0, 2.5, 2.0), (1.2, 1.8, 1.2, 5.0))


def algorithm_style(algorithm_id: str, theme: Theme, among: Iterable[str] = ()) -> LineStyle:
    """An id that is not in the table gets a spare style, unlike those that it is drawn `among`."""
    colours, dash = (
        _ALGORITHM_STYLES.get(algorithm_id) or _styles_of({algorithm_id, *among})[algorithm_id]
    )
    return LineStyle(colours[theme.is_dark], dash)


def _styles_of(ids: set[str]) -> dict[str, tuple[tuple[str, str], tuple[float, ...]]]:
    """Each id has a favourite colour and dash, which it keeps in every run where they are free."""
    styles = {name: _ALGORITHM_STYLES[name] for name in ids if name in _ALGORITHM_STYLES}
    for name in sorted(ids - styles.keys()):
        dash_number, colour_number = divmod(zlib.crc32(name.encode()), len(_SPARE_COLOURS))
        colour = _least_used(_SPARE_COLOURS, colour_number, [c for c, _ in styles.values()])
        rivals = [d for c, d in styles.values() if c == colour] or [d for _, d in styles.values()]
        styles[name] = colour, _least_used(_SPARE_DASHES, dash_number, rivals)
    return styles


def _least_used(spares: tuple[_Spare, ...], favourite: int, used: list[_Spare]) -> _Spare:
    first = favourite % len(spares)
    return min(spares[first:] + spares[:first], key=used.count)
