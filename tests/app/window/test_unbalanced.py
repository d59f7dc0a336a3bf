"""The window on an unbalanced feeder."""

from importlib.util import find_spec

import pytest

from tieline.app.views.diagram.picture import Element, LegendKey
from tieline.app.views.diagram.subjects import readout

pytestmark = pytest.mark.skipif(not find_spec("dss"), reason="dss-python has no wheel here")


def opened(driver, network):
    driver.window.files.open(network)
    driver.until(lambda: driver.network.subject == network)
    driver.window.engine.runner.pause()
    driver.settle()


def test_an_operator_sees_each_phase_and_is_warned_of_losing_one(start):
    driver = start()
    opened(driver, "ieee123")
    page = driver.tab("network")
    pane, network = page.pane, driver.network.setup.network
    canvas = pane.diagram.canvas

    def legend():
        picture = canvas.subject.picture(canvas.style, canvas.theme)
        return {key.text: key.sample for key in picture.keys if isinstance(key, LegendKey)}

    assert len({legend()[text].weight for text in ("1 phase", "2 phases", "3 phases")}) == 3
    driver.choose(pane.colouring, "phase")
    assert len({legend()[f"Phase {name}"].colour for name in "ABC"}) == 3
    driver.choose(pane.colouring, "unbalance")

    def facts(bus):
        return dict(readout(canvas.subject, Element("bus", network.buses.index[bus])))

    assert {"Voltage A", "Voltage B", "Voltage C", "Unbalance"} <= facts("65").keys()
    assert "Voltage AB" in facts("610") and "Voltage B" not in facts("114")

    opened(driver, "33b1f")
    assert pane.colouring.findData("phase") < 0 and canvas.style.colouring == "switches"
    opened(driver, "ieee123")
    driver.tab("network")
    desk = driver.side_tab(page.tabs, page.desk)
    driver.operate(pane, desk, "sw8")
    driver.operate(pane, desk, "sw7")
    driver.operate(pane, desk, "sw5")
    preview = driver.select(pane, desk, "sw4")
    assert preview.dropped_kw > 450 and not preview.ends_loop
    driver.press(desk.line.confirm)
    assert driver.network.live.row.unserved_kw == pytest.approx(preview.dropped_kw, rel=0.1)
    assert facts("76")["State"] == "a loaded phase is dead"

    driver.menu("The network, as tables")
    assert "unbalanced feeder" in driver.message
