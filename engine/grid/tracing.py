"""Supply traced through conductors. A dead phase floats, so its voltage tells nothing."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, frozen
from tieline.engine.grid.network import Network
from tieline.engine.grid.phases import Phases
from tieline.engine.grid.topology import NONE, SupplyTree, components, energised


def live_nodes(phases: Phases, closed: Mask) -> Mask:
    """A flag for each node. The ground's is set."""
    return _live_nodes(phases, closed.tobytes())


@lru_cache(maxsize=64)
def _live_nodes(phases: Phases, state: bytes) -> Mask:
    joined = np.append(np.frombuffer(state, dtype=bool), True)[phases.conductors.branch]
    group = components(phases.ground + 1, *phases.conductors.nodes[joined].T)
    is_live = np.zeros(len(group), dtype=bool)
    is_live[group[phases.source_nodes]] = is_live[phases.ground] = True
    ends, bank = group[phases.coils.nodes], phases.coils.bank
    is_fed_at = np.zeros((2, bank.max(initial=0) + 1), dtype=bool)
    while len(ends):
        live = is_live[ends]
        forward = live[:, 0] & live[:, 1] & ~is_fed_at[1, bank]
        backward = live[:, 2] & live[:, 3] & ~is_fed_at[0, bank]
        if not (is_fed := forward | backward).any():
            break
        is_fed_at[0, bank[forward]] = is_fed_at[1, bank[backward]] = True
        is_fed_at[:, 0] = False
        is_live[ends[is_fed]] = True
        ends, bank = ends[~is_fed], bank[~is_fed]
    return frozen(is_live[group])


def fed_legs(phases: Phases, closed: Mask) -> Mask:
    live = live_nodes(phases, closed)[phases.legs.nodes]
    fed: Mask = live[:, 0] & live[:, 1]
    return fed


def unfed_share(network: Network, closed: Mask, live_buses: Mask | None = None) -> Floats:
    """The share of each bus's load that has no supply. Pass `energised` if it is to hand."""
    live_buses = energised(network, closed) if live_buses is None else live_buses
    if (phases := network.phases) is None:
        return (~live_buses).astype(float)
    legs, is_unfed = phases.legs, ~fed_legs(phases, closed)
    share = np.bincount(legs.bus[is_unfed], legs.share[is_unfed], len(live_buses))
    return np.where(live_buses, share, 1.0)


def part_fed_buses(network: Network, closed: Mask) -> Ints:
    """The live buses with a loaded phase that is dead, and that the normal state feeds."""
    if (phases := network.phases) is None:
        return np.empty(0, dtype=np.intp)
    lost = fed_legs(phases, network.branches.normally_closed) & ~fed_legs(phases, closed)
    buses = np.unique(phases.legs.bus[lost])
    return buses[energised(network, closed)[buses]] if len(buses) else buses


class Tiers(NamedTuple):
    """Switches ranked by their phases, so that none stands in for one with more."""

    ends: Ints
    """Of each branch, in a graph with a separate piece for each tier. There, all that switches
    with more phases can join is one node."""
    bypassed: Mask
    """The switches held closed whose two sides are joined by more phases in every choice."""


def tiers_of(network: Network, ends: Ints, must_close: Mask, free: Mask) -> Tiers:
    """`ends` are the buses of each branch, with all the sources as one."""
    assert network.phases is not None
    count, size = network.phases.count, len(network.buses)
    tiered, bypassed = ends.copy(), np.zeros_like(free)
    joined = must_close & ~network.branches.reconfigurable
    for tier in (3, 2, 1):
        group = components(size, *ends[joined].T)
        for switch in np.flatnonzero(must_close & ~joined & (count == tier)).tolist():
            one, other = group[ends[switch]]
            bypassed[switch] = one == other
            group[group == other] = one
        own = free & (count == tier)
        tiered[own] = group[ends[own]] + tier * size
        joined |= (must_close | free) & (count == tier)
    return Tiers(tiered, bypassed)


def backward_regulators(tree: SupplyTree, closed: Mask) -> list[int]:
    """The regulators that are fed only from the side whose voltage they are meant to hold."""
    phases, branches = tree.network.phases, tree.network.branches
    found = []
    for branch, bus in phases.regulated_bus.items() if phases else ():
        other = branches.from_bus[branch] + branches.to_bus[branch] - bus
        if tree.parent_bus[other] == bus != NONE:
            others = closed & ((branches.from_bus != other) | (branches.to_bus != bus))
            others &= (branches.from_bus != bus) | (branches.to_bus != other)
            found += [] if energised(tree.network, others)[other] else [branch]
    return found
