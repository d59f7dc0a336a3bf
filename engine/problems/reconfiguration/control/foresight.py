"""The whole run's loads as the scenario plans them, which only hindsight may look at."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy

import numpy as np

from tieline.engine.core.arrays import Floats, Shared
from tieline.engine.core.contract.events import Event
from tieline.engine.core.errors import Refused
from tieline.engine.core.randomness import sampled_rounds
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.reconfiguration.loads import LoadModel
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.rounds import NetworkSetup

# These hold one look at the run to a fraction of a second.
_MOST_ROUNDS_SOLVED = 1_000
_MOST_BUSES_SOLVED = 300_000
_FEWEST_ROUNDS_SOLVED = 8


class Foresight(Shared):
    def __init__(
        self,
        setup: NetworkSetup,
        loads: LoadModel,
        planned: tuple[Event, ...],
        solver: Solver,
        seed: int,
    ) -> None:
        """`loads` is as it stands before round 1."""
        self._setup, self._loads, self._solver, self._seed = setup, deepcopy(loads), solver, seed
        self._planned = sorted(planned, key=lambda event: event.round)

    def total_current_a(self, choices: Choices) -> Floats | None:
        """Each switch's meshed current, summed over the run. None if no round has a solution."""
        objectives = (seen.objective(choices) for seen in self._observations())
        currents = [objective.current_a for objective in objectives if objective is not None]
        return np.sum(currents, axis=0) if currents else None

    def _observations(self) -> Iterator[Observation]:
        loads, waiting = deepcopy(self._loads), deque(self._planned)
        affordable = max(_FEWEST_ROUNDS_SOLVED, _MOST_BUSES_SOLVED // self._setup.size)
        most = min(_MOST_ROUNDS_SOLVED, affordable)
        for round_number in sampled_rounds(self._seed, "foresight", self._setup.rounds, most):
            while waiting and waiting[0].round <= round_number:
                with suppress(Refused):
                    loads.apply(waiting.popleft())
            yield Observation(round_number, *loads.at(round_number), self._solver)
