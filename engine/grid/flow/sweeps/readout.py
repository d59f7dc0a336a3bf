"""From the voltages and currents that the sweeps settle on, to a flow in the network's terms."""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, frozen
from tieline.engine.grid.flow.result import Flow, without_rounding_noise
from tieline.engine.grid.flow.sweeps.spans import Shunts, Spans


class Readout:
    """Voltages come by the tour's nodes, and currents by span."""

    def __init__(self, spans: Spans, shunts: Shunts | None) -> None:
        network, bus = spans.network, spans.tour.bus
        self.span_count, self._energised, self._shunts = len(spans.branch), spans.energised, shunts
        self._resistance = spans.impedance.real.copy()
        is_plain = network.is_level and spans.energised.all()
        self._unloaded_pu = None if is_plain else spans.unloaded_pu
        self._sources = network.sources.bus
        # A bus or branch that has none reads the first, and what it reads is then overruled.
        self._node_of_bus = np.zeros(len(network.buses), dtype=np.intp)
        self._node_of_bus[bus] = np.arange(len(bus))
        self._span_of_branch = np.zeros(len(network.branches), dtype=np.intp)
        self._span_of_branch[spans.branch] = np.arange(self.span_count)
        self._to_amperes = np.zeros(len(network.branches))
        self._to_amperes[spans.branch] = spans.to_amperes

    def flow(self, voltage: Complexes, current: Complexes) -> Flow:
        voltage_pu, phasor_pu, current_a, summed_kw = self._arrays(voltage, current)
        loss_kw = without_rounding_noise(float(summed_kw))
        return Flow(self._energised, frozen(voltage_pu), phasor_pu, frozen(current_a), loss_kw)

    def flows(self, voltage: Complexes, current: Complexes) -> list[Flow]:
        """One for each row. It has copies, so that keeping one does not keep them all."""
        voltage_pu, phasor_pu, current_a, loss_kw = self._arrays(voltage, current)
        lowest = np.where(self._energised, voltage_pu, np.inf).argmin(-1).tolist()
        highest = np.where(self._energised, voltage_pu, -np.inf).argmax(-1).tolist()
        return [
            Flow(
                self._energised,
                frozen(voltage_pu[row].copy()),
                phasor_pu[row].copy(),
                frozen(current_a[row].copy()),
                without_rounding_noise(summed_kw),
                lowest_bus=lowest[row],
                highest_bus=highest[row],
            )
            for row, summed_kw in enumerate(loss_kw.tolist())
        ]

    def _arrays(
        self, voltage: Complexes, current: Complexes
    ) -> tuple[Floats, Complexes, Floats, Floats]:
        voltage = voltage.take(self._node_of_bus, -1)
        voltage.T[self._sources] = 1.0
        phasor_pu = voltage if self._unloaded_pu is None else voltage * self._unloaded_pu
        voltage_pu, size = np.abs(phasor_pu), np.abs(current)
        loss_kw = np.add.reduce(size * size * self._resistance, -1)
        if self._shunts:
            current_a, in_shunts_kw = self._shunts.charged(voltage, voltage_pu, current)
            return voltage_pu, phasor_pu, current_a, loss_kw + in_shunts_kw
        current_a = size.take(self._span_of_branch, -1)
        current_a *= self._to_amperes
        return voltage_pu, phasor_pu, current_a, loss_kw
