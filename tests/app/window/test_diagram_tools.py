"""The diagram's options, the voltage profile and Overview's regret, as a user meets them."""

import numpy as np
from PySide6.QtCore import QPoint

from tests.app.views.diagram.test_diagram import picture
from tieline.engine.core.contract.events import Burst
from tieline.engine.scenario.scenario import WindowState


def choose(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()


def test_the_profile_and_the_diagram_share_their_selection(start):
    driver = start(network="33b1f")
    page = driver.tab("network")
    choose(page.plots.plot_menu, "Voltage profile")
    driver.settle()
    profile, diagram = page.panels()["Voltage profile"], page.pane.diagram
    driver.click(diagram, diagram.point_of("bus", "25"))
    assert profile.isVisible() and profile.content.points[0].names[0].startswith("Bus 25:")
    _, _, distance, voltage_pu = next(row for row in profile.table()[1] if row[0] == "18")
    chart = profile.arrangement(profile.controls.width())
    driver.click(
        profile.viewport(), QPoint(round(chart.x_px(distance)), round(chart.y_px(voltage_pu)))
    )
    assert diagram.look().buses == ("18",)


def test_the_show_menu_is_kept_with_the_study(start):
    pane = start(network="33b1f").tab("overview").pane
    choose(pane.options, "Flow marks")
    choose(pane.options, "Label no")
    saved = pane.look(WindowState())
    assert (saved.flow_marks, saved.line_labels) == (False, "none")
    assert not any("Schematic" in action.text() for action in pane.options.actions())
    pane.set_look(WindowState())
    assert pane.diagram.look().flow_marks


def test_marks_move_while_playing_and_rest_on_a_pause(start):
    driver = start(network="33b1f")
    diagram, engine = driver.tab("overview").pane.diagram, driver.window.engine
    resting = diagram.grab().toImage()
    engine.runner.set_speed(0.001)
    engine.play()
    driver.until(lambda: driver.snapshot.playing and driver.snapshot.clock <= 2)
    seen = set()
    driver.until(lambda: seen.add(picture(diagram).tobytes()) or len(seen) > 4)
    engine.runner.pause()
    engine.runner.reach(1, lambda _: None).result()
    driver.settle()
    assert diagram.grab().toImage() == resting


def test_a_burst_moves_overviews_regret_and_kw_is_one_click_away(start):
    driver = start(events=(Burst(round=15, amplitude=0.8, rounds=40),))
    plot = driver.tab("overview").panels()["Network regret"]
    driver.window.engine.runner.reach(45, lambda _: None).result()
    driver.settle()
    chart, live = plot.arrangement(), next(one for one in plot.content.series if one.bold)
    assert chart.y_px(live.y[12]) - chart.y_px(live.y[15]) > 15
    own = plot.content.series[0].y
    assert own[14] == driver.network.live_track["regret"][14] and np.isnan(own[:13]).all()
    assert driver.tab("overview").panels()["Demand-response regret"].kw_button.isVisible()
    driver.press(plot.kw_button)
    assert "best-hindsight" in driver.network.lanes
    assert plot.content.meaning.endswith("Loss above the best state found.")
