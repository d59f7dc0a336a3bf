"""PV buses on the quick solver, against pandapower's Newton–Raphson."""

from dataclasses import replace

import numpy as np
import pytest

from tests.engine.grid.made_networks import network_of, random_radial_state
from tieline.engine.grid.flow.held_voltage import HeldVoltageSolver
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.flow.sweeps.solver import SweepSolver
from tieline.engine.grid.formats.registry import load_network

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def holding(network, voltages_pu):
    held_pu = np.full(len(network.buses), np.nan)
    held_pu[list(voltages_pu)] = list(voltages_pu.values())
    return replace(network, buses=replace(network.buses, held_voltage_pu=held_pu))


def assert_alike(flow, reference):
    np.testing.assert_allclose(flow.voltage_pu, reference.voltage_pu, atol=1e-7, rtol=0)
    np.testing.assert_allclose(flow.angle_rad, reference.angle_rad, atol=1e-7, rtol=0)
    np.testing.assert_allclose(flow.current_a, reference.current_a, atol=1e-3, rtol=0)
    assert flow.loss_kw == pytest.approx(reference.loss_kw, rel=1e-6)


@pytest.mark.parametrize("name", ["33b1f", "135b8f"])
def test_radial_meshed_and_partly_dead_states_are_settled_without_pandapower(name):
    network = holding(load_network(name), {0: 1.0, 13: 0.99, 23: 1.0, 30: 0.985})
    normal, rng = network.branches.normally_closed, np.random.default_rng(0)
    quick = HeldVoltageSolver(network, SweepSolver(network), lambda _: pytest.fail("it gave up"))
    reference = solver_for(network, "pandapower")
    cut_off = normal & (network.branches.to_bus != 30)
    for closed in (normal, network.branches.switchable, cut_off, normal):
        demand_kva = network.buses.load_kva * rng.uniform(0.3, 1.2, len(network.buses))
        demand_kva[13] -= 500
        assert_alike(quick.solve(closed, demand_kva), reference.solve(closed, demand_kva))


def test_any_state_gives_what_pandapower_does_whatever_came_before():
    network = holding(load_network("33b1f"), {9: 1.0, 17: 0.98, 32: 1.01})
    used, reference = solver_for(network), solver_for(network, "pandapower")
    rng, solved = np.random.default_rng(1), []
    for scale in (0.2, 1, 0.5, 30, 1, np.nan, 2, 0.7):
        closed, demand_kva = random_radial_state(network, rng), network.buses.load_kva * scale
        used.solve(closed, network.buses.load_kva * 0.1)
        flow, expected = (solver.solve(closed, demand_kva) for solver in (used, reference))
        assert (flow is None) == (expected is None)
        solved.append(flow is not None)
        if flow:
            assert_alike(flow, expected)
            fresh = solver_for(network).solve(closed, demand_kva)
            assert flow.current_a.tobytes() == fresh.current_a.tobytes()
    assert any(solved) and not all(solved)


@pytest.mark.parametrize("impedance_pu", [[0.01 + 0.02j, 0], [0, 0.01 + 0.02j]])
def test_generators_that_a_link_joins_to_each_other_or_to_the_source(impedance_pu):
    network = holding(network_of([(0, 1), (1, 2)], impedance_pu=impedance_pu), {1: 1.0, 2: 1.0})
    closed, demand_kva = network.branches.normally_closed, network.buses.load_kva
    flows = [
        solver_for(network, name).solve(closed, demand_kva)
        for name in ("power-grid-model", "pandapower")
    ]
    assert_alike(*flows)
