import pytest

from tieline.engine.core.settings import Noise


@pytest.fixture
def desk(start):
    def at_desk(network="33b1f", algorithm="manual"):
        driver = start(network=network, algorithm=algorithm, noise=Noise(0))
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
    driver.until(lambda: desk.line.preview)
    assert "locked" in desk.line.warnings.text()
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
