"""The branches and buses that an event names, by their ids in the user's file."""

from collections.abc import Iterable

import numpy as np

from tieline.engine.core.arrays import Ints, Mask
from tieline.engine.core.errors import Refused, quoted
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import NONE, supply_tree


def branch_named(network: Network, line_id: str) -> int:
    if line_id not in network.branches.index:
        raise Refused(f"There is no line {quoted(line_id)} in {network.name}.")
    return network.branches.index[line_id]


def switch_named(network: Network, line_id: str) -> int:
    branch = branch_named(network, line_id)
    if not network.branches.switchable[branch]:
        raise Refused(f"Line {line_id} has no switch.")
    return branch


def bus_named(network: Network, bus_id: str) -> int:
    if bus_id not in network.buses.index:
        raise Refused(f"There is no bus {quoted(bus_id)} in {network.name}.")
    return network.buses.index[bus_id]


def buses_named(network: Network, bus_ids: Iterable[str]) -> Mask:
    buses = np.zeros(len(network.buses), dtype=bool)
    buses[[bus_named(network, bus_id) for bus_id in bus_ids]] = True
    return buses


def normal_feeder(network: Network, line_id: str) -> Mask:
    """The buses of the feeder that this line is part of in the normal state."""
    branch, branches = branch_named(network, line_id), network.branches
    heads = supply_tree(network, branches.normally_closed).feeder_head
    at_ends = {heads[branches.from_bus[branch]], heads[branches.to_bus[branch]]} - {NONE}
    if len(at_ends) != 1:
        place = "lies between two feeders" if at_ends else "is part of no feeder"
        raise Refused(f"Line {line_id} {place}. Name a line within the feeder, such as its head.")
    on_feeder: Mask = heads == at_ends.pop()
    return on_feeder


def ids_of(ids: tuple[str, ...], numbers: Ints) -> tuple[str, ...]:
    return tuple([ids[number] for number in numbers.tolist()])


def end_left_joined(network: Network, branch: int) -> str | None:
    """The bus that an open branch still hangs from, where only its other end has a switch."""
    branches = network.branches
    if branches.opens_at_from[branch] == branches.opens_at_to[branch]:
        return None
    ends = branches.to_bus if branches.opens_at_from[branch] else branches.from_bus
    return network.buses.ids[ends[branch]]
