"""The room to keep from the limits, so that they still hold on the next rounds' loads."""

from collections import deque
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared, is_empty
from tieline.engine.core.records import record
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph, Tree

_CHANGES_KEPT = 12
_USUAL_CHANGES = 6.0
"""A margin is this many times the median change in a round, which a single step does not move."""
_WIDEST_SHARE = 0.1
"""Of a current or a voltage drop. Hours may pass in a round, and no state has room for those."""
_UNKNOWN_SHARE = 0.02
"""The same, until the loads have been seen twice."""


@record()
class Margins(Shared):
    voltage_pu: Floats
    """For each bus."""
    loading: Floats
    """For each branch, as a share of its rating."""


@record()
class Pace(Shared):
    """How the demand has moved."""

    demand_kva: Complexes
    changes_kva: tuple[Complexes, ...]
    """In each recent round."""

    @classmethod
    def unknown(cls, demand_kva: Complexes) -> "Pace":
        return cls(demand_kva, (demand_kva * (_UNKNOWN_SHARE / _USUAL_CHANGES),))

    @cached_property
    def _squared_change_kva(self) -> Floats:
        """Each bus's own, in the median."""
        return _median(np.abs(self.changes_kva)).astype(float) ** 2

    def margins(self, graph: Graph, closed: Mask, flow: Flow) -> Margins:
        """By what each of those changes would do in this state."""
        response = _Response(graph, closed, flow)
        current_pu = response.current_pu(np.vstack((self.demand_kva, *self.changes_kva)))
        # Changes that have happened to cancel may not go on doing so. The last row therefore has
        # the change in each current if the buses move independently.
        spread_pu = response.spread_pu(self._squared_change_kva)
        current_pu = np.vstack((current_pu, spread_pu * np.exp(1j * np.angle(current_pu[0]))))
        return response.margins(current_pu)


def may_crowd(graph: Graph, tree: Tree, flow: Flow, current_pu: Complexes, room_pu: Floats) -> bool:
    """Whether the widest margins of any pace would not fit, which is ten times as quick to find as
    the margins themselves. `current_pu` is what the loads draw through each node's branch."""
    drop_pu = (current_pu * tree.impedance_pu).real[1:]
    ended_pu = np.bincount(tree.last_below, drop_pu, len(current_pu))[:-1]
    fall_pu = np.abs(np.add.accumulate(drop_pu - ended_pu))
    is_crowded = fall_pu * (_WIDEST_SHARE * _phase_factor(graph)) > room_pu[tree.bus[1:]]
    branches = graph.choices.network.branches
    if branches.has_ratings:
        branch = tree.branch_array[1:]
        margin = _WIDEST_SHARE * np.abs(current_pu[1:]) * graph.loading_at_1_pu[branch]
        is_crowded |= margin > 1 - (flow.current_a / branches.rating_a)[branch]
    return not is_empty(is_crowded)


class _Response:
    """How one state's currents and voltages follow its loads, to a linear estimate. Arrays have a
    row for each case, and a column for each of the tree's branches."""

    def __init__(self, graph: Graph, closed: Mask, flow: Flow) -> None:
        tree = graph.tree(closed)
        self._graph, self._bus = graph, tree.bus
        self._branch, self._last = tree.branch_array[1:], tree.last_below
        self._kva_at_1_pu = BASE_KVA * flow.voltage_pu[tree.bus]

    def current_pu(self, demand_kva: Complexes) -> Complexes:
        return self._below(demand_kva[:, self._bus].conj() / self._kva_at_1_pu)

    def spread_pu(self, squared_kva: Floats) -> Floats:
        return np.sqrt(self._below(squared_kva[self._bus] / self._kva_at_1_pu**2).clip(min=0))

    def margins(self, current_pu: Complexes) -> Margins:
        graph, branch = self._graph, self._branch
        # A branch's drop is felt by the run of nodes below it.
        drop_pu = (current_pu * graph.impedance_pu[branch]).real
        ended_pu = np.array([np.bincount(self._last, row, len(row) + 1)[:-1] for row in drop_pu])
        fall_pu = (drop_pu - ended_pu).cumsum(axis=1)
        margins = Margins(np.zeros(len(graph.choices.reachable)), np.zeros(len(graph.impedance_pu)))
        margins.voltage_pu[self._bus[1:]] = _margin(np.abs(fall_pu)) * _phase_factor(graph)
        margins.loading[branch] = _margin(np.abs(current_pu)) * graph.loading_at_1_pu[branch]
        return margins

    def _below(self, by_node: NDArray[Any]) -> NDArray[Any]:
        drawn = by_node.cumsum(axis=-1)
        return drawn[..., self._last] - drawn[..., :-1]


class PaceMeter:
    def __init__(self) -> None:
        self._last_kva: Complexes | None = None
        self._changes_kva: deque[Complexes] = deque(maxlen=_CHANGES_KEPT)
        self._moved: deque[bool] = deque(maxlen=_CHANGES_KEPT)

    @property
    def has_seen_a_change(self) -> bool:
        """Even one of zero."""
        return bool(self._changes_kva)

    def including(self, demand_kva: Complexes) -> Pace | None:
        """None while the loads stand still in most rounds."""
        if self._last_kva is not None:
            change_kva: NDArray[Any] = (demand_kva - self._last_kva).astype(np.complex64)
            self._changes_kva.append(change_kva)
            self._moved.append(bool(change_kva.item(-1) or np.count_nonzero(change_kva)))
        self._last_kva = demand_kva
        is_moving = 2 * sum(self._moved) > len(self._changes_kva)
        return Pace(demand_kva, tuple(self._changes_kva)) if is_moving else None


def _phase_factor(graph: Graph) -> int:
    """A change on one phase moves that phase three times as far as if it were shared."""
    return 1 if graph.phase_count is None else 3


def _margin(sizes: Floats) -> Floats:
    """The rows are the present level, the recent changes, and the independent change."""
    usual = np.maximum(_median(sizes[1:-1]), sizes[-1])
    margin: Floats = np.minimum(_USUAL_CHANGES * usual, _WIDEST_SHARE * sizes[0])
    return margin


def _median(rows: Floats) -> Floats:
    """The lower of the middle two."""
    median: Floats = np.sort(rows, axis=0)[(len(rows) - 1) // 2]
    return median
