"""The cues of a talk."""

from dataclasses import dataclass

from tieline.engine.core.errors import InputError
from tieline.engine.core.fields import Name, Round
from tieline.engine.scenario.looks import Colouring as Colouring
from tieline.engine.scenario.looks import DiagramLook
from tieline.engine.scenario.looks import Region as Region


@dataclass(frozen=True, kw_only=True)
class Cue(DiagramLook):
    """The keys that it inherits are for its diagram, if it has one."""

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

    def __post_init__(self) -> None:
        if self.play_from is not None and self.play_from > self.round:
            raise InputError("play_from is after the cue's round. Make it earlier.")
