"""What to compare, and the jobs that it takes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from tieline.engine.core.contract.fields import NotNegative
from tieline.engine.core.contract.problem import Problem
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_SEEDS
from tieline.engine.files.documents import Document
from tieline.engine.problems.registry import RECONFIGURATION, problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import read_value

DEFAULT_SEEDS = 10
COST_WEIGHER = "exchange"
"""The one algorithm that the switch cost changes."""
MOST_VARIANTS = 50


@dataclass(frozen=True)
class Variant:
    """One algorithm on its own, under another switch cost or with fewer switches to move."""

    algorithm: str
    switch_cost_kwh: float | None = None
    movable: tuple[str, ...] | None = None

    def of(self, scenario: Scenario) -> Scenario:
        """The setting holds for the whole run, so events that would set it again are left out."""
        scenario = replace(on_equal_terms(scenario), algorithm=self.algorithm, compare=())
        keys = {"switch_cost_kwh": self.switch_cost_kwh, "movable": self.movable}
        keys = {key: value for key, value in keys.items() if value is not None}
        events = tuple(event for event in scenario.events if event.setting not in keys)
        return replace(scenario.with_settings(**keys), events=events)


@dataclass(frozen=True)
class CompareJob:
    seed: int
    variant: Variant | None = None
    """None is the study itself, with all its lanes."""


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    seeds: int = DEFAULT_SEEDS
    """How many, counting up from the scenario's own."""
    variants: tuple[Variant, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.seeds <= MAX_SEEDS:
            raise InputError(f"the number of seeds must be from 1 to {MAX_SEEDS:,}.")
        if len(self.variants) > MOST_VARIANTS:
            raise InputError(f"give at most {MOST_VARIANTS} switch costs and shortlists in all.")
        if self.variants and not has_variants(problem_named(self.scenario.problem)):
            raise InputError(f"switch costs and shortlists are for {RECONFIGURATION} alone.")

    @property
    def jobs(self) -> list[CompareJob]:
        """The longest first, so that the workers finish together."""
        return [job for variant in (None, *self.variants) for job in self.jobs_of(variant)]

    def jobs_of(self, variant: Variant | None) -> list[CompareJob]:
        return [CompareJob(self.scenario.seed + number, variant) for number in range(self.seeds)]

    def including(self, variants: Iterable[Variant]) -> "Plan":
        return replace(self, variants=tuple(dict.fromkeys((*self.variants, *variants))))


def has_variants(problem: Problem) -> bool:
    return COST_WEIGHER in problem.algorithms and "switch_cost_kwh" in problem.own_settings


def cost_sweep(costs_kwh: Iterable[float], place: str) -> tuple[Variant, ...]:
    """`place` names the costs in an error."""
    checked = {read_value(NotNegative, kwh, place) for kwh in costs_kwh}
    return tuple(Variant(COST_WEIGHER, switch_cost_kwh=kwh) for kwh in sorted(checked))


def on_equal_terms(scenario: Scenario) -> Scenario:
    """Without the events that only the first lane would take."""
    return replace(scenario, events=tuple(e for e in scenario.events if not e.live_only))


def portable(scenario: Scenario) -> Scenario:
    """What its figures depend on and no more, with no path that another machine lacks."""
    scenario = scenario.with_files(Document.without_paths)
    return replace(scenario, drill=None, cues=(), window=None, plan=None, pinned=(), alongside=())
