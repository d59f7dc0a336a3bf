"""What the desk expects the network to carry in a state that it has not tried yet."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.control_room.plant.loading import Loading, loading_of
from tieline.engine.problems.control_room.plant.pickup import Pickup
from tieline.engine.problems.control_room.plant.zones import NOTHING, Numbers
from tieline.engine.problems.control_room.rounds import RoomConditions, RoomSetup
from tieline.engine.problems.control_room.settings import rounds_in

_STRIDE_MINUTES = 5.0
_DAY_MINUTES = 1440.0


@dataclass(frozen=True)
class Forecast:
    setup: RoomSetup
    solver: Solver
    conditions: RoomConditions
    pickup: Pickup
    wait_rounds: int = 1
    """How long from now the state would begin."""
    _at_peak: dict[tuple[Numbers, Numbers], Loading] = field(default_factory=dict, init=False)

    @property
    def round(self) -> int:
        return self.conditions.round + self.wait_rounds

    def at_first(self, opened: Numbers, lost: Numbers = NOTHING) -> Loading:
        """As the state begins, with the pickup of whatever it brings back."""
        factors = self._curve_at(self.round) * self._all_back.factors(self.round)
        return self._loading(opened, lost, factors)

    def at_peak(self, opened: Numbers, lost: Numbers = NOTHING) -> Loading:
        """With each bus at the most that it will draw between then and the end of the run."""
        if (opened, lost) not in self._at_peak:
            self._at_peak[opened, lost] = self._loading(opened, lost, self._peak_factors)
        return self._at_peak[opened, lost]

    @cached_property
    def peak_round(self) -> int:
        """When the daily curve is highest."""
        return max(self._rounds_ahead, key=self._curve_at)

    @cached_property
    def _rounds_ahead(self) -> list[int]:
        last = max(self.round, min(self.setup.rounds, self.round + rounds_in(_DAY_MINUTES)))
        every = range(self.round, last + 1)
        highest = max(every, key=self._curve_at)
        return sorted({*every[:: rounds_in(_STRIDE_MINUTES)], highest, last})

    @cached_property
    def _all_back(self) -> Pickup:
        return self.pickup.after(np.zeros_like(self.pickup.off), self.round)

    @cached_property
    def _peak_factors(self) -> Floats:
        curve, pickup = self._curve_at, self._all_back.factors
        peak: Floats = np.max([curve(r) * pickup(r) for r in self._rounds_ahead], axis=0)
        return peak

    def _curve_at(self, round_number: int) -> float:
        return self.conditions.curve.at(self.setup.hour_of(round_number))

    def _loading(self, opened: Numbers, lost: Numbers, factors: Floats) -> Loading:
        demand_kva = self.conditions.base_kva * factors - self.conditions.generation_kva
        return loading_of(self.solver, self.setup.zones, opened, lost, demand_kva)
