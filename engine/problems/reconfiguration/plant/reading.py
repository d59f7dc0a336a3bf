"""What the instruments say of one state on one round's loads."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, frozen
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.supply import Supply

# A source held exactly at its limit is within it, whatever the solver's last digits say.
VOLTAGE_TOLERANCE_PU = 1e-6
_NOTHING: Ints = frozen(np.empty(0, dtype=np.intp))


@dataclass(slots=True)
class Reading:
    flow: Flow | None
    energised: Mask
    unserved_kw: float = 0.0
    dead_buses: Ints = field(default_factory=lambda: _NOTHING)
    """Those with load."""
    loss_kw: float = nan
    min_voltage_pu: float = nan
    max_voltage_pu: float = nan
    low_buses: Ints = field(default_factory=lambda: _NOTHING)
    high_buses: Ints = field(default_factory=lambda: _NOTHING)
    overloaded: Ints = field(default_factory=lambda: _NOTHING)

    @property
    def breaches(self) -> int:
        return len(self.low_buses) + len(self.high_buses) + len(self.overloaded)


def read(supply: Supply, seen: Observation, rules: Rules) -> Reading:
    flow = seen.flow(supply.closed)
    energised = supply.energised if flow is None else flow.energised
    reading = Reading(flow, energised)
    if np.count_nonzero(energised) < len(energised):
        load_kw = seen.load_kva.real
        reading.dead_buses = (~energised & (load_kw > 0)).nonzero()[0]
        reading.unserved_kw = float(load_kw[reading.dead_buses].sum())
    if flow is None:
        return reading
    voltage_pu = flow.voltage_pu
    reading.loss_kw = flow.loss_kw
    reading.min_voltage_pu = float(np.fmin.reduce(voltage_pu))
    reading.max_voltage_pu = float(np.fmax.reduce(voltage_pu))
    floor_pu, ceiling_pu = rules.band_of_all_pu
    if reading.min_voltage_pu < floor_pu:
        reading.low_buses = (voltage_pu + VOLTAGE_TOLERANCE_PU < rules.min_voltage_pu).nonzero()[0]
    if reading.max_voltage_pu > ceiling_pu:
        reading.high_buses = (voltage_pu - VOLTAGE_TOLERANCE_PU > rules.max_voltage_pu).nonzero()[0]
    reading.overloaded = (flow.current_a > supply.network.branches.rating_a).nonzero()[0]
    return reading
