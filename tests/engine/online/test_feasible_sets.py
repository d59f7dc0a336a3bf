from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import nnls
from scipy.stats import chisquare

from tests.engine.online import brute_force as brute
from tests.engine.online.brute_force import rngs, sizes
from tieline.engine import AllSubsets, Cardinality, LinearConstraints, SpanningTrees
from tieline.engine.online.functions import Modular, descending, lovasz_extension

few = settings(max_examples=8)
HULLS = [kind for kind in brute.KINDS if kind != "cover"]


def rows(sets):
    return sorted(map(bytes, sets))


def feeder(rng, nodes, loops):
    tree = [(n, n - 1 if rng.random() < 0.8 else rng.integers(n)) for n in range(1, nodes)]
    return np.concatenate((tree, rng.integers(nodes, size=(loops, 2))))


@pytest.mark.parametrize("kind", brute.KINDS)
@few
@given(rng=rngs, size=sizes)
def test_members_and_lightest_sets_match_brute_force(kind, rng, size):
    feasible, members = brute.feasible_set(kind, rng, size)
    assert rows(feasible.listed(256)) == rows(members)
    assert rows(filter(feasible.contains, brute.subsets(size))) == rows(members)
    assert feasible.listed(len(members) - 1) is None
    assert feasible.largest == members.sum(axis=1).max()
    weights = rng.normal(size=size) * 10.0 ** rng.integers(-9, 9)
    assert rows([feasible.lightest(weights)]) == rows([members[(members @ weights).argmin()]])


@pytest.mark.parametrize("kind", HULLS)
@few
@given(rng=rngs, size=sizes)
def test_projections_are_nearest_points_cold_or_warm(kind, rng, size):
    feasible, members = brute.feasible_set(kind, rng, size)
    point = None
    for target in rng.normal(0.5, 0.7, size=(3, size)):
        point = feasible.project(target, point)
        outside = nnls(np.vstack((members.T, np.ones(len(members)))), np.append(point.x, 1.0))[1]
        assert outside < 1e-8
        assert ((members - point.x) @ (target - point.x)).max() < 1e-8
        assert point.gap < 1e-8


@pytest.mark.parametrize("kind", HULLS)
@settings(max_examples=5)
@given(rng=rngs)
def test_rounding_is_feasible_and_has_the_right_marginals(kind, rng):
    feasible, members = brute.feasible_set(kind, rng, 7)
    point = feasible.project(rng.random(7))
    draws = np.array([point.draw(rng) for _ in range(1500)])
    assert set(rows(draws)) <= set(rows(members))
    assert draws.mean(axis=0) == pytest.approx(point.x, abs=0.06)
    f = Modular(rng.normal(size=7))
    spread = point.promise(f, f.chain(descending(point.x))).spread
    assert np.ptp(draws @ f.weights) <= spread + 1e-9


def test_a_threshold_draw_costs_the_extension_on_average():
    rng = np.random.default_rng(0)
    f, point = brute.set_function(brute.monotone, rng, 6), AllSubsets(6).project(rng.random(6))
    mean = np.mean([f.value(point.draw(rng)) for _ in range(4000)])
    assert mean == pytest.approx(lovasz_extension(f, point.x), rel=0.02)


@few
@given(rng=rngs, size=sizes)
def test_rounding_at_a_half_covers_for_at_most_twice_the_extension(rng, size):
    feasible, covers = brute.feasible_set("cover", rng, size)
    f, target = brute.set_function(brute.monotone, rng, size), rng.normal(size=size)
    point = feasible.project(target)
    assert ((covers - point.x) @ (target - point.x)).max() < 1e-8
    assert bytes(point.draw(rng)) in rows(covers)
    assert f.value(point.draw(rng)) <= 2 * lovasz_extension(f, point.x) + 1e-9


@settings(max_examples=100)
@given(rng=rngs, size=sizes)
def test_trees_keep_forced_edges_and_leave_out_banned_ones(rng, size):
    edges, (forced, banned) = brute.multigraph(rng, size), rng.random((2, size)) < 0.2
    trees = SpanningTrees(edges, forced=forced, banned=banned)
    members = brute.spanning_forests(edges, forced, banned)
    assert rows(trees.listed(256)) == rows(members)
    assert trees.count() == len(members)
    assert bytes(trees.random(rng)) in rows(members)
    x = trees.relax(rng.normal(size=size))
    assert x.sum() == pytest.approx(trees.largest)
    assert (x[banned] == 0).all() and (x[forced & ~banned] == 1).all()


@few
@given(rng=rngs)
def test_the_lightest_tree_is_networkxs_with_ties_going_to_low_numbers(rng):
    edges = feeder(rng, 150, 25)
    weights, graph = rng.integers(4, size=len(edges)).astype(float), nx.MultiGraph()
    for number, (a, b) in enumerate(edges):
        graph.add_edge(a, b, key=number, weight=weights[number] + 1e-6 * number)
    expected = {number for *_, number in nx.minimum_spanning_edges(graph, data=False)}
    assert brute.as_set(SpanningTrees(edges).lightest(weights)) == expected


def test_tree_counts_follow_cayleys_formula():
    trees = SpanningTrees(nx.complete_graph(6).edges)
    assert trees.count() == len(set(rows(trees.listed(2000)))) == 6**4
    assert SpanningTrees(nx.complete_graph(200).edges).count() == np.inf


def test_random_trees_are_uniform_where_paths_differ_in_length():
    edges = [(0, 1), (0, 2), (2, 1), (0, 3), (3, 4), (4, 5), (5, 1), (5, 2), (5, 6)]
    trees, rng = SpanningTrees(edges), np.random.default_rng(0)
    counts = Counter(bytes(trees.random(rng)) for _ in range(4000))
    assert sorted(counts) == rows(brute.spanning_forests(np.array(edges)))
    assert chisquare(list(counts.values())).pvalue > 0.01


def test_a_projection_cut_short_stays_in_the_hull_and_reports_its_gap():
    rng = np.random.default_rng(0)
    trees, point = SpanningTrees(feeder(rng, 600, 150)), None
    target, distances = rng.random(trees.size), []
    for _ in range(8):
        point = trees.project(target, point)
        assert len(point.corral.shares) <= 64
        distances.append(np.linalg.norm(point.x - target))
    pull = target - point.x
    assert point.gap == pytest.approx(pull @ (trees.heaviest(pull) - point.x))
    assert point.gap > 1e-6 and distances[-1] < distances[0]
    assert all(trees.contains(vertex > 0.5) for vertex in point.corral.vertices)


def test_a_whole_number_of_elements_is_drawn_exactly():
    rng = np.random.default_rng(0)
    point = Cardinality(5000, at_least=1700, at_most=1700).project(rng.random(5000))
    assert {point.draw(rng).sum() for _ in range(50)} == {1700}


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
def test_constraints_mean_the_same_in_any_unit(unit):
    knapsack = LinearConstraints(np.array([3, 4, 5]) * unit, at_most=8 * unit)
    assert knapsack.lightest(-np.array([1.0, 2.0, 2.5])).tolist() == [True, False, True]
