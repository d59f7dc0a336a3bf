"""From the engine's voltages and currents to a flow."""

from typing import Any, NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, frozen
from tieline.engine.grid.flow.result import Flow, without_rounding_noise
from tieline.engine.grid.network import Network
from tieline.engine.grid.phases import PhaseFlow
from tieline.engine.grid.topology import energised
from tieline.engine.grid.tracing import live_nodes, part_fed_buses

_STATES_KEPT = 8
_TO_PHASE_A = np.exp(2j * np.pi / 3 * np.arange(3))


class _State(NamedTuple):
    energised: Mask
    to_pu: Floats
    """The factor for each voltage; NaN where it is dead."""
    carries: Floats
    """1 for each live conductor, and NaN for the others."""
    first_node: Ints
    """A live one of each bus."""
    is_part_fed: bool


class Readings:
    """Knows where each node and each conductor is in the engine's arrays."""

    def __init__(self, network: Network, circuit: Any) -> None:
        assert network.phases is not None
        self._network, self._phases, self._circuit = network, network.phases, circuit
        order = {name.lower(): number for number, name in enumerate(circuit.YNodeOrder)}
        names = (f"{bus}.{node}" for bus in network.buses.ids for node in (1, 2, 3))
        self._node_at = np.array([*(order.get(name, -1) for name in names), -1])
        self._base_v = network.buses.base_kv * 1000 / 3**0.5
        self._delta = np.flatnonzero(self._phases.is_delta & (self._phases.at_bus.sum(axis=1) > 1))

        element, terminal, conductor, branch, end, phase, node = self._phases.circuit.meters.T
        every = circuit.PDElements
        conductors = np.array(every.AllNumConductors)
        starts = np.concatenate(([0], np.cumsum(conductors * every.AllNumTerminals)))
        numbers = {name.lower(): number for number, name in enumerate(every.AllNames)}
        own = np.array([numbers[name] for name in self._phases.circuit.elements])[element]
        self._current_at = starts[own] + terminal * conductors[own] + conductor
        self._branch_count = count = len(network.branches)
        self._slot = (end * 3 + phase) * count + branch
        self._is_near = end == 0
        self._near_node, self._near_branch = node[self._is_near], branch[self._is_near]
        self._near_slot = self._slot[self._is_near]
        self._states: dict[bytes, _State] = {}

    def flow(self, closed: Mask) -> Flow | None:
        circuit, count = self._circuit, self._branch_count
        volts = np.append(circuit.YNodeVarray.view(complex), 0)[self._node_at]
        amperes = circuit.PDElements.AllCurrents.view(complex)[self._current_at]
        loss_kw = float(circuit.Losses[0]) / 1000
        if not np.isfinite(loss_kw + volts.sum() + amperes.sum()):
            return None
        live_buses, live_voltage, live_current, first, is_part_fed = self._state(closed)
        # Arrays have a row for each phase here, since numpy is slow across short rows.
        by_phase: Complexes = volts[:-1].reshape(-1, 3).T
        voltage_pu: Floats = np.abs(by_phase, order="C")
        delta = by_phase[:, self._delta]
        voltage_pu[:, self._delta] = np.abs(delta - np.roll(delta, -1, axis=0)) / 3**0.5
        voltage_pu *= live_voltage
        lowest: Floats = np.fmin.reduce(voltage_pu)
        highest: Floats = np.fmax.reduce(voltage_pu)
        real, imaginary = (
            np.bincount(self._slot, part, 6 * count) for part in (amperes.real, amperes.imag)
        )
        squared = (real * real + imaginary * imaginary).reshape(2, 3, count)
        current_a: Floats = np.sqrt(squared.max(axis=0)) * live_current
        watts = (volts[self._near_node] * amperes[self._is_near].conj()).real
        power_kw = np.bincount(self._near_branch, watts, count) / 1000
        worst_pu = np.where(np.greater(highest + lowest, 2), highest, lowest)
        return Flow(
            energised=live_buses,
            voltage_pu=frozen(worst_pu),
            direction=frozen(np.angle(volts[first] * _TO_PHASE_A[first % 3]) * live_buses),
            current_a=frozen(np.fmax.reduce(current_a, initial=0.0)),
            loss_kw=without_rounding_noise(loss_kw),
            phases=PhaseFlow(
                frozen(voltage_pu.T),
                frozen(current_a.T),
                frozen(lowest),
                frozen(highest),
                frozen(power_kw),
                is_part_fed,
            ),
        )

    def _state(self, closed: Mask) -> _State:
        if (key := closed.tobytes()) not in self._states:
            if len(self._states) == _STATES_KEPT:
                del self._states[next(iter(self._states))]
            nodes = live_nodes(self._phases, closed)
            live = nodes[:-1].reshape(-1, 3).T.copy()
            live_buses = frozen(energised(self._network, closed) & live.any(axis=0))
            first = 3 * np.arange(len(live_buses)) + live.argmax(axis=0)
            live[:, self._delta] &= np.roll(live[:, self._delta], -1, axis=0)
            carries = np.zeros(3 * self._branch_count, dtype=bool)
            carries[self._near_slot] = nodes[self._near_node] & closed[self._near_branch]
            currents = np.where(carries, 1.0, np.nan).reshape(3, -1)
            voltages = np.where(live, 1 / self._base_v, np.nan)
            is_part_fed = bool(len(part_fed_buses(self._network, closed)))
            self._states[key] = _State(live_buses, voltages, currents, first, is_part_fed)
        return self._states[key]
