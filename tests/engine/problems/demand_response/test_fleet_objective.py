from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.problems.demand_response.objective import Tracking
from tieline.engine.problems.demand_response.subset_sum import smallest_cover

powers = st.lists(st.sampled_from([0.0, 4.0, 4.25, 5.5, 6.125, 7.0]), min_size=1, max_size=8)


def every_set(size):
    return [np.array(bits, dtype=bool) for bits in product((0, 1), repeat=size)]


def tracking(available_kw, setpoint_kw, forced_kw=0.0, fleet_kw=1.0):
    most_kw = forced_kw + sum(available_kw)
    return Tracking(np.array(available_kw), forced_kw, most_kw, setpoint_kw, fleet_kw)


@given(st.lists(st.integers(1, 99), max_size=9), st.integers(-5, 500))
def test_the_smallest_cover_is_that_of_brute_force(whole, target):
    values = np.array(whole, dtype=float)
    sums = [values @ members for members in every_set(len(values))]
    least = min((total for total in sums if total >= target), default=values.sum())
    assert values @ smallest_cover(values, target) == least


def test_twenty_values_are_still_exact():
    values = np.random.default_rng(0).uniform(4, 7.2, 20)
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate((sums, sums + value))
    for target in (3.0, 41.3, 77.7, 108.0):
        assert values @ smallest_cover(values, target) == pytest.approx(sums[sums >= target].min())


@pytest.mark.parametrize("count", [21, 100, 5000])
def test_a_large_fleet_is_covered_within_a_watt(count):
    values = np.random.default_rng(count).uniform(4, 7.2, count)
    for share in (0.4, 0.5, 0.6):
        target = share * values.sum()
        assert 0 <= values @ smallest_cover(values, target) - target < 1e-3
    assert smallest_cover(values, values.sum() + 1).all()
    assert not smallest_cover(values, -1).any()


def test_the_objective_is_not_submodular():
    neither, second, first, both = (tracking([1.0, 1.0], 1.0).value(s) for s in every_set(2))
    assert (neither, first, second, both) == (0, -3, -3, 0)
    assert first - neither < both - second


@given(powers, st.integers(-4, 60), st.sampled_from([0.0, 9.5]))
def test_the_minimiser_and_the_chain_agree_with_the_values(available_kw, setpoint_kw, forced_kw):
    objective = tracking(available_kw, setpoint_kw, forced_kw, fleet_kw=80.0)
    size = objective.size
    assert objective.value(objective.minimiser()) == min(map(objective.value, every_set(size)))
    order = np.random.default_rng(size).permutation(size)
    prefixes = [np.isin(np.arange(size), order[:length]) for length in range(size + 1)]
    assert objective.chain(order) == pytest.approx([objective.value(s) for s in prefixes])
