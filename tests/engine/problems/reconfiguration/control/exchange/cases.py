"""Small networks, and their best states by brute force."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np

from tieline.engine.core.contract.settings import Noise
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.parts import load_buses, switched_lines
from tieline.engine.grid.network import Network, Sources
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import first_rules
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

WIDE = (0.5, 1.5)


def small_network(seed, buses=10, ties=3, sources=2, generation=False):
    """Feeders that mostly run in a line, and ties between any two buses."""
    random = np.random.default_rng(seed)
    ends = [(random.integers(max(0, bus - 3), bus), bus) for bus in range(sources, buses)]
    ends += [random.choice(buses, 2, replace=False) for _ in range(ties)]
    from_bus, to_bus = np.array(ends).T
    load_kva = random.uniform(50, 500, buses) * (1 + 1j * random.uniform(0, 0.7, buses))
    load_kva[:sources] = 0
    nodes = load_buses([str(bus) for bus in range(buses)], 11.0, load_kva, WIDE)
    if generation:
        nodes = replace(nodes, generation_kva=900.0 * (random.random(buses) < 0.3) + 0j)
    impedance = random.uniform(0.001, 0.008, len(ends)) * (
        1 + 1j * random.uniform(0.3, 2, len(ends))
    )
    closed = np.arange(len(ends)) < len(ends) - ties
    lines = switched_lines(
        [str(line) for line in range(len(ends))], from_bus, to_bus, impedance, closed
    )
    return Network("small", nodes, lines, Sources(np.arange(sources), np.ones(sources, complex)))


def problem_of(network, **settings):
    """The choices, the rules and the base load."""
    buses, choices = network.buses, Plant.normal(network).choices(network.branches.switchable)
    seen = Observation(
        1, buses.load_kva, buses.load_kva - buses.generation_kva, solver_for(network)
    )
    return choices, first_rules(network, NetworkSettings(**settings)), seen


def supply_graph(network, closed):
    """All sources as one node, −1."""
    node = np.arange(len(network.buses))
    node[network.sources.bus] = -1
    graph = nx.MultiGraph()
    graph.add_nodes_from(node.tolist())
    branches = network.branches
    graph.add_edges_from(
        zip(
            node[branches.from_bus[closed]].tolist(),
            node[branches.to_bus[closed]].tolist(),
            strict=True,
        )
    )
    return graph


def radial_states(network):
    lines = len(network.branches)
    for opened in combinations(range(lines), int((~network.branches.normally_closed).sum())):
        closed = np.ones(lines, bool)
        closed[list(opened)] = False
        if nx.is_tree(supply_graph(network, closed)):
            yield closed


def session(algorithm="exchange", noise=0.0, **settings):
    return Session(Scenario(algorithm=algorithm, noise=Noise(noise), **settings), rewindable=False)


def run(*arguments, **settings):
    return session(*arguments, **settings).run()
