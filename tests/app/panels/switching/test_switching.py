import pytest

from tieline.engine.core.contract.settings import Noise
from tieline.engine.problems.reconfiguration.events import AddLoad, Fault, Open


@pytest.fixture
def desk(start):
    def at_desk(network="33b1f", algorithm="manual", events=()):
        driver = start(network=network, algorithm=algorithm, noise=Noise(0), events=events)
        page = driver.tab("network")
        return driver, page, page.desk

    return at_desk


def test_a_click_previews_and_only_confirm_operates(desk):
    driver, page, desk = desk()
    driver.click(page.pane.diagram, page.pane.diagram.point_of("line", "6"))
    driver.until(lambda: desk.line.preview)
    assert "Drops 1,075.0 kW at 12 buses" in desk.line.warnings.text()
    assert "202.7 → 93.1 kW" in desk.line.effects.text()
    assert driver.snapshot.scenario.events == ()
    driver.press(desk.line.confirm)
    assert driver.network.live.row.loss_kw == pytest.approx(93.089, abs=1e-3)
    assert driver.network.live.row.unserved_kw == pytest.approx(1075)
    driver.press(desk.undo)
    assert (driver.network.round, driver.network.live.row.unserved_kw) == (1, 0)


def test_a_locked_switch_cannot_be_operated_until_unlocked(desk):
    driver, page, desk = desk()
    driver.select(page.pane, desk, 33)
    driver.press(desk.line.lock)
    driver.until(lambda: "locked" in desk.line.warnings.text())
    assert not desk.line.confirm.isEnabled()
    driver.press(desk.line.lock)
    driver.operate(page.pane, desk, 33)
    assert [alarm.kind for alarm in driver.network.live.alarms] == ["parallel"]


def test_a_fault_raises_alarms_that_can_be_found_and_acknowledged(desk):
    driver, page, desk = desk("135b8f", "osga")
    driver.select(page.pane, desk, 11)
    driver.press(desk.line.fault)
    alarms = desk.alarms.list
    assert alarms.count() == len(driver.network.live.alarms) >= 3
    assert f"({alarms.count()} " in page.tabs.tabText(page.tabs.indexOf(desk))
    page.pane.diagram.fit()
    driver.click(alarms.viewport(), alarms.visualItemRect(alarms.item(0)).center())
    assert page.pane.diagram.region() is not None
    driver.press(desk.alarms.acknowledge)
    assert [alarms.item(n).text()[0] for n in range(2)] == ["✓", "⚠"]
    driver.step()
    assert driver.network.live.row.unserved_kw == pytest.approx(116.813, abs=1e-3)
    driver.press(desk.line.fault)
    driver.step()
    assert driver.network.live.row.unserved_kw == 0
    log = driver.side_tab(page.tabs, page.log)
    said = [(entry.round, entry.by, entry.text) for entry in log.entries]
    assert {(2, "operator", "Fault on line 11"), (4, "operator", "Repair line 11")} <= set(said)


def test_load_and_generation_are_added_at_the_selected_bus(desk):
    driver, page, desk = desk()
    driver.enter(page.pane.search, "bus 18")
    driver.enter(desk.bus.power, 300)
    driver.press(desk.bus.add_load)
    assert driver.network.live.row.load_kw == pytest.approx(4015)
    driver.press(desk.bus.add_generation)
    assert "90.0 kW" in desk.bus.heading.text()


def test_advice_can_be_previewed_printed_and_carried_out(desk, pick_file, tmp_path):
    driver, page, desk = desk()
    driver.side_tab(page.tabs, desk)
    driver.press(desk.advise)
    advice, live_picture = desk.advice, page.pane.diagram.table()
    driver.click(
        advice.steps.viewport(), advice.steps.visualItemRect(advice.steps.item(0)).center()
    )
    assert page.pane.diagram.table() != live_picture
    path = pick_file(tmp_path / "sheet.html")
    driver.press(advice.export)
    assert path.read_text().count("<tr>") == 1 + len(advice.sheet.steps)
    while advice.carry_out.isEnabled():
        driver.press(advice.carry_out)
    assert driver.network.live.members == ("7", "9", "14", "32", "37")
    assert driver.network.live.row.unserved_kwh == 0


def test_an_unknown_id_is_said_to_be_unknown(desk):
    driver, page, _ = desk()
    driver.enter(page.pane.search, "<b>99")
    assert driver.message == "No line or bus has the id or name '<b>99'."


def test_a_sheet_follows_an_undo_and_is_withdrawn_when_the_network_changes(desk):
    driver, page, desk = desk(events=(Fault(round=4, line="20"),))
    driver.side_tab(page.tabs, desk)
    driver.press(desk.advise)
    advice = desk.advice
    driver.press(advice.carry_out)
    driver.press(advice.carry_out)
    driver.press(desk.undo)
    assert advice.carry_out.text() == "Do step 2"
    assert [advice.steps.item(n).text()[0] for n in range(2)] == ["✓", "2"]
    driver.step(2)
    assert not advice.carry_out.isEnabled() and "Ask for advice again" in advice.summary.text()


def test_a_sheet_is_carried_out_with_no_controller_moving_between_its_steps(desk):
    driver, page, desk = desk(algorithm="osga")
    driver.side_tab(page.tabs, desk)
    driver.press(desk.advise)
    assert "Manual" in desk.advice.summary.text()
    for step in desk.advice.sheet.steps:
        driver.press(desk.advice.carry_out)
        assert driver.network.live.row.loss_kw == pytest.approx(step.preview.after.row.loss_kw)
    assert driver.network.live.members == ("7", "9", "14", "32", "37")


def test_a_preview_shows_a_loop_and_both_ends_of_the_voltage(desk):
    driver, page, desk = desk(events=(AddLoad(bus="18", kw=-3500),))
    driver.select(page.pane, desk, 36)
    assert "Makes a loop of 21 lines" in desk.line.warnings.text()
    assert "High voltage" in desk.alarms.list.item(0).text()
    before = driver.network.live.row
    shown = desk.line.effects.text()
    driver.press(desk.line.confirm)
    after = driver.network.live.row
    assert f"Lowest voltage {before.min_voltage_pu:.4f} → {after.min_voltage_pu:.4f}" in shown
    assert f"Highest voltage {before.max_voltage_pu:.4f} → {after.max_voltage_pu:.4f}" in shown


def test_a_refused_event_is_explained_and_the_run_goes_on(desk):
    driver, page, _ = desk(events=(Open(round=2, line="99"), Open(round=3, line="33")))
    driver.step()
    assert "Refused: Open line 99. There is no line '99'" in driver.message
    driver.play_to_end()
    assert "Line 33 is already open" in driver.message and driver.network.round == 60
    assert [entry.kind for entry in driver.side_tab(page.tabs, page.log).entries] == ["refused"] * 2


def test_rewinding_shows_the_alarms_as_they_were_and_the_abandoned_run_stays_plotted(desk):
    driver, page, desk = desk()
    driver.step(2)
    driver.operate(page.pane, desk, 6)
    driver.step(3)
    assert desk.alarms.list.count() == 1
    driver.seek(2)
    assert desk.alarms.list.count() == 0
    driver.operate(page.pane, desk, 35)
    driver.side_tab(page.tabs, page.plots)
    ghost = page.plots.plots["loss"].content.series[0]
    assert ghost.label == "Abandoned after round 2"
    assert ghost.y[-1] == pytest.approx(93.089, abs=1e-3)


def test_a_sheet_is_put_away_when_another_network_opens_behind_it(start):
    driver = start(network="33b1f")
    page = driver.tab("network")
    driver.press(driver.side_tab(page.tabs, page.desk).advise)
    driver.side_tab(page.tabs, page.plots)
    driver.window.files.open("135b8f")
    driver.window.engine.runner.pause()
    driver.tab("network")
    driver.side_tab(page.tabs, page.desk)
    assert page.desk.advice.sheet is None and not page.desk.advice.isVisible()
