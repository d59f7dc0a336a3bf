"""Closed loops, by compensation: each tie carries the current that makes its loop's drops add up.

To the tree, that current is one more load at one of the tie's ends, and a supply at the other.
"""

import numpy as np

from tieline.engine.core.arrays import Complexes
from tieline.engine.grid.flow.sweeps.spans import Spans
from tieline.engine.grid.flow.sweeps.walk import Room, Walk

# Below this many nodes times ties, a matrix of what the ties do is quicker than a second sweep.
_MATRIX_LIMIT = 4096
_MOST_VALUES_PROBED = 50_000


class Ties:
    def __init__(self, spans: Spans, walk: Walk) -> None:
        nodes, self._walk = len(walk.stop), walk
        ends = np.concatenate((spans.near_bus[nodes:], spans.far_bus[nodes:]))
        gain = spans.gain[nodes:]
        node_of_bus = np.full(len(spans.energised), -1)
        node_of_bus[spans.tour.bus] = np.arange(nodes)
        end_nodes = node_of_bus[ends]
        self._end_stops = np.where(end_nodes < 0, 0, walk.stop[end_nodes])
        drawing = (end_nodes >= 0).nonzero()[0]  # what a source gives moves no voltage
        self._drawn_at, self._drawn_by = end_nodes[drawing], drawing % len(gain)
        self._drawn_share = np.concatenate((gain.conj(), -np.ones(len(gain))))[drawing]

        units = np.eye(len(gain), dtype=complex)
        parts = np.array_split(units, min(len(gain), 1 + nodes * len(gain) // _MOST_VALUES_PROBED))
        rises = [self._probed(part)[1].take(self._end_stops, -1) for part in parts]
        near, far = np.split(np.concatenate(rises).T, 2)
        admittance = np.linalg.inv(np.diag(spans.impedance[nodes:]) + far - gain[:, None] * near)
        self._current_of_ends = np.ascontiguousarray(np.hstack((admittance * gain, -admittance)))
        self._share = self._rise = None
        if nodes * len(gain) < _MATRIX_LIMIT:
            current, at_stop = self._probed(units)
            self._share, self._rise = (
                np.ascontiguousarray(current.T),
                np.ascontiguousarray(at_stop.take(walk.stop, -1).T),
            )

    def sweep(self, drawn: Complexes, room: Room) -> tuple[Complexes, Complexes, Complexes]:
        """The voltage at each node, and two arrays for `currents`. It may add to `drawn`."""
        in_tree, at_stop = self._walk.sweep(drawn, room)
        in_ties = _product(self._current_of_ends, at_stop.take(self._end_stops, -1))
        if self._rise is None:
            in_tree, at_stop = self._walk.sweep(self._drawing(in_ties, drawn), room)
        voltage = at_stop.take(self._walk.stop, -1)
        if self._rise is not None:
            voltage += _product(self._rise, in_ties)
        return voltage, in_tree, in_ties

    def currents(self, in_tree: Complexes, in_ties: Complexes) -> Complexes:
        """In each span."""
        if self._share is not None:
            in_tree = in_tree + _product(self._share, in_ties)
        return np.concatenate((in_tree, in_ties), -1)

    def _probed(self, in_ties: Complexes) -> tuple[Complexes, Complexes]:
        """What these currents alone do to the tree."""
        drawn = np.zeros((len(in_ties), len(self._walk.stop)), dtype=complex)
        room = Room.of(*drawn.shape, source_voltage=0.0)
        return self._walk.sweep(self._drawing(in_ties, drawn), room)

    def _drawing(self, in_ties: Complexes, drawn: Complexes) -> Complexes:
        at_ends = in_ties.take(self._drawn_by, -1) * self._drawn_share
        np.add.at(drawn.T, self._drawn_at, at_ends.T)
        return drawn


def _product(matrix: Complexes, rows: Complexes) -> Complexes:
    """A row at a time, since a product of two matrices would round differently."""
    if matrix.size < _MATRIX_LIMIT:
        product: Complexes = matrix @ rows if rows.ndim == 1 else (matrix @ rows[..., None])[..., 0]
    else:  # OpenBLAS would share it among threads, which costs more than it saves
        product = np.vecdot(rows.conj()[..., None, :], matrix)
    return product
