import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from tests.engine.online import brute_force as brute
from tests.engine.online.brute_force import rngs, sizes
from tieline.engine.online.functions import (
    Modular,
    extreme_marginals,
    lovasz_extension,
    subgradient,
)
from tieline.engine.online.objectives.approximations import (
    beta_approximation,
    generic_approximation,
)
from tieline.engine.online.objectives.cut import Cut
from tieline.engine.online.objectives.minimise import minimise, minimum_norm_minimiser
from tieline.engine.online.objectives.own_function import OwnFunction, examined
from tieline.engine.online.sets.feasible import AllSubsets, Cardinality


def cut(rng, size):
    tails, heads = rng.integers(size + 1, size=(2, 2 * size))
    return Cut(tails, heads, rng.random(2 * size) / 2, rng.normal(size=size))


FUNCTIONS = {
    "own": lambda rng, size: brute.set_function(brute.submodular, rng, size),
    "table": lambda rng, size: examined(brute.set_function(brute.submodular, rng, size), rng)[0],
    "modular": lambda rng, size: Modular(rng.normal(size=size), rng.normal()),
    "cut": cut,
}
each_function = pytest.mark.parametrize("make", FUNCTIONS.values(), ids=FUNCTIONS)


def by_values_alone(f):
    return OwnFunction(lambda chosen: f.value(np.isin(range(f.size), list(chosen))), f.size)


@each_function
@given(rng=rngs, size=sizes)
def test_the_extension_agrees_with_f_on_vertices(make, rng, size):
    f, sets = make(rng, size), brute.subsets(size)
    extended = [lovasz_extension(f, members.astype(float)) for members in sets]
    assert np.allclose(extended, [f.value(members) for members in sets], rtol=1e-9, atol=1e-10)


@each_function
@given(rng=rngs, size=sizes)
def test_the_subgradient_inequality_holds(make, rng, size):
    f, x = make(rng, size), rng.random(size).round(1)
    here, slope = lovasz_extension(f, x), subgradient(f, x)
    for y in rng.random((10, size)):
        assert lovasz_extension(f, y) >= here + slope @ (y - x) - 1e-9


@each_function
@given(rng=rngs, size=sizes)
def test_minimisers_are_exact(make, rng, size):
    f = make(rng, size)
    least = min(map(f.value, brute.subsets(size)))
    assert f.value(minimise(f, AllSubsets(size))) == pytest.approx(least, abs=1e-11)
    assert f.value(minimum_norm_minimiser(f)) == pytest.approx(least, abs=1e-11)


@given(rng=rngs, size=sizes)
def test_a_huge_price_on_one_element_does_not_hide_the_others(rng, size):
    rest, price = brute.submodular(rng, size), rng.choice([-1e8, 1e8])
    f = OwnFunction(lambda chosen: rest(chosen) + price * (0 in chosen), size)
    assert f.value(minimum_norm_minimiser(f)) <= min(map(f.value, brute.subsets(size))) + 1e-7


@each_function
@given(rng=rngs, size=sizes)
def test_quick_chains_and_marginals_match_plain_values(make, rng, size):
    f, order = make(rng, size), rng.permutation(size)
    assert np.allclose(f.chain(order), by_values_alone(f).chain(order))
    assert np.allclose(extreme_marginals(f), extreme_marginals(by_values_alone(f)))


@pytest.mark.parametrize("seed", range(3))
def test_both_minimisers_match_networkx_on_a_large_cut(seed):
    f, graph = cut(np.random.default_rng(seed), 120), nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(f.tails, f.heads, f.capacities, strict=True))
    graph.add_weighted_edges_from(zip(f.heads, f.tails, f.capacities, strict=True))
    for node, weight in enumerate(f.weights):
        graph.add_edge(*(("source", node) if weight < 0 else (node, 120)), weight=abs(weight))
    merged = nx.DiGraph()
    for a, b in graph.edges():
        merged.add_edge(a, b, capacity=sum(edge["weight"] for edge in graph[a][b].values()))
    least = nx.minimum_cut_value(merged, "source", 120) + f.weights.clip(max=0).sum()
    assert f.value(f.minimiser()) == pytest.approx(least)
    assert f.value(minimum_norm_minimiser(f)) == pytest.approx(least)


@given(rng=rngs, size=sizes)
def test_the_approximations_meet_their_definitions(rng, size):
    f = brute.set_function(brute.monotone, rng, size)
    feasible = Cardinality(size, at_least=1, at_most=rng.integers(size) + 1)
    upper, generic = beta_approximation(f, feasible), generic_approximation(f, feasible)
    for members in feasible.listed(256):
        value, root = f.value(members), np.sqrt(generic.costs @ members)
        assert value - 1e-9 <= upper.function.value(members) <= upper.beta * value + 1e-9
        assert root - 1e-9 <= value <= generic.gamma * root + 1e-9


def test_no_factor_is_claimed_for_a_function_that_falls():
    f, feasible = OwnFunction(lambda s: len(s) * (4 - len(s)), 4), Cardinality(4, at_least=1)
    assert np.isnan(beta_approximation(f, feasible).beta)
    assert np.isnan(generic_approximation(f, feasible).gamma)
