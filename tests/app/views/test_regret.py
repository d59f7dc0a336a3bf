from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.app.views.drawn import assert_tidy, frame_of, pixels, texts_on
from tieline.app.problems.registry import views_of
from tieline.app.theme import LIGHT
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.analysis import regret
from tieline.engine.core.contract.events import Burst
from tieline.engine.problems.reconfiguration.events import Open
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.scenario.scenario import Scenario

BURST = Scenario(rounds=60, compare=("fixed",), events=(Burst(round=40, amplitude=0.8, rounds=9),))
RIVALS = Scenario(rounds=12, compare=("exchange", "best-hindsight"))
FLEET = Scenario(problem="demand-response", rounds=200, algorithm="ospgd", compare=("forecast",))


@pytest.fixture
def plot_of(qtbot):
    def make(key, frame, size=(700, 300), **look):
        plot = RoundPlot(views_of(frame.problem.id).plots[key], LIGHT)
        qtbot.addWidget(plot)
        plot.resize(*size)
        plot.set_look(PlotLook(**look))
        plot.show_frame(frame)
        return plot

    return make


def line(plot, label):
    return next(series.y for series in plot.content.series if series.label.startswith(label))


def test_rounds_with_no_regret_are_left_out_of_the_sums():
    each = np.array([100, np.nan, 2, np.nan, 4])
    np.testing.assert_array_equal(regret.average(each, 1), [100, 100, 51, 51, 106 / 3])
    np.testing.assert_array_equal(regret.average(each, 2), [np.nan, np.nan, 2, 2, 3])
    np.testing.assert_array_equal(regret.total(each, 2), [np.nan, np.nan, 2, 2, 6])
    assert np.isnan(regret.total(each, 9)).all()


def test_the_three_plots_agree_with_the_runs_own_figures(plot_of):
    frame = frame_of(BURST)
    each, row = frame.live_track["regret"], frame.live.row
    assert line(plot_of("regret", frame), "OSGA")[-1] == pytest.approx(row.average_regret)
    assert line(plot_of("total-regret", frame), "OSGA")[-1] == pytest.approx(sum(each))
    np.testing.assert_array_equal(line(plot_of("round-regret", frame), "OSGA"), each)
    later = plot_of("regret", frame, regret_from=40)
    assert line(later, "OSGA")[-1] == pytest.approx(each[39:].mean())
    assert any("Mean from round 40" in text for text in texts_on(later))


def test_an_average_that_is_mostly_the_starting_state_says_so(plot_of):
    frame = frame_of(BURST, 39)
    assert "Round 1, the starting state, is 99 %" in plot_of("regret", frame).content.note
    assert "starting" not in plot_of("regret", frame, regret_from=2).content.note


def test_one_click_ranks_the_network_controllers_by_loss(plot_of, qtbot):
    frame = frame_of(RIVALS)
    plot = plot_of("regret", frame, regret_from=2)
    assert line(plot, "Exchange")[-1] > line(plot, "OSGA")[-1]
    assert "not loss" in " ".join(texts_on(plot))
    with qtbot.waitSignal(plot.lane_wanted) as asked:
        qtbot.mouseClick(plot.kw_button, Qt.MouseButton.LeftButton)
    assert asked.args == ["best-hindsight"]
    loss = {lane: track["loss_kw"][1:] for lane, track in frame.tracks.items()}
    over = loss["osga"] - np.min(list(loss.values()), axis=0)
    assert line(plot, "Exchange")[-1] < line(plot, "OSGA")[-1] == pytest.approx(over.mean())
    assert plot.content.y_label == "Regret (kW)"


def test_dropping_load_earns_no_regret_of_zero_kw(plot_of):
    events = (Open(round=3, line="2"),)
    study = Scenario(network="33b1f", rounds=5, algorithm="manual", compare=("osga",))
    frame = frame_of(replace(study, events=events))
    plot = plot_of("round-regret", frame, in_kw=True)
    assert frame.live.row.unserved_kw > 0
    assert np.isnan(line(plot, "Manual")[2:]).all()
    assert "Manual 3" in plot.content.note
    assert "best lane drawn" in plot.content.meaning


def test_in_kw_forecast_is_ahead_of_ospgd(plot_of):
    papers, in_kw = (plot_of("regret", frame_of(FLEET), in_kw=kw) for kw in (False, True))
    assert line(papers, "Forecast")[-1] > line(papers, "OSPGD")[-1]
    assert line(in_kw, "Forecast")[-1] < line(in_kw, "OSPGD")[-1]


def test_the_bound_is_never_drawn_over_a_regret_that_it_does_not_bound(plot_of):
    plot = plot_of("regret", frame_of(BURST), bound=True)
    for choose in (lambda: plot.count_from(2), lambda: plot.set_in_kw(True)):
        choose()
        assert not any("Bound" in series.label for series in plot.content.series)
        plot.set_bound(True)
        assert (plot.look().regret_from, plot.look().in_kw) == (None, False)
        assert line(plot, "Bound")[-1] == frame_of(BURST).live.row.regret_bound


def test_a_look_gives_the_same_picture_again(plot_of):
    plot = plot_of("regret", frame_of(BURST), (290, 225), y_range=(0, 50))
    {action.text(): action for action in plot.menu().actions()}[
        "Count from round 2, after the starting state"
    ].trigger()
    plot.set_in_kw(True)
    assert_tidy(plot)
    again = plot_of("regret", frame_of(BURST), (290, 225), **vars(plot.look()))
    assert again.look().regret_from == 2
    np.testing.assert_array_equal(pixels(again), pixels(plot))
