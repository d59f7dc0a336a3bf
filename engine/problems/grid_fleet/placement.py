"""Which bus each air conditioner is on, and what load it takes the place of."""

import math
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared, frozen
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_LOADS
from tieline.engine.core.randomness import generator
from tieline.engine.grid.network import Network
from tieline.engine.problems.demand_response.fleet import OUTDOOR_C, Fleet

POWER_FACTOR = 0.97
KVAR_PER_KW = math.tan(math.acos(POWER_FACTOR))
_BASE_KW_PER_UNIT = 7.33
"""A unit's mean draw is 1.94 kW, which is about a quarter of this."""


def with_reactive_kva(power_kw: Floats) -> Complexes:
    return np.asarray(power_kw * complex(1.0, KVAR_PER_KW), dtype=complex)


def usual_size(network: Network) -> int:
    """To two significant figures."""
    units = float(f"{_base_kw(network).sum() / _BASE_KW_PER_UNIT:.2g}")
    return min(max(1, round(units)), MAX_LOADS)


@dataclass(frozen=True, eq=False)
class Placement(Shared):
    bus: Ints
    """Of each unit."""
    power_kw: Floats
    units_at: Ints
    """For each bus, like `replaced_kw`."""
    replaced_kw: Floats
    """The baseline on a usual day. On a hotter one the fleet draws more than it has replaced."""

    @classmethod
    def of(cls, network: Network, fleet: Fleet, seed: int) -> "Placement":
        """In proportion to base load: every bus is within one unit of its share."""
        reached_kw, units = _base_kw(network).cumsum(), len(fleet)
        in_order = reached_kw.searchsorted((np.arange(units) + 0.5) * reached_kw[-1] / units)
        # Shuffled, since some controllers favour the first units, which must not be neighbours.
        bus = generator(seed, "fleet/buses").permutation(in_order)
        buses = len(network.buses)
        replaced_kw = np.bincount(bus, fleet.holding_kw(OUTDOOR_C), buses).astype(float)
        units_at = np.bincount(bus, minlength=buses)
        return cls(frozen(bus), fleet.power_kw, frozen(units_at), frozen(replaced_kw))

    def at_buses(self, each_unit: Floats | Mask) -> Floats:
        return np.bincount(self.bus, each_unit, len(self.units_at)).astype(float, copy=False)

    def mean_at_buses(self, each_unit: Floats | Mask) -> Floats:
        """NaN at a bus with no unit."""
        return self.at_buses(each_unit) / np.where(self.units_at, self.units_at, np.nan)

    def draw_kva(self, running: Mask) -> Complexes:
        return with_reactive_kva(self.at_buses(self.power_kw * running))

    def replaced_kva(self, load_kva: Complexes) -> Complexes:
        """Never more than the bus has."""
        return with_reactive_kva(np.clip(load_kva.real, 0.0, self.replaced_kw))


def _base_kw(network: Network) -> Floats:
    base_kw: Floats = np.maximum(network.buses.load_kva.real, 0.0)
    if not base_kw.any():
        raise InputError(
            f"{network.name} has no load, and air conditioners are placed in proportion to it. "
            "Give its buses their loads."
        )
    return base_kw
