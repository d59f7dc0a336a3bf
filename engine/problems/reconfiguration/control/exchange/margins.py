"""The room to keep from the limits, so that they still hold on the next rounds' loads."""

from collections import deque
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
    changes_kva: Complexes
    """A row for each recent round."""

    @classmethod
    def unknown(cls, demand_kva: Complexes) -> "Pace":
        return cls(demand_kva, demand_kva[None] * (_UNKNOWN_SHARE / _USUAL_CHANGES))

    @cached_property
    def _squared_change_kva(self) -> Floats:
        """Each bus's own, in the median."""
        return _median(np.abs(self.changes_kva)).astype(float) ** 2

    def margins(self, graph: Graph, closed: Mask, flow: Flow) -> Margins:
        """By what each of those changes would do in this state, to a linear estimate."""
        tree = graph.tree(closed)
        branch, end = np.array(tree.branch[1:], dtype=np.intp), tree.subtree_end[1:]
        kva_at_1_pu = BASE_KVA * flow.voltage_pu[tree.bus]

        def below(by_node: NDArray[Any]) -> NDArray[Any]:
            drawn = by_node.cumsum(axis=-1)
            return drawn[..., end - 1] - drawn[..., :-1]

        kva = np.vstack((self.demand_kva, self.changes_kva))[:, tree.bus]
        current_pu = below(kva.conj() / kva_at_1_pu)
        # Changes that have happened to cancel may not go on doing so. The last row therefore has
        # the change in each current if the buses move independently.
        spread_pu = np.sqrt(below(self._squared_change_kva[tree.bus] / kva_at_1_pu**2).clip(min=0))
        current_pu = np.vstack((current_pu, spread_pu * np.exp(1j * np.angle(current_pu[0]))))
        # A branch's drop is felt by the run of nodes below it.
        drop_pu = (current_pu * graph.impedance_pu[branch]).real
        steps = np.hstack((drop_pu, np.zeros((len(drop_pu), 1))))
        np.subtract.at(steps.T, end - 1, drop_pu.T)
        margins = Margins(np.zeros(len(flow.voltage_pu)), np.zeros(len(closed)))
        margins.voltage_pu[tree.bus[1:]] = _margin(steps[:, :-1].cumsum(axis=1))
        margins.loading[branch] = _margin(current_pu) * graph.loading_at_1_pu[branch]
        return margins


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
        changes_kva = np.array(self._changes_kva)
        if not len(changes_kva) or 2 * changes_kva.any(axis=1).sum() <= len(changes_kva):
            return None
        return Pace(demand_kva, changes_kva)


def _margin(rows: Floats | Complexes) -> Floats:
    """The rows are the present level, the recent changes, and the independent change."""
    sizes = np.abs(rows)
    usual = np.maximum(_median(sizes[1:-1]), sizes[-1])
    margin: Floats = np.minimum(_USUAL_CHANGES * usual, _WIDEST_SHARE * sizes[0])
    return margin


def _median(rows: Floats) -> Floats:
    """The lower of the middle two."""
    median: Floats = np.sort(rows, axis=0)[(len(rows) - 1) // 2]
    return median
