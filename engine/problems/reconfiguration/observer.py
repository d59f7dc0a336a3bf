"""What makes each round's observation, so that the solver stays out of frames."""

from tieline.engine.core.arrays import Shared
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions


class Observer(Shared):
    """Lanes that meet the same loads share their flows. One that is given its own gets its own."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._last: tuple[NetworkConditions, Observation] | None = None

    def shared(self, loads: NetworkConditions) -> Observation:
        if self._last is None or self._last[0] is not loads:
            self._last = loads, self.fresh(loads)
        return self._last[1]

    def fresh(self, loads: NetworkConditions) -> Observation:
        return Observation(loads.round, loads.load_kva, loads.demand_kva, self._solver)
