"""What makes each round's observation, so that the solver stays out of frames."""

from tieline.engine.core.arrays import Shared
from tieline.engine.grid.flow.look_ahead import LookAhead
from tieline.engine.problems.reconfiguration.plant.objectives_ahead import ObjectivesAhead
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions


class Observer(Shared):
    """Lanes that meet the same loads share their flows. One that is given its own gets its own."""

    def __init__(self, solver: LookAhead) -> None:
        self._solver, self._ahead = solver, ObjectivesAhead(solver)
        self._last: tuple[NetworkConditions, Observation] | None = None

    def shared(self, loads: NetworkConditions) -> Observation:
        if self._last is None or self._last[0] is not loads:
            self._last = loads, self.fresh(loads)
        return self._last[1]

    def fresh(self, loads: NetworkConditions) -> Observation:
        return Observation(
            loads.round, loads.load_kva, loads.demand_kva, self._solver, ahead=self._ahead
        )
