import pandapower as pp
import pytest
from PySide6.QtWidgets import QPushButton

from tests.engine.grid.series.small_grid import LOAD, small_grid
from tieline.engine.files.documents import Document
from tieline.engine.scenario.opening import network_source


def output_kw(driver, bus):
    revealed = driver.network.revealed
    return (revealed.load_kva - revealed.demand_kva)[bus].real


def test_a_networks_profiles_are_offered_and_kept_by_its_next_version(start, tmp_path, pick_file):
    net = small_grid(tmp_path / "grid.json")
    driver = start()
    driver.window.files.open(tmp_path / "grid.json")
    offers = driver.workspace.banner.findChildren(QPushButton)
    next(offer for offer in offers if offer.text() == "Use its profiles").click()
    driver.window.engine.runner.pause()
    page = driver.tab("network")
    panel = driver.side_tab(page.tabs, page.what_if)
    driver.enter(panel.period.start, "2016-07-04 12:00")
    driver.choose(panel.period.length, "1")
    driver.settle()
    assert driver.network.setup.rounds == 24
    assert driver.network.live.row.load_kw == pytest.approx(1200 * LOAD[12])
    assert output_kw(driver, 2) == pytest.approx(600)

    pick_file(tmp_path / "roof.csv").write_text("Roof\n0.5\n")
    driver.answer_form(Unit="MW")
    driver.press(panel.generation.open)
    assert output_kw(driver, 2) == pytest.approx(500)
    panel.whole_run.setChecked(True)
    driver.choose(panel.feeder, panel.feeder.itemData(1))
    driver.enter(panel.scale, 50)
    driver.settle()
    assert output_kw(driver, 2) == pytest.approx(250)

    net.line.length_km *= 2
    pp.to_json(net, str(tmp_path / "longer.json"))
    driver.window.files.open(tmp_path / "longer.json")
    driver.settle()
    assert (driver.network.subject, output_kw(driver, 2)) == ("longer", pytest.approx(250))


def test_fixed_generation_is_warned_of_under_the_figures(start, tmp_path):

    small_grid(tmp_path / "grid.json")
    loads = Document("day.csv", b"time,multiplier\n00:00,0.5\n12:00,1\n")
    driver = start(network=network_source(tmp_path / "grid.json"), profile=loads, rounds=4)
    warning = driver.tab("network").network.warning
    assert warning.isVisible()
    assert "stays fixed day and night" in warning.text()
