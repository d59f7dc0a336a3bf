from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF

from tests.app.views.drawn import EVENTFUL, SCENARIOS, assert_tidy, frame_of, texts_on, written_on
from tieline.app.problems.registry import views_of
from tieline.app.theme import LIGHT
from tieline.app.views.figures import FigureRow
from tieline.engine.core.contract.settings import Noise
from tieline.engine.problems.reconfiguration.events import AddLoad, ScaleLoad
from tieline.engine.problems.registry import PROBLEM_MODULES

STILL = replace(EVENTFUL, noise=Noise(0))


@pytest.fixture
def row_of(qtbot):
    def make(frame, width=900, theme=LIGHT):
        row = FigureRow(views_of(frame.problem.id).headlines, theme)
        qtbot.addWidget(row)
        row.resize(width, row.sizeHint().height())
        row.show_frame(frame)
        return row

    return make


@pytest.mark.parametrize("problem", PROBLEM_MODULES)
@pytest.mark.parametrize(("width", "scale"), [(440, 1), (800, 1), (700, 1.6)])
def test_nothing_is_clipped_and_captions_stay_still(row_of, problem, width, scale):
    places = []
    for round_number in (1, None):
        row = row_of(frame_of(SCENARIOS[problem], round_number), width, LIGHT.scaled(scale))
        assert_tidy(row)
        places.append([written for written in written_on(row) if written.box.top() < 15 * scale])
    assert places[0] == places[1] and len(places[0]) == len(row.headlines)


def test_the_networks_figures_are_the_known_ones(row_of):
    row = row_of(frame_of(STILL, 5))
    assert {"140.7", "30.6 % below the normal state", "all supplied"} <= set(texts_on(row))
    assert "140.7 kW" in row.explanation(QPointF(20, 20))


def test_no_saving_is_claimed_while_load_is_unserved(row_of):
    frame = frame_of(STILL)
    assert frame.live.row.loss_kw < frame.lanes["fixed"].row.loss_kw
    texts = texts_on(row_of(frame))
    assert "not a saving: load is unserved" in texts
    assert not any("%" in text for text in texts)


@pytest.mark.parametrize(("kw", "said"), [(900, "under its limit"), (-5000, "over the limit")])
def test_a_voltage_past_a_limit_says_which_limit(row_of, kw, said):
    frame = frame_of(replace(STILL, events=(AddLoad(round=1, bus="18", kw=kw),)), 1)
    assert any(text.endswith(said) for text in texts_on(row_of(frame, 1100)))


def test_a_failed_round_says_so(row_of):
    row = row_of(frame_of(replace(STILL, events=(ScaleLoad(round=2, factor=40),)), 3), 440)
    assert texts_on(row).count("no solution") == 3
    assert_tidy(row)


def test_very_large_figures_still_fit(row_of):
    frame = frame_of(EVENTFUL)
    large = frame.live.row._replace(
        loss_kw=123456.7, unserved_kw=9e6, unserved_kwh=8e9, total_switch_operations=12_345_678
    )
    row = row_of(replace(frame, lanes={"osga": replace(frame.live, row=large)}), 440)
    assert "12,345,678" in texts_on(row)
    assert_tidy(row)
