"""How far each bus is from the source that supplies it."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats, frozen
from tieline.engine.grid.network import BASE_KVA, Network
from tieline.engine.grid.topology import NONE, SupplyTree


class Distances(NamedTuple):
    of_bus: Floats
    """NaN at a dead bus."""
    unit: Literal["km", "Ω"]


@lru_cache(maxsize=4)
def distances(tree: SupplyTree) -> Distances:
    """Along the lines: their length if the network gives every one, and else their impedance."""
    lengths, unit = _lengths(tree.network)
    along, steps = [np.nan] * len(tree.parent_bus), lengths.tolist()
    parents, feeds = tree.parent_bus.tolist(), tree.parent_branch.tolist()
    for bus in tree.order.tolist():
        along[bus] = 0.0 if parents[bus] == NONE else along[parents[bus]] + steps[feeds[bus]]
    return Distances(frozen(np.array(along)), unit)


@lru_cache(maxsize=2)
def _lengths(network: Network) -> tuple[Floats, Literal["km", "Ω"]]:
    branches = network.branches
    is_line = np.array(branches.kinds) == "line"
    length_km = np.array([network.length_km.get(name, np.nan) for name in branches.ids])
    # A converter that knows no lengths gives every line 1 km.
    if (length_km[is_line] >= 0).all() and (length_km[is_line] != 1).any():
        return np.where(is_line, length_km, 0.0), "km"
    base_ohm = 1000 * network.buses.base_kv[branches.from_bus] ** 2 / BASE_KVA
    if network.phases is not None:  # one conductor's own, and not the balanced equivalent's
        base_ohm = (
            base_ohm
            * np.where(network.phases.is_split[branches.from_bus], 2, network.phases.count)
            / 3
        )
    return np.where(is_line, np.abs(branches.impedance_pu) * base_ohm, 0.0), "Ω"
