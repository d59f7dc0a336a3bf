import pytest

from tieline.engine.core.contract.settings import Noise


@pytest.fixture
def what_if(start):
    driver = start(network="33b1f", algorithm="exchange", noise=Noise(0), start_hour=12)
    page = driver.tab("network")
    return driver, page, driver.side_tab(page.tabs, page.what_if)


def tick(menu, key):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.data() == key).trigger()


def test_scaling_and_solar_change_the_loads(what_if):
    driver, page, panel = what_if
    driver.enter(panel.scale, 120)
    driver.step()
    assert driver.network.live.row.load_kw == pytest.approx(1.2 * 3715)
    driver.click(page.pane.diagram, page.pane.diagram.point_of("bus", "18"))
    driver.choose(panel.shape, "Solar")
    driver.enter(panel.buses, f"{panel.buses.text()}, 33")
    driver.settle()
    generation_kw = (driver.network.revealed.load_kva - driver.network.revealed.demand_kva).real
    assert list(generation_kw.nonzero()[0]) == [17, 32]
    driver.seek(1)
    assert panel.scale.value() == 120  # it is about to apply


def test_the_rules_bind_the_controller(what_if):
    driver, _, panel = what_if
    driver.enter(panel.switch_cost, 0)
    driver.enter(panel.switch_cap, 2)
    driver.enter(panel.low, 0.93)
    driver.enter(panel.movable, "7 33 9 35")
    driver.step(4)
    assert driver.network.revealed.rules.min_voltage_pu[5] == 0.93
    assert driver.network.live_track["switch_operations"].max() == 2
    assert driver.network.live.members == ("7", "9", "34", "36", "37")


def test_impossible_entries_are_refused_with_the_reason(what_if):
    driver, _, panel = what_if
    driver.enter(panel.low, 1.5)
    assert "must be under" in driver.message
    driver.enter(panel.buses, "77")
    driver.settle()
    assert "no bus '77'" in driver.message and panel.buses.text() == "77"
    driver.enter(panel.movable, "7, 99")
    assert "no line '99'" in driver.message
    assert driver.network.scenario.events == ()
    driver.enter(panel.movable, "L7, 33")
    driver.settle()
    assert driver.network.scenario.events[0].lines == ("7", "33") and driver.message == ""


def listed(panel):
    return [panel.changes.list.item(n).text() for n in range(panel.changes.list.count())]


def test_one_feeder_is_scaled_and_the_others_are_not(start):
    driver = start(noise=Noise(0))
    page = driver.tab("network")
    panel, before_kva = driver.side_tab(page.tabs, page.what_if), driver.network.revealed.load_kva
    assert panel.feeder.count() == 2 + 8
    driver.choose(panel.feeder, "1")
    driver.enter(panel.scale, 200)
    driver.step()
    is_on_it = driver.network.lanes["fixed"].feeder == 0
    assert list(driver.network.revealed.load_kva) == list(before_kva * (1 + is_on_it))


def test_a_change_can_move_to_round_1_outlive_a_restart_and_be_removed(what_if):
    driver, _, panel = what_if
    driver.step(3)
    driver.enter(panel.scale, 50)
    driver.settle()
    assert listed(panel) == ["From round 5: Load × 0.5"]
    driver.press(panel.changes.from_start)
    assert list(driver.network.live_track["load_kw"]) == pytest.approx([3715 / 2] * 4)
    driver.click(panel.whole_run)
    driver.enter(panel.movable, "7 33")
    driver.press(driver.transport.restart)
    assert listed(panel) == ["Whole run: Movable: switches 7, 33", "Whole run: Load × 0.5"]
    driver.press(panel.changes.remove)
    assert (driver.network.live.row.load_kw, panel.scale.value()) == (3715, 100)
    driver.press(panel.changes.remove)
    assert (listed(panel), panel.movable.text()) == (["None yet."], "")


def test_a_change_after_the_end_lays_a_whole_new_run_over_the_pinned_one(start):
    driver = start(network="33b1f", rounds=6, noise=Noise(0))
    page = driver.tab("network")
    driver.play_to_end()
    driver.press(page.plots.pin)
    driver.enter(driver.side_tab(page.tabs, page.what_if).scale, 110)
    driver.settle()
    ratios = driver.network.live_track["load_kw"] / driver.network.ghosts[0].track["load_kw"]
    assert list(ratios) == pytest.approx([1.1] * 6)


def test_a_pinned_run_stays_under_the_next(what_if):
    driver, page, _ = what_if
    plots = driver.side_tab(page.tabs, page.plots)
    driver.step(9)
    driver.press(plots.pin)
    driver.press(driver.transport.restart)
    assert any("Pinned 1" in heading for heading in plots.plots["loss"].table()[0])
    assert len(driver.network.ghosts[0].track) == 10


def test_lanes_and_plots_can_be_chosen_without_losing_the_place(what_if):
    driver, page, _ = what_if
    plots = driver.side_tab(page.tabs, page.plots)
    driver.step(4)
    tick(plots.lane_menu, "osga")
    tick(plots.plot_menu, "excess")
    driver.settle()
    assert list(driver.network.lanes) == ["exchange", "fixed", "osga", "best-hindsight"]
    assert driver.network.round == 5
    assert plots.plots["excess"].isVisible()


def test_the_fleet_can_be_resized_and_locked_out(start):
    driver = start()
    page = driver.tab("demand-response")
    driver.enter(page.settings.loads, 500)
    driver.settle()
    driver.enter(page.settings.lockout, 300)
    driver.step(10)
    assert len(driver.fleet.live.running) == 500
    assert driver.fleet.live.row.loads_locked_out > 0
    assert "120 groups" in page.card.controls.summary.text()


def test_the_lab_runs_both_problems_at_the_same_round(start):
    driver = start()
    driver.step(7)
    page = driver.tab("lab")
    driver.choose(page.chooser, "crew-tree")
    driver.settle()
    assert [driver.snapshot.frames[p].round for p in ("islanding", "crew-tree")] == [8, 8]
    assert not driver.window.isWindowModified()
    driver.choose(page.network, "135b8f")
    assert "trees" in driver.message
    assert page.network.key() == "33b1f"


def test_settings_recompute_every_study(start):
    driver = start()
    driver.answer_form(Rounds=80, Seed=3, Title="Mine", Starting_hour=6)
    driver.menu("Study settings")
    driver.settle()
    assert [(f.setup.rounds, f.scenario.seed) for f in (driver.network, driver.fleet)] == [
        (80, 3)
    ] * 2
    assert driver.network.setup.start_hour == 6
    assert driver.window.windowTitle().startswith("Mine")
