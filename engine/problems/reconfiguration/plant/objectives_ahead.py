"""The objectives of the meshed flows that have been solved ahead, worked out together."""

from tieline.engine.core.arrays import Complexes, Shared
from tieline.engine.grid.flow.look_ahead import LookAhead
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.objective import Objective

_MOST_WAITING = 200
"""An event leaves some that are never asked for."""


class ObjectivesAhead(Shared):
    def __init__(self, solver: LookAhead) -> None:
        self._solver = solver
        self._waiting: dict[tuple[object, Flow], Objective] = {}

    def of(self, choices: Choices, meshed: Flow, demand_kva: Complexes) -> Objective:
        """`meshed` is the solver's flow on this demand."""
        if objective := self._waiting.pop((choices.key, meshed), None):
            return objective
        later = self._solver.solved_after(choices.available, demand_kva)
        objective, *others = Objective.of_each(choices, [meshed, *later.values()])
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.clear()
        for number, other in zip(later, others, strict=True):
            self._waiting[choices.key, other.meshed] = other
            # Hindsight plays a round's heaviest tree in that round, and OSGA in the next.
            self._solver.foresee(other.heaviest_tree, number, number + 1)
        return objective
