"""What is joined to what. A state is a mask of the closed branches; all of it is by number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, Shared, frozen
from tieline.engine.grid.network import Network

NONE = -1
"""Stands for no bus, branch or node."""


def components(node_count: int, from_node: Ints, to_node: Ints) -> Ints:
    """For each node of a graph, the lowest node that it is connected to."""
    lowest = np.arange(node_count)
    while (apart := from_node != to_node).any():
        from_node, to_node = from_node[apart], to_node[apart]
        np.minimum.at(lowest, np.maximum(from_node, to_node), np.minimum(from_node, to_node))
        while ((lower := lowest[lowest]) != lowest).any():
            lowest = lower
        from_node, to_node = lowest[from_node], lowest[to_node]
    return lowest


def _groups(network: Network, joined: Mask) -> Ints:
    """A label for each bus, shared by the buses that these branches join; 0 is the sources'."""
    node = np.arange(1, len(network.buses) + 1)
    node[network.sources.bus] = 0
    branches = network.branches
    from_node, to_node = node[branches.from_bus[joined]], node[branches.to_bus[joined]]
    return components(len(node) + 1, from_node, to_node)[node]


def energised(network: Network, closed: Mask) -> Mask:
    """The buses that a source reaches."""
    return _groups(network, closed) == 0


def loop_count(network: Network, closed: Mask) -> int:
    """How many switches must open before no live loop, or path between sources, has one."""
    branches = network.branches
    live = energised(network, closed)
    nodes = np.bincount(_groups(network, closed & ~branches.reconfigurable)[live]).nonzero()[0]
    switches = closed & branches.reconfigurable & live[branches.from_bus]
    return int(switches.sum()) - (len(nodes) - 1)


def is_radial(network: Network, closed: Mask) -> bool:
    """Whether the closed switches are a spanning tree of the switch graph: no loop through a
    switch, and every bus supplied that any state could supply."""
    reachable = energised(network, closed | network.branches.switchable)
    return bool((energised(network, closed) == reachable).all()) and not loop_count(network, closed)


@dataclass(frozen=True, eq=False)
class SwitchGraph(Shared):
    """A connected multigraph whose spanning trees are the radial states. Node 0 is the sources.

    A switch with both ends in one node, or out of every source's reach, is not an edge.
    """

    node_count: int
    from_node: Ints
    to_node: Ints
    branches: Ints
    """The branch of each edge, ascending."""
    node_of_bus: Ints
    """`NONE` for a bus out of reach."""
    contracted: Mask
    """The branches that are closed in every state."""

    def state(self, edges: Mask | Ints) -> Mask:
        """The state in which these edges, and no other free switch, are closed."""
        closed = self.contracted.copy()
        closed[self.branches[edges]] = True
        return closed


def switch_graph(
    network: Network, forced_closed: Mask | None = None, unavailable: Mask | None = None
) -> SwitchGraph:
    """Join the sources, and contract what cannot open. `unavailable` wins over `forced_closed`."""
    branches = network.branches
    contracted = branches.normally_closed & ~branches.reconfigurable
    free = branches.reconfigurable
    if forced_closed is not None:
        contracted, free = contracted | forced_closed, free & ~forced_closed
    if unavailable is not None:
        contracted, free = contracted & ~unavailable, free & ~unavailable
    reachable = energised(network, contracted | free)
    labels, nodes = np.unique(_groups(network, contracted)[reachable], return_inverse=True)
    node_of_bus = np.full(len(network.buses), NONE)
    node_of_bus[reachable] = nodes
    from_node, to_node = node_of_bus[branches.from_bus], node_of_bus[branches.to_bus]
    edges = np.flatnonzero(free & (from_node != to_node))
    return SwitchGraph(
        node_count=len(labels),
        from_node=frozen(from_node[edges]),
        to_node=frozen(to_node[edges]),
        branches=frozen(edges),
        node_of_bus=frozen(node_of_bus),
        contracted=frozen(contracted),
    )


@dataclass(frozen=True, eq=False)
class SupplyTree(Shared):
    """Each live bus's way to a source, through as few switches as there can be."""

    network: Network
    parent_bus: Ints
    """`NONE` at a source or a dead bus, like `parent_branch`."""
    parent_branch: Ints
    order: Ints
    """The live buses, each after its parent."""

    @cached_property
    def feeder_head(self) -> Ints:
        """For each bus, the first line on the way from its source; `NONE` if dead or there is none.

        Transformers and couplers before that line are the substation, which all feeders share.
        """
        kinds = self.network.branches.kinds
        parents, feeds = self.parent_bus.tolist(), self.parent_branch.tolist()
        heads = [NONE] * len(parents)
        for bus in self.order.tolist():
            if (parent := parents[bus]) != NONE:
                starts_here = heads[parent] == NONE and kinds[feeds[bus]] == "line"
                heads[bus] = feeds[bus] if starts_here else heads[parent]
        return frozen(np.array(heads))

    def path(self, bus: int) -> list[int]:
        """The branches from a bus up to its source."""
        branches = []
        while self.parent_bus[bus] != NONE:
            branches.append(int(self.parent_branch[bus]))
            bus = self.parent_bus[bus]
        return branches

    def loop(self, tie: int) -> list[int]:
        """The other branches of the loop that closing a tie makes, from its from end round to its
        to end, by way of the sources if need be. Empty if either end is dead."""
        ends = int(self.network.branches.from_bus[tie]), int(self.network.branches.to_bus[tie])
        if any(
            self.parent_bus[bus] == NONE and bus not in self.network.sources.bus for bus in ends
        ):
            return []
        up, down = map(self.path, ends)
        while up and down and up[-1] == down[-1]:
            del up[-1], down[-1]
        return up + down[::-1]


def supply_tree(network: Network, closed: Mask) -> SupplyTree:
    bus_count = len(network.buses)
    branches = network.branches
    starts, neighbours, via = _adjacency(network, closed)
    has_switch = branches.reconfigurable.tolist()
    parent_bus, parent_branch = [NONE] * bus_count, [NONE] * bus_count
    seen = [False] * bus_count
    order = []
    # Unswitched branches are followed first, so that a loop through a switch is cut at a switch.
    group = _groups(network, closed & ~branches.reconfigurable).tolist()
    entered: set[int] = set()
    near = [(bus, NONE, NONE) for bus in network.sources.bus.tolist()]
    while near:
        past_a_switch: list[tuple[int, int, int]] = []
        for bus, parent, branch in near:
            if seen[bus] or (branch != NONE and has_switch[branch] and group[bus] in entered):
                continue
            entered.add(group[bus])
            seen[bus], parent_bus[bus], parent_branch[bus] = True, parent, branch
            order.append(bus)
            for at in range(starts[bus], starts[bus + 1]):
                if not seen[neighbours[at]]:
                    queue = past_a_switch if has_switch[via[at]] else near
                    queue.append((neighbours[at], bus, via[at]))
        near = past_a_switch
    return SupplyTree(network, *(frozen(np.array(a)) for a in (parent_bus, parent_branch, order)))


def _adjacency(network: Network, closed: Mask) -> tuple[list[int], list[int], list[int]]:
    """Compressed rows: where each bus's entries start, and each entry's far bus and branch."""
    numbers = np.flatnonzero(closed)
    from_bus, to_bus = network.branches.from_bus[numbers], network.branches.to_bus[numbers]
    here, there = np.concatenate([from_bus, to_bus]), np.concatenate([to_bus, from_bus])
    by_bus = np.argsort(here, kind="stable")
    starts = np.searchsorted(here[by_bus], np.arange(len(network.buses) + 1))
    return starts.tolist(), there[by_bus].tolist(), np.tile(numbers, 2)[by_bus].tolist()


@dataclass(frozen=True, eq=False)
class Section(Shared):
    """All that no switch can cut off from one branch."""

    buses: Mask
    """None at all for a line that can be opened at both ends."""
    branches: Mask
    """The branch itself, and the unswitched ones between those buses."""
    switches: Mask
    """The switches that isolate the section when all are open; the branch's own is one."""


def section_around(network: Network, branch: int) -> Section:
    branches = network.branches
    solid = branches.normally_closed & ~branches.switchable
    labels = components(len(network.buses), branches.from_bus[solid], branches.to_bus[solid])
    ends = np.array([branches.from_bus[branch], branches.to_bus[branch]])
    stays_joined = np.array([joined[branch] for joined in network.joined_ends(solid)])
    buses = np.isin(labels, labels[ends[stays_joined]])
    touching = buses[branches.from_bus] | buses[branches.to_bus]
    inside = touching & solid
    touching[branch] = inside[branch] = True
    return Section(frozen(buses), frozen(inside), frozen(touching & branches.switchable))


def tripped_breakers(network: Network, closed: Mask, faulted: int) -> list[int]:
    """The switches that open to clear a fault on a branch: one for each way that it is fed.

    A breaker is the switch on the feeder's head, else the nearest above it, else the first below.
    A way with no switch on it trips nothing, and the branch stays live.
    """
    branches = network.branches
    closed = closed.copy()
    tripped: list[int] = []
    for side, bus in enumerate((int(branches.from_bus[faulted]), int(branches.to_bus[faulted]))):
        while network.joined_ends(closed)[side][faulted]:
            others = closed.copy()
            others[faulted] = False
            if not energised(network, others)[bus]:
                break
            parts_here = (branches.opens_at_from, branches.opens_at_to)[side][faulted]
            way = supply_tree(network, others).path(bus)[::-1] + [faulted] * bool(parts_here)
            if (breaker := _breaker_on(network, way)) is None:
                break
            closed[breaker] = False
            tripped.append(breaker)
    return tripped


def _breaker_on(network: Network, way_down: list[int]) -> int | None:
    kinds = [network.branches.kinds[branch] for branch in way_down]
    below_head = kinds.index("line") + 1 if "line" in kinds else len(kinds)
    candidates = way_down[:below_head][::-1] + way_down[below_head:]
    return next((branch for branch in candidates if network.branches.switchable[branch]), None)
