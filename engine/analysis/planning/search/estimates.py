"""What each move from a radial state would do, estimated with the loads' currents held fixed.

Every move takes a current J off the path to one node and puts it on the path to another. An
exchange moves it from one end of a tie to the other; a cut moves it to the root, and picking up a
dead section moves it from there. A bus's voltage then changes by Re(J Z), where Z is the impedance
that its path shares with the first path, less what it shares with the second.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline.engine.analysis.planning.search.trial import Trial
from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.grid.topology import NONE
from tieline.engine.problems.reconfiguration.control.exchange.states import OVERLOAD_WEIGHT
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

# Counted in rounds times moves times buses: of one array, and of one look at a state.
_BLOCK_VALUES = 60_000
_MOST_VALUES = 1_500_000


@dataclass(frozen=True, eq=False)
class Moves:
    closing: Ints
    """`NONE` for a cut."""
    opening: Ints
    """`NONE` for a pick-up."""
    relieved: Ints
    burdened: Ints
    cut: Ints
    """The node below the branch that opens, or 0."""

    def __len__(self) -> int:
        return len(self.closing)

    def __getitem__(self, which: Ints | Mask | slice) -> "Moves":
        return Moves(*(column[which] for column in vars(self).values()))

    def made(self, number: int, closed: Mask) -> Mask:
        closed = closed.copy()
        for branch, position in ((self.closing[number], True), (self.opening[number], False)):
            if branch != NONE:
                closed[branch] = position
        return closed


class SupplyPaths:
    """The supplied part of a radial state, with nodes numbered as in `Tree`."""

    def __init__(self, graph: Graph, closed: Mask) -> None:
        self.graph, self.closed = graph, closed
        network, tree = graph.choices.network, graph.tree(closed)
        self.bus, self.end = tree.bus, tree.subtree_end
        self.parent, self.branch = np.array(tree.parent), np.array(tree.branch)
        self.nodes = np.arange(len(self.bus))
        self.node_of = np.full(len(network.buses), NONE)
        self.node_of[network.sources.bus] = 0
        self.node_of[self.bus] = self.nodes
        self._by_end = np.argsort(self.end, kind="stable")
        self._ended = np.searchsorted(self.end[self._by_end], self.nodes, side="right")
        self.impedance_pu: Complexes = graph.impedance_pu[self.branch] * (self.nodes > 0)
        self.path_pu: Complexes = self.from_root(self.impedance_pu)
        self.can_open: Mask = graph.choices.free[self.branch] & (self.nodes > 0)
        self.ties = np.flatnonzero(graph.choices.free & ~closed)
        branches = network.branches
        self.tie_ends = self.node_of[[branches.from_bus[self.ties], branches.to_bus[self.ties]]]

    def from_root(self, values: NDArray[Any]) -> Any:
        """Summed along the path to each node."""
        return values.cumsum(axis=-1) - _running(values[..., self._by_end])[..., self._ended]

    def below(self, at_buses: NDArray[Any]) -> Any:
        """Summed over each node's subtree."""
        running = _running(at_buses[..., self.bus])
        return running[..., self.end] - running[..., :-1]

    def is_above(self, nodes: Ints) -> Mask:
        """A row for each of these: the nodes on its path."""
        above: Mask = (self.nodes <= nodes[:, None]) & (nodes[:, None] < self.end)
        return above

    def forks(self, nodes: Ints) -> Ints:
        """A row for each of these: where its path parts from every node's."""
        own = nodes[:, None]
        before = np.maximum.accumulate(self.is_above(nodes) * self.nodes, axis=1)
        after = np.minimum.accumulate(np.where(self.nodes > own, self.parent, own), axis=1)
        forks: Ints = np.minimum(before, after)
        return forks

    def exchanges(self) -> Moves:
        is_live = (self.tie_ends != NONE).all(axis=0)
        one, other = self.tie_ends[:, is_live]
        on_first = self.is_above(one)
        tie, cut = ((on_first ^ self.is_above(other)) & self.can_open).nonzero()
        first = on_first[tie, cut]
        relieved, burdened = (np.where(side, one[tie], other[tie]) for side in (first, ~first))
        moves = Moves(self.ties[is_live][tie], self.branch[cut], relieved, burdened, cut)
        if self.graph.phase_count is None:
            return moves
        phases = np.asarray(self.graph.phase_count)
        return moves[phases[moves.closing] == phases[moves.opening]]

    def cuts(self) -> Moves:
        cut = np.flatnonzero(self.can_open)
        return Moves(np.full_like(cut, NONE), self.branch[cut], cut, np.zeros_like(cut), cut)

    def pick_ups(self) -> Moves:
        at_edge = (self.tie_ends == NONE).sum(axis=0) == 1
        live = self.tie_ends.max(axis=0, initial=NONE)[at_edge]
        root = np.zeros_like(live)
        return Moves(self.ties[at_edge], root + NONE, root, live, root)

    def touching(self, moves: Moves, wanted: Mask) -> Mask:
        """The moves that change the current on the way to one of these nodes."""
        leads_there = _running(wanted)[self.end] > _running(wanted)[:-1]
        count = self.from_root(leads_there.astype(int))
        relevant: Mask = count[moves.relieved] != count[moves.burdened]
        return relevant

    def loop_pu(self, moves: Moves) -> Complexes:
        """Round the loop of each exchange."""
        _, first, places = np.unique(moves.closing, return_index=True, return_inverse=True)
        one, other = moves.relieved[first], moves.burdened[first]
        along = (self.is_above(one) ^ self.is_above(other)) @ self.impedance_pu
        loop: Complexes = along[places] + self.graph.impedance_pu[moves.closing]
        return loop


class FlowShift:
    """How some moves change any pattern of currents and voltages, given a row for each round."""

    def __init__(self, paths: SupplyPaths, moves: Moves) -> None:
        self.paths, self.moves = paths, moves
        relieved, burdened = moves.relieved, moves.burdened
        # Many moves share their two ends, so each end's row is worked out once.
        ends, places = np.unique(np.stack((relieved, burdened)), return_inverse=True)
        one, other = places.reshape(2, -1)
        common_pu = paths.path_pu[paths.forks(ends)]
        shared = common_pu[one] - common_pu[other]
        cut = moves.cut[:, None]
        self.moved: Mask = (cut > 0) & (cut <= paths.nodes) & (paths.nodes < paths.end[cut])
        every = np.arange(len(moves))
        tie_pu = paths.graph.impedance_pu[moves.closing]
        loop_pu = shared[every, relieved] - shared[every, burdened] + tie_pu
        np.subtract(shared, loop_pu[:, None], out=shared, where=self.moved)
        self._resistance, self._reactance = shared.real.copy(), shared.imag.copy()

    def voltages(self, voltage_pu: Floats, moved_pu: Complexes) -> Floats:
        """By round, move and node."""
        gap = voltage_pu[:, self.moves.burdened] - voltage_pu[:, self.moves.relieved]
        after: Floats = voltage_pu[:, None] + gap[..., None] * self.moved
        after += moved_pu.real[..., None] * self._resistance
        after -= moved_pu.imag[..., None] * self._reactance
        return after

    @cached_property
    def on_paths(self) -> tuple[Ints, Ints, Floats]:
        """Each move and node whose branch's current changes, and with what sign."""
        above, moves = self.paths.is_above, self.moves
        relieved = above(moves.relieved)
        move, node = (relieved ^ above(moves.burdened)).nonzero()
        return move, node, np.where(relieved[move, node], -1.0, 1.0)


class Estimates:
    """Around one trial's flows. Where it has none, they are estimated too."""

    def __init__(self, paths: SupplyPaths, trial: Trial, rows: Ints | slice = slice(None)) -> None:
        self.paths, graph, loads = paths, paths.graph, trial.loads[rows]
        lowest, highest = trial.flows.lowest_pu[rows], trial.flows.highest_pu[rows]
        self.bus_current_pu = graph.bus_currents(loads.demand_kva, np.nan_to_num(lowest, nan=1.0))
        self.current_pu: Complexes = paths.below(self.bus_current_pu)
        self.drop_pu: Complexes = paths.from_root(paths.impedance_pu * self.current_pu)
        guess_pu = abs(trial.network.sources.voltage_pu[0]) - 1.3 * self.drop_pu.real
        lowest, highest = lowest[:, paths.bus], highest[:, paths.bus]
        self.voltage_pu: Floats = np.where(np.isnan(lowest), guess_pu, lowest)
        self.low_pu: Floats = loads.low_pu[:, paths.bus]
        self.high_pu: Floats = loads.high_pu[:, paths.bus] - np.nan_to_num(highest - lowest)
        self.per_unit_loading: Floats = graph.loading_at_1_pu[paths.branch] * (paths.nodes > 0)
        guess = np.abs(self.current_pu) * self.per_unit_loading
        loading = trial.loading[rows][:, paths.branch]
        self.loading: Floats = np.where(np.isnan(loading) | (paths.nodes == 0), guess, loading)

    @cached_property
    def breached(self) -> Mask:
        outside = (self.voltage_pu < self.low_pu) | (self.voltage_pu > self.high_pu)
        return np.asarray((outside | (self.loading > 1)).any(axis=0))

    def affordable(self, moves: Moves, promise: Floats | None = None) -> Ints:
        """Which to estimate: all, or on a large network the most promising or an even spread."""
        most = max(32, _MOST_VALUES // self.voltage_pu.size)
        if len(moves) <= most:
            return np.arange(len(moves))
        if promise is None:
            return np.linspace(0, len(moves) - 1, most).astype(np.intp)
        return np.sort(np.argsort(-promise, kind="stable")[:most])

    def shifts(self, moves: Moves) -> Iterator[tuple[slice, FlowShift]]:
        size = max(1, _BLOCK_VALUES // self.voltage_pu.size)
        for start in range(0, len(moves), size):
            part = slice(start, start + size)
            yield part, FlowShift(self.paths, moves[part])

    def loss_change_kw(self, moves: Moves) -> Floats:
        """Of exchanges, by round and move."""
        paths, moved = self.paths, self.current_pu[:, moves.cut]
        drop = paths.from_root(paths.impedance_pu.real * self.current_pu)
        across = drop[:, moves.relieved] - drop[:, moves.burdened]
        change: Floats = paths.loop_pu(moves).real * abs(moved) ** 2
        return BASE_KVA * (change - 2 * (moved.conj() * across).real)

    def violations(self, moves: Moves, moved_pu: Complexes | None = None) -> tuple[Floats, Floats]:
        """After each move: the excess over all rounds, and the furthest past a limit. `moved_pu`
        is for pick-ups, whose current is not yet in the tree."""
        moved_pu = self.current_pu[:, moves.cut] if moved_pu is None else moved_pu
        excess, worst = np.zeros((2, len(moves)))
        for part, shift in self.shifts(moves):
            excess[part], worst[part] = self.violations_after(shift, moved_pu[:, part])
        return excess, worst

    def violations_after(self, shift: FlowShift, moved_pu: Complexes) -> tuple[Floats, Floats]:
        voltage = shift.voltages(self.voltage_pu, moved_pu)
        past = np.maximum(self.low_pu[:, None] - voltage, voltage - self.high_pu[:, None])
        if (is_cut := shift.moves.closing == NONE).any():
            past[:, shift.moved & is_cut[:, None]] = -1.0
        past[:, :, 0] = -1.0
        if self.paths.graph.loading_at_1_pu.any():
            past = np.concatenate((past, OVERLOAD_WEIGHT * (self.loadings(shift, moved_pu) - 1)))
        return np.maximum(past, 0).sum(axis=(0, 2)), past.max(axis=(0, 2))

    def loadings(self, shift: FlowShift, moved_pu: Complexes) -> Floats:
        """By round, move and node. The root's place holds the branch that closes."""
        move, node, sign = shift.on_paths
        closing, before = shift.moves.closing, self.current_pu[:, node]
        loading = np.repeat(self.loading[:, None], len(closing), axis=1)
        change_pu = abs(before + sign * moved_pu[:, move]) - abs(before)
        loading[:, move, node] += change_pu * self.per_unit_loading[node]
        loading[:, shift.moved & (closing == NONE)[:, None]] = 0.0
        on_tie = self.paths.graph.loading_at_1_pu[closing] * (closing != NONE)
        loading[:, :, 0] = abs(moved_pu) * on_tie
        return loading


def _running(values: NDArray[Any]) -> Any:
    """Sums along the last axis, beginning with that of nothing."""
    sums = values.cumsum(axis=-1)
    return np.concatenate((np.zeros_like(sums[..., :1]), sums), axis=-1)
