from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.app.views.drawn import (
    EVENTFUL,
    SCENARIOS,
    assert_tidy,
    count_of,
    frame_of,
    pixels,
    texts_on,
)
from tieline.app.problems.registry import views_of
from tieline.app.theme import DARK, LIGHT, algorithm_style
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.problems.reconfiguration.events import ScaleLoad
from tieline.engine.problems.registry import PROBLEM_MODULES
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

LOOKS = [((300, 170), LIGHT), ((470, 175), DARK), ((1280, 720), LIGHT.scaled(1.6))]


@pytest.fixture
def plot_of(qtbot):
    def make(key, frame, size=(700, 300), theme=LIGHT):
        plot = RoundPlot(views_of(frame.problem.id).plots[key], theme)
        qtbot.addWidget(plot)
        plot.resize(*size)
        plot.show_frame(frame)
        return plot

    return make


def column(plot, start):
    header, rows = plot.table()
    (place,) = [n for n, heading in enumerate(header) if heading.startswith(start)]
    return np.array([row[place] for row in rows])


@pytest.mark.parametrize(
    ("problem", "key"), [(p, k) for p in PROBLEM_MODULES for k in views_of(p).plots]
)
def test_every_plot_is_labelled_and_tidy_at_every_size(plot_of, problem, key):
    for round_number in (1, None):
        for size, theme in LOOKS:
            plot = plot_of(key, frame_of(SCENARIOS[problem], round_number), size, theme)
            assert_tidy(plot)
            assert {plot.spec.title, plot.spec.y_label, "Round"} <= set(texts_on(plot))
            plot.set_bound(True)
            plot.set_log(True)
            assert_tidy(plot)


def test_the_live_lane_is_on_top_in_each_algorithms_style(plot_of):
    frame = frame_of(EVENTFUL)
    plot = plot_of("loss", frame)
    *others, osga, manual = plot.content.series
    assert osga.bold and manual.bold and not any(series.bold for series in others)
    loss = frame.live_track["loss_kw"]
    np.testing.assert_array_equal(osga.own_y, np.r_[loss[:29], [np.nan] * 31])
    np.testing.assert_array_equal(manual.own_y, np.r_[[np.nan] * 29, loss[29:]])
    layout, image = plot.arrangement(), pixels(plot)
    for round_number, algorithm in ((20, "osga"), (40, "manual")):
        x, y = int(layout.x_px(round_number)), int(layout.y_px(loss[round_number - 1]))
        assert count_of(
            algorithm_style(algorithm, LIGHT).colour, image[y - 2 : y + 3, x - 2 : x + 3]
        )


def test_events_are_marked_but_hints_are_not(plot_of):
    marks = plot_of("voltage", frame_of(EVENTFUL)).content.marks
    assert [(mark.x, mark.label) for mark in marks] == [
        (10, "Burst +0.3"),
        (30, "To Manual"),
        (50, "Open line 2"),
    ]


@pytest.mark.parametrize("problem", ["reconfiguration", "demand-response"])
def test_a_hindsight_lane_says_so_once(plot_of, problem):
    texts = texts_on(plot_of("regret", frame_of(SCENARIOS[problem])))
    assert " ".join(texts).casefold().count("hindsight") == 1


@pytest.mark.parametrize("key", ["loss", "excess", "saving", "energy"])
def test_shedding_is_marked_wherever_it_looks_like_saving(plot_of, key):
    assert "Load unserved" not in texts_on(plot_of(key, frame_of(EVENTFUL, 49)))
    plot = plot_of(key, frame_of(EVENTFUL))
    assert "Load unserved" in texts_on(plot)
    assert np.flatnonzero(column(plot, "Manual: Load unserved")).tolist() == list(range(49, 60))


def test_with_no_normal_lane_the_saving_plot_shows_the_energy_lost(plot_of):
    frame = frame_of(replace(EVENTFUL, compare=()), 20)
    plot = plot_of("saving", frame)
    assert "Energy lost" in texts_on(plot)
    assert column(plot, "OSGA")[-1] == frame.live.row.energy_loss_kwh


@pytest.mark.parametrize("key", ["loss", "energy", "saving", "voltage"])
def test_failed_rounds_are_gaps(plot_of, key):
    events = (ScaleLoad(round=4, factor=40), ScaleLoad(round=6, factor=1))
    plot = plot_of(key, frame_of(replace(EVENTFUL, rounds=8, events=events)))
    assert np.flatnonzero(np.isnan(column(plot, "OSGA:"))).tolist() == [3, 4]
    assert "No solution" in texts_on(plot)


def test_the_toggles_draw_the_bound_or_say_why_there_is_none(plot_of, qtbot):
    frame = frame_of(EVENTFUL, 20)
    plot = plot_of("regret", frame)
    for button in (plot.bound_button, plot.log_button):
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    np.testing.assert_array_equal(column(plot, "Bound"), frame.live_track["regret_bound"])
    assert plot.content.log_y and plot.view().log_y
    plot.set_view(replace(plot.view(), log_y=False))
    assert not plot.log_button.isChecked() and plot.arrangement().log is None

    fleet = frame_of(SCENARIOS["demand-response"])
    plot = plot_of("regret", fleet)
    plot.set_bound(True)
    assert fleet.live.bound_note in texts_on(plot)
    assert not any("Bound" in series.label for series in plot.content.series)
    assert plot_of("loss", frame).bound_button is None


def test_the_lab_shows_both_regrets_and_both_bounds_within_its_axis(plot_of):
    frame = frame_of(SCENARIOS["crew-tree"])
    plot = plot_of("regret", frame)
    assert plot.arrangement().y_range[0] <= frame.live.row.average_alpha_regret < 0
    for start, name in (
        ("OSGA", "average_regret"),
        ("α-regret", "average_alpha_regret"),
        ("Bound on α-regret", "regret_bound"),
        ("Printed bound", "printed_bound"),
    ):
        np.testing.assert_array_equal(column(plot, start), frame.live_track[name])


def test_going_back_restores_the_picture_exactly(plot_of):
    session = Session(EVENTFUL)
    session.seek(15)
    plot = plot_of("loss", session.frame())
    before = pixels(plot)
    plot.show_frame(session.run())
    assert (pixels(plot) != before).any()
    session.seek(15)
    plot.show_frame(session.frame())
    assert (pixels(plot) == before).all()


def test_a_zoomed_plot_stays_put_as_the_run_goes_on(plot_of):
    plot = plot_of("loss", frame_of(EVENTFUL, 20))
    plot.link.set_zoom((2, 8))
    before = plot.arrangement()
    plot.show_frame(frame_of(EVENTFUL))
    after = plot.arrangement()
    assert (after.x_range, after.y_range) == (before.x_range, before.y_range)
    plot.link.follow()
    assert plot.arrangement().x_range[1] == 60


def test_an_abandoned_run_stays_faintly_with_the_saving_that_it_had(plot_of):
    session = Session(replace(EVENTFUL, rounds=40, events=()))
    saved = column(plot_of("saving", session.run()), "OSGA:")
    session.seek(10)
    session.act(ScaleLoad(factor=1.3))
    session.seek(15)
    plot = plot_of("saving", session.frame())
    assert plot.content.series[0].faint and "Abandoned after round 10" in texts_on(plot)
    np.testing.assert_array_equal(column(plot, "Abandoned")[9:], saved[9:])
    assert plot.arrangement().x_range[1] == 40


def test_a_new_theme_recolours_the_lanes(plot_of):
    plot = plot_of("loss", frame_of(EVENTFUL))
    plot.set_theme(DARK)
    assert (pixels(plot) == pixels(plot_of("loss", frame_of(EVENTFUL), theme=DARK))).all()


def test_the_screen_never_shows_an_earlier_frames_surroundings(plot_of):
    plot = plot_of("loss", frame_of(EVENTFUL, 1))
    plot.set_buttons_shown(False)
    for round_number, theme in ((9, LIGHT), (10, LIGHT), (10, DARK), (49, DARK), (50, DARK)):
        plot.grab()
        plot.set_theme(theme)
        plot.show_frame(frame_of(EVENTFUL, round_number))
        assert (pixels(plot.grab().toImage()) == pixels(plot)).all()


def test_the_lowest_voltage_says_so_once_an_outage_leaves_buses_out(plot_of):
    for last, is_told in ((49, False), (60, True)):
        plot = plot_of("voltage", frame_of(EVENTFUL, last), (300, 170))
        assert ("Dead buses are left out." in texts_on(plot)) == is_told


def test_the_highest_loading_says_so_where_few_lines_are_rated(plot_of):
    pytest.importorskip("dss")
    plot = plot_of("loading", frame_of(Scenario(network="ieee123", rounds=2)), (300, 170))
    assert "Rated lines: 1 of 131." in texts_on(plot)
