"""One algorithm playing a lab problem, with its account of regret."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Mask, Shared, frozen
from tieline.engine.core.events import ChangeAlgorithm, Event
from tieline.engine.core.problem import LogEntry
from tieline.engine.core.randomness import generator
from tieline.engine.online.bounds import NoBound, Step
from tieline.engine.online.experiment import Experiment
from tieline.engine.online.feasible import FeasibleSet
from tieline.engine.online.functions import SetFunction
from tieline.engine.online.ledger import Ledger
from tieline.engine.problems.lab.algorithms import LabAlgorithm
from tieline.engine.problems.lab.rounds import LabConditions, LabRound, LabRow, LabSetup

_HINDSIGHT = NoBound("The optimum has no regret to bound.")


@dataclass(frozen=True, kw_only=True, eq=False)
class SolvedFunction(LabConditions):
    """The round's function, and its answer."""

    function: SetFunction
    optimum: Mask
    log: tuple[LogEntry, ...] = ()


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
        self._begin(algorithm, game.start)
        self._show(game.start)

    def apply(self, event: Event, revealed: SolvedFunction) -> None:
        if isinstance(event, ChangeAlgorithm) and event.algorithm != self._algorithm.id:
            self._begin(event.algorithm, self._played)
            if revealed.round > 1:
                name = self._algorithm.name
                self._ledger.restart(f"The bound restarts in round {revealed.round}, with {name}.")

    def play(self, revealed: SolvedFunction) -> LabRound:
        f, optimum = revealed.function, revealed.optimum
        played, step = self._move(revealed)
        if (played != self._played).any():
            self._show(played)
        value, least = f.value(played), f.value(optimum)
        return LabRound(
            algorithm=self._algorithm.id,
            row=LabRow(*self._ledger.record(value, least, optimum, step), value, least),
            members=self._ids,
            log=revealed.log,
            bound_note=self._ledger.note,
            caveat=self._algorithm.caveat,
            chosen=self._chosen,
            optimal=frozen(self._game.on_network(optimum)),
        )

    def _move(self, revealed: SolvedFunction) -> tuple[Mask, Step | NoBound]:
        if self._learner is None:
            return revealed.optimum, _HINDSIGHT
        rng = generator(self._game.seed, f"lab/{self._algorithm.id}", revealed.round)
        return self._learner.choose(rng), self._learner.observe(revealed.function)

    def _begin(self, algorithm: str, start: Mask) -> None:
        game = self._game
        self._algorithm = game.algorithms[algorithm]
        experiment = Experiment(feasible=game.feasible, start=start, rounds=game.setup.rounds)
        build = self._algorithm.build
        self._learner = None if build is None else build(experiment)

    def _show(self, played: Mask) -> None:
        self._played, self._chosen = played, frozen(self._game.on_network(played))
        self._ids = self._game.ids(self._chosen)
