from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF

from tests.app.views.drawn import SCENARIOS, assert_tidy, frame_of, pixels, texts_on
from tieline.app.theme import DARK, LIGHT
from tieline.app.views.fleet import FleetView
from tieline.engine.problems.reconfiguration.events import Fault, Repair
from tieline.engine.scenario.scenario import Scenario


@pytest.fixture
def view_of(qtbot):
    def make(loads, size=(700, 300), theme=LIGHT):
        frame = frame_of(
            replace(SCENARIOS["demand-response"], loads=loads, compare=()),
            1 if loads > 5000 else 120,
        )
        view = FleetView(theme)
        qtbot.addWidget(view)
        view.resize(*size)
        view.show_frame(frame)
        return view, frame

    return make


@pytest.mark.parametrize("loads", [1, 15, 150, 100_000])
def test_any_fleet_is_tidy_at_any_size(view_of, loads):
    for size, theme in (((300, 170), LIGHT), ((470, 175), DARK), ((1280, 720), DARK.scaled(1.6))):
        view, _ = view_of(loads, size, theme)
        assert_tidy(view)
        assert {"On", "Forced off", "Locked out", "From setting (°C)"} <= set(texts_on(view))


def test_a_large_fleet_shows_how_many_are_in_each_state(view_of):
    view, frame = view_of(2000)
    counts, row = Counter(load[-1] for load in view.table()[1]), frame.live.row
    assert counts["On"] + counts["Forced on"] == row.loads_on
    assert counts["Locked out"] == row.loads_locked_out > 0
    assert {f"{count:,}" for count in counts.values()} <= set(texts_on(view))


def test_a_load_moves_with_its_temperature_and_explains_itself(view_of):
    view, frame = view_of(1)
    heights = []
    for offset_c in (-0.4, 0.4):
        played = replace(frame.live, offset_c=0 * frame.live.offset_c + offset_c)
        view.show_frame(replace(frame, lanes={"ospgd": played}))
        heights.append(pixels(view))
    changed_rows = (heights[0] != heights[1]).any(axis=(1, 2)).nonzero()[0]
    assert changed_rows.max() - changed_rows.min() > 80
    assert f"{frame.setup.setting_c[0] + 0.4:.2f} °C" in view.explanation(QPointF(380, 150))


@pytest.mark.parametrize(("last", "state"), [(40, "No supply"), (310, "Held off")])
def test_units_that_the_network_keeps_off_are_not_drawn_as_off(qtbot, last, state):
    study = Scenario(
        problem="grid-fleet",
        algorithm="grid-safe",
        compare=(),
        problem_keys={"network": "33b1f", "outdoor_c": 36, "voltage_limits": (0.912, 1.05)},
        events=(Fault(round=2, line="6"), Repair(round=300, line="6")),
    )
    frame, view = frame_of(study, last), FleetView(LIGHT)
    qtbot.addWidget(view)
    view.resize(390, 230)
    view.show_frame(frame)
    counts, row = Counter(load[-1] for load in view.table()[1]), frame.live.row
    assert (counts["No supply"], counts["Held off"]) == (row.loads_unsupplied, row.loads_held)
    assert counts[state] > 0 and {state, *(f"{n:,}" for n in counts.values())} <= set(
        texts_on(view)
    )
    assert_tidy(view)
