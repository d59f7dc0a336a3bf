"""One algorithm playing a lab problem, with its account of regret."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Mask, Shared, frozen
from tieline.engine.core.contract.decisions import own_mask, refusal_entry
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import Refused
from tieline.engine.core.randomness import generator
from tieline.engine.core.records import record
from tieline.engine.online.experiment import Experiment
from tieline.engine.online.functions import SetFunction
from tieline.engine.online.regret.bounds import BoundStep, NoBound
from tieline.engine.online.regret.ledger import Ledger
from tieline.engine.online.sets.feasible import FeasibleSet
from tieline.engine.problems.lab.algorithms import LabAlgorithm
from tieline.engine.problems.lab.rounds import LabConditions, LabRound, LabRow, LabSetup

_HINDSIGHT = NoBound("The optimum has no regret to bound.")
_REFUSED = NoBound("No bound applies once a decision has been refused.")


@record(kw_only=True)
class SolvedFunction(LabConditions):
    """The round's function, and its answer."""

    function: SetFunction
    optimum: Mask
    log: tuple[LogEntry, ...] = ()

    def __post_init__(self) -> None:
        # Every lane's learner is handed the same function.
        for value in (self.optimum, *vars(self.function).values()):
            if isinstance(value, np.ndarray):
                frozen(value)


@dataclass(frozen=True, kw_only=True, eq=False)
class Game(Shared):
    """What every lane of a run has in common."""

    setup: LabSetup
    seed: int
    algorithms: Mapping[str, LabAlgorithm]
    feasible: FeasibleSet
    start: Mask
    on_network: Callable[[Mask], Mask]
    """A set of the problem's elements, as flags for all the buses or branches."""

    def ids(self, chosen: Mask) -> tuple[str, ...]:
        network = self.setup.network
        if self.setup.elements == "lines":
            return tuple(network.open_ids(chosen))
        return tuple(network.buses.ids[bus] for bus in np.flatnonzero(chosen))


class LabLane:
    def __init__(self, game: Game, algorithm: str) -> None:
        self._game, self._ledger = game, Ledger()
        self._refused_decisions = 0
        self._show(frozen(game.start))
        self._begin(algorithm, 1)

    def play(self, revealed: SolvedFunction, events: Sequence[Event]) -> LabRound:
        for event in events:
            if isinstance(event, ChangeAlgorithm) and event.algorithm != self._algorithm.id:
                self._begin(event.algorithm, revealed.round)
        f, optimum, log = revealed.function, revealed.optimum, revealed.log
        try:
            played, step = self._move(revealed)
        except Refused as reason:
            self._refused_decisions += 1
            played, step = self._played, _REFUSED
            log += (refusal_entry(revealed.round, self._algorithm.name, reason),)
        if (played != self._played).any():
            self._show(played)
        value, least = f.value(played), f.value(optimum)
        return LabRound(
            algorithm=self._algorithm.id,
            row=LabRow(*self._ledger.record(value, least, optimum, step), value, least),
            members=self._ids,
            log=log,
            refused_decisions=self._refused_decisions,
            bound_note=self._ledger.note,
            caveat=self._algorithm.caveat,
            chosen=self._chosen,
            optimal=frozen(self._game.on_network(optimum)),
        )

    def _move(self, revealed: SolvedFunction) -> tuple[Mask, BoundStep | NoBound]:
        if self._learner is None:
            return revealed.optimum, _HINDSIGHT
        rng = generator(self._game.seed, f"lab/{self._algorithm.id}", revealed.round)
        answer, feasible = self._learner.choose(rng), self._game.feasible
        try:
            played = own_mask(answer, feasible.size, "member of the ground set")
        finally:
            step = self._learner.observe(revealed.function)
        if not feasible.contains(played):
            raise Refused("The set is not one of those that the problem allows.")
        return played, step

    def _begin(self, algorithm: str, round_number: int) -> None:
        game = self._game
        self._algorithm = game.algorithms[algorithm]
        if round_number > 1:
            name = self._algorithm.name
            self._ledger.restart(f"The bound restarts in round {round_number}, with {name}.")
        experiment = Experiment(
            feasible=game.feasible, start=self._played, rounds=game.setup.rounds
        )
        build = self._algorithm.build
        self._learner = None if build is None else build(experiment)

    def _show(self, played: Mask) -> None:
        self._played, self._chosen = played, frozen(self._game.on_network(played))
        self._ids = self._game.ids(self._chosen)
