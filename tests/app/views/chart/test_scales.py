import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.app.theme import LineStyle
from tieline.app.views.chart.content import Series
from tieline.app.views.chart.paint.axes import clock_ticks, number_ticks
from tieline.app.views.chart.scaling.scales import LogScale, fitted, number
from tieline.app.views.chart.scaling.thinning import peaks, trace

VALUES = st.floats(-1e11, 1e11).map(lambda value: round(value, 9))


def read(label):
    size = {"k": 1e3, "M": 1e6, "G": 1e9}.get(label[-1], 1)
    return size * float(label.rstrip("kMG").replace(",", "").replace("−", "-"))


@given(VALUES, VALUES, st.floats(2, 12))
def test_an_axis_holds_its_data_and_its_labels_are_true(a, b, intervals):
    (low, high), step = fitted(min(a, b), max(a, b), intervals)
    ticks, slack = number_ticks((low, high), step), 1e-3 * (high - low)
    assert all(low - slack <= value <= high + slack for value in (a, b))
    assert len({label for _, label in ticks}) == len(ticks) >= 2
    for value, label in ticks:
        assert read(label) == pytest.approx(value, abs=slack)


@given(st.lists(VALUES, max_size=6), st.floats(2, 12))
def test_a_log_scale_holds_any_values_in_order(values, intervals):
    values = np.sort(values)
    scale = LogScale.of(values)
    heights, (low, high) = scale.height(values), map(scale.height, scale.span)
    assert ((heights > low - 1e-2) & (heights < high + 1e-2)).all()
    assert (np.diff(heights) >= 0).all()
    assert [scale.value(height) for height in heights] == pytest.approx(values)
    assert len(scale.ticks(low, high, intervals)) >= 2


def test_decades_are_evenly_spaced():
    scale = LogScale.of(np.array([0.02, 70]))
    heights, labels = zip(*scale.ticks(*map(scale.height, scale.span), 5), strict=True)
    assert labels == ("0.01", "0.1", "1", "10", "100")
    assert np.diff(heights) == pytest.approx(1)


def test_a_range_moves_in_steps():
    assert len({fitted(0, top, 5)[0] for top in np.linspace(100, 200, 500)}) <= 6


@pytest.mark.parametrize(
    ("span_s", "labels"),
    [
        ((50_000, 53_000), ["14:00", "14:15", "14:30"]),
        ((50_400, 50_500), ["14:00:00", "14:00:30", "14:01:00", "14:01:30"]),
        ((60_000, 110_000), ["18:00", "day 2 00:00", "day 2 06:00"]),
        ((0, 500_000), ["00:00", "day 3 00:00", "day 5 00:00"]),
    ],
)
def test_a_clock_is_ticked_at_round_times(span_s, labels):
    assert [label for _, label in clock_ticks(span_s, 4)] == labels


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
