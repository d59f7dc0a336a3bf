"""The rounds that a planner's study covers, as the reconfiguration world gives them."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints
from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, Remark, SetNoise
from tieline.engine.core.contract.settings import Noise, given
from tieline.engine.core.errors import InputError, Refused, counted
from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.events import DailyShape, LineEvent, LoadCurve
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkSetup
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.problems.reconfiguration.world import NetworkWorld
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario

# Counted in rounds times buses.
_BLOCK_VALUES = 200_000
_MOST_VALUES_KEPT = 8_000_000


@dataclass(frozen=True, eq=False)
class Loads:
    """Some rounds' demands and limits, a row for each."""

    rounds: Ints
    demand_kva: Complexes
    low_pu: Floats
    high_pu: Floats

    def __len__(self) -> int:
        return len(self.rounds)

    def __getitem__(self, rows: Ints | slice) -> "Loads":
        return Loads(*(column[rows] for column in vars(self).values()))

    @classmethod
    def of(cls, revealed: Iterable[NetworkConditions]) -> "Loads":
        rounds = list(revealed)
        demand_kva = np.array([each.demand_kva for each in rounds])
        rules = [each.rules for each in rounds]
        rules = rules[:1] if all(each is rules[0] for each in rules) else rules
        return cls(
            np.array([each.round for each in rounds]),
            demand_kva,
            np.broadcast_to(np.array([each.min_voltage_pu for each in rules]), demand_kva.shape),
            np.broadcast_to(np.array([each.max_voltage_pu for each in rules]), demand_kva.shape),
        )

    @classmethod
    def joined(cls, parts: Iterable["Loads"]) -> "Loads":
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def adding(self, bus: int, added_kw: Floats) -> "Loads":
        demand_kva = self.demand_kva.copy()
        demand_kva[:, bus] += added_kw
        return Loads(self.rounds, demand_kva, self.low_pu, self.high_pu)


def as_planned(scenario: Scenario) -> Scenario[NetworkSettings]:
    """All that a planner's figures depend on: the network, its loads, changes and limits."""
    if (study := scenario.parts.get(RECONFIGURATION)) is None:
        raise InputError(
            f"this is a study of {scenario.problem}, and planning needs one of {RECONFIGURATION}. "
            "Name a network or a study of one."
        )
    study = study.with_files(Document.without_paths)
    ignored = Remark | ChangeAlgorithm | LineEvent
    return Scenario(
        study.problem_keys,
        rounds=study.rounds,
        seed=study.seed,
        noise=Noise(given(study.noise.amplitude, 0.0), study.noise.period),
        events=tuple(replace(e, by="scenario") for e in study.events if not isinstance(e, ignored)),
    )


def left_out(scenario: Scenario) -> list[str]:
    """What the study has that planning does not take."""
    count = sum(isinstance(event, LineEvent) for event in scenario.part(RECONFIGURATION).events)
    events = counted(count, "fault, lock or switching", "faults, locks and switchings")
    return [f"Planning starts from the normal state, and leaves out {events}."] if count else []


def steady_rounds(study: Scenario, setup: NetworkSetup) -> int | None:
    """A study whose loads never vary is one round, and one with only a daily shape is a day. None
    if a profile or noise moves them, so that all of its rounds count."""
    study = study.part(RECONFIGURATION)
    noises = (event.amplitude for event in study.events if isinstance(event, SetNoise | Burst))
    if setup.has_profile or study.noise.amplitude or any(noises):
        return None
    is_daily = any(isinstance(event, DailyShape | LoadCurve) for event in study.events)
    return max(1, round(86_400 / setup.round_s)) if is_daily else 1


class Period:
    """The rounds that planning weighs."""

    def __init__(self, study: Scenario) -> None:
        self.scenario = scenario = as_planned(study)
        setup = self.world().setup
        if (rounds := steady_rounds(scenario, setup)) is not None:
            in_order = sorted(scenario.events, key=lambda event: event.round)
            events = tuple(replace(event, round=1) for event in in_order)
            self.scenario = replace(scenario, rounds=rounds, events=events)
            setup = self.world().setup
        self.setup, self.network, self.rounds = setup, setup.network, setup.rounds
        self.start = setup.start
        self.round_hours = setup.round_s / 3600
        self.solver = solver_for(self.network, scenario.settings.solver)
        self.normal = self.network.branches.normally_closed
        self.rules = self.at(self.rounds).rules
        """As they stand at the end, which decides the switches that may move."""
        self.choices = Plant.normal(self.network).choices(self.rules.movable)
        self._block_rounds = max(1, _BLOCK_VALUES // len(self.network.buses))
        self._kept: list[Loads] | None = None

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.choices)

    def world(self) -> NetworkWorld:
        return NetworkWorld(self.scenario.settings, self.scenario.events)

    def revealed(self, rounds: Iterable[int]) -> Iterator[NetworkConditions]:
        """`rounds` must rise."""
        world = self.world()
        waiting = deque(sorted(self.scenario.events, key=lambda event: event.round))
        for round_number in rounds:
            while waiting and waiting[0].round <= round_number:
                with suppress(Refused):
                    world.apply(waiting.popleft())
            yield world.reveal(round_number)

    def refusals(self) -> list[str]:
        world, sentences = self.world(), []
        for event in self.scenario.events:
            try:
                world.apply(event)
            except Refused as reason:
                sentences.append(f"Left out: {event.label()}. {reason}")
        return sentences

    def at(self, round_number: int) -> NetworkConditions:
        return next(self.revealed([round_number]))

    def blocks(self, rounds: Ints | None = None) -> Iterator[Loads]:
        """Every round, or these rising ones, a few at a time so that memory stays small."""
        if self.rounds * len(self.network.buses) > _MOST_VALUES_KEPT:
            yield from self._replayed(range(1, self.rounds + 1) if rounds is None else rounds)
            return
        if self._kept is None:
            self._kept = list(self._replayed(range(1, self.rounds + 1)))
        for block in self._kept:
            if rounds is None:
                yield block
            elif len(own := rounds[(rounds >= block.rounds[0]) & (rounds <= block.rounds[-1])]):
                yield block[own - block.rounds[0]]

    def loads(self, rounds: Iterable[int]) -> Loads:
        """In rising order, each once."""
        return Loads.joined(self.blocks(np.unique(list(rounds))))

    def _replayed(self, rounds: Iterable[int]) -> Iterator[Loads]:
        block = []
        for conditions in self.revealed(map(int, rounds)):
            block.append(conditions)
            if len(block) == self._block_rounds:
                yield Loads.of(block)
                block = []
        if block:
            yield Loads.of(block)
