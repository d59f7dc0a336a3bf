from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given

from tests.engine.online import brute_force as brute
from tests.engine.online.brute_force import rngs, sizes
from tieline.engine import AllSubsets, Cardinality, SpanningTrees, run_online
from tieline.engine.online.algorithms.bandit import Bandit
from tieline.engine.online.algorithms.descent import BOGD, OSPGD
from tieline.engine.online.algorithms.greedy import OSGA, OSGGA
from tieline.engine.online.experiment import LEARNERS, Experiment
from tieline.engine.online.functions import Modular, descending, prefix, subgradient
from tieline.engine.online.objectives.own_function import OwnFunction

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
LENGTHS = np.array([1.0, 5.0, 2.0, 4.0, 3.0])


def rounds_of(learner, functions):
    played = []
    for number, f in enumerate(functions):
        played.append(learner.choose(np.random.default_rng(number)).tolist())
        learner.observe(f)
    return played


@pytest.mark.parametrize("name", LEARNERS)
def test_a_deep_copy_carries_on_as_the_original_does(name):
    rng = np.random.default_rng(0)
    feasible = AllSubsets(5) if name == "bandit" else SpanningTrees(SQUARE)
    learner = LEARNERS[name](
        Experiment(feasible=feasible, start=feasible.lightest(LENGTHS), rounds=30)
    )
    functions = [brute.set_function(brute.monotone, rng, 5) for _ in range(30)]
    rounds_of(learner, functions[:10])
    copy = deepcopy(learner)
    played = rounds_of(learner, functions[10:])
    assert played == rounds_of(copy, functions[10:])
    assert len(set(map(tuple, played))) > 1


@pytest.mark.parametrize("algorithm", [OSGA, OSGGA, OSPGD, BOGD])
def test_each_finds_the_best_tree_and_then_the_best_without_a_banned_edge(algorithm):
    trees, f = SpanningTrees(SQUARE), Modular(LENGTHS)
    learner = algorithm(trees, trees.heaviest(LENGTHS))
    assert rounds_of(learner, [f] * 40)[-1] == [True, False, True, False, True]
    fewer = SpanningTrees(SQUARE, banned=np.arange(5) == 0)
    learner.restrict(fewer)
    played = rounds_of(learner, [f] * 40)
    assert all(fewer.contains(np.array(tree)) for tree in played)
    assert played[-1] == [False, True, True, False, True]


@pytest.mark.parametrize("name", [name for name in LEARNERS if name != "long-run"])
def test_no_algorithm_sees_a_rounds_function_before_playing(name):
    rng = np.random.default_rng(1)
    past, futures = [brute.submodular(rng, 4) for _ in range(5)], (len, lambda s: -99 * len(s))
    first, second = (run_online(name, [*past, last], AllSubsets(4)).sets for last in futures)
    assert first == second


def test_bogd_draws_each_element_by_itself_and_ospgd_draws_them_together():
    rng, half = np.random.default_rng(0), np.full(2, 0.5)
    for algorithm, both in ((BOGD, 0.25), (OSPGD, 0.5)):
        learner = algorithm(AllSubsets(2), half)
        draws = np.array([learner.choose(rng) for _ in range(2000)])
        assert draws.all(axis=1).mean() == pytest.approx(both, abs=0.04)


def test_a_flat_first_round_leaves_the_step_size_to_the_next():
    run = run_online("ospgd", [lambda s: 0, lambda s: -len(s), lambda s: -len(s)], AllSubsets(1))
    assert run.sets == [set(), set(), {0}]
    assert (run.average_regret <= run.regret_bound).all()


@given(rng=rngs, size=sizes)
def test_the_bandits_estimate_is_unbiased(rng, size):
    f, bandit = brute.set_function(brute.submodular, rng, size), Bandit(rng.random(size), 10_000)
    chain, chances = f.chain(descending(bandit.x)), bandit.chances()
    mean = sum(chances[k] * bandit.estimate(k, chain[k]) for k in range(size + 1))
    assert chances.sum() == pytest.approx(1.0)
    assert mean == pytest.approx(subgradient(f, bandit.x))


def test_the_bandit_plays_the_chain_with_its_stated_chances():
    rng, bandit = np.random.default_rng(0), Bandit(np.array([0.2, 0.9]), 1000)
    lengths = [bandit.choose(rng).sum() for _ in range(3000)]
    expected = 0.8 * np.array([0.1, 0.7, 0.2]) + 0.2 / 3
    assert np.bincount(lengths) / 3000 == pytest.approx(expected, abs=0.03)
    assert prefix(descending(bandit.x), 1).tolist() == [False, True]


def test_the_bandit_learns_from_one_value_a_round():
    asked, played, rng = [], [], np.random.default_rng(0)
    f = OwnFunction(lambda s: asked.append(s) or (0 in s) - (1 in s), 2)
    bandit = Bandit(np.array([True, False]), 2000)
    for _ in range(2000):
        played.append(brute.as_set(bandit.choose(rng)))
        bandit.observe(f)
    assert asked == played
    assert played[-500:].count({1}) > 400


def test_long_run_constraints_are_met_on_average_where_ospgd_breaks_them():
    functions = [lambda s: -sum((i + 1) / 4 for i in s)] * 1000
    budgets = [([1, 1, 1, 1], 1 + t // 10 % 2) for t in range(1000)]
    blind = run_online("ospgd", functions[:100], AllSubsets(4), budgets=budgets[:100])
    run = run_online("long-run", functions, AllSubsets(4), budgets=budgets)
    assert blind.violation[-1] > 2
    assert run.violation[-1] == pytest.approx(max(0, np.mean([len(s) for s in run.sets]) - 1.5))
    assert run.violation[-1] < 0.05 < run.violation.max()
    assert set(run.optimum) == {-1.0, -1.75}
    assert abs(run.average_regret[-1]) < 0.1


def test_osga_takes_an_approximation_of_the_users_own():
    run = run_online(
        "osga",
        [lambda s: len(s) ** 0.5] * 2,
        Cardinality(3, at_least=2, at_most=2),
        approximations=[([1.2, 1.0, 1.0], 1.6)] * 2,
    )
    assert run.sets == [{0, 1}, {1, 2}] and run.alpha.tolist() == [1.6, 1.6]
