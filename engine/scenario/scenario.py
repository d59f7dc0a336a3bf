"""A study, a drill or a talk: all that a run depends on. A field's name is its key in the file."""

from dataclasses import dataclass, replace

from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.events import ChangeAlgorithm, Event, Remark
from tieline.engine.core.fields import Name, Round
from tieline.engine.core.limits import MAX_EVENTS
from tieline.engine.core.settings import Settings, given
from tieline.engine.problems.registry import RECONFIGURATION, problem_named
from tieline.engine.scenario.cues import Colouring, Cue, Region
from tieline.engine.scenario.drill import Drill


@dataclass(frozen=True, kw_only=True)
class WindowState:
    """Where the window stood when the study was saved. It changes no figure."""

    round: Round = 1
    tab: Name | None = None
    colouring: Colouring = "switches"
    width_by_current: bool = False
    region: Region | None = None


@dataclass(frozen=True, kw_only=True)
class Scenario(Settings):
    title: str = ""
    problem: Name = RECONFIGURATION
    algorithm: Name | None = None
    compare: tuple[Name, ...] | None = None
    events: tuple[Event, ...] = ()
    drill: Drill | None = None
    cues: tuple[Cue, ...] = ()
    window: WindowState | None = None
    pinned: tuple["Scenario", ...] = ()
    """Earlier runs, laid under this one."""
    alongside: tuple["Scenario", ...] = ()
    """Studies of other problems, which the window runs on the same clock."""

    def __post_init__(self) -> None:
        super().__post_init__()
        problem = problem_named(self.problem)
        if len(self.events) > MAX_EVENTS:
            raise InputError(f"{len(self.events):,} events are over the limit of {MAX_EVENTS:,}.")
        swaps = [event.algorithm for event in self.events if isinstance(event, ChangeAlgorithm)]
        for name in (*self.lanes, *swaps):
            if name not in problem.algorithms:
                raise InputError(unknown(f"{problem.id} algorithm", name, problem.algorithms))
        for event in self.events:
            if not isinstance(event, (Remark, *problem.events)):
                raise InputError(
                    f"the {quoted(event.kind)} event in round {event.round} means nothing in "
                    f"{problem.id}. Remove it, or change the problem."
                )
        problems = [study.problem for study in (self, *self.alongside)]
        if len(set(problems)) < len(problems):
            raise InputError("each study alongside must be of a different problem.")

    @property
    def lanes(self) -> tuple[str, ...]:
        """The algorithms to run, each once. The first is live."""
        live, *others = problem_named(self.problem).default_lanes
        compare = given(self.compare, tuple(others) if self.algorithm is None else ())
        return tuple(dict.fromkeys((given(self.algorithm, live), *compare)))

    @property
    def plays_when_opened(self) -> bool:
        """A drill waits for its briefing to be read, a talk for its speaker, and saved work too."""
        return self.drill is None and not self.cues and self.window is None

    @property
    def planned_events(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.by == "scenario")

    @property
    def parts(self) -> dict[str, "Scenario"]:
        """This study and each one alongside, on its own, by problem."""
        return {s.problem: replace(s, alongside=(), window=None) for s in (self, *self.alongside)}

    def part(self, problem: str) -> "Scenario":
        """Its study of this problem, or else its settings with that problem's algorithms."""
        parts = self.parts
        if problem in parts:
            return parts[problem]
        return replace(self, problem=problem, algorithm=None, compare=None, alongside=())

    def with_part(self, part: "Scenario") -> "Scenario":
        """The same, with the study of `part`'s problem replaced or added."""
        main, *others = {**self.parts, part.problem: part}.values()
        return replace(main, alongside=tuple(others), window=self.window)

    def with_lane(self, algorithm: str) -> "Scenario":
        live, *others = self.lanes
        if algorithm in self.lanes:
            return self
        return replace(self, algorithm=live, compare=(*others, algorithm))
