"""A study at one round: all that a view needs, and nothing that changes afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tieline.engine.core.events import Event
from tieline.engine.core.problem import Entry, Played, Problem, Revealed, Setup
from tieline.engine.study.history import Track
from tieline.engine.study.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Ghost:
    """The live lane of a run that was pinned, or abandoned at a branch."""

    label: str
    track: Track
    first_round: int = 1
    """Where it parts from the present run."""
    pinned: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    scenario: Scenario
    problem: Problem
    setup: Setup
    round: int
    reached: int
    """The furthest round computed, which is past `round` after a rewind."""
    revealed: Revealed
    lanes: Mapping[str, Played]
    """By the algorithm that each lane began with. The first is live."""
    tracks: Mapping[str, Track]
    log: Sequence[Entry]
    refused: frozenset[Event] = frozenset()
    ghosts: tuple[Ghost, ...] = ()

    @property
    def live(self) -> Played:
        return next(iter(self.lanes.values()))

    @property
    def live_track(self) -> Track:
        return next(iter(self.tracks.values()))

    @property
    def marks(self) -> list[Event]:
        """The events that have taken effect."""
        events = self.scenario.events
        return [event for event in events if event.round <= self.round and event not in self.refused]
