"""What a controller on a network is told, beyond what every fleet controller is."""

from dataclasses import dataclass
from typing import NamedTuple

from tieline.engine.core.arrays import Complexes, Mask
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.demand_response.control.protocol import FleetSituation
from tieline.engine.problems.grid_fleet.placement import Placement
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.supply import Supply


@dataclass(frozen=True, slots=True)
class GridSituation(FleetSituation):
    placement: Placement
    supply: Supply
    """The switches as they stand in this round."""
    supplied: Mask
    """The units on live buses."""
    rules: Rules
    other_kva: Complexes
    """Each bus's demand without the fleet, in the round before. Round 1 is told its own."""
    solver: Solver


class Restraint(NamedTuple):
    """What a decision gave up for the sake of the limits."""

    withheld_kw: float = 0.0
    is_beyond_help: bool = False
    """Whether the other load alone would break a limit."""
