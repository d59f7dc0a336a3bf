"""The network as a linear model: all that one source supplies, in depth-first order.

In that order, the buses below any bus follow it without a gap. So a sum over them is a difference
of running totals, and so is a sum along the path to the source.
"""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Shared
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.grid.topology import NONE, SupplyTree
from tieline.engine.problems.grid_fleet.placement import KVAR_PER_KW, Placement


@dataclass(frozen=True, eq=False)
class Zone(Shared):
    """Its arrays are by place: a bus's number in depth-first order. The source is at place 0."""

    buses: Ints
    end: Ints
    """The place after the last bus below each."""
    drop_pu_per_kw: Floats
    """R + X·tan φ of the branch that feeds each bus."""
    units: Ints
    unit_place: Ints

    def below(self, at_places: Floats) -> Floats:
        """Each bus's value, plus those of all the buses that it feeds."""
        totals = np.concatenate(((0.0,), at_places.cumsum()))
        summed: Floats = totals[self.end] - totals[:-1]
        return summed

    def along_paths(self, of_branches: Floats) -> Floats:
        """For each bus, the sum over the branches between it and the source."""
        ending = np.bincount(self.end, of_branches, len(self.end) + 1)[:-1]
        summed: Floats = (of_branches - ending).cumsum()
        return summed

    def passing_kw(self, power_kw: Floats, units: Ints | slice = slice(None)) -> Floats:
        """What these of its units, drawing so much, put through the branch that feeds each bus."""
        at_places = np.bincount(self.unit_place[units], power_kw, len(self.end))
        return self.below(at_places.astype(float))

    def sag_pu(self, passing_kw: Floats) -> Floats:
        return self.along_paths(self.drop_pu_per_kw * passing_kw)

    def voltage_sensitivity(self, place: int) -> Floats:
        """What 1 kW at each bus takes off this one's voltage: the drop on the path they share."""
        shared = self.drop_pu_per_kw * (self.end > place)
        shared[place + 1 :] = 0.0
        return self.along_paths(shared)

    def flow_sensitivity(self, place: int) -> Floats:
        """What 1 kW at each bus adds to the branch that feeds this one."""
        passes = np.zeros(len(self.end))
        passes[place : self.end[place]] = 1.0
        return passes


@dataclass(frozen=True, eq=False)
class FleetZones(Shared):
    tree: SupplyTree
    each: list[Zone]
    of_bus: Ints
    """The number of each bus's zone; `NONE` if it is dead."""

    @classmethod
    def of(cls, tree: SupplyTree, placement: Placement) -> "FleetZones":
        place, size = _depth_first(tree)
        in_order = tree.order[place[tree.order].argsort()]
        impedance_pu = np.append(tree.network.branches.impedance_pu, 0.0)[tree.parent_branch]
        drop_pu_per_kw = (impedance_pu.real + impedance_pu.imag * KVAR_PER_KW) / BASE_KVA
        units = place[placement.bus].argsort(kind="stable")
        unit_place = place[placement.bus[units]]
        each: list[Zone] = []
        of_bus = np.full(len(place), NONE)
        for source in in_order[tree.parent_bus[in_order] == NONE].tolist():
            first, end = place[source], place[source] + size[source]
            buses, own = in_order[first:end], slice(*unit_place.searchsorted((first, end)))
            of_bus[buses] = len(each)
            ends = place[buses] + size[buses] - first
            each.append(
                Zone(buses, ends, drop_pu_per_kw[buses], units[own], unit_place[own] - first)
            )
        return cls(tree, each, of_bus)


def _depth_first(tree: SupplyTree) -> tuple[Ints, Ints]:
    """Each bus's place among all the live ones, and how many buses it feeds, itself included."""
    order, parents = tree.order.tolist(), tree.parent_bus.tolist()
    # `NONE` reaches the spare last entry, which stands for the parent of all the sources.
    size, next_free = [1] * (len(parents) + 1), [0] * (len(parents) + 1)
    place = [NONE] * len(parents)
    for bus in reversed(order):
        size[parents[bus]] += size[bus]
    for bus in order:
        place[bus] = next_free[parents[bus]]
        next_free[parents[bus]] += size[bus]
        next_free[bus] = place[bus] + 1
    return np.array(place), np.array(size[:-1])
