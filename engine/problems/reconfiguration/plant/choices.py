"""The radial states that a controller may choose from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared, frozen
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised, loop_count, supply_tree
from tieline.engine.grid.tracing import Tiers, part_fed_buses, tiers_of
from tieline.engine.online.sets.trees import SpanningTrees


@dataclass(frozen=True, eq=False)
class Choices(Shared):
    """The same object for as long as faults, locks and the movable switches stay the same."""

    network: Network
    must_close: Mask
    """Closed with no switch, or locked or held closed. These alone may form loops."""
    free: Mask
    """The switches to decide. Every other branch is open: locked, held, or isolating a fault."""
    available: Mask
    """`must_close | free`: what the meshed flow closes."""
    reachable: Mask
    """The buses that every choice supplies. No free switch touches any other."""

    @classmethod
    def of(cls, network: Network, must_close: Mask, free: Mask) -> "Choices":
        available = must_close | free
        masks = (must_close.copy(), free.copy(), available, energised(network, available))
        return cls(network, *map(frozen, masks))

    @cached_property
    def key(self) -> tuple[bytes, bytes]:
        """Equal for equal choices in one network."""
        return self.must_close.tobytes(), self.free.tobytes()

    @cached_property
    def normal(self) -> Mask:
        """Each free switch as it normally is, which may leave buses unsupplied."""
        return frozen(self.must_close | (self.network.branches.normally_closed & self.free))

    @cached_property
    def trees(self) -> SpanningTrees:
        edges = self._ends() if self.tiers is None else self.tiers.ends
        return SpanningTrees(edges, forced=self.must_close, banned=~self.available)

    @cached_property
    def tiers(self) -> Tiers | None:
        """On an unbalanced feeder, a switch is exchanged only for one with as many phases."""
        if self.network.phases is None:
            return None
        return tiers_of(self.network, self._ends(), self.must_close, self.free)

    def _ends(self) -> Ints:
        node = np.arange(len(self.network.buses))
        node[self.network.sources.bus] = self.network.sources.bus[0]
        branches = self.network.branches
        return np.column_stack([node[branches.from_bus], node[branches.to_bus]])

    @cached_property
    def are_radial(self) -> bool:
        """False where switches that cannot move hold a loop closed."""
        return not loop_count(self.network, self.nearest(self.must_close))

    def heaviest(self, weights: Floats) -> Mask:
        """Of equal switches, the one that comes first in the network closes."""
        return frozen(self.trees.heaviest(weights))

    def nearest(self, closed: Mask) -> Mask:
        """A choice that the fewest operations reach."""
        return self.heaviest(closed.astype(float))


def without_part_feeds(network: Network, must_close: Mask, free: Mask) -> Mask:
    """The free switches, less those that would bring a section only some of its loaded phases."""
    while network.phases is not None:
        closed = Choices.of(network, must_close, free).nearest(network.branches.normally_closed)
        if not len(buses := part_fed_buses(network, closed)):
            break
        count, tree = network.phases.count, supply_tree(network, closed)
        paths = map(tree.path, buses.tolist())
        narrow = ([each for each in path if free[each] and count[each] < 3] for path in paths)
        if (found := next(filter(None, narrow), None)) is None:
            break
        free = free.copy()
        free[min(found, key=count.__getitem__)] = False
    return free
