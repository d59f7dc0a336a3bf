"""The algorithms of a fleet on a network: its own, and all of demand response's."""

from tieline.engine.core.outside.algorithm_table import AlgorithmTable
from tieline.engine.problems.demand_response.control.outside import OutsideFleetController
from tieline.engine.problems.demand_response.control.protocol import FleetAlgorithm
from tieline.engine.problems.demand_response.control.registry import ALGORITHMS as BLIND
from tieline.engine.problems.grid_fleet.control.safe import GridSafe

_SAFE = FleetAlgorithm(
    id="grid-safe",
    name="Grid-safe",
    full_name="Forecast within the network's limits",
    summary="Chooses as Forecast does, then moves power away from buses and lines at their limits.",
    build=GridSafe,
)
ALGORITHMS = AlgorithmTable(
    (_SAFE, *BLIND.built_in.values()), FleetAlgorithm, OutsideFleetController
)
# One and the same table, so that a plug-in written for demand response runs here too.
ALGORITHMS.outside = BLIND.outside
