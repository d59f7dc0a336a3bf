import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.engine.simulation.runs import assert_same_run, run
from tieline.engine.simulation.session import Session


def test_opens_on_the_overview_with_both_studies(start):
    driver = start("overview")
    assert driver.workspace.tab == "overview"
    assert (driver.network.subject, driver.network.live.algorithm) == ("135b8f", "osga")
    assert driver.fleet.live.algorithm == "ospgd"
    assert driver.transport.position.text() == "round 1 of 3,000"


def test_space_plays_and_pauses_and_arrows_step(start):
    driver = start(rounds=5000)
    driver.choose(driver.transport.speed, "50")
    driver.keys("Space")
    driver.until(lambda: driver.snapshot.clock > 3)
    assert driver.transport.play.accessibleName() == "Pause"
    driver.keys("Space")
    driver.settle()
    paused_at = driver.snapshot.clock
    for key in ("Right", "Right", "Left"):
        driver.keys(key)
    driver.settle()
    assert driver.network.round == driver.fleet.round == paused_at + 1
    assert driver.transport.position.text() == f"round {paused_at + 1} of 5,000"


@pytest.mark.parametrize("speed", ["200", "full"])
def test_the_window_gives_the_figures_of_run_at_any_speed(start, speed):
    driver = start(seed=4)
    driver.choose(driver.transport.speed, speed)
    driver.press(driver.transport.play)
    assert_same_run(driver.network, run(rounds=60, seed=4))
    assert_same_run(driver.fleet, run(problem="demand-response", rounds=60, seed=4))
    assert not driver.transport.step.isEnabled()


def test_switching_algorithm_takes_effect_next_round_and_leaves_a_mark(start):
    driver = start()
    driver.step(4)
    page = driver.workspace.page()
    driver.choose(page.network.controls.algorithm, "exchange")
    driver.choose(page.fleet.controls.algorithm, "forecast")
    driver.settle()
    assert (driver.network.round, driver.network.live.algorithm) == (5, "osga")
    assert page.network.controls.algorithm.key() == "exchange"
    driver.step(2)
    assert driver.network.live_track.spans == ((1, "osga"), (6, "exchange"))
    assert driver.fleet.live_track.spans == ((1, "ospgd"), (6, "forecast"))
    assert [driver.network.label(mark) for mark in driver.network.marks] == ["To Exchange"]
    assert "saves" in page.network.latest.text()
    driver.seek(3)
    assert page.network.controls.algorithm.key() == "osga"


def test_the_noise_slider_and_inject_move_the_loads(start):
    driver = start()
    controls = driver.workspace.page().network.controls
    for _ in range(6):
        QTest.keyClick(controls.noise, Qt.Key.Key_Down)
    driver.until(lambda: driver.snapshot.scenario.events)
    driver.step(2)
    assert driver.network.live.row.load_kw == pytest.approx(18_313.807)
    driver.press(controls.inject)
    driver.step()
    assert abs(driver.network.live.row.load_kw - 18_313.807) > 1
    driver.play_to_end()
    assert driver.network.live.row.loss_kw == pytest.approx(292.926, abs=1e-3)
    assert [event.kind for event in driver.snapshot.scenario.events] == ["noise", "burst"]


def test_dragging_the_timeline_rewinds_and_acting_there_branches(start):
    driver = start()
    driver.play_to_end()
    whole, timeline = driver.network, driver.transport.timeline
    QTest.mousePress(timeline, Qt.MouseButton.LeftButton, pos=QPoint(round(timeline.x_of(50)), 9))
    QTest.mouseMove(timeline, QPoint(round(timeline.x_of(20)), 9))
    QTest.mouseRelease(timeline, Qt.MouseButton.LeftButton)
    driver.settle()
    assert (driver.network.round, driver.network.reached) == (20, 60)
    assert driver.network.live.row.loss_kw == whole.live_track["loss_kw"][19]
    driver.press(driver.workspace.page().network.controls.inject)
    driver.play_to_end()
    assert driver.network.live.row.energy_loss_kwh != whole.live.row.energy_loss_kwh
    assert driver.network.ghosts[0].track["loss_kw"][-1] == whole.live.row.loss_kw


def test_restart_drops_the_actions_and_undo_brings_them_back(start):
    driver = start()
    driver.press(driver.workspace.page().network.controls.inject)
    driver.step(5)
    before = driver.network
    driver.press(driver.transport.restart)
    assert (driver.snapshot.clock, driver.snapshot.scenario.events) == (1, ())
    driver.keys("Ctrl+Z")
    driver.settle()
    assert_same_run(driver.network, before)


def test_an_engine_error_pauses_and_is_explained_in_the_window(start, monkeypatch):
    driver = start()
    monkeypatch.setattr(Session, "step", lambda self: 1 / 0)
    driver.press(driver.transport.play)
    assert driver.message.startswith("The run has paused.")
    assert "ZeroDivisionError" in driver.message
