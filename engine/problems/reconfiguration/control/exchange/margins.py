"""The room to keep from the limits, so that they still hold on the next rounds' loads."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

_CHANGES_KEPT = 12
_USUAL_CHANGES = 6.0
"""A margin is this many times the median change in a round, which a single step does not move."""
_WIDEST_SHARE = 0.1
"""Of a current or a voltage drop. Hours may pass in a round, and no state has room for those."""
_UNKNOWN_SHARE = 0.02
"""The same, until the loads have been seen twice."""


@dataclass(frozen=True, eq=False)
class Margins(Shared):
    voltage_pu: Floats
    """For each bus."""
    loading: Floats
    """For each branch, as a share of its rating."""


@dataclass(frozen=True, eq=False)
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
        return response.margins(current_pu, _margin)

    def widest_margins(self, graph: Graph, closed: Mask, flow: Flow) -> Margins:
        """What no pace exceeds, in a tenth of the time."""
        response = _Response(graph, closed, flow)
        return response.margins(response.current_pu(self.demand_kva[None]), _widest)


class _Response:
    """How one state's currents and voltages follow its loads, to a linear estimate. Arrays have a
    row for each case, and a column for each of the tree's branches."""

    def __init__(self, graph: Graph, closed: Mask, flow: Flow) -> None:
        tree = graph.tree(closed)
        self._graph, self._bus, self._end = graph, tree.bus, tree.subtree_end[1:]
        self._branch = np.array(tree.branch[1:], dtype=np.intp)
        self._kva_at_1_pu = BASE_KVA * flow.voltage_pu[tree.bus]

    def current_pu(self, demand_kva: Complexes) -> Complexes:
        return self._below(demand_kva[:, self._bus].conj() / self._kva_at_1_pu)

    def spread_pu(self, squared_kva: Floats) -> Floats:
        return np.sqrt(self._below(squared_kva[self._bus] / self._kva_at_1_pu**2).clip(min=0))

    def margins(self, current_pu: Complexes, of_cases: Callable[[Floats], Floats]) -> Margins:
        graph, branch = self._graph, self._branch
        # A branch's drop is felt by the run of nodes below it.
        drop_pu = (current_pu * graph.impedance_pu[branch]).real
        ended_pu = np.array([np.bincount(self._end - 1, row, len(row) + 1)[:-1] for row in drop_pu])
        margins = Margins(np.zeros(len(graph.choices.reachable)), np.zeros(len(graph.impedance_pu)))
        margins.voltage_pu[self._bus[1:]] = of_cases(np.abs((drop_pu - ended_pu).cumsum(axis=1)))
        margins.loading[branch] = of_cases(np.abs(current_pu)) * graph.loading_at_1_pu[branch]
        return margins

    def _below(self, by_node: NDArray[Any]) -> NDArray[Any]:
        drawn = by_node.cumsum(axis=-1)
        return drawn[..., self._end - 1] - drawn[..., :-1]


class PaceMeter:
    def __init__(self) -> None:
        self._last_kva: Complexes | None = None
        self._changes_kva: deque[Complexes] = deque(maxlen=_CHANGES_KEPT)

    @property
    def has_seen_a_change(self) -> bool:
        """Even one of zero."""
        return bool(self._changes_kva)

    def including(self, demand_kva: Complexes) -> Pace | None:
        """None while the loads stand still in most rounds."""
        if self._last_kva is not None:
            self._changes_kva.append((demand_kva - self._last_kva).astype(np.complex64))
        self._last_kva = demand_kva
        moved = sum(change_kva.any() for change_kva in self._changes_kva)
        is_moving = 2 * moved > len(self._changes_kva)
        return Pace(demand_kva, tuple(self._changes_kva)) if is_moving else None


def _margin(sizes: Floats) -> Floats:
    """The rows are the present level, the recent changes, and the independent change."""
    usual = np.maximum(_median(sizes[1:-1]), sizes[-1])
    margin: Floats = np.minimum(_USUAL_CHANGES * usual, _widest(sizes))
    return margin


def _widest(sizes: Floats) -> Floats:
    margin: Floats = _WIDEST_SHARE * sizes[0]
    return margin


def _median(rows: Floats) -> Floats:
    """The lower of the middle two."""
    median: Floats = np.sort(rows, axis=0)[(len(rows) - 1) // 2]
    return median
