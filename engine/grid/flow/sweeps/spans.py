"""A state's live branches, in the terms that the sweeps work in.

Each bus's voltage is taken relative to what the tree would give it with no load, so that taps,
phase shifts and the sources' own voltages drop out. Currents and impedances are on a base of 1 kVA,
so that the demand needs no scaling.
"""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, frozen
from tieline.engine.grid.flow.sweeps.tour import Tour
from tieline.engine.grid.network import BASE_KVA, Network


class Spans:
    """A span is a live branch: first the one that feeds each of the tour's nodes, then each tie
    that closes a loop. Its current flows from its near bus to its far one."""

    def __init__(
        self, network: Network, closed: Mask, tour: Tour, ties: Ints | None = None
    ) -> None:
        self.network, self.closed, self.tour = network, closed, tour
        branches, nodes = network.branches, len(tour.bus)
        self.branch, self.near_bus, self.far_bus = tour.branch, tour.parent_bus, tour.bus
        if ties is not None:
            self.branch = np.concatenate((tour.branch, ties))
            self.near_bus = np.concatenate((tour.parent_bus, branches.from_bus[ties]))
            self.far_bus = np.concatenate((tour.bus, branches.to_bus[ties]))
        energised = np.zeros(len(network.buses), dtype=bool)
        energised[network.sources.bus] = energised[tour.bus] = True
        self.energised = frozen(energised)
        self.unloaded_pu = np.where(energised, 1.0 + 0j, np.nan)
        """By bus."""
        self.gain: Complexes = np.ones(len(self.branch), dtype=complex)
        """What is left of a span's ratio. It is 1, unless a tie joins sides whose taps differ."""
        self.impedance = network.solved_impedance_pu[self.branch]
        self.to_amperes = network.base_current_a[self.branch] / BASE_KVA
        if not network.is_level:
            _set_unloaded_voltages(network, tour, self.unloaded_pu)
            near_pu, far_pu = self.unloaded_pu[self.near_bus], self.unloaded_pu[self.far_bus]
            self.gain[nodes:] = (near_pu / branches.ratio[self.branch] / far_pu)[nodes:]
            self.impedance /= np.abs(self.unloaded_pu[branches.to_bus[self.branch]]) ** 2
            self.to_amperes /= np.minimum(np.abs(near_pu / self.gain), np.abs(far_pu))
        self.impedance /= BASE_KVA


def _set_unloaded_voltages(network: Network, tour: Tour, voltage_pu: Complexes) -> None:
    """By bus. It comes with 1 at every live one."""
    voltage_pu[network.sources.bus] = network.sources.voltage_pu
    ratio = network.branches.ratio[tour.branch]
    gain = np.where(network.branches.to_bus[tour.branch] == tour.bus, 1 / ratio, ratio)
    gain *= voltage_pu[tour.parent_bus]
    gain_of_step = np.empty(2 * len(gain), dtype=complex)
    gain_of_step[tour.down], gain_of_step[tour.up] = gain, 1 / gain
    voltage_pu[tour.bus] = gain_of_step.cumprod()[tour.down]


class Shunts:
    """Capacitors, charging and magnetising, also of the branches that hang from one end."""

    def __init__(self, spans: Spans) -> None:
        network = spans.network
        self._branch, self._base_current_a = spans.branch, network.base_current_a
        branches, nodes = network.branches, spans.tour.bus
        half = branches.shunt_pu / 2
        hanging = half + half / (1 + network.solved_impedance_pu * half)
        at_from, at_to = network.joined_ends(spans.closed)
        from_pu = np.where(at_to, half, hanging) * at_from / np.abs(branches.ratio) ** 2
        to_pu = np.where(at_from, half, hanging) * at_to
        end_pu = np.array([from_pu, to_pu])
        self._end_bus = np.array([branches.from_bus, branches.to_bus])
        self._end_size_pu, self._end_loss_pu = np.abs(end_pu), end_pu.real.copy()
        at_bus_pu = network.buses.shunt_pu.astype(complex)
        np.add.at(at_bus_pu, self._end_bus.ravel(), end_pu.ravel())
        level_pu = np.abs(spans.unloaded_pu)
        self.at_node = at_bus_pu[nodes] * level_pu[nodes] ** 2 * BASE_KVA
        half = half[spans.branch] * level_pu[branches.to_bus[spans.branch]] ** 2 * BASE_KVA
        self._ends = (
            (spans.near_bus, half * spans.gain, level_pu[spans.near_bus] / np.abs(spans.gain)),
            (spans.far_bus, -half, level_pu[spans.far_bus]),
        )

    def charged(
        self, voltage: Complexes, voltage_pu: Floats, current: Complexes
    ) -> tuple[Floats, Floats]:
        """Each branch's amperes, and the loss in the branches' shunts. Both voltages are by bus."""
        at_end_pu = np.fmax(voltage_pu, 0.0).take(self._end_bus, -1)
        current_a = (at_end_pu * self._end_size_pu).max(-2)  # true of those that hang
        sent, received = (
            np.abs(current + half * voltage.take(bus, -1)) / level_pu
            for bus, half, level_pu in self._ends
        )
        current_a[..., self._branch] = np.maximum(sent, received) / BASE_KVA
        current_a *= self._base_current_a
        return current_a, BASE_KVA * (at_end_pu**2 * self._end_loss_pu).sum(-1).sum(-1)
