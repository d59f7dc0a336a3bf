"""The contract between a problem and the session that steps it.

A round goes: `world.apply` for each event, `world.reveal`, then for each lane `lane.play` with
the events that the world took. A checkpoint is a deep copy of the world and its lanes together,
so whatever is large and unchanging must be `Shared`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

from tieline.engine.core.arrays import Shared
from tieline.engine.core.events import Event
from tieline.engine.core.settings import Settings

Figure: TypeAlias = float | int | list[str]
Progress: TypeAlias = Callable[[float], None]
"""Told the share of the work that is done. It may raise `Cancelled`."""

REGRET_COLUMNS = ("average_regret", "alpha", "average_alpha_regret", "regret_bound", "variation")
"""Running figures that every problem's row has, after the round's own `regret`."""


@dataclass(frozen=True, kw_only=True)
class Algorithm(Shared):
    """A line in a problem's table. Each problem adds how to build its controller."""

    id: str
    name: str
    """Short enough for a legend."""
    full_name: str
    summary: str
    """One line on what it does."""
    hindsight: bool = False

    def marked(self, text: str) -> str:
        """One of its names, saying once that it uses hindsight if it does."""
        return f"{text} (hindsight)" if self.hindsight and "hindsight" not in text.lower() else text


@dataclass(frozen=True, slots=True)
class LogEntry(Shared):
    """A line of the log."""

    round: int
    by: str
    """'scenario', 'operator', 'protection', or an algorithm's name."""
    text: str
    kind: Literal["event", "switching", "trip", "unsafe", "refused"] = "event"
    lines: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Setup(Shared):
    """What stays the same all through a run."""

    rounds: int
    round_s: float
    size: int
    """Buses or loads: how many checkpoints fit in memory turns on it."""
    notes: tuple[str, ...] = ()
    """What was converted or assumed in the user's files."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Revealed(Shared):
    """One round's disturbances, the same for every lane."""

    round: int
    noise_amplitude: float
    """The level that stays, without bursts."""


class Row(Protocol):
    """A named tuple of numbers, each of which becomes a column of the history. NaN is no value."""

    @property
    def _fields(self) -> tuple[str, ...]: ...


@dataclass(frozen=True, kw_only=True, eq=False)
class LaneRound(Shared):
    """One lane's round. Another thread draws it, so nothing in it is written again."""

    algorithm: str
    row: Row
    members: tuple[str, ...] = ()
    """The ids that describe the set played. The same object while the set stays the same."""
    log: tuple[LogEntry, ...] = ()
    refusals: tuple[tuple[Event, str], ...] = ()
    """The round's events that the lane did not take, each with its reason."""
    refused_decisions: int = 0
    """How often, in the run so far, the plant has not obeyed its controller."""
    bound_note: str = ""
    """Why there is no bound, or from where it restarted."""
    caveat: str = ""
    """What a viewer should know about how the algorithm runs here."""

    def summary(self) -> dict[str, Figure]:
        """The problem's own figures for the run so far, under their JSON keys."""
        return {}


class Lane(Protocol):
    def play(self, revealed: Any, events: Sequence[Event]) -> LaneRound:
        """Play a round, ignoring the events that are not the lane's business."""


class World(Protocol):
    @property
    def setup(self) -> Setup: ...

    def lane(self, algorithm: str) -> Lane: ...

    def apply(self, event: Event) -> None:
        """Take an event, or raise `Refused` having changed nothing; then no lane sees it."""

    def reveal(self, round_number: int) -> Revealed: ...


@dataclass(frozen=True, kw_only=True)
class Problem(Shared):
    id: str
    name: str
    algorithms: Mapping[str, Algorithm]
    default_lanes: tuple[str, ...]
    """What runs when a scenario names no algorithm. The first is live."""
    events: tuple[type[Event], ...]
    csv_columns: tuple[str, ...]
    """The columns of the row that follow `regret` in a results file."""
    members_column: str | None = None
    build: Callable[[Settings, tuple[Event, ...]], World]
    """Given the events that the scenario plans, which only hindsight may look at."""
