"""A radial state as a rooted tree, with all sources joined into its root."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.problems.reconfiguration.plant.choices import Choices

_FEWEST_TREES_KEPT, _MOST_BUSES_KEPT = 4, 10_000
# Stands in for a coupler's zero, so that no loop is without resistance.
_LEAST_RESISTANCE_PU = 1e-12


@dataclass(frozen=True, eq=False)
class Tree(Shared):
    """Nodes are numbered depth first from the root, 0, so each subtree is a run of numbers.

    Each open switch is a tie, whose closing would make one loop. Ties are numbered too, and a set
    of them is an integer with a bit for each.
    """

    closed: Mask
    bus: Ints
    parent: list[int]
    branch: list[int]
    """The branch from each node to its parent."""
    impedance_pu: Complexes
    """Of that branch."""
    subtree_end: Ints
    loops_through: list[int]
    """For each node, the ties whose loops pass along its branch."""
    ties: list[tuple[int, int, int]]
    """The branch, and the nodes at its two ends."""

    @cached_property
    def branch_array(self) -> Ints:
        return np.array(self.branch, dtype=np.intp)

    @cached_property
    def last_below(self) -> Ints:
        """The last node of each subtree but the root's."""
        return self.subtree_end[1:] - 1

    def branch_currents(self, bus_current_pu: Complexes) -> Complexes:
        """What flows down to each node from its parent."""
        drawn = np.zeros(len(self.bus) + 1, dtype=complex)
        np.add.accumulate(bus_current_pu[self.bus], out=drawn[1:])
        currents: Complexes = drawn[self.subtree_end] - drawn[:-1]
        return currents


class Graph(Shared):
    """The branches of some choices. Those that must close are thinned until they form no loop."""

    def __init__(self, choices: Choices) -> None:
        network = choices.network
        self.choices = choices
        self._root = int(network.sources.bus[0])
        node_of = np.arange(len(network.buses))
        node_of[network.sources.bus] = self._root
        self._ends = np.column_stack(
            (node_of[network.branches.from_bus], node_of[network.branches.to_bus])
        )
        own = network.branches.impedance_pu
        own = np.maximum(np.abs(own.real), _LEAST_RESISTANCE_PU) + 1j * own.imag
        held = choices.must_close
        held = held if choices.tiers is None else held & ~choices.tiers.bypassed
        kept, self.impedance_pu = _without_loops(self._ends, own, held)
        self.phase_count = None if network.phases is None else network.phases.count
        """A tie is exchanged only for a switch with as many phases."""
        self.loss_kw_at_1_pu: list[float] = (self.impedance_pu.real * BASE_KVA).tolist()
        self.no_refund_kw = [0.0] * len(own)
        self.no_price_kw: list[float] = np.where(choices.free, 0.0, np.inf).tolist()
        """What it costs to have each branch open, where switching is free."""
        share = np.abs(self.impedance_pu / own)
        self.loading_at_1_pu: Floats = np.nan_to_num(
            share * network.base_current_a / network.branches.rating_a
        )
        self._shunt_pu = network.buses.shunt_pu.astype(complex)
        for end in (network.branches.from_bus, network.branches.to_bus):
            np.add.at(self._shunt_pu, end, network.branches.shunt_pu * choices.available / 2)
        self._neighbours: list[list[tuple[int, int]]] = [[] for _ in node_of]
        used = np.flatnonzero(kept | choices.free)
        for branch, (one, other) in zip(used.tolist(), self._ends[used].tolist(), strict=True):
            self._neighbours[one].append((other, branch))
            self._neighbours[other].append((one, branch))
        self._trees: dict[bytes, Tree] = {}
        self._capacity = max(_FEWEST_TREES_KEPT, _MOST_BUSES_KEPT // len(node_of))

    def bus_currents(self, demand_kva: Complexes, voltage_pu: Floats | float) -> Complexes:
        """Of the loads and the shunts."""
        currents = load_currents(demand_kva, voltage_pu)
        if self.choices.network.has_shunts:
            currents += self._shunt_pu * voltage_pu
        return currents

    def loss_kw(self, closed: Mask, bus_current_pu: Complexes) -> float:
        tree = self.tree(closed)
        squared = np.abs(tree.branch_currents(bus_current_pu)[1:]) ** 2
        return BASE_KVA * float(squared @ self.impedance_pu.real[tree.branch_array[1:]])

    def tree(self, closed: Mask) -> Tree:
        """`closed` must be one of the choices."""
        key = closed.tobytes()
        tree = self._trees.pop(key, None) or self._grow(closed)
        self._trees[key] = tree
        if len(self._trees) > self._capacity:
            del self._trees[next(iter(self._trees))]
        return tree

    def _grow(self, closed: Mask) -> Tree:
        is_closed, neighbours = closed.tolist(), self._neighbours
        buses: list[int] = []
        parents: list[int] = []
        branches: list[int] = []
        waiting = [(self._root, 0, -1)]
        while waiting:
            bus, parent, feeding = waiting.pop()
            node = len(buses)
            buses.append(bus)
            parents.append(parent)
            branches.append(feeding)
            for other, branch in neighbours[bus]:
                if branch != feeding and is_closed[branch]:
                    waiting.append((other, node, branch))

        node_of = np.zeros(len(neighbours), dtype=np.intp)
        bus_of = np.array(buses)
        node_of[bus_of] = np.arange(len(buses))
        opened = np.flatnonzero(self.choices.free & ~closed)
        ties = list(zip(opened.tolist(), *node_of[self._ends[opened]].T.tolist(), strict=True))
        # A loop passes along a branch when just one of its tie's ends lies below it.
        through = [0] * len(buses)
        for tie, (_, one, other) in enumerate(ties):
            through[one] ^= 1 << tie
            through[other] ^= 1 << tie
        size = [1] * len(buses)
        for node in range(len(buses) - 1, 0, -1):
            parent = parents[node]
            size[parent] += size[node]
            if through[node]:
                through[parent] ^= through[node]
        subtree_end = np.arange(len(buses)) + size
        impedance_pu = self.impedance_pu[branches]
        return Tree(closed, bus_of, parents, branches, impedance_pu, subtree_end, through, ties)


def load_currents(demand_kva: Complexes, voltage_pu: Floats | float) -> Complexes:
    """Each against its own bus's voltage, so that transformers' phase shifts drop out."""
    currents: Complexes = demand_kva.conj() / (BASE_KVA * voltage_pu)
    return currents


def _without_loops(ends: Ints, impedance_pu: Complexes, branches: Mask) -> tuple[Mask, Complexes]:
    """A spanning forest of `branches`, and impedances in which each stands for its parallels too.

    A longer loop loses its weakest branch, which only makes the estimates rougher.
    """
    kept, merged = np.zeros_like(branches), impedance_pu.copy()
    leader: dict[int, int] = {}
    between: dict[frozenset[int], int] = {}

    def find(node: int) -> int:
        while (above := leader.get(node, node)) != node:
            leader[node] = leader.get(above, above)
            node = above
        return node

    numbers = np.flatnonzero(branches)
    for branch in numbers[np.argsort(np.abs(impedance_pu[numbers]), kind="stable")].tolist():
        one, other = ends[branch].tolist()
        pair = frozenset((one, other))
        if pair in between:
            merged[between[pair]] = 1 / (1 / merged[between[pair]] + 1 / merged[branch])
        elif find(one) != find(other):
            leader[find(one)] = find(other)
            kept[branch], between[pair] = True, branch
    return kept, merged
