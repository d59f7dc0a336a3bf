"""A study, a drill or a talk: all that a run depends on. A field's name is its key in the file."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Generic

from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.fields import Name, Round
from tieline.engine.core.contract.problem import OwnSettings, Problem
from tieline.engine.core.contract.settings import Settings, given
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.limits import MAX_EVENTS
from tieline.engine.core.outside.algorithm_table import check_algorithm
from tieline.engine.files.documents import Document
from tieline.engine.problems.registry import RECONFIGURATION, owner_of, problem_named
from tieline.engine.scenario.cues import Colouring, Cue, Region
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.kept_plans import KeptPlans
from tieline.engine.scenario.looks import LineLabels


@dataclass(frozen=True, kw_only=True)
class WindowState:
    """Where the window stood when the study was saved. It changes no figure."""

    round: Round = 1
    tab: Name | None = None
    colouring: Colouring = "switches"
    width_by_current: bool = False
    flow_marks: bool = True
    line_labels: LineLabels = "auto"
    schematic: bool = False
    region: Region | None = None

    def style(self) -> dict[str, Any]:
        """How the diagram is drawn, by the names of a `DiagramLook`."""
        names = ("colouring", "width_by_current", "flow_marks", "line_labels", "schematic")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, kw_only=True, init=False)
class Scenario(Settings, Generic[OwnSettings]):
    """Made from a file's keys, as in `Scenario(network="33b1f", rounds=50)`."""

    title: str = ""
    date: str = ""
    """The day of a trainee's attempt, as in 2026-03-31."""
    problem: Name = RECONFIGURATION
    algorithm: Name | None = None
    compare: tuple[Name, ...] | None = None
    events: tuple[Event, ...] = ()
    drill: Drill | None = None
    cues: tuple[Cue, ...] = ()
    window: WindowState | None = None
    plan: KeptPlans | None = None
    pinned: tuple["Scenario", ...] = ()
    """Earlier runs, laid under this one."""
    alongside: tuple["Scenario", ...] = ()
    """Studies of other problems, which the window runs on the same clock."""
    problem_keys: Mapping[str, Any] = field(hash=False)
    """The keys that are a problem's settings, its own or another's, unless at their defaults."""
    settings: OwnSettings = field(init=False, repr=False, compare=False)
    """What its problem is built from."""

    def __init__(self, problem_keys: Mapping[str, Any] | None = None, **keys: Any) -> None:
        values = {key: keys.pop(key, default) for key, default in COMMON_KEYS.items()}
        problem = problem_named(values["problem"])
        own, keys = problem.own_settings, {**(problem_keys or {}), **keys}
        for key in keys.keys() - own.keys():
            if owner_of(key) is None:
                raise TypeError(f"no problem has the setting {key!r}")
        keys = {k: v for k, v in keys.items() if v != (own[k].default if k in own else None)}
        common = {each.name: values[each.name] for each in fields(Settings)}
        settings = problem.settings(**common, **{k: v for k, v in keys.items() if k in own})
        vars(self).update(values, problem_keys=keys, settings=settings)
        self._check(problem)

    def _check(self, problem: Problem) -> None:
        if len(self.events) > MAX_EVENTS:
            raise InputError(f"{len(self.events):,} events are over the limit of {MAX_EVENTS:,}.")
        for name in self.algorithms:
            check_algorithm(problem, name)
        for event in (*self.events, *(self.drill.solution if self.drill else ())):
            if problem.event_kinds.get(event.kind) is not type(event):
                raise InputError(
                    f"the {quoted(event.kind)} event in round {event.round} means nothing in "
                    f"{problem.id}. Remove it, or change the problem."
                )
        problems = [self.problem, *(study.problem for study in self.alongside)]
        if len(set(problems)) < len(problems):
            raise InputError("each study alongside must be of a different problem.")

    @property
    def lanes(self) -> tuple[str, ...]:
        """The algorithms to run, each once. The first is live."""
        live, *others = problem_named(self.problem).default_lanes
        compare = given(self.compare, tuple(others) if self.algorithm is None else ())
        return tuple(dict.fromkeys((given(self.algorithm, live), *compare)))

    @cached_property
    def algorithms(self) -> tuple[str, ...]:
        """Those of its lanes, and those that an event changes to."""
        swaps = [event.algorithm for event in self.events if isinstance(event, ChangeAlgorithm)]
        return tuple(dict.fromkeys((*self.lanes, *swaps)))

    @property
    def documents(self) -> dict[str, Document]:
        """The user's files that it names, by key."""
        return {key: file for key, file in self.problem_keys.items() if isinstance(file, Document)}

    @property
    def files(self) -> list[Document]:
        """The same, with those of the keys that take several."""
        values = (v if isinstance(v, tuple) else (v,) for v in self.problem_keys.values())
        return [file for value in values for file in value if isinstance(file, Document)]

    def with_files(self, change: Callable[[Document], Document]) -> "Scenario":
        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return change(value) if isinstance(value, Document) else value

        return self.with_settings(**{key: changed(v) for key, v in self.problem_keys.items()})

    @property
    def table(self) -> Document | None:
        """The user's own series, which sets the length of the run."""
        table = problem_named(self.problem).table
        return None if table is None else self.documents.get(table.key)

    @property
    def has_series(self) -> bool:
        """Whether any series sets the length of the run: also generation, or a network's own."""
        table = problem_named(self.problem).table
        keys = ("generation", table.key) if table else ()
        return any(getattr(self.settings, key, None) for key in keys)

    @property
    def notes(self) -> list[str]:
        """A sentence for each key that only another problem reads."""
        own = problem_named(self.problem).own_settings
        return [
            f"The key {key} or the flag {owner.own_settings[key].flag} has no effect on "
            f"{self.problem}. It is for --problem {owner.id}."
            for key, value in self.problem_keys.items()
            if key not in own
            and (owner := owner_of(key))
            and value != owner.own_settings[key].default
        ]

    @property
    def is_exam(self) -> bool:
        return self.drill is not None and self.drill.exam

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
        studies: list[Scenario] = [self, *self.alongside]
        return {s.problem: replace(s, alongside=(), window=None) for s in studies}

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

    def with_settings(self, **keys: Any) -> "Scenario":
        return replace(self, problem_keys={**self.problem_keys, **keys})

    def with_baseline(self) -> "Scenario":
        return self.with_lane(problem_named(self.problem).baseline)

    def with_lane(self, algorithm: str | None) -> "Scenario":
        live, *others = self.lanes
        if algorithm is None or algorithm in self.lanes:
            return self
        return replace(self, algorithm=live, compare=(*others, algorithm))


COMMON_KEYS = {each.name: each.default for each in fields(Scenario) if each.default is not MISSING}
"""The keys that every scenario has, with their defaults."""
