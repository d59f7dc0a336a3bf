"""What the instruments say of one state on one round's loads."""

from dataclasses import dataclass, field
from math import nan
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, frozen
from tieline.engine.grid.flow.extremes import VOLTAGE_TOLERANCE_PU, Extremes, extremes_of
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.supply import Supply

_NOTHING: Ints = frozen(np.empty(0, dtype=np.intp))
_NO_EXTREMES = Extremes()


@dataclass(slots=True)
class Reading:
    flow: Flow | None
    energised: Mask
    unserved_kw: float = 0.0
    dead_buses: Ints = field(default_factory=lambda: _NOTHING)
    """Those with load that has no supply, on one phase or on all."""
    loss_kw: float = nan
    extremes: Extremes = _NO_EXTREMES
    low_buses: Ints = field(default_factory=lambda: _NOTHING)
    high_buses: Ints = field(default_factory=lambda: _NOTHING)
    overloaded: Ints = field(default_factory=lambda: _NOTHING)

    @property
    def min_voltage_pu(self) -> float:
        return self.extremes.min_voltage_pu.value

    @property
    def max_voltage_pu(self) -> float:
        return self.extremes.max_voltage_pu.value

    @property
    def max_loading_pct(self) -> float:
        return self.extremes.max_loading_pct.value

    @property
    def is_violation(self) -> bool:
        """A network that has collapsed is within no limit."""
        return self.flow is None or self.breaches > 0

    def columns(self) -> dict[str, Any]:
        """Its part of a `NetworkRow`."""
        low, high, loading = self.extremes
        return {
            "loss_kw": self.loss_kw,
            "min_voltage_pu": low.value,
            "min_voltage_bus": low.element,
            "max_voltage_pu": high.value,
            "max_voltage_bus": high.element,
            "max_loading_pct": loading.value,
            "max_loading_line": loading.element,
            "unserved_kw": self.unserved_kw,
            "violation": self.is_violation,
        }

    @property
    def breaches(self) -> int:
        return len(self.low_buses) + len(self.high_buses) + len(self.overloaded)


def read(supply: Supply, seen: Observation, rules: Rules) -> Reading:
    flow = seen.flow(supply.closed)
    energised = supply.energised if flow is None else flow.energised
    reading = Reading(flow, energised)
    if supply.network.phases is not None:
        unfed_kw = seen.load_kva.real * supply.unfed_share
        reading.dead_buses = (unfed_kw > 0).nonzero()[0]
        reading.unserved_kw = float(unfed_kw[reading.dead_buses].sum())
    elif np.count_nonzero(energised) < len(energised):
        load_kw = seen.load_kva.real
        reading.dead_buses = (~energised & (load_kw > 0)).nonzero()[0]
        reading.unserved_kw = float(load_kw[reading.dead_buses].sum())
    if flow is None:
        return reading
    lowest_pu, highest_pu = flow.lowest_pu, flow.highest_pu
    reading.loss_kw = flow.loss_kw
    reading.extremes = extremes_of(supply.network, flow)
    floor_pu, ceiling_pu = rules.band_of_all_pu
    if reading.min_voltage_pu < floor_pu:
        reading.low_buses = (lowest_pu + VOLTAGE_TOLERANCE_PU < rules.min_voltage_pu).nonzero()[0]
    if reading.max_voltage_pu > ceiling_pu:
        reading.high_buses = (highest_pu - VOLTAGE_TOLERANCE_PU > rules.max_voltage_pu).nonzero()[0]
    if reading.max_loading_pct >= 100:
        reading.overloaded = (flow.current_a > supply.network.branches.rating_a).nonzero()[0]
    return reading
