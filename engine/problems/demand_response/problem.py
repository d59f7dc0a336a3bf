"""Demand response, as a line in the table of problems."""

from tieline.engine.core.contract.problem import Problem, TableInput
from tieline.engine.problems.demand_response.control.registry import ALGORITHMS
from tieline.engine.problems.demand_response.events import FLEET_EVENTS
from tieline.engine.problems.demand_response.settings import FleetSettings
from tieline.engine.problems.demand_response.world import FleetWorld, previewer

PROBLEM = Problem(
    id="demand-response",
    name="Demand response",
    settings=FleetSettings,
    events=FLEET_EVENTS,
    table=TableInput("signal", "regulation signal", previewer=previewer),
    algorithms=ALGORITHMS,
    default_lanes=("ospgd", "bogd", "optimum"),
    csv_columns=("setpoint_kw", "power_kw"),
    labels={
        "rmse_kw": "Tracking error (RMS), kW",
        "mean_setpoint_kw": "Mean setpoint, kW",
        "switchings_per_load_hour": "Switchings per load-hour",
        "max_discomfort_c": "Furthest outside the deadband, °C",
    },
    build=lambda settings, planned: FleetWorld(settings),
)
