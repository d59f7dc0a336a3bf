"""What a round of a fleet on a network publishes: all that each of the two problems does."""

from collections import namedtuple
from dataclasses import dataclass
from typing import Any, NamedTuple

from tieline.engine.core.arrays import Mask
from tieline.engine.core.contract.problem import AtBuses, Figure
from tieline.engine.core.errors import counted
from tieline.engine.core.records import record
from tieline.engine.problems.demand_response.rounds import Demand, FleetRound, FleetRow, FleetSetup
from tieline.engine.problems.grid_fleet.placement import Placement
from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkRow,
    NetworkSetup,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class GridFleetSetup(NetworkSetup, FleetSetup):
    placement: Placement
    decision_s: float
    """The time between the network controller's decisions."""

    @property
    def subject(self) -> str:
        return f"{counted(len(self.power_kw), 'load', 'loads')} on {self.network.name}"


@record(kw_only=True)
class GridFleetConditions(NetworkConditions, Demand):
    """Its loads are all but the fleet, to which each lane adds its own."""


class JointRow(NamedTuple):
    shortfall_kw: float
    """How far the fleet is under its setpoint because the controller chose to keep a limit."""
    loads_held: int
    """Held off against their thermostats."""
    loads_unsupplied: int
    discomfort_c: float
    """The furthest that any room is outside its deadband."""
    surge: float
    """What the units that have been through an outage draw, over their baseline. NaN with none."""
    # The rest are for the run so far.
    shortfall_kwh: float
    shortfall_rounds: int
    held_load_hours: float
    discomfort_degree_hours: float
    """Summed over the rooms."""
    peak_surge: float


FIRST_NETWORK_COLUMN = NetworkRow._fields.index("load_kw")
"""Those before it are the network's regret. This problem's is the fleet's."""
GridFleetRow: Any = namedtuple(  # type: ignore[misc]
    "GridFleetRow",
    (*FleetRow._fields, *NetworkRow._fields[FIRST_NETWORK_COLUMN:], *JointRow._fields),
)
_TOTALS = JointRow._fields[JointRow._fields.index("shortfall_kwh") :]


@record(kw_only=True)
class GridFleetRound(NetworkRound, FleetRound):
    row: Any
    """A `GridFleetRow`."""
    conditions: NetworkConditions
    """With this lane's fleet."""
    held_off: Mask
    unsupplied: Mask
    is_beyond_help: bool
    """Whether the controller found a limit that the other load alone would break."""

    @property
    def kept_off(self) -> dict[str, Mask]:
        return {"loads_held": self.held_off, "loads_unsupplied": self.unsupplied}

    @property
    def decision(self) -> object:
        return self.members, self.running.tobytes()

    def at_buses(self, revealed: NetworkConditions) -> AtBuses:
        return super().at_buses(self.conditions)

    def summary(self) -> dict[str, Figure | None]:  # type: ignore[override]
        own = {key: getattr(self.row, key) for key in _TOTALS}
        return {**FleetRound.summary(self), **NetworkRound.summary(self), **own}
