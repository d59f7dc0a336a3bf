"""Small networks for tests: written out by hand, or drawn at random with every awkward part."""

from dataclasses import replace

import networkx as nx
import numpy as np

from tieline.engine.grid.formats.parts import load_buses, switched_lines
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.network import Network, Sources


def network_of(ends, sources=(0,), **branch_columns):
    """Buses of 100 kW at 10 kV, joined by switched lines unless the columns say otherwise."""
    from_bus, to_bus = np.array(ends).T
    count = np.max(ends) + 1
    buses = load_buses([str(bus) for bus in range(count)], 10.0, np.full(count, 100 + 30j))
    ids = [str(number) for number in range(len(ends))]
    lines = switched_lines(
        ids, from_bus, to_bus, np.full(len(ids), 0.01 + 0.02j), np.ones(len(ids), bool)
    )
    for name, values in branch_columns.items():
        plain = getattr(lines, name)
        column = tuple(values) if isinstance(plain, tuple) else np.array(values, plain.dtype)
        lines = replace(lines, **{name: column})
    return Network("made", buses, lines, Sources(np.array(sources), np.ones(len(sources), complex)))


def awkward_network(seed):
    """Several sources, taps, phase shifts, shunts, links, one-ended switches and parallels."""
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 12)
    ends = [rng.permutation([bus, rng.integers(bus)]) for bus in range(1, count)]
    ends += [rng.choice(count, 2, replace=False) for _ in range(rng.integers(5))]
    from_bus, to_bus = np.array(ends).T
    size = len(ends)
    phase = np.exp(1j * np.radians(rng.choice([0, 0, 0, 30, 150], count)))
    base_kv = rng.choice([10.0, 10.0, 10.0, 0.4], count)
    sources = rng.choice(count, rng.integers(1, 3), replace=False)
    shift = np.where(phase[from_bus] == phase[to_bus], 1, phase[from_bus] / phase[to_bus])
    is_line = (shift == 1) & (base_kv[from_bus] == base_kv[to_bus])
    is_link = is_line & (rng.random(size) < 0.25) & ~np.isin(from_bus, sources)
    parted = rng.integers(3, size=size)
    network = network_of(
        ends,
        kinds=np.where(is_link, "coupler", np.where(is_line, "line", "transformer")).tolist(),
        impedance_pu=rng.uniform(0.2, 1, size) * rng.choice([0.02, 0.01 + 0.02j], size) * ~is_link,
        shunt_pu=rng.choice([0, 0.02j, 0.002 - 0.01j], size) * ~is_link,
        ratio=shift * np.where(is_line, 1, rng.choice([1, 0.975, 1.03], size)),
        switchable=rng.random(size) < 0.75,
        opens_at_from=parted != 0,
        opens_at_to=parted != 1,
    )
    buses = replace(
        network.buses,
        base_kv=base_kv,
        load_kva=rng.uniform(-100, 300, count) + 1j * rng.uniform(-30, 100, count),
        shunt_pu=rng.choice([0, 0, 0.05j, 0.01], count).astype(complex),
    )
    sources = Sources(sources, phase[sources] * 1.02)
    return validated(replace(network, buses=buses, sources=sources), "made")


def any_state(network, rng):
    return ~network.branches.switchable | (rng.random(len(network.branches)) < 0.7)


def graph_of(network, closed):
    """The closed branches keyed by number, with every source as the one node 'source'."""
    node = [("source" if bus in network.sources.bus else bus) for bus in range(len(network.buses))]
    graph = nx.MultiGraph()
    graph.add_nodes_from(node)
    for branch in np.flatnonzero(closed):
        ends = network.branches.from_bus[branch], network.branches.to_bus[branch]
        graph.add_edge(node[ends[0]], node[ends[1]], key=int(branch))
    return graph


def random_radial_state(network, rng):
    graph = graph_of(network, network.branches.switchable)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.random()
    closed = np.zeros(len(network.branches), bool)
    closed[[key for *_, key in nx.minimum_spanning_edges(graph, data=False)]] = True
    return closed
