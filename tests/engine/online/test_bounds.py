"""The printed bounds fail on these counterexamples; ours hold on them, and on random runs."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from tests.engine.online import brute_force as brute
from tests.engine.online.brute_force import rngs, sizes
from tieline.engine import AllSubsets, Cardinality, run_online
from tieline.engine.online.algorithms.descent import OSPGD
from tieline.engine.online.algorithms.greedy import OSGA
from tieline.engine.online.functions import Modular, lovasz_extension
from tieline.engine.online.regret import printed
from tieline.engine.online.regret.bounds import DescentBound, NoBound
from tieline.engine.online.regret.ledger import Ledger


def totals(run):
    """The α-regret, the printed bound and ours, over the whole run."""
    averages = (run.average_alpha_regret, run.printed_bound, run.regret_bound)
    return [average[-1] * len(run.sets) for average in averages]


def test_theorem_1_needs_the_cardinality_and_not_its_root():
    assert totals(run_online("osga", [len, lambda s: -len(s)], AllSubsets(4))) == [4, 2, 4]


def test_theorem_1_leaves_out_round_1():
    assert totals(run_online("osga", [len], AllSubsets(1), start={0})) == [1, 0, 1]


def test_corollary_2_has_a_spare_lipschitz_factor():
    costs = [(1e-4, 4e-4), (4e-4, 1e-4)]
    run = run_online(
        "osgga",
        [lambda s, c=c: math.sqrt(sum(c[i] for i in s)) for c in costs],
        Cardinality(2, at_least=1, at_most=1),
        approximations=[(c, 1.0) for c in costs],
    )
    assert totals(run) == pytest.approx([0.01, 0.0023, 0.04], abs=5e-5)


def test_theorem_2_should_divide_the_variation_by_delta():
    rounds, delta = 10_000, 0.1
    learner, ours, expected_regret = (
        OSPGD(AllSubsets(1), np.ones(1), delta / 100),
        DescentBound(),
        0,
    )
    for t in range(rounds):
        f = Modular(np.array([(-1.0) ** (t // 1000)]))
        least = min(0.0, f.weights[0])
        expected_regret += lovasz_extension(f, learner.x) - least
        ours.add(learner.observe(f), f.weights < 0, least)
    assert expected_regret == pytest.approx(5005)
    assert printed.theorem_2(1, rounds, delta, 1.0, ours.variation.total) == pytest.approx(2630)
    assert expected_regret <= ours.expected + 1e-6


def test_theorem_2_needs_m_squared():
    functions = [lambda s: 10 * (len(s) == 1)] * 100
    regret, as_printed, ours = totals(
        run_online("ospgd", functions, AllSubsets(2), start={0}, step_size=0.1)
    )
    assert printed.theorem_2(2, 100, 1.0, 10.0, 0.0) == 450
    assert regret == 1000 <= ours
    assert as_printed == pytest.approx(450 + printed.corollary_3_term(100, 1.0, 10.0, 0.01))


def test_the_high_probability_term_should_not_scale_with_delta():
    f, rng = Modular(np.array([1e4])), np.random.default_rng(0)
    learner = OSPGD(AllSubsets(1), np.array([0.1]), 0.03)
    regrets = np.array([f.value(learner.choose(rng)) for _ in range(4000)])
    claimed = printed.theorem_2(1, 1, 0.03, 1e4, 0.0) + printed.corollary_3_term(1, 0.03, 1e4, 0.05)
    assert claimed == pytest.approx(3081, abs=1)
    assert (regrets > claimed).mean() == pytest.approx(0.1, abs=0.015)
    assert Ledger().record(1e4, 0.0, np.zeros(1, bool), learner.observe(f)).regret_bound > 1e4


CASES = [
    ("osga", "all", brute.submodular),
    ("ospgd", "all", brute.submodular),
    ("ospgd", "cover", brute.monotone),
    *(("osga", kind, brute.monotone) for kind in brute.KINDS[1:]),
    *(("osgga", kind, brute.monotone) for kind in brute.KINDS),
    *((name, kind, brute.modular) for name in ("osga", "ospgd") for kind in brute.KINDS[1:4]),
]


@pytest.mark.parametrize(("algorithm", "kind", "make"), CASES)
@settings(max_examples=6)
@given(rng=rngs, size=sizes)
def test_every_bound_drawn_holds_in_every_round(algorithm, kind, make, rng, size):
    feasible, members = brute.feasible_set(kind, rng, size)
    pool, sets = [make(rng, size) for _ in range(3)], list(map(brute.as_set, members))
    functions = [pool[k] for k in rng.integers(3, size=6)]
    run = run_online(algorithm, functions, feasible, start=sets[rng.integers(len(sets))])
    least = {f: min(map(f, sets)) for f in pool}
    assert set(run.sets) <= set(sets)
    assert run.optimum == pytest.approx([least[f] for f in functions])
    paid = np.cumsum([f(played) for f, played in zip(functions, run.sets, strict=True)])
    alpha_regret = (paid - run.alpha * np.cumsum(run.optimum)) / np.arange(1, 7)
    assert run.average_alpha_regret == pytest.approx(alpha_regret, abs=1e-9)
    assert (alpha_regret <= run.regret_bound + 1e-9).all()


@given(rng=rngs, size=sizes)
def test_the_expected_regret_is_bounded_without_the_allowance_for_luck(rng, size):
    sets, pool = (
        brute.subsets(size),
        [brute.set_function(brute.submodular, rng, size) for _ in "ab"],
    )
    learner = OSPGD(AllSubsets(size), rng.random(size), 10 ** rng.uniform(-3, 1))
    optima = {f: min(sets, key=f.value) for f in pool}
    bound, regret = DescentBound(), 0.0
    for f in (pool[k] for k in rng.integers(2, size=6).repeat(4)):
        regret += lovasz_extension(f, learner.x) - f.value(optima[f])
        bound.add(learner.observe(f), optima[f], f.value(optima[f]))
        assert regret <= bound.expected + 1e-7


def play(ledger, learner, weights):
    f = Modular(np.array(weights, dtype=float))
    optimum = f.weights < 0
    return ledger.record(f.value(learner.choose()), f.value(optimum), optimum, learner.observe(f))


def test_a_dropped_bound_stays_away_and_restarts_from_the_regret_so_far():
    ledger, learner = Ledger(), OSGA(AllSubsets(2), np.zeros(2, dtype=bool))
    ledger.drop("Overridden.")
    first = play(ledger, learner, [-3, -1])
    assert math.isnan(first.regret_bound) and ledger.note == "Overridden."
    ledger.restart("Restarted.")
    second = play(ledger, learner, [2, 2])
    assert second[:6] == (4.0, 4.0, 1.0, 4.0, 4.0, math.sqrt(2)) and ledger.note == "Restarted."
    ledger.record(0.0, 0.0, np.zeros(2, dtype=bool), NoBound("Not submodular."))
    assert math.isnan(play(ledger, learner, [1, 1]).regret_bound)
    assert ledger.note == "Not submodular."


def test_there_is_no_bound_once_a_negative_optimum_meets_an_alpha_above_1():
    functions = [lambda s: -9 * len(s), lambda s: math.sqrt(len(s))]
    run = run_online("osga", functions, Cardinality(3, at_least=2, at_most=2))
    assert run.average_alpha_regret[1] > 0 == run.regret_bound[0]
    assert math.isnan(run.regret_bound[1]) and "negative" in run.note
