"""What follows from the switch state alone, each part worked out when first asked for."""

from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared, frozen
from tieline.engine.core.records import record
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import NONE, SupplyTree, energised, supply_tree
from tieline.engine.grid.tracing import unfed_share
from tieline.engine.problems.reconfiguration.plant.lookup import ids_of

# Half the smallest step between transformer vector groups.
_MOST_SHIFT_PARALLELED_DEG = 15.0


@record()
class Supply(Shared):
    network: Network
    closed: Mask

    @cached_property
    def open_ids(self) -> tuple[str, ...]:
        return ids_of(self.network.branches.ids, (~self.closed).nonzero()[0])

    @cached_property
    def energised(self) -> Mask:
        return frozen(energised(self.network, self.closed))

    @cached_property
    def unfed_share(self) -> Floats:
        """Of each bus's load."""
        return frozen(unfed_share(self.network, self.closed, self.energised))

    @cached_property
    def tree(self) -> SupplyTree:
        return supply_tree(self.network, self.closed)

    @cached_property
    def loop_switches(self) -> Ints:
        """One closed switch on each live loop."""
        branches = self.network.branches
        spare = self.closed & branches.reconfigurable & self.energised[branches.from_bus]
        spare[self.tree.parent_branch[self.tree.parent_branch != NONE]] = False
        return frozen(spare.nonzero()[0])

    def live_ends(self, branch: int) -> int:
        return sum(bool(self.energised[bus]) for bus in self._ends(branch))

    def forbidden_shift_deg(self, branch: int) -> float:
        """The phase shift across an open switch if its two live sides must not meet, else 0."""
        if self.live_ends(branch) < 2:
            return 0.0
        at_from, at_to = map(self._phase, self._ends(branch))
        across = at_from / self.network.branches.ratio[branch] / at_to
        shift_deg = abs(float(np.angle(across, deg=True)))
        return shift_deg if shift_deg > _MOST_SHIFT_PARALLELED_DEG else 0.0

    def _ends(self, branch: int) -> tuple[int, int]:
        branches = self.network.branches
        return int(branches.from_bus[branch]), int(branches.to_bus[branch])

    def _phase(self, bus: int) -> complex:
        """A live bus's voltage were there no load."""
        branches, sources = self.network.branches, self.network.sources
        gain = 1.0 + 0.0j
        for branch in self.tree.path(bus):
            ratio = branches.ratio[branch]
            gain *= 1.0 / ratio if branches.to_bus[branch] == bus else ratio
            bus = self.tree.parent_bus[bus]
        return complex(gain * sources.voltage_pu[sources.bus == bus][0])
