"""The sweeps against power-grid-model, and their walk against networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.grid.made_networks import any_state, awkward_network, graph_of, network_of
from tieline.engine.grid.flow.grid_model import GridModelSolver
from tieline.engine.grid.flow.sweep import SweepSolver
from tieline.engine.grid.flow.tour import Tours
from tieline.engine.grid.formats.registry import load_network

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeds = st.integers(0, 10**6)


@settings(max_examples=150)
@given(seeds)
def test_there_is_a_tour_exactly_when_the_live_branches_are_a_tree(seed):
    rng = np.random.default_rng(seed)
    ends = [(0, 1), *(rng.choice(7, 2, replace=False) for _ in range(rng.integers(2, 12))), (5, 6)]
    network = network_of(ends, sources=rng.choice(7, rng.integers(1, 4), replace=False))
    closed = rng.random(len(ends)) < 0.6
    graph = graph_of(network, closed)
    live = graph.subgraph(nx.node_connected_component(graph, "source"))
    tour = Tours(network).of(closed)
    assert (tour is not None) == (nx.is_tree(live) and len(live) > 1)
    if tour is not None:
        rooted = nx.bfs_tree(live, "source")
        assert sorted(tour.branch) == sorted(key for *_, key in live.edges(keys=True))
        for node, bus in enumerate(tour.bus):
            assert set(tour.bus[node + 1 : tour.subtree_end[node]]) == nx.descendants(rooted, bus)


@settings(max_examples=60)
@given(seeds)
def test_sweeps_agree_with_the_library_on_awkward_networks(seed):
    network, rng = awkward_network(seed), np.random.default_rng(seed)
    solvers = SweepSolver(network), GridModelSolver(network)
    for _ in range(4):
        closed = any_state(network, rng)
        swept, general = (solver.solve(closed, network.buses.load_kva) for solver in solvers)
        assert (swept.energised == general.energised).all()
        np.testing.assert_allclose(swept.voltage_pu, general.voltage_pu, atol=1e-7, rtol=0)
        np.testing.assert_allclose(
            *(np.exp(1j * flow.angle_rad) for flow in (swept, general)), atol=1e-7
        )
        per_unit = [flow.current_a / network.base_current_a for flow in (swept, general)]
        np.testing.assert_allclose(*per_unit, atol=1e-6)
        assert swept.loss_kw == pytest.approx(general.loss_kw, abs=1e-4)


def test_a_radial_state_needs_no_model_of_the_library(monkeypatch):
    awkward = [awkward_network(seed) for seed in range(40)]
    monkeypatch.setattr(GridModelSolver, "solve", lambda *_: pytest.fail("it fell back"))
    network = load_network("135b8f")
    flow = SweepSolver(network).solve(network.branches.normally_closed, network.buses.load_kva)
    assert flow.loss_kw == pytest.approx(320.364, abs=5e-4)
    radial = 0
    for network in awkward:
        closed = any_state(network, np.random.default_rng(0))
        if Tours(network).of(closed):
            radial += bool(SweepSolver(network).solve(closed, network.buses.load_kva))
    assert radial >= 10
