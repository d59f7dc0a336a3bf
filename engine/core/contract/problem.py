"""The contract between a problem and the session that steps it.

A round goes: `world.apply` for each event, `world.reveal`, then for each lane `lane.play` with
the events that the world took. A checkpoint is a deep copy of the world and its lanes together,
so whatever is large and unchanging must be `Shared`.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeAlias

from typing_extensions import TypeVar

from tieline.engine.core.arrays import Complexes, Floats, Shared
from tieline.engine.core.contract.audit import Audit
from tieline.engine.core.contract.clock import RoundClock
from tieline.engine.core.contract.events import COMMON_EVENTS, Event
from tieline.engine.core.contract.marking import Rulebook
from tieline.engine.core.contract.settings import Setting, Settings, own_settings
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import counted
from tieline.engine.core.records import record

OwnSettings = TypeVar("OwnSettings", bound=Settings, default=Settings, covariant=True)
Figure: TypeAlias = float | int | str | list[str]
Figures: TypeAlias = Mapping[str, Figure | None]
"""One lane's, by JSON key."""
Progress: TypeAlias = Callable[[float], None]
"""Told the share of the work that is done. It may raise `Cancelled`."""

REGRET_COLUMNS = ("average_regret", "alpha", "average_alpha_regret", "regret_bound", "variation")
"""Running figures that every problem's row has, after the round's own `regret`."""
_LABELS = {
    "average_regret": "Time-averaged regret",
    "alpha": "α",
    "average_alpha_regret": "Time-averaged α-regret",
    "regret_bound": "Bound on the α-regret",
    "variation": "Variation",
    "ms_per_round": "Time per round, ms",
}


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
    warnings: tuple[str, ...] = ()
    """Why the figures may be far out. They go beside the figures, and not among the notes."""

    @property
    def round_clock(self) -> RoundClock | None:
        """None unless the user's files or settings give the time of day."""
        return None

    keeps_time: ClassVar[bool] = False
    """Whether its users speak of the time of day, and not of rounds."""

    def moment(self, round_number: int) -> str:
        """A round as its users would name it."""
        return f"round {round_number:,}"

    @property
    def subject(self) -> str:
        """What is being controlled, in a few words."""
        return counted(self.size, "element", "elements")

    @property
    def table_notes(self) -> Sequence[str]:
        """Those of the notes that are about the user's own series."""
        return self.notes

    @property
    def element_ids(self) -> Mapping[str, Sequence[str]]:
        """For each column of the row that names an element by its index, the ids."""
        return {}


@record(kw_only=True)
class Revealed(Shared):
    """One round's disturbances, the same for every lane."""

    round: int
    noise_amplitude: float
    """The level that stays, without bursts."""

    def premises(self) -> dict[str, object]:
        """What else a reader of the results needs to know, if this is the last round."""
        return {}


class AtBuses(NamedTuple):
    ids: Sequence[str]
    demand_kva: Complexes
    """Net of generation."""
    voltage_pu: Floats
    """NaN at a dead bus, and in a round with no solution."""


class Row(Protocol):
    """A named tuple of numbers, each of which becomes a column of the history. NaN is no value."""

    @property
    def _fields(self) -> tuple[str, ...]: ...


@record(kw_only=True)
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

    def at_buses(self, revealed: Any) -> AtBuses | None:
        """A problem whose lanes have a network gives this, and so gets `run --bus-csv`."""
        return None

    @property
    def decision(self) -> object:
        """Equal for two rounds in which the same set was played."""
        return self.members

    def summary(self) -> Figures:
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


@dataclass(frozen=True)
class TableInput:
    """The setting that takes the user's own series."""

    key: str
    name: str
    """What the user calls the file."""
    also_sets: tuple[str, ...] = ()
    """Other settings that the file decides, unless they are given."""
    previewer: Callable[[Any], Any] | None = None
    """From the settings, a `files.tables.preview.Previewer`, which lets the user check the file."""


@dataclass(frozen=True, kw_only=True)
class Problem(Shared):
    id: str
    name: str
    settings: type[Settings] = Settings
    events: tuple[type[Event], ...] = ()
    """Besides those that every problem takes."""
    table: TableInput | None = None
    algorithms: Mapping[str, Algorithm]
    default_lanes: tuple[str, ...]
    """What runs when a scenario names no algorithm. The first is live."""
    baseline: str | None = None
    """The lane that gains are measured against, which the window and Compare always run."""
    rivals: Mapping[str, str] = field(default_factory=dict)
    """What a debrief sets an operator against, with their names. The first does nothing."""
    rulebook: Rulebook | None = None
    """With one, and with rivals, its studies can be drills and have a debrief."""
    csv_columns: tuple[str, ...]
    """The columns of the row that follow `regret` in a results file."""
    members_column: str | None = None
    later_columns: tuple[str, ...] = ()
    """Those that follow the members, so that the released columns keep their places."""
    elements: Mapping[str, str] = field(default_factory=dict)
    """Each figure that is the id of an element, with the figure which that element sets."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Of its own figures, by key, in the order of a table."""
    cautions: Mapping[str, str] = field(default_factory=dict)
    """What the reader of a run or a comparison is warned of where this figure is not 0."""
    from_history: Callable[[Mapping[str, Track], float], Mapping[str, Figures]] = lambda *_: {}
    """Each lane's figures that take whole tracks, and the seconds in a round, to work out."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """Each total that may leave rounds out, with the figure that counts those rounds."""
    quote: Callable[[str, Track, Track | None], tuple[float | None, int]] = lambda *_: (None, 0)
    """For a caption's column, of one lane or against another: the percentage by which it is lower,
    if the plain ratio would mislead, and how many rounds the figure leaves out."""
    occasional: Collection[str] = ()
    """The figures that a table shows only where some lane has one that is not 0."""
    audit: type[Audit] = Audit
    build: Callable[[Any, tuple[Event, ...]], World]
    """Given its settings, and the scenario's planned events, which only hindsight may look at."""

    @cached_property
    def own_settings(self) -> Mapping[str, Setting]:
        return own_settings(self.settings)

    @cached_property
    def event_kinds(self) -> Mapping[str, type[Event]]:
        return {event.kind: event for event in (*COMMON_EVENTS, *self.events)}

    def label(self, key: str) -> str:
        return {**_LABELS, **self.labels}.get(key, key.replace("_", " ").capitalize())

    def in_reading_order(self, keys: Collection[str]) -> list[str]:
        return list(dict.fromkeys(key for key in (*self.labels, *_LABELS, *keys) if key in keys))
