import json
import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QDialog, QLabel, QMessageBox, QPushButton

from tests.engine.simulation.runs import assert_same_run
from tieline.app.cli.main import main
from tieline.app.window.files import recovery
from tieline.engine.files.documents import read_document
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
from tieline.engine.simulation.session import Session

FEEDER = """mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1.1 0.9; 2 1 0.5 0.1 0 0 1 1 0 11 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
mpc.branch = [1 2 0.01 0.02 0 0 0 0 0 0 1 -360 360];
"""
WORKING = """
from PySide6.QtWidgets import QApplication
from tieline.app.window.main_window import MainWindow
from tieline.engine.problems.reconfiguration.events import AddSolar
from tieline.engine.scenario.scenario import Scenario
app = QApplication([])
window = MainWindow(Scenario(network="33b1f", rounds=9, title="Unsaved"))
window.engine.act("reconfiguration", AddSolar(buses=("18",), kw=70), at_once=True)
window.files.saver.keeper.setInterval(50)
app.exec()
"""


@pytest.fixture
def answer(monkeypatch):
    """Presses this button of each message box, and lists the questions."""

    def with_button(button):
        asked = []
        monkeypatch.setattr(
            QMessageBox, "exec", lambda box: asked.append(box.text()) or button.value
        )
        return asked

    return with_button


def act(driver):
    driver.step(2)
    driver.press(driver.workspace.page().network.controls.inject)
    driver.step(3)


def drop(driver, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    event = QDropEvent(QPointF(9, 9), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
    driver.window.dropEvent(event)


def test_save_and_open_restore_the_study_whole(start, pick_file, tmp_path):
    driver = start()
    driver.press(driver.workspace.page().fleet.controls.inject)
    page = driver.tab("network")
    act(driver)
    driver.choose(page.pane.colouring, "voltage")
    driver.enter(page.pane.search, "line 50")
    assert driver.window.isWindowModified()
    pick_file(tmp_path / "study")
    driver.keys("Ctrl+S")
    path = pick_file(tmp_path / "study.toml")
    assert not driver.window.isWindowModified()

    again = start()
    again.keys("Ctrl+O")
    again.settle()
    assert (again.workspace.tab, again.workspace.look()) == ("network", driver.workspace.look())
    assert_same_run(again.network, driver.network)
    assert_same_run(again.fleet, driver.fleet)
    again.play_to_end()
    assert_same_run(again.network, Session(load_scenario(path)).run())
    assert again.window.files.recent.names == [str(path)]


def test_a_dropped_network_and_profile_are_reported_and_saved_inside(start, pick_file, tmp_path):
    (folder := tmp_path / "own").mkdir()
    markup = "&lt;x" if sys.platform == "win32" else "<b>x"  # no name there can hold a <
    (folder / f"{markup}.m").write_text(FEEDER)
    (folder / "loads.csv").write_text("Zeit;Faktor\n01.02.2026 00:00;1,0\n01.02.2026 00:30;0,5\n")
    driver = start()
    drop(driver, folder / "loads.csv", folder / f"{markup}.m")
    driver.until(lambda: driver.window.findChild(QDialog, "table preview"))
    driver.press(driver.window.findChild(QDialog, "table preview").use)
    labels = [label for label in driver.window.findChildren(QLabel) if markup in label.text()]
    assert labels and all(label.textFormat() == Qt.PlainText for label in labels)
    driver.seek(2)
    assert list(driver.network.live_track["load_kw"]) == [500, 250]
    path = pick_file(tmp_path / "sent.toml", "inside")
    driver.menu("Save as")
    shutil.rmtree(folder)
    assert_same_run(Session(load_scenario(path)).run(), driver.network)


@pytest.mark.parametrize("name", ["bad.toml", "bad.m", "bad.csv", "bad.json", "bad.xlsx", "bad.p"])
def test_a_bad_file_gets_a_message_and_the_study_stays(start, answer, tmp_path, name):
    driver = start()
    act(driver)
    before, asked = driver.network, answer(QMessageBox.Discard)
    (tmp_path / name).write_text("this is {not it\n")
    driver.window.files.open(tmp_path / name)
    driver.settle()
    assert driver.message.startswith(name)
    assert asked == []
    assert_same_run(driver.network, before)


def test_closing_asks_only_about_unsaved_work_and_stops_the_thread(start, answer):
    driver = start()
    asked = answer(QMessageBox.Cancel)
    act(driver)
    assert not driver.window.close()
    assert len(asked) == 1
    driver.menu("Undo")
    driver.settle()
    assert driver.window.close()
    assert len(asked) == 1
    assert not driver.window.engine.runner.is_running


def test_a_failed_save_says_so_and_the_work_stays_unsaved(start, pick_file, tmp_path):
    driver = start()
    act(driver)
    pick_file(tmp_path / "gone" / "study.toml")
    driver.menu("Save")
    assert "cannot be written" in driver.message
    assert driver.window.isWindowModified()


def test_work_is_offered_back_after_a_kill_but_not_while_its_window_lives(
    start, tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    offscreen = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen([sys.executable, "-c", WORKING], env=offscreen) as other:
        try:
            start().until(lambda: list(recovery.recovery_folder().glob("[!.]*.toml")))
            assert start().message == ""
        finally:
            other.kill()
    again = start()
    again.press(
        next(b for b in again.workspace.banner.findChildren(QPushButton) if b.text() == "Recover")
    )
    study = again.network.scenario
    assert (study.title, study.settings.network, study.events[0].kw) == ("Unsaved", "33b1f", 70)
    assert again.window.isWindowModified()
    assert start().message == ""


def test_run_on_a_moved_save_gives_the_window_s_figures(start, pick_file, tmp_path, capsys):
    (folder := tmp_path / "own").mkdir()
    (folder / "day.csv").write_text("factor\n0.6\n1.1\n0.8\n0.9\n1.0\n0.7\n")
    driver = start(network="33b1f", algorithm="exchange")
    driver.window.files.open(folder / "day.csv")
    page = driver.tab("network")
    panel = driver.side_tab(page.tabs, page.what_if)
    driver.enter(panel.switch_cost, 0)
    driver.choose(panel.shape, "Vehicle charging")
    driver.enter(panel.buses, "18, 33")
    driver.press(page.network.controls.inject)
    driver.click(panel.whole_run)
    driver.enter(panel.scale, 90)
    driver.play_to_end()
    pick_file(folder / "study.toml", "inside")
    driver.menu("Save as")
    moved = shutil.move(folder / "study.toml", tmp_path / "mailed.toml")
    shutil.rmtree(folder)

    assert main(["run", str(moved), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["algorithms"]
    assert len(driver.network.marks) == 4
    for name, shown in driver.network.lanes.items():
        assert shown.summary().items() <= printed[name].items()


def test_a_study_that_links_to_its_files_still_does_once_saved(start, tmp_path):
    (profile := tmp_path / "day.csv").write_text("factor\n0.6\n1.1\n")
    study = Scenario(network="33b1f", profile=read_document(profile))
    save_scenario(study, tmp_path / "study.toml", self_contained=False)
    driver = start()
    driver.window.files.open(tmp_path / "study.toml")
    driver.menu("Save")
    assert driver.message.startswith("Saved")
    profile.write_text("factor\n0.6\n1.1\n0.9\n")
    assert Session(load_scenario(tmp_path / "study.toml")).rounds == 3


def test_theme_and_size_are_remembered(start):
    driver = start()
    driver.keys("Ctrl+D")
    theme = driver.window.theme.name
    driver.window.close()
    assert start().window.theme.name == theme == "dark"
    assert QSettings(QSettings.IniFormat, QSettings.UserScope, "tieline", "tieline").contains(
        "geometry"
    )
