"""A study at one round: all that a view needs, and nothing that changes afterwards."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Generic, Self, TypeAlias

from typing_extensions import TypeVar

from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import (
    Algorithm,
    LaneRound,
    LogEntry,
    OwnSettings,
    Problem,
    Revealed,
    Setup,
)
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import listed
from tieline.engine.scenario.scenario import Scenario

_Event = TypeVar("_Event", bound=Event)
_Setup = TypeVar("_Setup", bound=Setup, default=Setup, covariant=True)
_Revealed = TypeVar("_Revealed", bound=Revealed, default=Revealed, covariant=True)
_Round = TypeVar("_Round", bound=LaneRound, default=LaneRound, covariant=True)


@dataclass(frozen=True, eq=False)
class Ghost:
    """A run that was pinned, or abandoned at a branch."""

    label: str
    tracks: Mapping[str, Track]
    first_round: int = 1
    """Where it parts from the present run."""
    pinned: bool = False

    @property
    def track(self) -> Track:
        """Of its live lane."""
        return next(iter(self.tracks.values()))


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Generic[OwnSettings, _Setup, _Revealed, _Round]):
    """Typed by its problem's settings, setup, disturbances and round, or else by their bases."""

    scenario: Scenario[OwnSettings]
    problem: Problem
    setup: _Setup
    round: int
    reached: int
    """The furthest round computed, which is past `round` after a rewind."""
    revealed: _Revealed
    lanes: Mapping[str, _Round]
    """By the algorithm that each lane began with. The first is live."""
    tracks: Mapping[str, Track]
    outcomes: Sequence[LogEntry]
    """What the live lane did, and what was refused."""
    refused: frozenset[Event] = frozenset()
    ghosts: tuple[Ghost, ...] = ()

    @property
    def live(self) -> _Round:
        return next(iter(self.lanes.values()))

    @property
    def live_track(self) -> Track:
        return next(iter(self.tracks.values()))

    @property
    def subject(self) -> str:
        return self.setup.subject

    @property
    def title(self) -> str:
        return self.scenario.title or f"{self.problem.name}, {self.subject}"

    @property
    def algorithms(self) -> dict[str, Algorithm]:
        """The problem's, and each setting of a plug-in's parameters that the study uses."""
        table = self.problem.algorithms
        return {name: table[name] for name in (*table, *self.scenario.algorithms)}

    @property
    def marks(self) -> list[Event]:
        """The events that have taken effect, and that may be seen."""
        events = (event for event in self.scenario.events if not event.is_hidden)
        return [
            event for event in events if event.round <= self.round and event not in self.refused
        ]

    @property
    def keeps_time(self) -> bool:
        """Whether its users speak of the time of day, as a trainee does, and not of rounds."""
        return self.setup.keeps_time or self.scenario.drill is not None

    def moment(self, round_number: int) -> str:
        """A round as its users would name it."""
        rulebook = self.problem.rulebook
        if self.setup.keeps_time or not self.keeps_time or rulebook is None:
            return self.setup.moment(round_number)
        return rulebook.clock(self.setup, round_number)

    def with_lanes(self, kept: Collection[str]) -> Self:
        """The live lane and these."""
        names = [name for n, name in enumerate(self.lanes) if n == 0 or name in kept]
        lanes = {name: self.lanes[name] for name in names}
        return replace(self, lanes=lanes, tracks={name: self.tracks[name] for name in names})

    def upcoming(self, kind: type[_Event]) -> _Event | None:
        """The operator's latest event of this kind that waits for the next round."""
        for event in reversed(self.scenario.events):
            if isinstance(event, kind) and event.by == "operator" and event.round == self.round + 1:
                return event
        return None

    def log(self, newest: int | None = None, with_switching: bool = True) -> list[LogEntry]:
        """Who did what, and when: the events and their outcomes, oldest first."""
        start = 0 if newest is None else -newest
        events = [
            LogEntry(event.round, event.by, self.label(event), lines=event.lines_to_show)
            for event in self.marks[start:]
        ]
        wanted = (e for e in reversed(self.outcomes) if with_switching or e.kind != "switching")
        outcomes = list(islice(wanted, newest))[::-1]
        return sorted([*events, *outcomes], key=lambda entry: entry.round)[start:]

    def notes(self) -> list[str]:
        """What was assumed about the user's files, and which events had no effect."""
        refusals = _each_once(entry for entry in self.outcomes if entry.kind == "refused")
        late = sum(event.round > self.setup.rounds for event in self.scenario.events)
        after_end = f"{late:,} of the events come after the last round, {self.setup.rounds:,}."
        return [*self.scenario.notes, *self.setup.notes, *refusals, *([after_end] if late else [])]

    def label(self, event: Event) -> str:
        if isinstance(event, ChangeAlgorithm):
            return f"To {self.problem.algorithms[event.algorithm].name}"
        return event.label()


def _each_once(entries: Iterable[LogEntry]) -> list[str]:
    """A controller that is refused may be refused in every round."""
    rounds: dict[str, list[int]] = {}
    for entry in entries:
        rounds.setdefault(entry.text, []).append(entry.round)
    return [
        f"{'Round' if len(numbers) == 1 else 'Rounds'} {listed(numbers, 3)}: {text}"
        for text, numbers in rounds.items()
    ]


AnyFrame: TypeAlias = Frame[Any, Any, Any, Any]
"""A frame on its way to code that knows its problem, and so names its types."""
