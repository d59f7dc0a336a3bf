import gc
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from power_grid_model import PowerGridModel

from tests.engine.grid.made_networks import (
    any_state,
    awkward_network,
    network_of,
    random_radial_state,
)
from tieline.engine.core.errors import InputError
from tieline.engine.grid.flow.grid_model import GridModelSolver
from tieline.engine.grid.flow.pandapower_net import as_pandapower
from tieline.engine.grid.flow.registry import SOLVERS, solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.topology import energised

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_solver = pytest.mark.parametrize("solver", SOLVERS)
seeds = st.integers(0, 10**6)


def phasors(flow):
    return flow.voltage_pu * np.exp(1j * flow.angle_rad)


def bits(flow):
    arrays = flow and (flow.voltage_pu, flow.angle_rad, flow.current_a, np.array(flow.loss_kw))
    return flow and [array.tobytes() for array in arrays]


def solved(network, solver, scale=1.0):
    closed, demand_kva = network.branches.normally_closed, network.buses.load_kva * scale
    return solver_for(network, solver).solve(closed, demand_kva)


@each_solver
@pytest.mark.parametrize(
    ("name", "loss_kw", "lowest_pu"), [("135b8f", 320.364, 0.93065), ("33b1f", 202.677, 0.91309)]
)
def test_built_in_networks_give_the_published_figures(solver, name, loss_kw, lowest_pu):
    flow = solved(load_network(name), solver)
    assert flow.loss_kw == pytest.approx(loss_kw, abs=5e-4)
    assert flow.voltage_pu.min() == pytest.approx(lowest_pu, abs=5e-6)


@pytest.mark.parametrize("name", ["135b8f", "33b1f"])
def test_back_ends_agree_on_random_radial_states(name):
    network, rng = load_network(name), np.random.default_rng(0)
    solvers = [solver_for(network, solver) for solver in SOLVERS]
    compared = 0
    for _ in range(10):
        closed = random_radial_state(network, rng)
        demand_kva = network.buses.load_kva * rng.uniform(0.2, 0.8, len(network.buses))
        fast, plain = (solver.solve(closed, demand_kva) for solver in solvers)
        assert (fast is None) == (plain is None)
        if fast:
            compared += 1
            np.testing.assert_allclose(phasors(fast), phasors(plain), atol=1e-6, rtol=0)
            assert fast.loss_kw == pytest.approx(plain.loss_kw, rel=1e-6)
    assert compared >= 5


@pytest.mark.parametrize("seed", [*range(10), 109009])
def test_back_ends_agree_on_awkward_networks_in_any_state(seed):
    network, rng = awkward_network(seed), np.random.default_rng(seed)
    solvers = [solver_for(network, solver) for solver in SOLVERS]
    for closed in (any_state(network, rng), any_state(network, rng)):
        fast, plain = (solver.solve(closed, network.buses.load_kva) for solver in solvers)
        assert (fast.energised == energised(network, closed)).all()
        np.testing.assert_allclose(phasors(fast), phasors(plain), atol=1e-6, rtol=0)
        per_unit = [flow.current_a / network.base_current_a for flow in (fast, plain)]
        np.testing.assert_allclose(*per_unit, atol=1e-4)
        assert fast.loss_kw == pytest.approx(plain.loss_kw, abs=1e-3)


@given(seeds, st.sampled_from([partial(GridModelSolver, most_models=2), solver_for]))
def test_a_result_depends_on_its_arguments_alone(seed, build):
    network = awkward_network(seed) if seed % 3 else load_network("33b1f")
    rng = np.random.default_rng(seed)
    states = [any_state(network, rng) for _ in range(4)]
    used = build(network)
    kept = []
    for _ in range(12):
        closed = states[rng.integers(4)]
        demand_kva = network.buses.load_kva * rng.choice([0, 0.5, 1, 3.6, 20, 1e4, np.nan])
        kept.append((used.solve(closed, demand_kva), build(network).solve(closed, demand_kva)))
    assert all(bits(old) == bits(fresh) for old, fresh in kept)


def test_a_solver_keeps_only_so_many_models():
    def models():
        gc.collect()  # the model of a flow that failed is held by its error until then
        return sum(type(thing) is PowerGridModel for thing in gc.get_objects())

    network, rng = load_network("33b1f"), np.random.default_rng(0)
    solver = GridModelSolver(network, most_models=3)
    before = models()
    for _ in range(12):
        solver.solve(random_radial_state(network, rng), network.buses.load_kva)
    assert 0 < models() - before <= 3


def test_pandapower_forgets_its_last_flow_too():
    network, rng = awkward_network(3), np.random.default_rng(0)
    solver, demand_kva = solver_for(network, "pandapower"), network.buses.load_kva
    first = solver.solve(network.branches.normally_closed, demand_kva)
    solver.solve(any_state(network, rng), demand_kva * 2)
    assert solver.solve(network.branches.normally_closed, demand_kva * 1e6) is None
    assert bits(solver.solve(network.branches.normally_closed, demand_kva)) == bits(first)


@each_solver
def test_a_flow_solves_right_up_to_collapse_and_not_past_it(solver):
    # Through a resistance R, at most 1 / 4R arrives, and V = (1 + √(1 − 4RP)) / 2.
    network = network_of([(0, 1)], impedance_pu=[0.01])
    solver, closed = solver_for(network, solver), np.array([True])
    flow = solver.solve(closed, np.array([0, 25_000 * 0.9999], complex))
    assert flow.voltage_pu[1] == pytest.approx(0.505, abs=1e-6)
    assert flow.current_a[0] == pytest.approx(24_997.5 / 0.505 / (np.sqrt(3) * 10), rel=1e-5)
    assert solver.solve(closed, np.array([0, 25_010], complex)) is None


@each_solver
def test_absurd_loads_have_no_solution(solver):
    network = load_network("33b1f")
    solver = solver_for(network, solver)
    for kva in (1e4, -1e7, 1e30, 1e200, np.inf, np.nan):
        assert solver.solve(network.branches.normally_closed, np.full(33, kva, complex)) is None


@each_solver
def test_no_load_means_no_loss(solver):
    flow = solved(load_network("135b8f"), solver, scale=0)
    assert flow.loss_kw == 0
    np.testing.assert_allclose(flow.voltage_pu, 1)


@each_solver
def test_a_source_stands_alone_when_every_switch_is_open(solver):
    flow = solved(network_of([(0, 1), (1, 2)], normally_closed=[0, 0]), solver)
    np.testing.assert_allclose(flow.voltage_pu, [1, np.nan, np.nan])
    assert flow.loss_kw == 0 and not flow.current_a.any()


@each_solver
def test_a_link_carries_current_and_loses_nothing(solver):
    linked = solved(network_of([(0, 1), (1, 2)], impedance_pu=[0, 0]), solver)
    assert linked.loss_kw == 0
    assert linked.current_a == pytest.approx(abs(100 + 30j) / (np.sqrt(3) * 10) * np.array([2, 1]))


def test_a_pv_bus_is_held_whichever_solver_is_asked_for():
    network = network_of([(0, 1), (1, 2)])
    held = replace(network.buses, held_voltage_pu=np.array([np.nan, np.nan, 1.01]))
    assert solved(replace(network, buses=held), "power-grid-model").voltage_pu[2] == pytest.approx(
        1.01
    )


def test_the_converted_net_solves_with_plain_runpp():
    network = load_network("33b1f")
    load_kva, generation_kva = network.buses.load_kva, np.full(33, 10 + 0j)
    net = as_pandapower(network, network.branches.normally_closed, load_kva, generation_kva)
    pp.runpp(net, numba=False)
    assert net.res_line.pl_mw.sum() * 1000 == pytest.approx(202.677, abs=5e-4)
    assert net.sgen.p_mw.sum() == pytest.approx(0.33)
    assert list(net.line.name[~net.line.in_service]) == ["33", "34", "35", "36", "37"]
    assert net.line.r_ohm_per_km[0] == pytest.approx(0.0922)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="Did you mean 'pandapower'"):
        solver_for(load_network("33b1f"), "pandapowr")


def test_the_default_path_imports_nothing_heavy():
    script = (
        "import sys\n"
        "from tieline.engine.grid.inspection import inspect_network\n"
        "from tieline.engine.grid.formats.registry import load_network\n"
        "inspect_network(load_network('135b8f'))\n"
        "print(sorted({'scipy', 'networkx', 'pandas', 'pandapower'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
