import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent

from tests.app.views.drawn import assert_tidy, count_of, pixels, texts_on
from tieline.app.theme import LIGHT, LineStyle
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Band, Bars, Content, Mark, Points, Series
from tieline.app.views.chart.cursor import readings
from tieline.app.views.chart.link import AxisLink
from tieline.app.views.chart.marks import place_flags

RED = LineStyle("#ff0000")
X = np.arange(101.0)
RAMP = (Series("Ramp", X, 2 * X, RED),)


@pytest.fixture
def chart_of(qtbot):
    def make(size=(470, 175), link=None, **content):
        chart = Chart(LIGHT, link)
        qtbot.addWidget(chart)
        chart.resize(*size)
        labels = {"title": "Title", "x_label": "Round", "y_label": "Loss (kW)", "whole_x": True}
        chart.set_content(Content(**labels | content))
        return chart

    return make


def point_at(chart, x):
    layout = chart.arrangement()
    return QPoint(round(layout.x_px(x)), round(layout.area.center().y()))


def scroll(qapp, chart, x, notches):
    at, none = (
        QPointF(point_at(chart, x)),
        (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier),
    )
    turn = QPoint(0, 120 * notches)
    qapp.sendEvent(
        chart, QWheelEvent(at, at, QPoint(), turn, *none, Qt.ScrollPhase.NoScrollPhase, False)
    )


def red_columns(chart):
    area = chart.arrangement().area.toRect()
    image = pixels(chart)[area.top() - 3 : area.bottom() + 4]
    return (image[..., 0] - image[..., 2] > 60).any(axis=0)


def test_a_value_is_drawn_where_the_axes_say(chart_of):
    chart = chart_of(series=(Series("", X, 2 * X, RED, bold=True),))
    area = chart.arrangement().area
    assert (chart.arrangement().y_axis.low, chart.arrangement().y_axis.high) == (0, 200)
    x, y = area.left() + 0.25 * area.width(), area.bottom() - 0.25 * area.height()
    assert pixels(chart)[int(y), int(x)].tolist() == pytest.approx([255, 0, 0], abs=40)


def test_missing_values_are_a_gap_and_a_lone_one_a_dot(chart_of):
    y = np.where((X < 30) | (X == 50) | (X > 70), X, np.nan)
    chart = chart_of(series=(Series("", X, y, RED),))
    drawn = red_columns(chart)
    assert [drawn[point_at(chart, x).x()] for x in (20, 40, 50, 60, 80)] == [1, 0, 1, 0, 1]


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


def test_linked_charts_zoom_pan_and_follow_together(chart_of, qtbot, qapp):
    link = AxisLink()
    chart, other = chart_of(link=link, series=RAMP), chart_of(link=link, series=RAMP)
    assert other.follow_button.isHidden()
    scroll(qapp, chart, 50, notches=3)
    axis = other.arrangement().x_axis
    assert (axis.low, axis.high) == pytest.approx((24.4, 75.6), abs=0.2)

    start, end = point_at(chart, 50), point_at(chart, 40)
    qtbot.mousePress(chart, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(chart, end)
    qtbot.mouseRelease(chart, Qt.MouseButton.LeftButton, pos=end)
    assert link.zoom == pytest.approx((34.4, 85.6), abs=0.4)

    assert not other.follow_button.isHidden()
    qtbot.mouseClick(other.follow_button, Qt.MouseButton.LeftButton)
    assert link.zoom is None and chart.follow_button.isHidden()


def test_zoom_stops_at_a_few_rounds_and_at_the_whole(chart_of, qapp):
    chart = chart_of(series=RAMP)
    scroll(qapp, chart, 100, notches=90)
    assert chart.link.zoom == pytest.approx((96, 100))
    scroll(qapp, chart, 98, notches=-90)
    assert chart.link.zoom is None


def test_the_cursor_reads_values_on_screen_and_stays_out_of_pictures(chart_of, qtbot):
    chart = chart_of(series=RAMP, marks=(Mark(30, "Burst"),))
    chart.show()
    exported, shown = pixels(chart), pixels(chart.grab().toImage())
    qtbot.mouseMove(chart, point_at(chart, 30))
    qtbot.waitUntil(lambda: chart.link.cursor == 30)
    found = [(one.label, one.value) for one in readings(chart.arrangement(), 30)]
    assert found == [("Ramp", 60), ("30: Burst", None)]
    assert (pixels(chart) == exported).all()
    assert (pixels(chart.grab().toImage()) != shown).any()


def test_markup_stays_text(chart_of):
    chart = chart_of(series=(Series("<b>x</b>", X, X, RED),))
    assert "<b>x</b>" in texts_on(chart)
    assert "&lt;b&gt;x" in chart.explanation(QPointF())


def test_points_are_named_and_tabled(chart_of):
    x, y = np.array([10.0, 40.0]), np.array([3.0, 5.0])
    points = Points("Exchange", x, y, RED, y_error=y / 10, names=("dear", "cheap"), joined=True)
    chart = chart_of((500, 300), points=(points,))
    assert_tidy(chart)
    assert {"dear", "cheap"} <= set(texts_on(chart))
    assert chart.arrangement().y_axis.high >= 5.5
    np.testing.assert_equal(chart.table()[1][1], ["Exchange", "cheap", 40, np.nan, 5, 0.5])


def test_bars_have_areas_in_proportion_and_crowded_names_stay_apart(chart_of):
    names = tuple(f"Line {n}" for n in range(40))
    sets = (Bars("", np.full(40, 1.0), "#ff0000"), Bars("", np.full(40, 3.0), "#0000ff"))
    chart = chart_of((1200, 300), categories=names, bars=sets)
    assert_tidy(chart)
    image = pixels(chart)
    assert count_of("#0000ff", image) / count_of("#ff0000", image) == pytest.approx(3, rel=0.1)
    assert chart.table()[1][7] == ["Line 7", 1, 3]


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
