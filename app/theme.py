"""Colours, type and line sizes. An algorithm has one colour and one dash everywhere."""

from dataclasses import dataclass, replace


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
