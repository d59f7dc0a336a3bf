"""What one of a study's large figures says. Each problem's are in `app/problems`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from tieline.engine.simulation.frame import AnyFrame

Tone = Literal["text", "muted", "good", "warning", "danger"]


@dataclass(frozen=True)
class Readout:
    value: str
    unit: str = ""
    details: tuple[str, ...] = ()
    """Ways of saying one thing, from the longest to the shortest."""
    tone: Tone = "text"
    detail_tone: Tone = "muted"
    more: str = ""
    """Added to the tooltip."""


@dataclass(frozen=True)
class Headline:
    captions: tuple[str, ...]
    """From the longest to the shortest."""
    about: str
    read: Callable[[AnyFrame, Any], Readout]
    """From the frame and the live lane's row."""


def decimals(value: float, places: int) -> str:
    """A fixed number of places, so that the point stays still, until the figure grows long."""
    if not math.isfinite(value):
        return "–"
    places = 0 if abs(value) >= 10.0 ** (5 - places) else places
    return f"{value:z,.{places}f}".replace("-", "−")
