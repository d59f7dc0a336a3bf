"""Our own controller: it leads the signal by a round, and spares the compressors."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.problems.demand_response.control.protocol import Feedback, FleetSituation, Start
from tieline.engine.problems.demand_response.fleet import DEADBAND_C, Telemetry
from tieline.engine.problems.demand_response.subset_sum import subsets

_FORGETTING = 0.99
_HEAD_START_C = 1.5 * DEADBAND_C
"""How much warmer a resting load must be to take a running one's place."""
_LOADS_SEARCHED = 10


def urgency_c(loads: Telemetry) -> Floats:
    """The higher, the better a load's claim to run."""
    urgency: Floats = loads.offset_c + _HEAD_START_C * loads.running
    return urgency


@dataclass
class Trend:
    """r̂ = r + φ·Δr, where φ is the least-squares slope of each change on the one before it."""

    last_kw: float | None = None
    change_kw: float = 0.0
    covariance: float = 0.0
    variance: float = 0.0

    def add(self, setpoint_kw: float) -> None:
        if self.last_kw is not None:
            change_kw = setpoint_kw - self.last_kw
            self.covariance = _FORGETTING * self.covariance + change_kw * self.change_kw
            self.variance = _FORGETTING * self.variance + self.change_kw**2
            self.change_kw = change_kw
        self.last_kw = setpoint_kw

    def next_kw(self) -> float | None:
        if self.last_kw is None:
            return None
        slope = self.covariance / self.variance if self.variance else 0.0
        return self.last_kw + min(max(slope, -1.0), 1.0) * self.change_kw


class ForecastController:
    """Fills the predicted setpoint with the warmest loads, then tries every subset of those
    around the cut for the least |error| + price × switchings."""

    def __init__(self, start: Start) -> None:
        self._fleet = start.fleet
        self.trend = Trend()

    def decide(self, now: FleetSituation) -> Mask:
        loads, power_kw = now.loads, self._fleet.power_kw
        target_kw = self.trend.next_kw()
        if target_kw is None:
            return loads.permitted(loads.running)
        chosen, free = loads.held_on.copy(), loads.flexible
        if loads.lockout_s:
            rested_c = self._fleet.offset_after_rest_c(
                loads.offset_c, loads.lockout_s, now.outdoor_c
            )
            would_overheat = free & loads.running & (rested_c > DEADBAND_C)
            chosen, free = chosen | would_overheat, free & ~would_overheat

        candidates = free.nonzero()[0]
        queue = candidates[(-urgency_c(loads)[candidates]).argsort()]
        cut = int(power_kw[queue].cumsum().searchsorted(target_kw - power_kw.dot(chosen)))
        first = max(0, min(cut - _LOADS_SEARCHED // 2, len(queue) - _LOADS_SEARCHED))
        chosen[queue[:first]] = True
        searched = queue[first : first + _LOADS_SEARCHED]
        chosen[searched] = self._cheapest(searched, target_kw - power_kw.dot(chosen), now)
        return chosen

    def observe(self, feedback: Feedback) -> None:
        self.trend.add(feedback.objective.setpoint_kw)

    def _cheapest(self, searched: Ints, wanted_kw: float, now: FleetSituation) -> Mask:
        options = subsets(len(searched))
        error_kw = np.abs(options.dot(self._fleet.power_kw[searched]) - wanted_kw)
        # Up to a constant, choosing a running load saves a switching and a resting one costs one.
        price_kw = np.where(now.loads.running[searched], -now.switch_price_kw, now.switch_price_kw)
        cheapest: Mask = options[(error_kw + options.dot(price_kw)).argmin()] > 0
        return cheapest
