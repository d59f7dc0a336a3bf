"""The cues of a talk."""

from dataclasses import dataclass

from tieline.engine.core.contract.fields import Name, Round
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.scenario.looks import Colouring as Colouring
from tieline.engine.scenario.looks import DiagramLook, PlotLook
from tieline.engine.scenario.looks import Region as Region

_AS_USUAL = PlotLook()


@dataclass(frozen=True, kw_only=True)
class Cue(DiagramLook):
    """The keys that it inherits are for its diagram, if it has one."""

    round: Round
    view: Name | None = None
    """None is its image, equation or text if it has one, and else the diagram."""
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
    text: str = ""
    equation: str = ""
    """In LaTeX. Each line is one equation."""
    image: Document | None = None
    notes: str = ""
    """For the speaker alone."""
    view_look: PlotLook = _AS_USUAL
    plot_look: PlotLook = _AS_USUAL

    def __post_init__(self) -> None:
        if self.play_from is not None and self.play_from > self.round:
            raise InputError("play_from is after the cue's round. Make it earlier.")

    @property
    def views(self) -> tuple[str, ...]:
        """The names of its one or two views."""
        implied = next((key for key in ("image", "equation", "text") if getattr(self, key)), None)
        return (self.view or implied or "network", *filter(None, [self.plot]))

    @property
    def wordings(self) -> tuple[str, ...]:
        """All that may hold figures in braces."""
        return self.title, self.caption, self.text, self.notes
