"""Features used against each other, and then saved and opened again."""

import numpy as np
import pytest

from tests.app.driving import pump
from tests.app.pages.test_plan_tab import TIE, run_study
from tests.app.panels.test_table_preview import shown
from tests.app.test_plugins import EXAMPLE
from tieline.engine.problems.reconfiguration.events import Fault

SMALL = {"network": "33b1f", "voltage_limits": (0.9, 1.05)}


@pytest.fixture
def reopened(start, pick_file, tmp_path):
    """Saves the study, and gives a second window that has opened it."""

    def reopen(driver):
        path = pick_file(tmp_path / "saved.toml", "inside")
        driver.menu("Save as")
        other = start()
        assert other.window.files.open(path), other.message
        other.window.engine.runner.pause()
        other.settle()
        return other

    return reopen


def losses_kw(driver, rounds):
    driver.window.engine.runner.seek(rounds)
    driver.settle()
    return np.array(driver.network.live_track["loss_kw"][:rounds])


def test_a_plug_in_gives_a_talk(start, pick_file, tmp_path, reopened, own_plugins):
    driver = start(problem_keys=SMALL)
    pick_file(tmp_path / "mine.py").write_text(EXAMPLE)
    driver.menu("Load a plug-in")
    driver.settle()
    driver.choose(driver.workspace.page().network.controls.algorithm, "smoothed")
    before = losses_kw(driver, 8)
    driver.answer_form()
    driver.menu("Add a cue here")
    driver.settle()
    other = reopened(driver)
    other.menu("Presenter mode")
    other.settle()
    assert other.workspace.tab == "talk" and other.message == ""
    assert other.network.live.algorithm == "smoothed"
    assert np.array_equal(other.network.live_track["loss_kw"][:8], before)


def test_a_plan_leaves_out_a_fault_and_says_so(start, reopened, pick_file, tmp_path):
    keys = {**SMALL, "edits": (TIE,)}
    plain, faulted = (start(problem_keys=keys, events=e) for e in ((), (Fault(round=1, line="7"),)))
    rows = run_study(faulted, faulted.tab("plan"), 0)
    assert rows == run_study(plain, plain.tab("plan"), 0)
    other = reopened(faulted)
    page = other.tab("plan")
    assert page.result.table.table()[1] == rows and page.export.isEnabled()
    assert "leaves out 1 fault" in page.result.caution.text()
    report = pick_file(tmp_path / "report.html", "Web")
    other.click(page.report)
    other.until(report.exists)
    assert "leaves out 1 fault" in report.read_text("utf-8")


def test_the_control_room_takes_the_network_with_its_edits(start, reopened):
    driver = start(problem_keys={**SMALL, "edits": (TIE,)})
    page = driver.tab("drills")
    driver.press(page.catalogue.own_desk)
    assert driver.message.startswith("The control room leaves out this study's voltage limits.")
    assert driver.snapshot.scenario.problem == "control-room"
    other = reopened(driver)
    for each in (driver, other):
        assert "T1" in each.snapshot.main.setup.network.branches.index


def test_no_setting_of_the_fleet_widens_the_window(start, pick_file, tmp_path):
    driver = start("overview")
    page = driver.tab("demand-response")
    pick_file(tmp_path / "a signal with a long name.csv").write_text("kW\n30\n25\n")
    driver.menu("Use a regulation signal")
    pump(0)
    driver.press(shown(driver).use)
    assert page.settings.signal.remove.isVisible()
    driver.choose(page.settings.network, "33b1f")
    driver.settle()
    assert page.grid.isVisible() and driver.window.width() == 1280


def test_overview_offers_follow_only_after_a_zoom(start):
    driver = start("overview")
    plot = driver.workspace.page().tracking
    assert plot.menu_button.isVisible() and not plot.follow_button.isVisible()
    plot.link.set_zoom((0.0, 5.0))
    driver.press(plot.follow_button)
    assert plot.link.zoom is None


@pytest.mark.parametrize("tab", ["demand-response", "overview"])
def test_the_window_is_its_old_size_after_presenting(start, tab):
    driver = start()
    driver.tab("demand-response")
    driver.tab(tab)
    for command in ("Presenter mode", "Full screen"):
        driver.menu(command)
        driver.settle()
    driver.tab("demand-response")
    assert driver.window.minimumWidth() <= 1280 and driver.window.width() <= 1280


def test_the_papers_studies_are_not_shown_under_another_studys_title(start):
    driver = start(problem="grid-fleet", title="Our feeder", rounds=5)
    assert driver.workspace.title.text() == "Our feeder"
    driver.tab("overview")
    assert "a separate study" in driver.workspace.title.text()
