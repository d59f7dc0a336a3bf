"""One state's flow, by sweeps that need no factorised matrix.

Currents are summed up the tree, and voltage drops down it, until the voltages stand still. Each
closed tie carries the current that makes the drops round its loop add up.

Several demands may be swept together, a row for each. No step mixes rows, or treats one by its
place among them, so each comes out to the last bit as it would alone.
"""

from cmath import isfinite
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from tieline.engine.core.arrays import Complexes, Ints, is_empty
from tieline.engine.grid.flow.result import TOLERANCE_PU, Flow
from tieline.engine.grid.flow.sweeps.readout import Readout
from tieline.engine.grid.flow.sweeps.spans import Shunts, Spans

_MOST_SWEEPS = 30

_Sweep: TypeAlias = tuple[Complexes, Complexes, Complexes]
"""The voltage at each node, the current in the tree's branches, and that in the ties."""


class Feeders:
    """Ready for any demand. Arrays are by the tour's nodes unless they say.

    The running sum of the rises along the tour gives the voltage at each stop. Stop 0 is the
    sources, and each step leads to the next.
    """

    def __init__(self, spans: Spans) -> None:
        network, tour, nodes = spans.network, spans.tour, len(spans.tour.bus)
        self._bus, self._subtree_end = tour.bus, tour.subtree_end
        self._node_of_step = np.empty(2 * nodes, dtype=np.intp)
        self._node_of_step[tour.down] = self._node_of_step[tour.up] = np.arange(nodes)
        self._rise_of_step = np.empty(2 * nodes, dtype=complex)
        self._rise_of_step[tour.down] = -spans.impedance[:nodes]
        self._rise_of_step[tour.up] = spans.impedance[:nodes]
        self._stop = tour.down + 1
        self._farthest = int(self._rise_of_step.real.cumsum()[tour.down].argmin())
        self._shunts = Shunts(spans) if network.has_shunts else None
        self._ties = None
        if len(spans.branch) > nodes:
            self._ties = _Ties(spans, self._node_of_step, self._rise_of_step)
        self._room = _room((nodes,))
        self._other_buses = np.concatenate((network.sources.bus, (~spans.energised).nonzero()[0]))
        self._readout = Readout(spans, self._shunts)

    @np.errstate(all="ignore")
    def flow(self, demand_kva: Complexes) -> Flow | None:
        """None if the sweeps do not settle."""
        if not isfinite(sum(demand_kva[self._other_buses].tolist())):
            return None  # as it would be at a node, where it keeps the sweeps from settling
        farthest, was = self._farthest, 1.0
        before: Complexes | float = 1.0
        for sweep in self._sweeps(demand_kva, self._room):
            # One bus is much quicker to ask than all, and is seldom the first to settle.
            now = sweep[0].item(farthest).real
            if -TOLERANCE_PU < now - was < TOLERANCE_PU:
                moved = np.abs(sweep[0] - before)
                if moved.item(moved.argmax()) < TOLERANCE_PU:
                    return self._readout.flow(sweep[0], self._currents(*sweep[1:]))
            before, was = sweep[0], now
        return None

    @np.errstate(all="ignore")
    def flows(self, demand_kva: Complexes) -> list[Flow | None]:
        """What `flow` gives for each row, in a third of the time."""
        voltage = np.ones((len(demand_kva), len(self._bus)), dtype=complex)
        current = np.zeros((len(demand_kva), self._readout.span_count), dtype=complex)
        is_finite = np.isfinite(np.add.reduce(demand_kva, -1))
        waiting, before, was = is_finite.copy(), voltage, 1.0
        for now, in_tree, in_ties in self._sweeps(demand_kva, _room(voltage.shape)):
            at_farthest = now.real[:, self._farthest]
            if not is_empty(is_near := np.abs(at_farthest - was) < TOLERANCE_PU):
                rows = (waiting & is_near).nonzero()[0]
                rows = rows[(np.abs((now - before)[rows]) < TOLERANCE_PU).all(-1)]
                voltage[rows], waiting[rows] = now[rows], False
                current[rows] = self._currents(in_tree[rows], in_ties[rows])
                if is_empty(waiting):
                    break
            before, was = now, at_farthest
        found = zip(self._readout.flows(voltage, current), is_finite & ~waiting, strict=True)
        return [flow if is_settled else None for flow, is_settled in found]

    def _sweeps(self, demand_kva: Complexes, room: tuple[Complexes, ...]) -> Iterator[_Sweep]:
        shunts, ties, stop = self._shunts, self._ties, self._stop
        node_of_step, rise_of_step = self._node_of_step, self._rise_of_step
        running_sum, subtree_end = np.add.accumulate, self._subtree_end
        divide, conjugate, multiply = np.divide, np.conjugate, np.multiply
        power = demand_kva.take(self._bus, -1)
        drawn_before, drawn_ahead, drawn_until, rise_to_stop, rise, in_ties = room
        drawn = conjugate(power)
        voltage: Complexes | float = 1.0
        for _ in range(_MOST_SWEEPS):
            if shunts:
                drawn += shunts.at_node * voltage
            running_sum(drawn, -1, None, drawn_until)
            in_tree = drawn_before.take(subtree_end, -1)
            in_tree -= drawn_ahead
            multiply(in_tree.take(node_of_step, -1), rise_of_step, rise)
            at_stop = running_sum(rise_to_stop, -1)
            voltage = swept = at_stop.take(stop, -1)
            if ties:
                in_ties = _product(ties.current_of_ends, at_stop.take(ties.end_stops, -1))
                swept += _product(ties.rise, in_ties)
            yield swept, in_tree, in_ties
            conjugate(divide(power, swept, drawn), drawn)

    def _currents(self, in_tree: Complexes, in_ties: Complexes) -> Complexes:
        """In each span."""
        if self._ties is None:
            return in_tree
        return np.concatenate((in_tree + _product(self._ties.share, in_ties), in_ties), -1)


def _room(shape: tuple[int, ...]) -> tuple[Complexes, ...]:
    """Where the running sums of currents and of rises are made, with the views that sweeps use."""
    *rows, nodes = shape
    drawn = np.zeros((*rows, nodes + 1), complex)
    rises = np.ones((*rows, 2 * nodes + 1), complex)
    return drawn, drawn[..., :-1], drawn[..., 1:], rises, rises[..., 1:], drawn[..., :0]


def _product(matrix: Complexes, rows: Complexes) -> Complexes:
    """A row at a time, since a product of two matrices would round differently."""
    product: Complexes = (matrix @ rows[..., None])[..., 0]
    return product


class _Ties:
    """Three matrices: from the tree's own voltages at the ties' ends to the ties' currents, and
    from those to the current in each node's branch and to the rise in its voltage."""

    def __init__(self, spans: Spans, node_of_step: Ints, rise_of_step: Complexes) -> None:
        tour, ties = spans.tour, slice(len(spans.tour.bus), None)
        stop_of_bus = np.zeros(len(spans.energised), dtype=np.intp)
        stop_of_bus[tour.bus] = tour.down + 1
        near, far = stop_of_bus[spans.near_bus[ties]], stop_of_bus[spans.far_bus[ties]]
        gain, down, up = spans.gain[ties], tour.down[:, None], tour.up[:, None]
        self.end_stops = np.concatenate((near, far))
        self.share = gain.conj() * ((down < near) & (near <= up)) - ((down < far) & (far <= up))
        rise_at_stop = np.zeros((len(node_of_step) + 1, len(gain)), dtype=complex)
        np.cumsum(self.share[node_of_step] * rise_of_step[:, None], axis=0, out=rise_at_stop[1:])
        self.rise = rise_at_stop[tour.down + 1]
        round_loops = rise_at_stop[far] - gain[:, None] * rise_at_stop[near]
        admittance = np.linalg.inv(np.diag(spans.impedance[ties]) + round_loops)
        self.current_of_ends = np.hstack((admittance * gain, -admittance))
