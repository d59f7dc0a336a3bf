"""A spanning tree whose lines share crews: each crew costs the root of how many lines it serves.

A line's length is |z| / mean |z| and a crew's call-out is 1. Noise moves the lengths by its
amplitude, and the call-outs by twice that.
"""

import math
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import frozen
from tieline.engine.core.errors import InputError
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import NONE, SwitchGraph, switch_graph
from tieline.engine.online.algorithms.greedy import OSGA
from tieline.engine.online.functions import SetFunction
from tieline.engine.online.objectives.approximations import Approximation
from tieline.engine.online.sets.feasible import FeasibleSet
from tieline.engine.online.sets.trees import SpanningTrees
from tieline.engine.problems.lab import algorithms
from tieline.engine.problems.lab.crew_cost import CrewCost, EveryTree
from tieline.engine.problems.lab.lane import Game, SolvedFunction
from tieline.engine.problems.lab.settings import LabSettings
from tieline.engine.problems.lab.world import LabWorld, lab_problem, lab_setup, perlin, wobble

CREWS = 12
MOST_TREES = 200_000
MOST_SWITCHES = 400


def _approximate(f: SetFunction, feasible: FeasibleSet) -> Approximation:
    assert isinstance(f, CrewCost)
    return f.approximation()


ALGORITHMS = algorithms.table(
    replace(
        algorithms.OSGA,
        summary="Plays last round's lightest tree, each line paying its crew's whole call-out.",
        build=lambda experiment: OSGA(experiment.feasible, experiment.start, _approximate),
    ),
    algorithms.OSGGA,
    algorithms.OSPGD,
    replace(algorithms.BOGD, caveat="Its draw is repaired to a tree, by Kruskal's method."),
    algorithms.OPTIMUM,
)


class CrewTree(LabWorld):
    def __init__(self, settings: LabSettings, network: Network) -> None:
        graph = switch_graph(network)
        trees = SpanningTrees(np.column_stack((graph.from_node, graph.to_node)))
        listed = trees.listed(MOST_TREES) if 0 < trees.size <= MOST_SWITCHES else None
        if listed is None:
            raise InputError(_refusal(network, trees))
        crews = min(CREWS, trees.size)
        self._crew = np.arange(trees.size) * crews // trees.size
        self._every_tree = EveryTree(listed, self._crew)
        branches = network.branches
        self._ends = np.array([branches.from_bus, branches.to_bus])[:, graph.branches]
        impedance = np.abs(branches.impedance_pu[graph.branches])
        self._lengths = impedance / (impedance.mean() or 1.0)
        self._length_noise = perlin(settings, "lab/lengths", trees.size)
        self._crew_noise = perlin(settings, "lab/crews", crews)
        super().__init__(settings, self._new_game(settings, network, graph, trees))

    def reveal(self, round_number: int) -> SolvedFunction:
        # A burst at a bus reaches the lines that end there, and their crews.
        at_buses = np.broadcast_to(self._level.at(round_number), len(self.setup.network.buses))
        at_lines = at_buses[self._ends].max(axis=0)
        at_crews = np.zeros(self._crew[-1] + 1)
        np.maximum.at(at_crews, self._crew, at_lines)
        f = CrewCost(
            self._lengths * wobble(at_lines, self._length_noise.at(round_number)),
            wobble(2.0 * at_crews, self._crew_noise.at(round_number)),
            self._crew,
        )
        return SolvedFunction(
            round=round_number,
            noise_amplitude=self._level.amplitude,
            function=f,
            optimum=self._every_tree.cheapest(f),
        )

    def _new_game(
        self, settings: LabSettings, network: Network, graph: SwitchGraph, trees: SpanningTrees
    ) -> Game:
        crew = np.full(len(network.branches), NONE)
        crew[graph.branches] = self._crew
        return Game(
            setup=lab_setup(settings, network, "lines", frozen(crew)),
            seed=settings.seed,
            algorithms=ALGORITHMS,
            feasible=trees,
            start=trees.heaviest(network.branches.normally_closed[graph.branches].astype(float)),
            on_network=graph.state,
        )


def _refusal(network: Network, trees: SpanningTrees) -> str:
    if not trees.size:
        found = "no switch that a tree could use"
    elif trees.size > MOST_SWITCHES:
        found = f"{trees.size:,} switches"
    else:
        count = trees.count()
        found = f"about {count:.2g} trees" if math.isfinite(count) else "countless trees"
    return (
        f"crew-tree tries every spanning tree for each round's optimum, so it takes up to "
        f"{MOST_TREES:,} trees of up to {MOST_SWITCHES} switches. {network.name} has {found}. "
        "Try 33b1f."
    )


PROBLEM = lab_problem(
    "crew-tree", "Crew tree", ALGORITHMS, ("osga", "osgga", "ospgd"), "open", LabSettings, CrewTree
)
