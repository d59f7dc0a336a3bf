"""What the instruments say of one state on one round's loads."""

from math import nan
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, frozen, is_full
from tieline.engine.grid.flow.extremes import VOLTAGE_TOLERANCE_PU, Extremes, extremes_of
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.supply import Supply

_NOTHING: Ints = frozen(np.empty(0, dtype=np.intp))


class Reading(NamedTuple):
    flow: Flow | None
    energised: Mask
    unserved_kw: float
    dead_buses: Ints
    """Those with load that has no supply, on one phase or on all."""
    loss_kw: float = nan
    extremes: Extremes = Extremes()
    low_buses: Ints = _NOTHING
    high_buses: Ints = _NOTHING
    overloaded: Ints = _NOTHING
    is_violation: bool = True
    """A network that has collapsed is within no limit."""

    @property
    def min_voltage_pu(self) -> float:
        return self.extremes.min_voltage_pu.value

    @property
    def max_voltage_pu(self) -> float:
        return self.extremes.max_voltage_pu.value

    @property
    def max_loading_pct(self) -> float:
        return self.extremes.max_loading_pct.value

    def columns(self, operations: int) -> tuple[float, ...]:
        """The columns of a `NetworkRow` that lie between the load and the run's totals."""
        low, high, loading = self.extremes
        return self.loss_kw, *low, *high, *loading, self.unserved_kw, operations, self.is_violation

    @property
    def breaches(self) -> int:
        return len(self.low_buses) + len(self.high_buses) + len(self.overloaded)


def read(supply: Supply, seen: Observation, rules: Rules) -> Reading:
    flow, network = seen.flow(supply.closed), supply.network
    energised = supply.energised if flow is None else flow.energised
    dead, unserved_kw = _NOTHING, 0.0
    if network.phases is not None or not is_full(energised):
        unfed_kw = seen.load_kva.real * (
            supply.unfed_share if network.phases is not None else ~energised
        )
        dead = (unfed_kw > 0).nonzero()[0]
        unserved_kw = float(unfed_kw[dead].sum())
    if flow is None:
        return Reading(None, energised, unserved_kw, dead)
    lowest, highest, loading = extremes = extremes_of(network, flow)
    floor_pu, ceiling_pu = rules.band_of_all_pu
    low = high = over = _NOTHING
    if lowest.value < floor_pu:
        low = (flow.lowest_pu + VOLTAGE_TOLERANCE_PU < rules.min_voltage_pu).nonzero()[0]
    if highest.value > ceiling_pu:
        high = (flow.highest_pu - VOLTAGE_TOLERANCE_PU > rules.max_voltage_pu).nonzero()[0]
    if loading.value >= 100:
        over = (flow.current_a > network.branches.rating_a).nonzero()[0]
    is_violation = bool(len(low) or len(high) or len(over))
    return Reading(
        flow, energised, unserved_kw, dead, flow.loss_kw, extremes, low, high, over, is_violation
    )
