"""One sweep of a tree: currents are summed up it, and voltage drops down it."""

from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes
from tieline.engine.grid.flow.sweeps.spans import Spans

_running_sum = np.add.accumulate


class Room(NamedTuple):
    """Where a sweep makes its running sums, with views of them that are slow to make each time."""

    drawn_before: Complexes
    drawn_ahead: Complexes
    drawn_until: Complexes
    rise_to_stop: Complexes
    rise_of_step: Complexes

    @classmethod
    def of(cls, *shape: int, source_voltage: float = 1.0) -> "Room":
        """For currents of this shape, whose last axis is the nodes."""
        *rows, nodes = shape
        drawn = np.zeros((*rows, nodes + 1), complex)
        rises = np.full((*rows, 2 * nodes + 1), source_voltage, complex)
        return cls(drawn, drawn[..., :-1], drawn[..., 1:], rises, rises[..., 1:])


class Walk:
    """The running sum of the rises along the tour gives the voltage at each stop. Stop 0 is the
    sources, and each step leads to the next."""

    def __init__(self, spans: Spans) -> None:
        tour, nodes = spans.tour, len(spans.tour.bus)
        self.stop = tour.down + 1
        """Of each node."""
        self._subtree_end = tour.subtree_end
        self._node_of_step = np.empty(2 * nodes, dtype=np.intp)
        self._node_of_step[tour.down] = self._node_of_step[tour.up] = np.arange(nodes)
        self._rise_per_current = np.empty(2 * nodes, dtype=complex)
        self._rise_per_current[tour.down] = -spans.impedance[:nodes]
        self._rise_per_current[tour.up] = spans.impedance[:nodes]
        self.farthest = int(self._rise_per_current.real.cumsum()[tour.down].argmin())
        """The node with the most resistance on its way to the source."""

    def sweep(self, drawn: Complexes, room: Room) -> tuple[Complexes, Complexes]:
        """From the current drawn at each node: that in its branch, and the voltage at each stop."""
        drawn_before, drawn_ahead, drawn_until, rise_to_stop, rise_of_step = room
        _running_sum(drawn, -1, None, drawn_until)
        current = drawn_before.take(self._subtree_end, -1)
        current -= drawn_ahead
        np.multiply(current.take(self._node_of_step, -1), self._rise_per_current, rise_of_step)
        return current, _running_sum(rise_to_stop, -1)
