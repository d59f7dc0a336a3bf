"""The fleet's algorithms. A new one is a module and an entry here."""

from tieline.engine.core.outside.algorithm_table import AlgorithmTable
from tieline.engine.problems.demand_response.control.descent import (
    FleetBOGD,
    FleetOSPGD,
    ospgd_caveat,
)
from tieline.engine.problems.demand_response.control.forecast import ForecastController
from tieline.engine.problems.demand_response.control.outside import OutsideFleetController
from tieline.engine.problems.demand_response.control.protocol import FleetAlgorithm
from tieline.engine.problems.demand_response.control.simple import LatestBest, Thermostats

_LINES = (
    FleetAlgorithm(
        id="ospgd",
        name="OSPGD",
        full_name="Online submodular projected gradient descent",
        summary="Steps down the Lovász extension; runs the loads above a random threshold.",
        build=FleetOSPGD,
        caveat=ospgd_caveat,
    ),
    FleetAlgorithm(
        id="bogd",
        name="bOGD",
        full_name="Binary online gradient descent",
        summary="Steps down the squared error, then draws each load on or off by itself.",
        build=FleetBOGD,
    ),
    FleetAlgorithm(
        id="osga",
        name="OSGA",
        full_name="Online submodular greedy algorithm",
        summary="Runs the loads that would have met the last round's setpoint best.",
        build=LatestBest,
    ),
    FleetAlgorithm(
        id="forecast",
        name="Forecast",
        full_name="Forecast with a price on switching",
        summary="Predicts the setpoint; meets it with the warmest loads and few switchings.",
        build=ForecastController,
    ),
    FleetAlgorithm(
        id="optimum",
        name="Optimum",
        full_name="Round optimum, in hindsight",
        summary="Sees the setpoint before choosing, so it is for comparison only.",
        hindsight=True,
        build=LatestBest,
    ),
    FleetAlgorithm(
        id="thermostats",
        name="Thermostats",
        full_name="Thermostats alone",
        summary="No control: each load cycles between the edges of its own deadband.",
        build=lambda start: Thermostats(),
    ),
)
ALGORITHMS = AlgorithmTable(_LINES, FleetAlgorithm, OutsideFleetController)
