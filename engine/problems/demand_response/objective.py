"""The paper's demand-response objective, for one round and one lane's temperatures."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, frozen
from tieline.engine.problems.demand_response.fleet import Fleet, Telemetry
from tieline.engine.problems.demand_response.subset_sum import smallest_cover


@dataclass(frozen=True, slots=True, eq=False)
class Tracking:
    """f(S) = (P(S)² − P(V)²) · 1[P(S) ≥ r] / (Σp)², least for the smallest power that reaches r.

    It is not submodular: two loads of 1 kW and r = 1 give 0, −3, −3, 0 before scaling.
    """

    available_kw: Floats
    """What each element adds to the power: nothing, if it is not flexible."""
    forced_kw: float
    most_kw: float
    setpoint_kw: float
    fleet_kw: float

    @classmethod
    def of(cls, fleet: Fleet, now: Telemetry, setpoint_kw: float) -> "Tracking":
        available_kw = frozen(fleet.power_kw * now.flexible)
        forced_kw = float(fleet.power_kw.dot(now.held_on))
        most_kw = forced_kw + float(fleet.power_kw.dot(now.flexible))
        return cls(available_kw, forced_kw, most_kw, setpoint_kw, fleet.total_kw)

    @property
    def size(self) -> int:
        return len(self.available_kw)

    def power_kw(self, share: Mask | Floats) -> float:
        return self.forced_kw + float(self.available_kw.dot(share))

    def value_at(self, power_kw: float) -> float:
        if power_kw < self.setpoint_kw:
            return 0.0
        return (power_kw**2 - self.most_kw**2) / self.fleet_kw**2

    def value(self, chosen: Mask) -> float:
        return self.value_at(self.power_kw(chosen))

    def chain(self, order: Ints) -> Floats:
        power_kw = np.concatenate(((self.forced_kw,), self.available_kw[order])).cumsum()
        values: Floats = (power_kw * power_kw - self.most_kw**2) / self.fleet_kw**2
        values[: power_kw.searchsorted(self.setpoint_kw)] = 0.0
        return values

    def minimiser(self) -> Mask:
        """Where the setpoint is out of reach every set is as good, and this is the nearest."""
        best = self.available_kw > 0
        best[best] = smallest_cover(self.available_kw[best], self.setpoint_kw - self.forced_kw)
        return best
