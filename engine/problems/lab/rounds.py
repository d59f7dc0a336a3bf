"""What a round of a lab problem publishes."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.contract.problem import Figure, LaneRound, Revealed, Setup
from tieline.engine.core.records import record
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised


@dataclass(frozen=True, kw_only=True, eq=False)
class LabSetup(Setup):
    network: Network
    elements: Literal["buses", "lines"]
    """What a set is made of: the buses cut loose, or the lines of the tree."""
    crew: Ints | None = None
    """For each branch, its crew from 0, or −1 if it is no switch. None if there are no crews."""

    @property
    def subject(self) -> str:
        return self.network.name

    def stranded(self, loose: Mask) -> Mask:
        """The buses that are not cut loose, but that no source reaches once those are."""
        branches = self.network.branches
        in_service = branches.switchable | branches.normally_closed
        joined = in_service & ~loose[branches.from_bus] & ~loose[branches.to_bus]
        return ~loose & ~energised(self.network, joined)


@record(kw_only=True)
class LabConditions(Revealed):
    hazard: Floats | None = None
    """For each bus, from 0 to 1 at the storm's eye, where there is a storm."""
    storm_bus: int | None = None
    """The number of the bus under the eye."""


class LabRow(NamedTuple):
    regret: float
    average_regret: float
    alpha: float
    average_alpha_regret: float
    regret_bound: float
    variation: float
    printed_bound: float
    """The paper's own bound, time-averaged like `regret_bound`. It can fail."""
    value: float
    optimum: float


@record(kw_only=True)
class LabRound(LaneRound):
    """`members` holds the ids of the buses cut loose, or of the lines left open."""

    row: LabRow
    chosen: Mask
    """Over all the network's buses or branches, as the setup's `elements` says."""
    optimal: Mask

    def summary(self) -> dict[str, Figure]:
        row = self.row
        return {"printed_bound": row.printed_bound, "value": row.value, "optimum": row.optimum}
