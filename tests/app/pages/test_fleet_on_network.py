from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.session import Session


def test_a_fleet_is_put_on_a_network_cut_off_and_taken_off_again(start):
    driver = start(network="33b1f", voltage_limits=(0.9, 1.05))
    page = driver.tab("demand-response")
    assert page.problem == "demand-response" and page.pane is None

    def frame():
        return driver.snapshot.frames["grid-fleet"]

    driver.choose(page.settings.network, "own")
    driver.settle()
    bench = page.grid
    assert page.problem == "grid-fleet" and frame().subject == "510 loads on 33b1f"
    assert bench.settings.network.key() == "33b1f" and not bench.beyond_help.isVisible()

    driver.enter(bench.card.pane.search, "line 22")
    driver.press(bench.grid.outage)
    assert frame().live.row.loads_unsupplied > 100 and bench.grid.outage.text() == "Hand back"
    driver.enter(bench.grid.outdoor, "36")
    driver.enter(bench.grid.low, "0.97")
    driver.step()
    assert frame().revealed.outdoor_c == 36 and bench.beyond_help.isVisible()
    driver.choose(bench.grid.switching, "exchange")
    driver.settle()
    assert frame().live.row.loads_unsupplied == 0

    driver.choose(bench.settings.network, "135b8f")
    driver.settle()
    assert frame().subject == "2,500 loads on 135b8f" and not frame().refused
    driver.choose(bench.settings.network, "")
    driver.settle()
    assert page.problem == "demand-response" and page.tracking.isVisible()
    assert page.settings.network.key() == "" and driver.message == ""


def test_the_compare_tab_compares_a_fleet_on_a_network(start):
    keys = {"network": "33b1f", "switching": "exchange", "loads": 50}
    driver = start(problem="grid-fleet", problem_keys=keys, rounds=5)
    page = driver.tab("compare")
    driver.choose(page.study, "grid-fleet")
    driver.enter(page.form.seeds, 2)
    driver.click(page.start)
    driver.until(lambda: not page.work.is_busy)
    assert {"shortfall_kwh", "rmse_kw", "mean_loss_kw"} <= set(page.comparison.keys)
    assert "energy_saved_kwh" not in page.comparison.keys and not page.comparison.switches


def test_the_heat_wave_shows_what_its_cues_say():
    run = Session(load_scenario("heat-wave"), rewindable=False)
    run.seek(1000)
    live, blind, safe = run.frame().tracks.values()
    assert list(live["violation"][[28, 74, 374, 959]]) == [0, 1, 0, 1]
    assert blind["violation"][374] and not safe["violation"].any()
    assert not live["held_load_hours"][374] and not live["shortfall_kw"][374]
    assert (
        live["loads_unsupplied"][449:899].all() and live["surge"][959] > 2 > safe["peak_surge"][-1]
    )


def test_the_signal_moves_down_rather_than_hold_the_window_wide(start):
    driver = start(problem="grid-fleet", problem_keys={"network": "33b1f"}, rounds=5)
    controls = driver.workspace.page().grid.settings
    for width, is_below in ((1100, True), (1600, False)):
        driver.window.resize(width, 720)
        driver.settle()
        signal_top = controls.signal.mapTo(controls, controls.signal.rect().topLeft()).y()
        assert (signal_top > controls.price.geometry().bottom()) == is_below
        assert driver.window.width() == width


def test_the_fleets_controls_are_not_measured_again_at_each_round(start, monkeypatch):
    driver = start(problem="grid-fleet", problem_keys={"network": "33b1f"}, rounds=5)
    controls, measured = driver.workspace.page().grid.settings, []
    monkeypatch.setattr(controls, "_place_signal", lambda: measured.append(controls.frame.round))
    driver.step(2)
    assert not measured
    driver.window.toggle_theme()
    assert set(measured) == {3}
