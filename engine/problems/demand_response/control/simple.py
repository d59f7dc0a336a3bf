"""The controllers that need no state but a set."""

from tieline.engine.core.arrays import Mask
from tieline.engine.problems.demand_response.control.protocol import Feedback, FleetSituation, Start


class LatestBest:
    """OSGA: plays the minimiser of the last objective seen. With hindsight, that is the optimum."""

    def __init__(self, start: Start) -> None:
        self._best = start.running

    def decide(self, now: FleetSituation) -> Mask:
        return now.loads.permitted(self._best)

    def observe(self, feedback: Feedback) -> None:
        self._best = feedback.best


class Thermostats:
    """No control: a load stays as it is until its backup turns it at the deadband's edge."""

    def decide(self, now: FleetSituation) -> Mask:
        return now.loads.permitted(now.loads.running)

    def observe(self, feedback: Feedback) -> None:
        pass
