import numpy as np
import pytest

from tests.engine.grid.made_networks import random_radial_state
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.problems.reconfiguration.control.exchange.ceiling import Ceiling
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.plant.state import Plant


@pytest.mark.parametrize("name", ["33b1f", "135b8f"])
def test_no_exchange_saves_more_than_the_ceiling_and_the_best_is_often_near_it(name):
    network, rng = load_network(name), np.random.default_rng(0)
    graph = Graph(Plant.normal(network).choices(network.branches.switchable))
    shares = []
    for _ in range(10):
        closed = random_radial_state(network, rng)
        demand_kva = network.buses.load_kva * rng.uniform(-0.5, 2, len(network.buses))
        currents = graph.bus_currents(demand_kva, 1.0)
        model = LossModel(graph, closed, currents)
        best_kw = -min(model.best_exchange(tie).change_kw for tie in range(len(model.ties)))
        tree = graph.tree(closed)
        ceiling_kw = Ceiling(graph, tree).saving_kw(tree.branch_currents(currents))
        shares.append(best_kw / ceiling_kw)
    assert max(shares) <= 1 + 1e-9 and np.median(shares) > 0.5
