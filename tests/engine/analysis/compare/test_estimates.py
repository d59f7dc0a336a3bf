import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from tieline.engine.analysis.compare.estimates import Estimate, estimate, paired

FIGURE = st.integers(-(10**6), 10**6).map(lambda thousandths: thousandths / 1000)


@given(st.lists(st.tuples(FIGURE, FIGURE), min_size=2, max_size=40))
def test_intervals_are_scipy_s(pairs):
    ours, theirs = np.array(pairs).T
    assume(min(ours.std(), (ours - theirs).std()) > 1e-3)
    one, difference = estimate(ours), paired(ours, theirs)
    assert (one.low, one.high) == pytest.approx(stats.ttest_1samp(ours, 0).confidence_interval())
    test = stats.ttest_rel(ours, theirs)
    assert (difference.low, difference.high) == pytest.approx(test.confidence_interval())
    assert difference.excludes_zero == (test.pvalue < 0.05)


def test_a_value_that_does_not_exist_is_left_out_and_never_zero():
    assert estimate([None, None]) == Estimate(None, None, 0, seeds_left_out=2)
    assert estimate([None, 3]) == Estimate(3, None, 1, seeds_left_out=1)
    assert estimate([0.1] * 7) == Estimate(0.1, 0, 7)
    difference = paired([5, None, 9, 1], [4, 2, 6, None])
    assert (difference.mean, difference.seeds) == (2, 2)


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (Estimate(12194.37, 203.2, 5), "12,194 ± 203"),
        (Estimate(0.974231, 0.00134, 5), "0.9742 ± 0.0013"),
        (Estimate(14, 8.61, 5, is_difference=True), "+14.0 ± 8.6"),
        (Estimate(-0.01, 12, 5), "0 ± 12"),
        (Estimate(0, 0, 5, is_difference=True), "0"),
        (Estimate(202.67713, None, 1), "202.68"),
        (Estimate(None, None, 0), "-"),
    ],
)
def test_digits_that_are_chance_are_not_shown(figure, text):
    assert figure.text() == text
