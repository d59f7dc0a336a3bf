"""What a fleet controller is told, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from tieline.engine.core.arrays import Mask
from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.problems.demand_response.fleet import Fleet, Telemetry
from tieline.engine.problems.demand_response.objective import Tracking


class Start(NamedTuple):
    """Where a controller takes over."""

    fleet: Fleet
    running: Mask
    seed: int
    round: int
    rounds: int


@dataclass(frozen=True, slots=True)
class FleetSituation:
    """All that is known before deciding. The round's setpoint is not."""

    round: int
    loads: Telemetry
    switch_price_kw: float
    outdoor_c: float


class Feedback(NamedTuple):
    objective: Tracking
    best: Mask
    """The objective's minimiser, which the regret needs anyway."""


class FleetController(Protocol):
    def decide(self, now: FleetSituation) -> Mask:
        """The loads to run. It is refused unless it is as `now.loads.permitted` would leave it."""

    def observe(self, feedback: Feedback) -> None:
        """Learn the round: after deciding, or before if the algorithm has hindsight."""


@dataclass(frozen=True, kw_only=True)
class FleetAlgorithm(Algorithm):
    build: Callable[[Start], FleetController]
    caveat: Callable[[int], str] = lambda loads: ""
    """What a viewer should know when the fleet has so many loads."""
