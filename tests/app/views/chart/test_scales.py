import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.app.theme import LineStyle
from tieline.app.views.chart.content import Series
from tieline.app.views.chart.scales import fitted_axis, log_axis, number
from tieline.app.views.chart.thinning import peaks, trace

VALUES = st.floats(-1e11, 1e11).map(lambda value: round(value, 9))


def read(label):
    size = {"k": 1e3, "M": 1e6, "G": 1e9}.get(label[-1], 1)
    return size * float(label.rstrip("kMG").replace(",", "").replace("−", "-"))


@given(VALUES, VALUES, st.floats(2, 12))
def test_an_axis_holds_its_data_and_its_labels_are_true(a, b, intervals):
    axis = fitted_axis((min(a, b), max(a, b)), intervals)
    assert all(-1e-3 <= axis.share(value) <= 1 + 1e-3 for value in (a, b))
    assert len({label for _, label in axis.ticks}) == len(axis.ticks) >= 2
    for value, label in axis.ticks:
        assert read(label) == pytest.approx(value, abs=1e-3 * (axis.high - axis.low))


@given(st.lists(VALUES, max_size=6), st.floats(2, 12))
def test_a_log_axis_holds_any_values_in_order(values, intervals):
    values = np.sort(values)
    axis = log_axis(values, intervals)
    shares = axis.share(values)
    assert ((shares > -1e-2) & (shares < 1 + 1e-2)).all()
    assert (np.diff(shares) >= 0).all()
    assert len(axis.ticks) >= 2


def test_decades_are_evenly_spaced():
    axis = log_axis(np.array([0.02, 70]), 5)
    assert [label for _, label in axis.ticks] == ["0.01", "0.1", "1", "10", "100"]
    assert axis.share(np.array([0.01, 0.1, 1, 10, 100])) == pytest.approx(np.linspace(0, 1, 5))


def test_a_range_moves_in_steps():
    axes = {fitted_axis((0, top), 5).high for top in np.linspace(100, 200, 500)}
    assert len(axes) <= 6


@pytest.mark.parametrize(
    ("value", "text"), [(1234.56, "1,235"), (-0.012345, "−0.01235"), (0.0, "0"), (np.nan, "–")]
)
def test_numbers_are_written_for_people(value, text):
    assert number(value) == text


@given(
    st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=60),
    st.integers(3, 9),
    st.integers(0, 2),
)
def test_thinning_keeps_each_stretchs_peaks_and_gaps(values, size, lead):
    y = np.array(values)
    kept = peaks(y, size, lead)
    stretch = (np.arange(len(y)) + lead) // size
    for one in set(stretch):
        whole, thin = y[stretch == one], y[kept[stretch[kept] == one]]
        for reduce in (np.fmin.reduce, np.fmax.reduce, np.max):
            np.testing.assert_equal(reduce(thin), reduce(whole))


def test_a_long_series_is_thinned_to_the_width():
    x, y = np.arange(35_000.0), np.random.default_rng(0).normal(size=35_000)
    thin = trace(Series("", x, y, LineStyle("#000000")), (0, 35_000), columns=140)
    assert len(thin.kept) <= 2 * 140 + 4
    assert {y.argmin(), y.argmax()} <= set(thin.kept)
