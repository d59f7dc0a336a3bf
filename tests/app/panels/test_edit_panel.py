import pytest

from tieline.engine.core.contract.settings import Noise


def test_lines_are_added_and_changed_on_the_diagram_and_seen_before_and_after(start):
    driver = start(network="33b1f", algorithm="manual", noise=Noise(0), rounds=4)
    page = driver.tab("network")
    panel, diagram = driver.side_tab(page.tabs, page.edits), page.pane.diagram
    for clicked in (("bus", "18"), ("line", "35"), ("bus", "22")):  # the second is a slip
        driver.click(diagram, diagram.point_of(*clicked))
    driver.press(panel.apply)
    assert "resistance and reactance" in driver.message
    driver.enter(panel.resistance, 1)
    driver.enter(panel.reactance, "0,8")
    driver.press(panel.apply)
    assert driver.network.live.members[-1] == "N1"
    driver.click(diagram, diagram.point_of("line", "2"))
    assert panel.resistance.value() == 0.493
    for box, value in ((panel.resistance, 0.2), (panel.reactance, 0.2), (panel.cost, 9000)):
        driver.enter(box, value)
    driver.press(panel.apply)
    assert [panel.list.item(row).text() for row in range(2)] == [
        "New line N1 from bus 18 to 22: R 1 Ω, X 0.8 Ω.",
        "Line 2 changed: R 0.2 Ω, X 0.2 Ω, cost 9,000.",
    ]
    driver.press(panel.before)
    assert driver.network.live.row.loss_kw == pytest.approx(169.187, abs=5e-4)
    assert driver.network.ghosts[0].track["loss_kw"] == pytest.approx([202.677] * 4, abs=5e-4)
    driver.press(panel.remove)
    assert driver.network.live.row.loss_kw == pytest.approx(202.677, abs=5e-4)
    driver.keys("Ctrl+Z")
    driver.settle()
    assert panel.list.count() == 2
