"""A network's saved loops: those kept on purpose, and what opening the rest costs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import counted
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import components, energised, loop_count, switch_graph

_BUS_TIE_PU = 1e-5
"""A line with less impedance than this, 1 mΩ at 10 kV, stands for a coupler."""


def with_parallels_held(network: Network, transformers: Mask | None = None) -> Network:
    """Mark the switches of transformers and couplers that are saved closed in parallel.

    `transformers` adds branches that the file calls transformers, though they change no voltage.
    """
    branches = network.branches
    kinds = np.array(branches.kinds)
    is_unit = kinds == "transformer"
    is_unit = (
        is_unit if transformers is None else is_unit | transformers
    ) & branches.normally_closed
    is_gear = is_unit | ((kinds == "coupler") & branches.normally_closed)
    if not is_gear.any():
        return network
    held = np.zeros(len(branches), dtype=bool)
    for loop in _loops(network, is_gear | _station_lines(network, is_unit)):
        held[loop] = is_unit[loop].any() or is_gear[loop].all()
    held = branches.paralleled | (held & branches.switchable)
    return replace(network, branches=replace(branches, paralleled=held))


def _station_lines(network: Network, is_unit: Mask) -> Mask:
    """Bus ties, and the cables that do nothing but join a transformer to its busbar."""
    buses, branches = network.buses, network.branches
    from_bus, to_bus = branches.from_bus, branches.to_bus
    steps_up = buses.base_kv[from_bus] < buses.base_kv[to_bus]
    is_busbar = np.zeros(len(buses), dtype=bool)
    is_busbar[np.where(steps_up, from_bus, to_bus)[is_unit]] = True
    ties = (is_busbar[from_bus] & is_busbar[to_bus]) | (np.abs(branches.impedance_pu) < _BUS_TIE_PU)

    ends = np.concatenate([from_bus, to_bus])
    is_joint = np.bincount(ends, minlength=len(buses)) == 2
    is_joint &= (buses.load_kva == 0) & (buses.generation_kva == 0)
    is_joint[network.sources.bus] = False
    numbers, at_joint = np.tile(np.arange(len(branches)), 2), is_joint[ends]
    pairs = numbers[at_joint][np.argsort(ends[at_joint], kind="stable")]
    chain = components(len(branches), pairs[::2], pairs[1::2])
    return (ties | np.isin(chain, chain[is_unit])) & branches.normally_closed


def _loops(network: Network, among: Mask) -> Iterator[Ints]:
    """The branches of each group in which any two share a loop. All sources count as one bus."""
    node = np.arange(len(network.buses))
    node[network.sources.bus] = network.sources.bus[0]
    numbers = np.flatnonzero(among)
    starts, ends = node[network.branches.from_bus[numbers]], node[network.branches.to_bus[numbers]]
    if len(numbers) == len(node) - len(np.unique(components(len(node), starts, ends))):
        return  # a forest, found without the time that networkx takes to import
    import networkx as nx

    yield from numbers[starts == ends, None]
    # Each branch is a node too, so that parallel ones stay apart.
    middles = (-1 - numbers).tolist()
    graph = nx.Graph(zip(starts.tolist() + ends.tolist(), middles * 2, strict=True))
    for group in nx.biconnected_components(graph):
        if len(group) > 2:
            yield np.array([-1 - member for member in group if member < 0])


def cost_of_opening_loops(network: Network, named: Callable[[Mask], str]) -> str | None:
    """A note for a network that is saved with loops which controllers will open."""
    closed = network.branches.normally_closed
    if not (loops := loop_count(network, closed)):
        return None
    from tieline.engine.grid.flow.registry import solver_for

    note = (
        f"The network is saved with {counted(loops, 'closed loop', 'closed loops')}. Controllers "
        f"keep it radial, so they will open {counted(loops, 'switch', 'switches')}"
    )
    solver, demand_kva = solver_for(network), network.buses.load_kva - network.buses.generation_kva
    if (meshed := solver.solve(closed, demand_kva)) is None:
        return f"{note}."
    opened = _least_used(network, meshed.current_a / network.base_current_a)
    if (radial := solver.solve(closed & ~opened, demand_kva)) is None:
        effect = "leaves a power flow with no solution"
    else:
        effect = (
            f"takes the loss from {meshed.loss_kw:,.3f} to {radial.loss_kw:,.3f} kW "
            f"({radial.loss_kw - meshed.loss_kw:+,.3f} kW)"
        )
    return (
        f"{note}, and may lose more than the network does as saved. At base load, opening each "
        f"loop where it carries least ({named(opened)}) {effect}. To keep "
        "a loop closed, lock its switches."
    )


def _least_used(network: Network, current_pu: Floats) -> Mask:
    """The closed switches outside the spanning tree that carries most current."""
    from networkx.utils import UnionFind

    branches = network.branches
    closed = branches.normally_closed
    graph, joined = switch_graph(network, unavailable=~closed), UnionFind()
    opened = closed & branches.reconfigurable & energised(network, closed)[branches.from_bus]
    for edge in np.argsort(-current_pu[graph.branches], kind="stable").tolist():
        start, end = int(graph.from_node[edge]), int(graph.to_node[edge])
        if joined[start] != joined[end]:
            joined.union(start, end)
            opened[graph.branches[edge]] = False
    return opened
