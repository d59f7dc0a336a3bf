import pytest
from PIL import Image, ImageChops
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.app.panels.control_room.working import Operator
from tests.engine.problems.control_room.shifts import lapses, scenario
from tieline.app.cli.main import main
from tieline.engine.problems.control_room.events import Close, PlannedOutage
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario, save_scenario
from tieline.engine.training.debrief import debrief

DRILLS = [
    n for n in built_in_scenarios() if (s := load_scenario(n)).problem == "control-room" and s.drill
]
QUICK = {"travel_minutes": 1, "switching_minutes": 1, "patrol_minutes": 1, "repair_minutes": 1}


@pytest.fixture
def sit(start, tmp_path):
    def at_the_desk(*steps, **keys):
        path = tmp_path / "shift.toml"
        save_scenario(scenario(*steps, **{"network": "town", "rounds": 90, **QUICK, **keys}), path)
        driver = start(str(path))
        driver.window.engine.runner.seek(1)
        driver.settle()
        return Operator(driver)

    return at_the_desk


@pytest.mark.parametrize("name", DRILLS)
def test_each_drill_is_solved_at_the_desk_with_no_sight_of_the_future(start, name):
    """Time passes only by Run on, so each step follows something that the desk was told."""
    operator, solution = Operator(start(name)), load_scenario(name).drill.solution
    for step in solution:
        while operator.frame.round < step.round - (not step.is_instant):
            operator.run_on()
        operator.order(step.kind, getattr(step, "device", None) or step.line)
    given = [event for event in operator.frame.scenario.events if event.by == "operator"]
    assert [(e.round, e.label()) for e in given] == [(e.round, e.label()) for e in solution]
    marked = debrief(operator.frame.scenario, operator.frame.setup.rounds).trainee
    assert marked.passed and not marked.findings and len(DRILLS) >= 6


def pictures(operator):
    """The whole window on each tab, with a preview of closing onto the fault, and with advice."""
    driver, desk = operator.driver, operator.desk
    operator.choose("close", "CB-D")
    for tab in range(desk.tabs.count()):
        desk.tabs.setCurrentIndex(tab)
        driver.settle()
        yield driver.workspace.grab().toImage(), desk.pane.diagram.table()


def test_two_spans_of_a_zone_look_the_same_until_a_patrol_reports(sit):
    seen = []
    for line in ("D3", "D4"):
        operator = sit(f"3 fault {line}", compare=("flisr",), drill=Drill(goal="Restore."))
        operator.run_on()
        operator.sheet.goals.actions()[0].trigger()
        operator.order("patrol", "D3")
        operator.driver.step(3)
        before = list(pictures(operator))
        operator.driver.step()
        seen.append((before, operator.desk.news.text()))
        operator.driver.window.hide()
    assert seen[0][0] == seen[1][0] and seen[0][0][0][0] != seen[0][0][1][0]
    assert seen[0][1].endswith("fault on line D3") and seen[1][1].endswith("fault on line D4")


def test_only_the_truth_view_shows_a_fault_that_nobody_has_found(tmp_path, plain_look):
    def drawn(view, *steps):
        path = tmp_path / "shift.toml"
        save_scenario(scenario(*steps, network="town", rounds=4, compare=("flisr",)), path)
        assert main(["render", str(path), "--view", view, "--out", f"{path}.png"]) == 0
        with Image.open(f"{path}.png") as picture:
            return picture.convert("RGB")

    def differ(view, one, other):
        return ImageChops.difference(drawn(view, *one), drawn(view, *other)).getbbox() is not None

    assert not differ("window", ["3 fault D3"], ["3 fault D4"])
    assert not differ("network", ["3 fault D11"], [])
    assert differ("truth", ["3 fault D3"], ["3 fault D4"])
    assert differ("customers", ["3 fault D3"], [])


def test_a_sheet_is_written_checked_reversed_carried_out_printed_and_saved(
    sit, start, pick_file, tmp_path
):
    operator = sit(PlannedOutage(line="B3"))
    driver, sheet = operator.driver, operator.sheet
    operator.choose("open", "S-B5")
    driver.press(operator.orders.record)
    operator.write("close t-be", "open S-B3", "tag S-B3: <b>pole</b>", "tag S-B5", "tag T-BC")
    operator.write("earth B3", "permit B3", "repair B3")
    operator.write("shut S-B3")
    assert "not a step" in driver.message and len(sheet.steps) == 9
    driver.press(sheet.check)
    assert sheet.summary.text().startswith("Look at step 1.") and "⚠" in operator.lines()[0]
    sheet.list.setCurrentRow(1)
    for control in (sheet.up, sheet.reverse, sheet.check):
        driver.press(control)
    assert sheet.summary.text().startswith("No step is at fault") and len(sheet.steps) == 17
    pick_file(tmp_path / "sheet.html")
    driver.press(sheet.print)
    page = (tmp_path / "sheet.html").read_text("utf-8")
    assert all(text in page for text in ("Prepared by", "Checked by", "Done by", "&lt;b&gt;pole"))
    for number in range(1, 18):
        if not sheet.carry_out.isEnabled():
            operator.run_on()
        assert (sheet.carry_out.text(), driver.message[:4] != "Step") == (f"Do step {number}", True)
        driver.press(sheet.carry_out)
    frame = operator.frame
    assert (lapses(frame), frame.live.desk.abnormal, frame.refused) == ([], [], frozenset())
    assert frame.live.desk.worked and all("✓" in line for line in operator.lines())
    driver.window.engine.undo()
    driver.settle()
    assert sheet.carry_out.text() == "Do step 17"
    save_scenario(operator.frame.scenario, tmp_path / "saved.toml")
    assert Operator(start(str(tmp_path / "saved.toml"))).sheet.steps == sheet.steps
    driver.press(sheet.new)
    assert operator.lines() == []


def test_a_check_does_not_outlast_a_trip(sit):
    operator = sit("3 fault D3")
    operator.write("close T-AB", "open R-A5")
    operator.driver.press(operator.sheet.check)
    operator.driver.press(operator.sheet.carry_out)
    assert operator.sheet.summary.text().startswith("No step is at fault")
    operator.driver.step()
    assert operator.sheet.summary.text().endswith("Check it again.")


def test_deleting_the_selected_last_step_takes_one_row_away(sit):
    operator = sit()
    sheet, removed = operator.sheet, []
    operator.write("close T-AB", "open R-A5", "open T-AB")
    sheet.list.setCurrentRow(2)
    sheet.list.model().rowsRemoved.connect(lambda _, first, __: removed.append(first))
    operator.driver.press(sheet.delete)
    assert removed == [2] and len(operator.lines()) == 2
    assert sheet.delete.isEnabled() and sheet.up.isEnabled() and not sheet.down.isEnabled()


def test_a_double_click_gives_one_order(sit):
    operator = sit()
    operator.write("close T-AD", "open T-AD")
    operator.driver.click(operator.sheet.carry_out)
    QTest.mouseDClick(operator.sheet.carry_out, Qt.MouseButton.LeftButton)
    operator.choose("close", "T-BE")
    operator.driver.click(operator.orders.confirm)
    QTest.mouseClick(operator.orders.confirm, Qt.MouseButton.LeftButton)
    operator.driver.settle()
    assert [each.device for each in operator.frame.live.truth.operations] == ["T-AD", "T-BE"]


def test_a_tag_has_its_owner_and_reason_takes_no_time_and_stops_an_order(sit):
    operator = sit()
    operator.choose("tag", "T-AD")
    operator.driver.enter(operator.orders.owner, "Ana")
    operator.driver.enter(operator.orders.reason, "crane nearby")
    operator.driver.press(operator.orders.confirm)
    operator.choose("close", "T-AD")
    assert "tagged by Ana (crane nearby)" in operator.orders.warnings.text()
    assert operator.frame.round == 1 and not operator.orders.confirm.isEnabled()


def test_an_exam_has_no_preview_check_or_advice(sit):
    operator = sit("2 fault D3", drill=Drill(exam=True))
    operator.driver.step()
    operator.choose("close", "CB-D")
    assert operator.orders.effects.text() == operator.orders.warnings.text() == ""
    operator.write("open S-D5")
    assert not (operator.sheet.check.isVisible() or operator.sheet.advise.isVisible())
    assert operator.driver.message == ""


def test_the_trainer_changes_and_adds_devices(sit):
    operator = sit("2 fault D4")
    driver, devices = operator.driver, operator.desk.devices
    driver.side_tab(operator.desk.tabs, devices)
    operator.click_device("S-D3")
    driver.answer_form(Control="remote")
    driver.press(devices.change)
    driver.enter(operator.desk.pane.search, "D4")
    driver.answer_form(Name="R-9", Kind="recloser", Control="remote")
    driver.press(devices.add_new)
    driver.step()
    live = operator.frame.live
    assert live.desk.zones.names(live.desk.tripped) == ["R-9"]
    assert "S-D3" in live.desk.zones.names(live.desk.passed)
    driver.press(devices.reset)
    assert operator.frame.live.desk.zones.names(operator.frame.live.desk.tripped) == ["CB-D"]


def test_the_clock_runs_in_real_time_and_is_shown_as_a_time_of_day(sit):
    operator = sit(start_hour=23.99)
    driver = operator.driver
    speed = driver.transport.speed
    driver.choose(speed, speed.itemData(speed.findText("Real time")))
    assert driver.window.engine.runner.rounds_per_s == pytest.approx(1 / 30, rel=1e-4)
    driver.step(2)
    assert driver.transport.position.text().startswith("00:00:24")


def test_while_the_clock_runs_an_order_cannot_be_sent_twice(sit):
    operator = sit("2 fault D3")
    driver = operator.driver
    driver.step()
    driver.press(operator.desk.alarms.acknowledge)
    assert not operator.desk.alarms.acknowledge.isEnabled()
    driver.window.engine.act("control-room", Close(device="CB-D"))  # as a running clock leaves it
    operator.choose("close", "CB-D")
    assert "yet to go out" in operator.orders.warnings.text()
    assert not operator.orders.confirm.isEnabled()
