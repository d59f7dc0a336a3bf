"""What can happen to a run of any problem. A field's name is its key in a scenario file."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from tieline.engine.core.contract.fields import Amplitude, Id, Name, Round

BY_HAND = "manual"
"""The algorithm that leaves the switching to the operator."""


@dataclass(frozen=True, kw_only=True)
class Event:
    round: Round = 1
    """In force from this round's loads and flows on."""
    by: Literal["scenario", "operator"] = "scenario"

    kind: ClassVar[str]
    live_only: ClassVar[bool] = False
    """Whether comparison lanes are spared it."""
    is_hidden: ClassVar[bool] = False
    """Whether it is kept out of the log, and off the plots and the timeline."""
    is_setting: ClassVar[bool] = False
    """Whether it sets a value that the next of its kind sets again."""
    setting: ClassVar[str | None] = None
    """The key that holds the same value for a whole run, where it is a what-if change."""
    is_what_if: ClassVar[bool] = False
    """Whether it is listed among a study's changes, as one with a `setting` always is."""
    is_instant: ClassVar[bool] = False
    """Whether it takes no time when working by hand, and so joins the round on the screen."""

    @property
    def ids(self) -> tuple[str, ...]:
        """A list that its label may only count."""
        return ()

    @property
    def lines_to_show(self) -> tuple[str, ...]:
        """Where a click on its line in the log leads."""
        return ()

    @property
    def is_neutral(self) -> bool:
        """Whether it would change nothing at the start of a run."""
        return False

    def label(self) -> str:
        """A few words, for a mark on a plot and a line in the log."""
        raise NotImplementedError

    def overrides(self, earlier: "Event") -> bool:
        return self.is_setting and type(earlier) is type(self) and earlier.round == self.round


@dataclass(frozen=True, kw_only=True)
class ChangeAlgorithm(Event):
    kind = "algorithm"
    is_setting = True
    live_only = True
    algorithm: Name

    def label(self) -> str:
        return f"Algorithm: {self.algorithm}"


@dataclass(frozen=True, kw_only=True)
class SetNoise(Event):
    kind = "noise"
    is_setting = True
    amplitude: Amplitude

    def label(self) -> str:
        return f"Noise {self.amplitude:g}"


@dataclass(frozen=True, kw_only=True)
class Burst(Event):
    """Extra noise that fades to nothing over `rounds`."""

    kind = "burst"
    amplitude: Amplitude
    rounds: Round
    buses: tuple[Id, ...] | None = None

    @property
    def ids(self) -> tuple[str, ...]:
        return self.buses or ()

    def label(self) -> str:
        return f"Burst +{self.amplitude:g}"


@dataclass(frozen=True, kw_only=True)
class Remark(Event):
    """Goes in the log and changes no figure, so no problem is shown it."""

    text: str

    def label(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Note(Remark):
    kind = "note"


@dataclass(frozen=True, kw_only=True)
class OnRecord(Remark):
    """Part of a trainee's record, which no undo or rewind takes back."""


@dataclass(frozen=True, kw_only=True)
class Undone(OnRecord):
    kind = "undone"


@dataclass(frozen=True, kw_only=True)
class Retried(OnRecord):
    kind = "retried"


@dataclass(frozen=True, kw_only=True)
class Hint(OnRecord):
    """Help that a trainee asked for."""

    kind = "hint"

    def label(self) -> str:
        return f"Hint: {self.text}"


@dataclass(frozen=True, kw_only=True)
class Acknowledge(Remark):
    kind = "acknowledge"
    alarm: str
    """The alarm's key."""

    def label(self) -> str:
        return f"Acknowledged: {self.text}"


COMMON_EVENTS: tuple[type[Event], ...] = (
    *(ChangeAlgorithm, SetNoise, Burst),
    *(Note, Hint, Acknowledge, Undone, Retried),
)
"""Every problem takes these."""
