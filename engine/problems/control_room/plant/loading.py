"""A power flow, read against the network's limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared
from tieline.engine.grid.flow.result import Flow, Solver
from tieline.engine.grid.network import Network
from tieline.engine.problems.control_room.plant.zones import Numbers, Zones


@dataclass(frozen=True, eq=False)
class Loading(Shared):
    network: Network
    flow: Flow | None
    """None if the power flow has no solution."""
    live: Mask

    @cached_property
    def current_a(self) -> Floats:
        return self.flow.current_a if self.flow else np.full(len(self.network.branches), np.nan)

    @cached_property
    def voltage_pu(self) -> Floats:
        return np.where(self.live, self.flow.voltage_pu if self.flow else np.nan, np.nan)

    @cached_property
    def share(self) -> Floats:
        """Of each line's rating; 0 where it has none."""
        share = self.current_a / self.network.branches.rating_a
        return np.where(np.isnan(share), 0.0, share)

    @cached_property
    def outside_pu(self) -> Floats:
        """How far each bus is under or over its voltage limits; 0 within them."""
        buses, voltage = self.network.buses, self.voltage_pu
        return np.fmax(np.fmax(buses.min_voltage_pu - voltage, voltage - buses.max_voltage_pu), 0)

    @cached_property
    def excess(self) -> float:
        """0 within every limit, and larger the further they are broken."""
        if self.flow is None:
            return np.inf
        return float(np.maximum(self.share - 1, 0).sum() + self.outside_pu.sum())

    def breaches(self, zones: Zones) -> dict[str, str]:
        """The worst breach of each kind, in words."""
        if self.flow is None:
            return {"no-solution": "The voltage collapses: the power flow has no solution"}
        found, branches, buses = {}, self.network.branches, self.network.buses
        if self.share.max(initial=0) > 1:
            line = int(self.share.argmax())
            found["overload"] = (
                f"Line {branches.ids[line]} carries {self.current_a[line]:,.0f} A, over its rating "
                f"of {branches.rating_a[line]:,.0f} A"
            )
        if self.outside_pu.any():
            bus = int(self.outside_pu.argmax())
            is_low, kv = self.voltage_pu[bus] < buses.min_voltage_pu[bus], buses.base_kv[bus]
            limit_kv = kv * (buses.min_voltage_pu if is_low else buses.max_voltage_pu)[bus]
            found["voltage"] = (
                f"The voltage at {zones.bus_name(bus)} is {kv * self.voltage_pu[bus]:.2f} kV, "
                f"{'under' if is_low else 'over'} its limit of {limit_kv:.2f} kV"
            )
        return found


def loading_of(
    solver: Solver, zones: Zones, opened: Numbers, lost: Numbers, demand_kva: Complexes
) -> Loading:
    live = zones.buses_in(zones.live(opened, lost))
    closed = zones.closed_lines(opened) & live[zones.network.branches.from_bus]
    return Loading(zones.network, solver.solve(closed, np.where(live, demand_kva, 0)), live)
