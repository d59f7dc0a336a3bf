"""Radial states by backward and forward sweeps, which need no matrix for a new state.

Currents are summed up the tree, and voltage drops down it, until the voltages stand still. Each
bus's voltage is taken relative to what it would be with no load, so that taps, phase shifts and
the sources' own voltages drop out.
"""

from cmath import isfinite

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared, frozen
from tieline.engine.grid.flow.batch import Flows
from tieline.engine.grid.flow.grid_model import GridModelSolver
from tieline.engine.grid.flow.grid_model_calls import TOLERANCE_PU
from tieline.engine.grid.flow.result import Flow, without_rounding_noise
from tieline.engine.grid.flow.tour import Tour, Tours
from tieline.engine.grid.network import BASE_KVA, Network

_MOST_SWEEPS = 30
_MOST_BUSES_KEPT = 70_000
_FEWEST_STATES = 4


class SweepSolver(Shared):
    """power-grid-model takes the states that have a loop, and those on which the sweeps crawl."""

    def __init__(self, network: Network) -> None:
        self._network, self._tours = network, Tours(network)
        self._general = GridModelSolver(network)
        self._states: dict[bytes, _Feeders | None] = {}
        self._capacity = max(_MOST_BUSES_KEPT // len(network.buses), _FEWEST_STATES)
        branches = network.branches
        self._has_shunts = bool(network.buses.shunt_pu.any() or branches.shunt_pu.any())
        self._is_level = bool((branches.ratio == 1).all() & (network.sources.voltage_pu == 1).all())

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        state = closed.tobytes()
        feeders = self._states.pop(state) if state in self._states else self._feeders(closed)
        self._states[state] = feeders  # last in the order, as the most recently used
        flow = feeders.flow(demand_kva) if feeders else None
        return flow or self._general.solve(closed, demand_kva)

    def solve_batch(self, closed: Mask, demand_kva: Complexes) -> Flows:
        return self._general.solve_batch(closed, demand_kva)

    def _feeders(self, closed: Mask) -> "_Feeders | None":
        if len(self._states) >= self._capacity:
            del self._states[next(iter(self._states))]
        tour = self._tours.of(closed)
        if tour is None:
            return None
        return _Feeders(self._network, closed, tour, self._has_shunts, self._is_level)


class _Feeders:
    """One radial state, ready for any demand. Arrays are by the tour's nodes unless they say."""

    def __init__(
        self, network: Network, closed: Mask, tour: Tour, has_shunts: bool, is_level: bool
    ) -> None:
        self._network, self._tour = network, tour
        self._energised = np.zeros(len(network.buses), dtype=bool)
        self._energised[network.sources.bus] = self._energised[tour.bus] = True
        self._unloaded_pu = np.where(self._energised, 1.0 + 0j, np.nan)
        """By bus."""
        self._is_level = is_level
        impedance_pu = network.solved_impedance_pu[tour.branch]
        self._to_amperes = network.base_current_a[tour.branch] / BASE_KVA
        if not is_level:
            _set_unloaded_voltages(network, tour, self._unloaded_pu)
            level_pu = np.abs(self._unloaded_pu)
            impedance_pu /= level_pu[network.branches.to_bus[tour.branch]] ** 2
            self._to_amperes /= np.minimum(level_pu[tour.parent_bus], level_pu[tour.bus])
        self._impedance = impedance_pu / BASE_KVA
        """Like the currents, on a base of 1 kVA, so that the demand needs no scaling."""
        self._resistance = self._impedance.real.copy()
        self._node_of_step = np.empty(2 * len(tour.bus), dtype=np.intp)
        self._node_of_step[tour.down] = self._node_of_step[tour.up] = np.arange(len(tour.bus))
        self._rise_of_step = np.empty(2 * len(tour.bus), dtype=complex)
        self._rise_of_step[tour.down] = -self._impedance
        self._rise_of_step[tour.up] = self._impedance
        self._farthest = int(self._rise_of_step.cumsum()[tour.down].real.argmin())
        self._shunts = _Shunts(network, closed, tour, self._unloaded_pu) if has_shunts else None
        frozen(self._energised)

    @np.errstate(all="ignore")
    def flow(self, demand_kva: Complexes) -> Flow | None:
        tour, shunts, farthest = self._tour, self._shunts, self._farthest
        node_of_step, rise_of_step = self._node_of_step, self._rise_of_step
        running_sum, down, subtree_end = np.add.accumulate, tour.down, tour.subtree_end
        power = demand_kva[tour.bus]
        drawn_before = np.zeros(len(power) + 1, dtype=complex)
        drawn_until, drawn_ahead = drawn_before[1:], drawn_before[:-1]
        voltage: Complexes = drawn_until + 1
        for _ in range(_MOST_SWEEPS):
            drawn = (power / voltage).conj()
            if shunts:
                drawn += shunts.at_node * voltage
            running_sum(drawn, 0, None, drawn_until)
            current = drawn_before[subtree_end]
            current -= drawn_ahead
            rise = current[node_of_step]
            rise *= rise_of_step
            rise[0] += 1
            before, voltage = voltage, running_sum(rise)[down]
            # One bus is much quicker to ask than all, and is seldom the first to settle.
            if (
                abs((voltage.item(farthest) - before.item(farthest)).real) < TOLERANCE_PU
                and (moved := np.abs(voltage - before))[moved.argmax()] < TOLERANCE_PU
            ):
                return (
                    self._result(voltage, current) if isfinite(np.add.reduce(demand_kva)) else None
                )
        return None

    def _result(self, voltage: Complexes, current: Complexes) -> Flow:
        tour, voltage_pu = self._tour, self._unloaded_pu.copy()
        voltage_pu[tour.bus] = voltage if self._is_level else voltage * voltage_pu[tour.bus]
        size = np.abs(current)
        loss_kw = float(np.add.reduce(size * size * self._resistance))
        current_a = np.zeros(len(self._network.branches))
        if self._shunts:
            loss_kw += self._shunts.charge(voltage_pu, current, current_a)
        else:
            current_a[tour.branch] = size * self._to_amperes
        angle_rad = np.zeros(len(voltage_pu))
        np.arctan2(voltage_pu.imag, voltage_pu.real, angle_rad, where=self._energised)
        return Flow(
            self._energised,
            frozen(np.abs(voltage_pu)),
            frozen(angle_rad),
            frozen(current_a),
            without_rounding_noise(loss_kw),
        )


def _set_unloaded_voltages(network: Network, tour: Tour, voltage_pu: Complexes) -> None:
    """By bus. It comes with 1 at every live one."""
    voltage_pu[network.sources.bus] = network.sources.voltage_pu
    ratio = network.branches.ratio[tour.branch]
    gain = np.where(network.branches.to_bus[tour.branch] == tour.bus, 1 / ratio, ratio)
    gain *= voltage_pu[tour.parent_bus]
    gain_of_step = np.empty(2 * len(gain), dtype=complex)
    gain_of_step[tour.down], gain_of_step[tour.up] = gain, 1 / gain
    voltage_pu[tour.bus] = gain_of_step.cumprod()[tour.down]


class _Shunts:
    """Capacitors, charging and magnetising, also of the branches that hang from one end."""

    def __init__(self, network: Network, closed: Mask, tour: Tour, unloaded_pu: Complexes) -> None:
        branches, self._tour = network.branches, tour
        half = branches.shunt_pu / 2
        hanging = half + half / (1 + network.solved_impedance_pu * half)
        at_from, at_to = network.joined_ends(closed)
        from_pu = np.where(at_to, half, hanging) * at_from / np.abs(branches.ratio) ** 2
        to_pu = np.where(at_from, half, hanging) * at_to
        self._end_bus = np.array([branches.from_bus, branches.to_bus])
        self._end_pu = np.array([from_pu, to_pu])
        self._base_current_a, self._unloaded_pu = network.base_current_a, unloaded_pu
        at_bus_pu = network.buses.shunt_pu.astype(complex)
        np.add.at(at_bus_pu, self._end_bus.ravel(), self._end_pu.ravel())
        self._level_pu = level_pu = np.abs(unloaded_pu)
        self.at_node = at_bus_pu[tour.bus] * level_pu[tour.bus] ** 2 * BASE_KVA
        self._half = half[tour.branch] * level_pu[branches.to_bus[tour.branch]] ** 2 * BASE_KVA

    def charge(self, voltage_pu: Complexes, current: Complexes, current_a: Floats) -> float:
        """Fills in `current_a` from the series currents, and returns the branches' shunts' loss."""
        tour, voltage = self._tour, voltage_pu / self._unloaded_pu
        at_end_pu = np.fmax(np.abs(voltage_pu), 0.0)[self._end_bus]
        (at_end_pu * np.abs(self._end_pu)).max(axis=0, out=current_a)  # true of those that hang
        sent, received = (
            np.abs(current + half * voltage[bus]) / self._level_pu[bus]
            for half, bus in ((self._half, tour.parent_bus), (-self._half, tour.bus))
        )
        current_a[tour.branch] = np.maximum(sent, received) / BASE_KVA
        current_a *= self._base_current_a
        return BASE_KVA * float((at_end_pu**2 * self._end_pu.real).sum())
