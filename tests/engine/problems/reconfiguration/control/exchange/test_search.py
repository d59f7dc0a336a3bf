from dataclasses import replace

import numpy as np
import pytest

from tests.engine.problems.reconfiguration.control.exchange.cases import (
    problem_of,
    radial_states,
    small_network,
)
from tieline.engine.problems.reconfiguration.control.exchange.search import best_state


def all_flows(network, seen):
    flows = (seen.flow(closed) for closed in radial_states(network))
    return [flow for flow in flows if flow is not None]


def found(network, **settings):
    return best_state(*problem_of(network, **settings), network.branches.normally_closed, rounds=8)


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_least_loss_of_all_radial_states(seed):
    network = small_network(seed, sources=1 + seed % 2, generation=seed % 3 == 0)
    least_kw = min(flow.loss_kw for flow in all_flows(network, problem_of(network)[2]))
    assert found(network).loss_kw == pytest.approx(least_kw)


def test_it_finds_the_least_loss_within_a_voltage_limit_that_binds():
    binding = 0
    for seed in range(25):
        network = small_network(seed, buses=9)
        flows = all_flows(network, problem_of(network)[2])
        low_pu = min(flows, key=lambda flow: flow.loss_kw).voltage_pu.min() + 1e-4
        if allowed := [flow.loss_kw for flow in flows if flow.voltage_pu.min() >= low_pu]:
            binding += 1
            best = found(network, voltage_limits=(low_pu, 1.1))
            assert (best.excess, best.loss_kw) == (0, pytest.approx(min(allowed)))
    assert binding >= 5


def test_it_finds_the_least_loss_within_a_rating_that_binds():
    binding = 0
    for seed in range(12):
        network = small_network(seed, buses=9)
        flows = all_flows(network, problem_of(network)[2])
        current_a = min(flows, key=lambda flow: flow.loss_kw).current_a
        rating_a = np.where(current_a == current_a.max(), 0.9 * current_a, np.nan)
        if allowed := [flow.loss_kw for flow in flows if not (flow.current_a > rating_a).any()]:
            binding += 1
            best = found(replace(network, branches=replace(network.branches, rating_a=rating_a)))
            assert (best.excess, best.loss_kw) == (0, pytest.approx(min(allowed)))
    assert binding >= 5


def test_it_finds_a_state_that_solves_when_the_present_one_collapses():
    rescued = 0
    for seed in range(8):
        network = small_network(seed)
        heavy = replace(network.buses, load_kva=9 * network.buses.load_kva)
        network = replace(network, buses=replace(heavy, min_voltage_pu=0 * heavy.min_voltage_pu))
        seen = problem_of(network)[2]
        if seen.flow(network.branches.normally_closed) is None and all_flows(network, seen):
            rescued += 1
            assert found(network).flow is not None
    assert rescued >= 2


def test_a_network_with_no_tie_stays_as_it_is():
    assert found(small_network(0, ties=0)).closed.all()
