"""A chart under the mouse."""

import gc
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QDoubleSpinBox

from tests.app.views.drawn import assert_tidy, count_of, pixels, texts_on
from tieline.app.theme import LIGHT, LineStyle
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import ChartView, Content, Mark, Series
from tieline.app.views.chart.interaction.cursor import readings, readout
from tieline.app.views.chart.interaction.link import AxisLink

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
RED, BLUE = LineStyle("#ff0000"), LineStyle("#0000ff")
X = np.arange(101.0)
RAMP = (Series("Ramp", X, 2 * X, RED),)
DWARFED = (Series("Fixed", X, 0 * X + 150, BLUE), Series("OSGA", X, 2 + X / 100, RED))


@pytest.fixture
def shown(chart_of):
    def make(*arguments, **content):
        chart = chart_of(*arguments, **{"series": RAMP} | content)
        chart.show()
        QApplication.processEvents()
        return chart

    return make


def at(chart, x, y):
    layout = chart.arrangement()
    return QPoint(round(layout.x_px(x)), round(float(layout.y_px(y))))


def scroll(chart, point, notches):
    point, turn, phase = QPointF(point), QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
    on_screen, none = chart.mapToGlobal(point), Qt.MouseButton.NoButton
    event = QWheelEvent(point, on_screen, QPoint(), turn, none, PLAIN, phase, False)
    QApplication.sendEvent(chart.viewport(), event)


def drag(qtbot, chart, start, end, held=PLAIN):
    qtbot.mousePress(chart.viewport(), LEFT, held, start)
    for point in ((start + end) / 2, end):
        qtbot.wait(15)  # pyqtgraph hears at most 100 moves a second.
        qtbot.mouseMove(chart.viewport(), point)
    qtbot.mouseRelease(chart.viewport(), LEFT, held, end)


def test_linked_charts_zoom_pan_and_follow_together(shown, qtbot):
    link = AxisLink()
    chart, other = shown(link=link), shown(link=link)
    assert other.follow_button.isHidden()
    scroll(chart, at(chart, 50, 100), notches=3)
    assert other.arrangement().x_range == pytest.approx((24.4, 75.6), abs=0.2)
    under = QPoint(0, 8)
    bottom = chart.arrangement().y_range[0]
    drag(qtbot, chart, at(chart, 50, bottom) + under, at(chart, 40, bottom) + under)
    assert link.zoom == pytest.approx((34.4, 85.6), abs=0.4)
    assert chart.view().y_range is None and not other.follow_button.isHidden()
    qtbot.mouseClick(other.follow_button, LEFT)
    assert link.zoom is None and chart.follow_button.isHidden()


def test_zoom_stops_at_a_few_rounds_and_at_the_whole(shown):
    chart = shown()
    scroll(chart, at(chart, 99, 100), notches=90)
    low, high = chart.link.zoom
    assert high - low == pytest.approx(4) and high <= 100
    scroll(chart, chart.arrangement().area.center(), notches=-90)
    assert chart.link.zoom is None


@pytest.mark.parametrize("log_y", [False, True])
def test_a_box_zooms_both_ways_and_a_double_click_undoes_it(shown, qtbot, log_y):
    chart = shown((700, 500), log_y=log_y)
    drag(qtbot, chart, at(chart, 20, 150), at(chart, 60, 50))
    assert chart.arrangement().x_range == pytest.approx((20, 60), rel=0.02)
    assert chart.arrangement().y_range == pytest.approx((50, 150), rel=0.02)
    assert_tidy(chart)
    assert "100" in texts_on(chart)
    qtbot.mouseDClick(chart.viewport(), LEFT, pos=at(chart, 40, 100))
    assert chart.view() == ChartView(log_y=log_y)


def test_a_flat_box_zooms_across_and_the_wheel_on_the_axis_up_and_down(shown, qtbot):
    chart = shown()
    scroll(chart, at(chart, 0, 100) - QPoint(15, 0), notches=3)
    assert chart.view().x_range is None
    assert chart.view().y_range == pytest.approx((48.8, 151.2), abs=1)
    chart.follow()
    drag(qtbot, chart, at(chart, 20, 100), at(chart, 60, 100))
    assert chart.view().x_range == pytest.approx((20, 60), abs=0.3)
    assert chart.view().y_range is None


def test_the_scale_follows_the_curves_shown_in_the_range_shown(shown, qtbot):
    chart = shown(series=DWARFED, y_reaches=(0.0,))
    header = chart.arrangement().header
    (key,) = [header.box_of(one) for one in header.keys if one.text == "Fixed"]
    qtbot.mouseClick(chart.viewport(), LEFT, pos=key.center().toPoint())
    assert chart.arrangement().y_range == (0, 3)
    assert count_of("#0000ff", pixels(chart)) == 0 and "Fixed" in texts_on(chart)
    assert [one.label for one in readings(chart.arrangement(), 5)] == ["OSGA"]
    assert len(chart.table()[0]) == 3
    chart.link.set_zoom((20, 40))
    assert chart.arrangement().y_range == pytest.approx((2.2, 2.4))
    (action,) = [one for one in chart.menu().actions() if one.text() == "Fixed"]
    action.trigger()
    assert chart.arrangement().y_range[1] >= 150


def test_typed_ranges_hold_until_they_are_released(shown):
    def fill_in():
        dialog = QApplication.activeModalWidget()
        dialog.findChildren(QCheckBox)[0].setChecked(True)
        for box, value in zip(dialog.findChildren(QDoubleSpinBox), (80, -5), strict=False):
            box.setValue(value)
        dialog.accept()

    chart = shown()
    QTimer.singleShot(0, fill_in)
    chart.menu().actions()[0].trigger()
    chart.set_content(Content(y_label="Loss (kW)", series=DWARFED))
    assert chart.arrangement().y_range == (-5, 80) and not chart.follow_button.isHidden()
    chart.set_content(Content(y_label="Operations", series=DWARFED))
    assert chart.follow_button.isHidden()
    before = chart.arrangement()
    chart.menu().actions()[1].trigger()
    assert (chart.view().x_range, chart.view().y_range) == (before.x_range, before.y_range)
    chart.link.follow()
    assert chart.view() == ChartView(log_y=False)


def test_a_view_carries_over_to_another_chart(chart_of):
    one, other = chart_of(series=DWARFED), chart_of(series=DWARFED)
    view = ChartView((10, 30), (1, 4), True, frozenset({"Fixed"}))
    one.set_view(view)
    assert one.view() == view and (pixels(one) != pixels(other)).any()
    other.set_view(one.view())
    assert (pixels(one) == pixels(other)).all()
    for bad in ((3, 3), (0, np.nan), (0, np.inf)):
        with pytest.raises(ValueError, match="must rise"):
            one.set_view(ChartView(y_range=bad))


def test_the_cursor_reads_values_on_screen_and_stays_out_of_pictures(shown, qtbot):
    chart = shown(marks=(Mark(30, "Burst"),))
    exported, on_screen = pixels(chart), pixels(chart.grab().toImage())
    qtbot.mouseMove(chart.viewport(), at(chart, 30, 100))
    qtbot.waitUntil(lambda: chart.link.cursor == 30)
    found = [(one.label, one.written) for one in readings(chart.arrangement(), 30)]
    assert found == [("Ramp", "60"), ("30: Burst", "")]
    assert (pixels(chart) == exported).all()
    assert (pixels(chart.grab().toImage()) != on_screen).any()


@pytest.mark.parametrize("size", [(240, 130), (300, 170), (470, 175), (900, 500)], ids=str)
@pytest.mark.parametrize("count", [1, 4, 12])
def test_the_cursors_box_leaves_most_of_the_data_in_sight(chart_of, size, count):
    series = tuple(Series(f"Algorithm number {n}", X, X + n / 7, RED) for n in range(count))
    layout = chart_of(size, series=series).arrangement()
    shown, area = readout(layout, 30), layout.area
    covered = shown.box.intersected(area)
    assert covered.width() * covered.height() < 0.27 * area.width() * area.height()
    assert QRectF(0, 0, *size).contains(shown.box)
    assert len(shown.rows) >= min(count, 4)


def test_charts_may_be_collected_on_another_thread(qapp):
    for _ in range(3):
        chart = Chart(LIGHT)
        for series in (DWARFED, RAMP):
            chart.set_content(Content(series=series))
            assert count_of("#ff0000", pixels(chart))
        del chart
        collector = threading.Thread(target=gc.collect)
        collector.start()
        collector.join()
        qapp.processEvents()
