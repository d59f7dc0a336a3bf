"""The lowest and highest voltage and the highest loading of a flow, and where each is."""

from collections.abc import Callable
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network

# A source held exactly at its limit is within it, whatever the solver's last digits say.
VOLTAGE_TOLERANCE_PU = 1e-6


class Extreme(NamedTuple):
    value: float = nan
    element: float = nan
    """The index of the bus or branch that sets the value. NaN if the value is."""

    def id_among(self, ids: tuple[str, ...]) -> str | None:
        return None if isnan(self.element) else ids[int(self.element)]


_NONE = Extreme()


class Extremes(NamedTuple):
    """All NaN where there is no solution, and the loading also where no branch has a rating."""

    min_voltage_pu: Extreme = Extreme()
    max_voltage_pu: Extreme = Extreme()
    max_loading_pct: Extreme = Extreme()

    def including(self, later: "Extremes") -> "Extremes":
        """The worse of each. Of two that are equal, this one's element stays."""
        (low, high, loading), (new_low, new_high, new_loading) = self, later
        if low.value <= new_low.value and high.value >= new_high.value and new_loading is _NONE:
            return self
        worst = (
            new_low if isnan(low.value) or new_low.value < low.value else low,
            new_high if isnan(high.value) or new_high.value > high.value else high,
            new_loading if isnan(loading.value) or new_loading.value > loading.value else loading,
        )
        return self if worst == self else Extremes(*worst)

    def values(self) -> dict[str, float | None]:
        """Under their JSON keys."""
        return {key: None if isnan(one.value) else one.value for key, one in self._asdict().items()}

    def element_ids(self, network: Network) -> dict[str, str | None]:
        """Under their JSON keys."""
        return {
            "min_voltage_bus": self.min_voltage_pu.id_among(network.buses.ids),
            "max_voltage_bus": self.max_voltage_pu.id_among(network.buses.ids),
            "max_loading_line": self.max_loading_pct.id_among(network.branches.ids),
        }


def loading_pct(network: Network, flow: Flow) -> Floats:
    """Each branch's current as a share of its rating. NaN where it has none."""
    return 100 * (flow.current_a / network.branches.rating_a)


def extremes_of(network: Network, flow: Flow | None) -> Extremes:
    if flow is None:
        return Extremes()
    if flow.lowest_bus is None or flow.highest_bus is None:
        low = _extreme(np.ndarray.argmin, np.fmin, flow.lowest_pu)
        high = _extreme(np.ndarray.argmax, np.fmax, flow.highest_pu)
    else:
        low = Extreme(flow.voltage_pu.item(flow.lowest_bus), flow.lowest_bus)
        high = Extreme(flow.voltage_pu.item(flow.highest_bus), flow.highest_bus)
    if not network.branches.has_ratings:
        return Extremes(low, high, _NONE)
    return Extremes(low, high, _extreme(np.ndarray.argmax, np.fmax, loading_pct(network, flow)))


def _extreme(find: Callable[[Floats], np.intp], pick: np.ufunc, values: Floats) -> Extreme:
    """Several times as quick as `nanargmax`, and silent where all are NaN."""
    at = int(find(values))  # the first NaN, if there is one
    if not isnan(value := values.item(at)):
        return Extreme(value, at)
    value = float(pick.reduce(values))
    return _NONE if isnan(value) else Extreme(value, int((values == value).argmax()))
