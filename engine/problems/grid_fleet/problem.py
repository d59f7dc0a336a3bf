"""The fleet on a network, as a line in the table of problems."""

from dataclasses import replace

from tieline.engine.core.contract.problem import Problem
from tieline.engine.problems.demand_response.problem import PROBLEM as FLEET
from tieline.engine.problems.grid_fleet.control.registry import ALGORITHMS
from tieline.engine.problems.grid_fleet.settings import GridFleetSettings
from tieline.engine.problems.grid_fleet.world import GridFleetWorld, previewer
from tieline.engine.problems.reconfiguration.accounts.audit import SwitchAudit
from tieline.engine.problems.reconfiguration.problem import PROBLEM as NETWORK


class _FleetAudit(SwitchAudit):
    def take(self, revealed: object, played: object) -> None:
        """The switches are no algorithm's work here, so they are not ranked."""


assert FLEET.table is not None

PROBLEM = Problem(
    id="grid-fleet",
    name="Fleet on a network",
    settings=GridFleetSettings,
    events=(*FLEET.events, *NETWORK.events),
    table=replace(FLEET.table, previewer=previewer),
    algorithms=ALGORITHMS,
    default_lanes=("grid-safe", "forecast", "thermostats"),
    csv_columns=(*FLEET.csv_columns, *NETWORK.csv_columns),
    members_column=NETWORK.members_column,
    later_columns=(
        *NETWORK.later_columns,
        *("shortfall_kw", "loads_held", "loads_unsupplied", "discomfort_c", "surge"),
    ),
    elements=NETWORK.elements,
    labels={
        "violation_rounds": NETWORK.labels["violation_rounds"],
        **FLEET.labels,
        "shortfall_kwh": "Shortfall for the sake of limits, kWh",
        "shortfall_rounds": "Rounds with a shortfall",
        "discomfort_degree_hours": "Discomfort of all rooms, °C·h",
        "held_load_hours": "Units held off, load-hours",
        "peak_surge": "Peak after an outage, × baseline",
        **NETWORK.labels,
    },
    cautions={**NETWORK.cautions, "shortfall_rounds": "The setpoint could not be met safely"},
    from_history=NETWORK.from_history,
    left_out=NETWORK.left_out,
    quote=NETWORK.quote,
    occasional=(*NETWORK.occasional, "peak_surge"),
    audit=_FleetAudit,
    build=GridFleetWorld,
)
