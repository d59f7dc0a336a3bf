"""One state's flow, by sweeping its tree until the voltages stand still.

Several demands may be swept together, a row for each. No step mixes rows, or treats one by its
place among them, so each comes out to the last bit as it would alone.
"""

from cmath import isfinite
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from tieline.engine.core.arrays import Complexes, is_empty
from tieline.engine.grid.flow.result import TOLERANCE_PU, Flow
from tieline.engine.grid.flow.sweeps.readout import Readout
from tieline.engine.grid.flow.sweeps.spans import Shunts, Spans
from tieline.engine.grid.flow.sweeps.ties import Ties
from tieline.engine.grid.flow.sweeps.walk import Room, Walk

_MOST_SWEEPS = 30

_Sweep: TypeAlias = tuple[Complexes, ...]
"""The voltage at each node, and then what `_currents` takes."""


class Feeders:
    """Ready for any demand. Arrays are by the tour's nodes unless they say."""

    def __init__(self, spans: Spans, rooms: Callable[..., Room]) -> None:
        """`rooms` is `Room.of`, or a cache of it."""
        network, self._bus, self._rooms = spans.network, spans.tour.bus, rooms
        self._other_buses = np.concatenate((network.sources.bus, (~spans.energised).nonzero()[0]))
        self._walk = Walk(spans)
        self._shunts = Shunts(spans) if network.has_shunts else None
        self._ties = Ties(spans, self._walk) if len(spans.branch) > len(self._bus) else None
        self._readout = Readout(spans, self._shunts)

    @np.errstate(all="ignore")
    def flow(self, demand_kva: Complexes) -> Flow | None:
        """None if the sweeps do not settle."""
        if not isfinite(sum(demand_kva[self._other_buses].tolist())):
            return None  # as it would be at a node, where it keeps the sweeps from settling
        farthest, was = self._walk.farthest, 1.0
        before: Complexes | float = 1.0
        for sweep in self._sweeps(demand_kva, self._rooms(len(self._bus))):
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
        waiting, before = is_finite.copy(), voltage
        for now, *currents in self._sweeps(demand_kva, Room.of(*voltage.shape)):
            at_farthest = now[:, self._walk.farthest] - before[:, self._walk.farthest]
            if not is_empty(is_near := np.abs(at_farthest.real) < TOLERANCE_PU):
                rows = (waiting & is_near).nonzero()[0]
                rows = rows[(np.abs((now - before)[rows]) < TOLERANCE_PU).all(-1)]
                voltage[rows], waiting[rows] = now[rows], False
                current[rows] = self._currents(*[part[rows] for part in currents])
                if is_empty(waiting):
                    break
            before = now
        found = zip(self._readout.flows(voltage, current), is_finite & ~waiting, strict=True)
        return [flow if is_settled else None for flow, is_settled in found]

    def _sweeps(self, demand_kva: Complexes, room: Room) -> Iterator[_Sweep]:
        shunts, ties, walk = self._shunts, self._ties, self._walk
        power = demand_kva.take(self._bus, -1)
        drawn = np.conjugate(power, dtype=complex)
        if shunts:
            drawn += shunts.at_node
        for _ in range(_MOST_SWEEPS):
            if ties:
                voltage, in_tree, in_ties = ties.sweep(drawn, room)
                yield voltage, in_tree, in_ties
            else:
                in_tree, at_stop = walk.sweep(drawn, room)
                yield (voltage := at_stop.take(walk.stop, -1)), in_tree
            np.conjugate(np.divide(power, voltage, drawn), drawn)
            if shunts:
                drawn += shunts.at_node * voltage

    def _currents(self, in_tree: Complexes, *in_ties: Complexes) -> Complexes:
        """In each span."""
        return self._ties.currents(in_tree, *in_ties) if self._ties else in_tree
