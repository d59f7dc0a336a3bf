"""The cues of a talk."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from tieline.engine.core.errors import InputError
from tieline.engine.core.fields import Id, Name, Round

Colouring: TypeAlias = Literal["switches", "feeder", "voltage", "loading", "meshed", "tree"]
Region: TypeAlias = tuple[float, float, float, float]
"""A part of the diagram: left, bottom, right, top."""


@dataclass(frozen=True, kw_only=True)
class Cue:
    round: Round
    view: Name = "network"
    plot: Name | None = None
    """A second view, beside the first."""
    problem: Name | None = None
    """Whose views these are, where the name alone does not say."""
    lanes: tuple[Name, ...] | None = None
    """The comparison lanes to draw beside the live one; None for all."""
    title: str = ""
    caption: str = ""
    play_from: Round | None = None
    """Going forward, the run plays from this round to the cue's own."""
    colouring: Colouring = "switches"
    lines: tuple[Id, ...] = ()
    """To zoom to and mark, like `buses`."""
    buses: tuple[Id, ...] = ()
    region: Region | None = None

    def __post_init__(self) -> None:
        if self.play_from is not None and self.play_from > self.round:
            raise InputError("play_from is after the cue's round. Make it earlier.")
