"""The sweeps against power-grid-model, and their walk against networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.grid.made_networks import (
    any_state,
    awkward_network,
    graph_of,
    network_of,
    random_radial_state,
)
from tieline.engine.grid.flow.grid_model import GridModelSolver
from tieline.engine.grid.flow.sweeps import ties
from tieline.engine.grid.flow.sweeps.solver import SweepSolver
from tieline.engine.grid.flow.sweeps.tour import Tours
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


@pytest.fixture(scope="module", params=["by matrix", "by a second sweep"])
def either_way(request):
    """Of adding the ties' currents. The second is otherwise for large networks alone."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param != "by matrix":
            patch.setattr(ties, "_MATRIX_LIMIT", 0)
            patch.setattr(ties, "_MOST_VALUES_PROBED", 10)
        yield


@settings(max_examples=60)
@given(seeds)
def test_sweeps_agree_with_the_library_on_awkward_networks(either_way, seed):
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


def test_no_small_state_needs_the_library_whether_radial_or_meshed(monkeypatch):
    awkward = [awkward_network(seed) for seed in range(60)]
    monkeypatch.setattr(GridModelSolver, "solve", lambda *_: pytest.fail("it fell back"))
    network = load_network("135b8f")
    flow = SweepSolver(network).solve(network.branches.normally_closed, network.buses.load_kva)
    assert flow.loss_kw == pytest.approx(320.364, abs=5e-4)
    meshed = 0
    for each in (network, *awkward):
        closed = np.ones(len(each.branches), bool)
        assert SweepSolver(each).solve(closed, each.buses.load_kva)
        meshed += Tours(each).of(closed) is None
    assert meshed >= 40


@pytest.mark.parametrize("ratio", [0.9, np.exp(0.1j), np.exp(1j * np.radians(30))])
def test_a_loop_of_unlike_ratios_has_the_librarys_circulating_current(either_way, ratio):
    ends = [(0, 1), (1, 2), (0, 3), (2, 3), (3, 1)]
    for branch in range(len(ends)):
        ratios = np.where(np.arange(len(ends)) == branch, ratio, 1)
        network, closed = network_of(ends, ratio=ratios), np.ones(len(ends), bool)
        (swept,) = SweepSolver(network).solve_rows(closed, network.buses.load_kva[None])
        general = GridModelSolver(network).solve(closed, network.buses.load_kva)
        np.testing.assert_allclose(swept.current_a, general.current_a, atol=1e-5)
        assert swept.loss_kw == pytest.approx(general.loss_kw, abs=1e-4)


def bits(flow):
    return [a.tobytes() for a in (flow.voltage_pu, flow.angle_rad, flow.current_a)], flow.loss_kw


def assert_rows_come_out_as_alone(network, closed, rng):
    solver, count = SweepSolver(network), rng.integers(1, 49)
    demands = network.buses.load_kva * rng.uniform(0, 1.2, (count, len(network.buses)))
    flows = solver.solve_rows(closed, demands)
    for demand, flow in zip(demands, flows, strict=True):
        assert flow is None or bits(flow) == bits(solver.solve(closed, demand))
    return all(flows)


def test_demands_swept_together_come_out_to_the_last_bit_as_they_do_alone(either_way):
    solved = 0
    for seed in range(80):
        network, rng = awkward_network(seed), np.random.default_rng(seed)
        solved += assert_rows_come_out_as_alone(network, any_state(network, rng), rng)
    assert solved >= 60
    for network in map(load_network, ("33b1f", "135b8f", "town")):
        for closed in (network.branches.normally_closed, np.ones(len(network.branches), bool)):
            assert assert_rows_come_out_as_alone(network, closed, rng)


def test_a_row_with_no_solution_does_not_disturb_the_others():
    network = load_network("33b1f")
    demands = np.outer([1, 50, 1, 1], network.buses.load_kva)
    demands[2, network.sources.bus] = np.nan
    first, collapsed, unknown, last = SweepSolver(network).solve_rows(
        network.branches.normally_closed, demands
    )
    assert collapsed is None and unknown is None
    assert first.loss_kw == last.loss_kw == pytest.approx(202.677, abs=5e-4)


def test_a_search_through_many_trees_does_not_have_the_mesh_built_again(monkeypatch):
    monkeypatch.setattr("tieline.engine.grid.flow.sweeps.solver._MOST_BUSES_KEPT", 0)
    built, build = [], ties.Ties.__init__
    monkeypatch.setattr(ties.Ties, "__init__", lambda *given: built.append(1) or build(*given))
    network, rng = load_network("33b1f"), np.random.default_rng(0)
    solver = SweepSolver(network)
    for _ in range(3):
        trees = [random_radial_state(network, rng) for _ in range(8)]
        for closed in (network.branches.switchable, *trees):
            assert solver.solve(closed, 0.1 * network.buses.load_kva)
    assert len(built) == 1
