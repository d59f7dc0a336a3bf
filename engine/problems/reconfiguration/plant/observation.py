"""One round's loads, and the flow of any state on them."""

from dataclasses import field

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.core.cache import RoundCache
from tieline.engine.core.records import record
from tieline.engine.grid.flow.result import Flow, Solver
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.objective import Objective
from tieline.engine.problems.reconfiguration.plant.objectives_ahead import ObjectivesAhead


@record()
class Observation(Shared):
    round: int
    load_kva: Complexes
    """Before generation."""
    demand_kva: Complexes
    """Net of generation."""
    solver: Solver
    cache: RoundCache = field(default_factory=RoundCache)
    ahead: ObjectivesAhead | None = None

    def flow(self, closed: Mask) -> Flow | None:
        """Solved once for all lanes, and kept. A search through many states should use `solver`."""
        return self.cache.get(closed.tobytes(), self.solver.solve, closed, self.demand_kva)

    def objective(self, choices: Choices) -> Objective | None:
        """None if the meshed flow has no solution."""
        return self.cache.get(choices.key, self._objective, choices)

    def heaviest_tree(self, choices: Choices) -> Mask | None:
        objective = self.objective(choices)
        return None if objective is None else objective.heaviest_tree

    def _objective(self, choices: Choices) -> Objective | None:
        # Not through the cache, which would then charge other lanes for this flow twice.
        meshed = self.solver.solve(choices.available, self.demand_kva)
        if meshed is None:
            return None
        if self.ahead is None:
            return Objective.of_each(choices, [meshed])[0]
        return self.ahead.of(choices, meshed, self.demand_kva)
