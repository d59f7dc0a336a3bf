from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.problems.reconfiguration.control.exchange.cases import (
    problem_of,
    radial_states,
    small_network,
    supply_graph,
)
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.problems.reconfiguration.control.exchange.limits import LimitModel
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.route import (
    after,
    independent_parts,
    route,
)
from tieline.engine.problems.reconfiguration.control.exchange.states import assess
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

seeds = st.integers(0, 10_000)


def fixed_current_loss_kw(network, closed, bus_current_pu):
    """From Kirchhoff's current law, solved as a linear system."""
    branches = network.branches
    incidence = np.zeros((len(network.buses), len(branches)))
    incidence[branches.from_bus, np.arange(len(branches))] = -1
    incidence[branches.to_bus, np.arange(len(branches))] = 1
    loads = slice(len(network.sources), None)
    current = np.linalg.solve(incidence[loads, closed], bus_current_pu[loads])
    return BASE_KVA * np.abs(current) ** 2 @ branches.impedance_pu.real[closed]


def model_of(network):
    choices, _, seen = problem_of(network)
    graph = Graph(choices)
    currents = graph.bus_currents(seen.demand_kva, 1.0)
    return graph, currents, LossModel(graph, network.branches.normally_closed, currents)


@given(seeds)
def test_the_estimate_is_exact_for_fixed_currents_after_any_run_of_exchanges(seed):
    network = small_network(seed, buses=14, ties=5, generation=True)
    graph, currents, model = model_of(network)
    loss_kw = fixed_current_loss_kw(network, model.closed(), currents)
    random = np.random.default_rng(seed)
    for _ in range(4):
        loss_kw += model.jolt(random)[0]
        assert nx.is_tree(supply_graph(network, model.closed()))
        assert fixed_current_loss_kw(network, model.closed(), currents) == pytest.approx(loss_kw)
    assert graph.loss_kw(model.closed(), currents) == pytest.approx(loss_kw)


@given(seeds)
def test_no_single_exchange_helps_after_a_descent_or_a_perturbation(seed):
    network = small_network(seed, buses=8)
    _, currents, model = model_of(network)
    model.descend(model.all_ties)
    model.perturb(np.random.default_rng(seed))
    found = model.closed()
    least_kw = min(
        fixed_current_loss_kw(network, closed, currents)
        for closed in radial_states(network)
        if (closed != found).sum() <= 2
    )
    assert fixed_current_loss_kw(network, found, currents) == pytest.approx(least_kw)


@given(seeds, st.booleans())
def test_stopping_early_misses_no_exchange_that_helps(seed, is_priced):
    network, random = small_network(seed, buses=25, ties=6), np.random.default_rng(seed)
    graph, currents, _ = model_of(network)
    currents = currents * random.choice([1, 1, 1, -4], len(currents))
    price_kw = random.normal(0, 0.3, len(network.branches)) * is_priced
    model = LossModel(graph, network.branches.normally_closed, currents, price_kw)
    for _ in range(3):
        for tie in range(len(model.ties)):
            best, early = model.best_exchange(tie), model.best_exchange(tie, must_help=True)
            assert early == best if best.change_kw < -1e-9 else early.change_kw >= -1e-9
        model.jolt(random)


@given(seeds)
def test_every_step_of_a_route_is_radial_and_its_parts_save_the_same_alone(seed):
    network = small_network(seed, buses=30, ties=6, sources=3)
    graph, currents, model = model_of(network)
    start = model.closed()
    for _ in range(4):
        model.jolt(np.random.default_rng([seed, _]))
    pairs = route(graph, start, model.closed(), currents)
    assert np.array_equal(after(start, pairs), model.closed())
    for part in independent_parts(pairs):
        loss_kw = fixed_current_loss_kw(network, start, currents)
        for count, pair in enumerate(part, 1):
            loss_kw += pair.exchange.change_kw
            closed = after(start, part[:count])
            assert fixed_current_loss_kw(network, closed, currents) == pytest.approx(loss_kw)


@pytest.mark.parametrize("limit", ["voltage", "rating"])
def test_estimated_relief_is_near_what_the_ac_flow_gives(limit):
    estimated, actual = [], []
    for seed in range(15):
        network = small_network(seed, buses=12)
        if limit == "rating":
            rated = replace(network.branches, rating_a=np.full(len(network.branches), 50.0))
            network = replace(network, branches=rated)
        choices, rules, seen = problem_of(
            network, voltage_limits=(0.99 if limit == "voltage" else 0.5, 1.1)
        )
        graph, state = (
            Graph(choices),
            assess(network.branches.normally_closed, choices, rules, seen),
        )
        currents = graph.bus_currents(seen.demand_kva, state.voltage_pu)
        model = LimitModel(graph, state, currents, np.zeros(len(state.closed)), rules)
        for offer in model.offers(np.random.default_rng(0)):
            estimated.append(offer.excess_change)
            actual.append(
                assess(after(state.closed, [offer]), choices, rules, seen).excess - state.excess
            )
    assert np.count_nonzero(actual) > 20
    assert np.isclose(estimated, actual, rtol=0.15, atol=0.002).mean() > 0.9


def test_unswitched_parallel_branches_count_as_one_of_their_joint_impedance():
    network = small_network(0, buses=2, ties=1, sources=1)
    fixed = replace(
        network.branches, switchable=np.zeros(2, bool), normally_closed=np.ones(2, bool)
    )
    choices, _, seen = problem_of(replace(network, branches=fixed))
    graph, flow = Graph(choices), seen.flow(choices.available)
    currents = graph.bus_currents(seen.demand_kva, flow.voltage_pu)
    assert graph.loss_kw(choices.available, currents) == pytest.approx(flow.loss_kw)
