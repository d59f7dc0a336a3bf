import numpy as np
import pytest
from PySide6.QtCore import QPointF

from tests.app.views.drawn import assert_tidy, count_of, pixels, texts_on
from tieline.app.export.pictures import picture
from tieline.app.export.svg import svg_of
from tieline.app.theme import LineStyle
from tieline.app.views.chart.content import Band, Mark, Points, Segments, Series
from tieline.app.views.chart.interaction.cursor import readings
from tieline.app.views.chart.paint.marks import place_flags

RED = LineStyle("#ff0000")
X = np.arange(101.0)
RAMP = (Series("Ramp", X, 2 * X, RED),)


def red_columns(chart):
    area = chart.arrangement().area.toRect()
    image = pixels(chart)[area.top() - 3 : area.bottom() + 4]
    return (image[..., 0] - image[..., 2] > 60).any(axis=0)


def test_a_value_is_drawn_where_the_axes_say(chart_of):
    chart = chart_of(series=(Series("", X, 2 * X, RED, bold=True),))
    area = chart.arrangement().area
    assert chart.arrangement().y_range == (0, 200)
    x, y = area.left() + 0.25 * area.width(), area.bottom() - 0.25 * area.height()
    assert pixels(chart)[int(y), int(x)].tolist() == pytest.approx([255, 0, 0], abs=40)


def test_missing_values_are_a_gap_and_a_lone_one_a_dot(chart_of):
    y = np.where((X < 30) | (X == 50) | (X > 70), X, np.nan)
    chart = chart_of(series=(Series("", X, y, RED),))
    drawn = red_columns(chart)
    assert [drawn[round(chart.arrangement().x_px(x))] for x in (20, 40, 50, 60, 80)] == [
        1,
        0,
        1,
        0,
        1,
    ]


def test_one_spike_in_a_year_is_drawn_to_its_top(chart_of):
    y = np.zeros(35_000)
    y[20_011] = 100
    chart = chart_of(series=(Series("", np.arange(35_000.0), y, RED),))
    layout, image = chart.arrangement(), pixels(chart)
    near_top = image[round(layout.y_px(96))]
    assert np.argmax(near_top[:, 0] - near_top[:, 2]) == pytest.approx(layout.x_px(20_011), abs=2)


def test_only_a_scribble_becomes_a_range(chart_of):
    x = np.arange(3000.0)
    noise = Series("Noise", x, np.random.default_rng(0).normal(size=3000), RED)
    chart = chart_of(series=(noise, Series("Wave", x, np.sin(x / 50), RED)))
    assert chart.arrangement().noisy == {noise}
    chart.link.set_zoom((100, 160))
    assert not chart.arrangement().noisy


@pytest.mark.parametrize("log_y", [False, True])
@pytest.mark.parametrize("y", [[], [np.nan], [np.nan, np.inf], [0.0], [5.0], [-1.0, -1.0]], ids=str)
def test_next_to_no_data_is_still_tidy(chart_of, y, log_y):
    chart = chart_of(series=(Series("A", X[: len(y)], np.array(y), RED),), log_y=log_y)
    assert_tidy(chart)
    assert ("No values" in texts_on(chart)) == (not np.isfinite(y).any())
    assert red_columns(chart).any() == np.isfinite(y).any()


@pytest.mark.parametrize("size", [(300, 170), (470, 175), (900, 500)], ids=str)
@pytest.mark.parametrize("count", [3, 40, 900])
def test_every_mark_is_named_or_counted_with_no_overlap(chart_of, size, count):
    places = np.sort(np.random.default_rng(count).integers(0, 101, count))
    chart = chart_of(size, series=RAMP, marks=tuple(Mark(x, f"Fault on line {x}") for x in places))
    assert_tidy(chart)
    flags = place_flags(chart.arrangement())
    counted = [int(flag.text.split("(+")[1][:-1]) for flag in flags if "(+" in flag.text]
    assert len(flags) + sum(counted) == count
    assert all(flag.box.left() <= flag.x <= flag.box.right() for flag in flags)
    assert all(flag.box.left() >= chart.arrangement().area.left() - 6 for flag in flags)


def test_a_long_legend_wraps_and_leaves_room_for_the_data(chart_of):
    series = tuple(Series(f"Algorithm number {n}", X, X + n, RED) for n in range(12))
    small, large = chart_of((300, 170), series=series), chart_of((900, 400), series=series)
    for chart in (small, large):
        assert_tidy(chart)
        assert chart.arrangement().area.height() > 0.4 * chart.height()
    assert {one.label for one in series} <= set(texts_on(large))
    assert any(text.endswith(" more") for text in texts_on(small))
    assert all(one.label in small.explanation(QPointF()) for one in series)


def test_markup_stays_text(chart_of):
    chart = chart_of(series=(Series("<b>x</b>", X, X, RED),), y_label="<i>y", title="&amp;")
    assert {"<b>x</b>", "<i>y", "&amp;"} <= set(texts_on(chart))
    assert "&lt;b&gt;x" in chart.explanation(QPointF())


def test_points_are_named_and_tabled(chart_of):
    x, y = np.array([10.0, 40.0]), np.array([3.0, 5.0])
    points = Points("Exchange", x, y, RED, y_error=y / 10, names=("dear", "cheap"), joined=True)
    chart = chart_of((500, 300), points=(points,))
    assert_tidy(chart)
    assert {"dear", "cheap"} <= set(texts_on(chart))
    assert chart.arrangement().y_range[1] >= 5.5
    np.testing.assert_equal(chart.table()[1][1], ["Exchange", "cheap", 40, np.nan, 5, 0.5])


def test_crowded_categories_stay_apart(chart_of):
    names = tuple(f"Line {n}" for n in range(40))
    chart = chart_of((1200, 300), categories=names, points=(Points("", X[:40], X[:40], RED),))
    assert_tidy(chart)
    assert {"Line 0", "Line 38"} <= set(texts_on(chart))


def is_red_at(chart, x, y):
    layout = chart.arrangement()
    x, y = int(layout.x_px(x)), int(layout.y_px(y))
    near = pixels(chart)[y - 1 : y + 2, x - 1 : x + 2]
    return (near[..., 0] - near[..., 2] > 60).any()


def test_a_step_holds_its_value_on_a_clock_however_crowded_the_steps_before(chart_of):
    at_s = np.r_[np.linspace(50_400, 50_500, 4001), 54_000]
    kw = np.r_[np.resize([0.0, 100.0], 3999), 30, 60, 100]
    series = (Series("Load", at_s, kw, RED, steps=True),)
    chart = chart_of(series=series, clock_x=True, whole_x=False, x_label="Time")
    assert_tidy(chart)
    assert "14:30" in texts_on(chart)
    assert is_red_at(chart, 53_000, 60) and not is_red_at(chart, 53_000, 89)
    assert readings(chart.arrangement(), 53_900)[0].value == 60
    assert chart.table()[1][-1] == ["15:00:00", 100]


def test_segments_are_not_joined_to_each_other(chart_of):
    km, pu = np.array([[0, 4.0], [0, 2.0]]), np.array([[1, 0.9], [0.96, 0.92]])
    chart = chart_of(segments=(Segments("Feeder 1", km, pu, RED),), whole_x=False)
    assert is_red_at(chart, 2, 0.95) and is_red_at(chart, 1, 0.94)
    assert not is_red_at(chart, 3, 0.915) and not is_red_at(chart, 0.5, 0.9525 + 0.015)
    assert "Feeder 1" in texts_on(chart) and len(chart.table()[1]) == 4


def test_a_line_grows_with_an_enlarged_picture(chart_of):
    chart = chart_of(series=(Series("", X, 0 * X + 5, RED, bold=True),))
    plain, large = (count_of("#ff0000", pixels(picture(chart, ratio))) for ratio in (2, 4))
    assert large / plain == pytest.approx(4, rel=0.25)
    assert "non-scaling-stroke" not in svg_of(chart)


def test_a_table_lines_up_series_of_different_lengths(chart_of):
    band = Band("Spread", X[:2], X[:2] - 1, X[:2] + 1, "#ff0000")
    header, rows = chart_of(series=(Series("Late", X[1:3], X[5:7], RED),), bands=(band,)).table()
    assert header == [
        "Round",
        "Late: Loss (kW)",
        "Spread: Loss (kW): low",
        "Spread: Loss (kW): high",
    ]
    np.testing.assert_equal(rows, [[0, np.nan, -1, 1], [1, 5, 0, 2], [2, 6, np.nan, np.nan]])
