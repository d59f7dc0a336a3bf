from dataclasses import replace
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from tests.engine.problems.reconfiguration.runs import supplied
from tieline.app.theme import DARK, LIGHT
from tieline.app.views.diagram.colours import colours_of
from tieline.app.views.diagram.problems.phases import PHASE_COLOURINGS
from tieline.app.views.diagram.widget import COLOURINGS, Diagram
from tieline.engine.core.contract.settings import Noise
from tieline.engine.problems.reconfiguration.events import Fault, Lock, Open, ScaleLoad
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
COLOURS = colours_of(LIGHT)


@cache
def frame_of(network="33b1f", rounds=1, algorithm="manual", **more):
    scenario = Scenario(network=network, rounds=rounds, algorithm=algorithm, noise=Noise(0), **more)
    return Session(scenario).run()


def altered(frame, buses=None, branches=None):
    network = frame.setup.network
    network = replace(
        network,
        buses=replace(network.buses, **buses or {}),
        branches=replace(network.branches, **branches or {}),
    )
    return replace(frame, setup=replace(frame.setup, network=network))


@pytest.fixture
def diagram(qtbot):
    widget = Diagram(LIGHT)
    qtbot.addWidget(widget)
    widget.resize(740, 470)
    widget.show_frame(frame_of())
    return widget


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits()).reshape(image.height(), -1, 4)[..., 2::-1].astype(int)


def picture(diagram):
    return pixels(diagram.grab().toImage())


def around(diagram, kind, element_id, reach=12):
    x, y = diagram.point_of(kind, element_id).toTuple()
    return picture(diagram)[max(0, y - reach) : y + reach + 1, max(0, x - reach) : x + reach + 1]


def has(patch, colour):
    return bool((np.abs(patch - QColor(colour).getRgb()[:3]).max(axis=-1) < 12).any())


def move(diagram, point, buttons=NO_BUTTON):
    at = QPointF(point)
    event = QMouseEvent(QMouseEvent.Type.MouseMove, at, at, NO_BUTTON, buttons, NO_KEYS)
    QApplication.sendEvent(diagram, event)


def vector_text(diagram, tmp_path):
    generator = QSvgGenerator()
    generator.setFileName(str(tmp_path / "diagram.svg"))
    generator.setSize(diagram.size())
    with QPainter(generator) as painter:
        diagram.paint_vector(painter)
    root = ElementTree.parse(tmp_path / "diagram.svg").getroot()
    assert not root.findall(".//{*}image")
    return [element.text.strip() for element in root.findall(".//{*}text")]


def test_closed_lines_are_solid_green_and_open_ones_red_with_a_gap(diagram):
    assert has(around(diagram, "line", "19", reach=0), LIGHT.good)
    assert has(around(diagram, "line", "37"), LIGHT.danger)
    assert (around(diagram, "line", "37", reach=1) == 255).all()


def test_buses_are_darker_for_more_demand(diagram):
    shades = [around(diagram, "bus", bus, reach=0).sum() for bus in ("11", "4", "7", "24")]
    assert shades == sorted(set(shades), reverse=True)


def test_a_fault_its_dead_feeder_and_a_lock_are_marked(diagram):
    diagram.show_frame(frame_of("135b8f", 2, events=(Fault(round=2, line="50"), Lock(line="3"))))
    assert has(around(diagram, "line", "50", reach=18), LIGHT.danger)
    assert has(around(diagram, "line", "40", reach=0), COLOURS.dead)
    assert has(around(diagram, "line", "3")[:8], LIGHT.text)
    assert not has(around(diagram, "line", "4")[:8], LIGHT.text)


def test_low_voltages_and_overloads_are_marked(diagram):
    assert not has(around(diagram, "bus", "17", reach=18), LIGHT.warning)
    frame = frame_of(voltage_limits=(0.95, 1.05))
    diagram.show_frame(altered(frame, branches={"rating_a": np.full(37, 200.0)}))
    assert has(around(diagram, "bus", "17", reach=18), LIGHT.warning)
    assert has(around(diagram, "line", "1"), LIGHT.warning)
    assert not has(around(diagram, "line", "2"), LIGHT.warning)


def test_a_switch_glows_in_the_round_it_moves_and_not_for_long(diagram):
    events = (Open(round=2, line="20"),)
    for rounds, glows in ((1, False), (2, True), (6, False)):
        diagram.show_frame(frame_of(rounds=rounds, events=events))
        assert has(around(diagram, "line", "20"), COLOURS.switched) == glows


def test_the_two_halves_of_an_osga_round(diagram):
    diagram.show_frame(frame_of(algorithm="osga"))
    diagram.set_colouring("meshed")
    assert not has(picture(diagram), LIGHT.danger)
    diagram.set_colouring("tree")
    lines = [str(line) for line in range(1, 38)]
    left_out = [line for line in lines if has(around(diagram, "line", line, 9), LIGHT.danger)]
    moving = [line for line in lines if has(around(diagram, "line", line, 9), COLOURS.switched)]
    assert left_out == ["7", "10", "14", "28", "32"]
    assert moving == [*left_out, "33", "34", "35", "36", "37"]


def test_width_follows_current_on_request(diagram):
    def width(line):
        return (around(diagram, "line", line, reach=6)[:, 6, 0] < 128).sum()

    diagram.restyle(flow_marks=False)
    assert width("1") == width("21")
    diagram.restyle(width_by_current=True)
    assert width("1") > width("5") > width("21")


@pytest.mark.parametrize("colouring", COLOURINGS)
def test_a_failed_round_is_said_and_nothing_moves(diagram, colouring, tmp_path):
    before = diagram.point_of("bus", "33")
    diagram.set_colouring(colouring)
    assert not any("solution" in text for text in vector_text(diagram, tmp_path))
    diagram.show_frame(frame_of(events=(ScaleLoad(factor=50),)))
    assert any("solution in this round" in text for text in vector_text(diagram, tmp_path))
    assert diagram.point_of("bus", "33") == before


def test_each_colouring_and_theme_differs_and_leaves_no_trace(diagram):
    first, seen = picture(diagram), set()
    for theme in (DARK.scaled(1.6), LIGHT):
        diagram.set_theme(theme)
        for colouring in reversed(COLOURINGS):
            diagram.show_frame(frame_of("135b8f", 2, "osga"))
            diagram.set_colouring(colouring)
            seen.add(picture(diagram).tobytes())
    diagram.show_frame(frame_of())
    # A balanced network has no phases to colour by.
    assert len(seen) == 2 * (len(COLOURINGS) - len(PHASE_COLOURINGS))
    assert (picture(diagram) == first).all()


def test_another_state_stands_in_for_the_live_one_until_withdrawn(diagram):
    live = picture(diagram)
    diagram.show_state(frame_of(events=(Open(line="20"),)).live)
    diagram.show_frame(frame_of())
    assert has(around(diagram, "line", "20"), LIGHT.danger)
    diagram.show_state(None)
    assert (picture(diagram) == live).all()


@pytest.mark.parametrize("size", [(560, 330), (740, 470)])
def test_every_line_and_bus_can_be_clicked(diagram, qtbot, size):
    frame, clicked = frame_of("135b8f"), []
    diagram.resize(*size)
    diagram.show_frame(frame)
    diagram.line_clicked.connect(lambda line: clicked.append(("line", line)))
    diagram.bus_clicked.connect(lambda bus: clicked.append(("bus", bus)))
    network = frame.setup.network
    wanted = [("line", line) for line in network.branches.ids]
    wanted += [("bus", bus) for bus in network.buses.ids]
    for element in wanted:
        qtbot.mouseClick(diagram, LEFT, pos=diagram.point_of(*element))
    qtbot.mouseClick(diagram, LEFT, pos=QPoint(2, 2))
    assert clicked == wanted


def test_a_right_click_asks_for_a_menu(diagram, qtbot):
    event = QContextMenuEvent(
        QContextMenuEvent.Reason.Mouse, diagram.point_of("line", "7"), QPoint(900, 80)
    )
    with qtbot.waitSignal(diagram.context_requested) as asked:
        QApplication.sendEvent(diagram, event)
    assert asked.args == ["line", "7", QPoint(900, 80)]


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans_without_clicking(diagram, qtbot):
    bus, other = diagram.point_of("bus", "7"), diagram.point_of("bus", "8")
    at, phase = QPointF(bus), Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(at, at, QPoint(), QPoint(0, 360), NO_BUTTON, NO_KEYS, phase, False)
    QApplication.sendEvent(diagram, wheel)
    assert (diagram.point_of("bus", "7") - bus).manhattanLength() <= 2
    assert (diagram.point_of("bus", "8") - bus).x() == pytest.approx(
        1.25**3 * (other - bus).x(), 0.03
    )
    with qtbot.assertNotEmitted(diagram.bus_clicked):
        qtbot.mousePress(diagram, LEFT, pos=bus)
        move(diagram, bus + QPoint(40, 30), LEFT)
        qtbot.mouseRelease(diagram, LEFT, pos=bus + QPoint(40, 30))
    assert (diagram.point_of("bus", "7") - bus - QPoint(40, 30)).manhattanLength() <= 2


def test_keys_zoom_and_fit_and_a_fitted_view_follows_the_size(diagram, qtbot):
    for key, fitted in zip("++--+0-", (0, 0, 0, 1, 0, 1, 1), strict=True):
        qtbot.keyClick(diagram, key)
        assert (diagram.region() is None) == fitted
    diagram.resize(1200, 700)
    assert diagram.point_of("bus", "33").x() > 1150


def test_finding_a_line_at_the_edge_fills_the_view_with_network(diagram):
    diagram.show_frame(frame_of("135b8f"))
    diagram.focus(lines=["1"])
    assert diagram.region() is not None and 0 < diagram.point_of("bus", "S1").x() < 70


def test_a_region_can_be_saved_and_set_before_its_network_arrives(diagram):
    diagram.show_frame(frame_of("135b8f"))
    diagram.focus(lines=["140", "no such line"])
    region, focused = diagram.region(), picture(diagram)
    assert abs(diagram.point_of("line", "140").x() - 370) <= 1
    diagram.show_frame(frame_of())
    assert diagram.region() is None
    diagram.set_region(region)
    diagram.show_frame(frame_of("135b8f"))
    assert (picture(diagram) == focused).all()


@pytest.mark.parametrize("region", [(1e6, 1e6, 2e6, 2e6), (0, 0, np.nan, 1)])
def test_a_region_that_holds_nothing_shows_everything(diagram, region):
    fitted = diagram.point_of("bus", "18")
    diagram.set_region(region)
    assert diagram.point_of("bus", "18") == fitted


def test_the_read_out_keeps_up_with_the_run(diagram):
    move(diagram, diagram.point_of("bus", "18"))
    assert dict(diagram.readout()).items() >= {"Bus 18": "", "Voltage": "0.9131 pu"}.items()
    diagram.show_frame(frame_of(events=(Open(line="6"),)))
    assert dict(diagram.readout())["State"] == "dead"
    assert "Voltage" not in dict(diagram.readout())
    move(diagram, diagram.point_of("line", "6"))
    assert dict(diagram.readout())["State"] == "open"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("17", ("line", "17")),
        (" Bus  17 ", ("bus", "17")),
        ("line 17", ("line", "17")),
        ("L17", ("line", "17")),
        ("market street", ("bus", "3")),
        ("bus market", ("bus", "3")),
        ("Bus station", ("bus", "4")),
        ("bus 37", None),
        ("", None),
    ],
)
def test_find(diagram, text, found):
    names = ("", "", "Market Street", "Bus station", *[""] * 29)
    diagram.show_frame(altered(frame_of(), buses={"names": names}))
    assert diagram.find(text) == found


def test_labels_appear_with_zoom_and_never_overlap(diagram):
    diagram.show_frame(frame_of("135b8f"))
    counts = []
    for _ in range(3):
        diagram.point_of("bus", "2")
        labels = diagram.canvas.labels()
        assert not any(one.box.intersects(other.box) for one, other in combinations(labels, 2))
        counts.append(len(labels))
        diagram.zoom(1.5)
    assert counts[0] == 8 + 21  # the sources, and the open lines
    assert min(counts[1:]) > 50


@pytest.mark.parametrize(("size", "scale"), [((300, 330), 1), ((560, 330), 1), ((740, 470), 1.6)])
def test_the_legend_wraps_within_the_width_and_under_the_network(diagram, size, scale):
    diagram.set_theme(LIGHT.scaled(scale))
    diagram.resize(*size)
    strip = picture(diagram)[-diagram.canvas.legend().height_px :]
    assert diagram.point_of("bus", "33").y() < size[1] - len(strip) - 10
    assert (strip[:, [0, 1, -2, -1]] == 255).all()
    assert has(strip, COLOURS.demand[-1])


def test_vectors_match_the_screen_and_a_name_stays_text(diagram, tmp_path):
    diagram.show_frame(altered(frame_of(), buses={"names": ("", "<b>x</b>", *[""] * 31)}))
    diagram.select(buses=["2"])
    diagram.set_region((0, 21, 10, 27))
    assert {"Bus 2 · <b>x</b>", "Closed"} <= set(vector_text(diagram, tmp_path))
    image = QImage(diagram.size(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        diagram.paint_vector(painter)
    assert (np.abs(pixels(image) - picture(diagram)).max(axis=-1) > 80).mean() < 0.002


def test_the_table_holds_every_line_and_bus(diagram):
    header, rows = diagram.table()
    found = {(row[0], row[1]): dict(zip(header, row, strict=True)) for row in rows}
    assert len(found) == 37 + 33
    assert found["line", "33"].items() >= {"from_bus": "21", "to_bus": "8", "state": "open"}.items()
    assert found["bus", "18"]["voltage_pu"] == pytest.approx(0.91309, abs=1e-5)
    assert found["bus", "30"]["demand_kva"] == pytest.approx(abs(200 + 600j))


def test_islanding_draws_no_stranded_line_as_on_the_grid(diagram):
    frame = frame_of(rounds=122, algorithm="osga", problem="islanding")
    diagram.show_frame(frame)
    network, loose = frame.setup.network, frame.live.chosen
    branches = network.branches
    whole = ~loose[branches.from_bus] & ~loose[branches.to_bus]
    fed = whole & supplied(network, whole)[branches.from_bus]
    assert (whole & ~fed).any()
    green = [has(around(diagram, "line", line, 6), LIGHT.good) for line in branches.ids]
    assert green == list(fed)


def test_islanding_shows_the_storm_and_the_lines_cut(diagram):
    frame = frame_of(rounds=70, algorithm="osga", problem="islanding")
    diagram.show_frame(frame)
    network, loose = frame.setup.network, frame.live.chosen
    branches = network.branches
    cut = loose[branches.from_bus] != loose[branches.to_bus]
    assert cut.any()
    assert [has(around(diagram, "line", line, 6), LIGHT.danger) for line in branches.ids] == list(
        cut
    )
    eye = network.buses.ids[frame.revealed.storm_bus]
    assert has(around(diagram, "bus", eye, reach=25)[:15, :15], COLOURS.storm)


def test_the_crew_tree_is_coloured_by_crew_with_gaps_where_left_out(diagram):
    frame = frame_of(rounds=2, algorithm="osga", problem="crew-tree")
    diagram.show_frame(frame)
    lines = zip(frame.setup.network.branches.ids, frame.setup.crew, frame.live.chosen, strict=True)
    for line, crew, chosen in lines:
        assert has(around(diagram, "line", line, reach=0), COLOURS.groups[crew]) == chosen


def test_before_any_frame_it_is_blank_and_harmless(qtbot):
    empty = Diagram(LIGHT)
    qtbot.addWidget(empty)
    empty.zoom(2)
    empty.focus(lines=["1"])
    qtbot.mouseClick(empty, LEFT)
    assert (picture(empty) == 255).all()
    assert (empty.find("1"), empty.region(), empty.table()) == (None, None, ([], []))


def test_a_large_network_can_be_searched_zoomed_and_clicked(diagram, qtbot, reference_networks):
    frame = frame_of(str(reference_networks / "bus_873_7.pos"))
    diagram.show_frame(frame)
    assert has(picture(diagram), LIGHT.good)
    kind, line = diagram.find("line 500")
    diagram.focus(lines=[line])
    with qtbot.waitSignal(diagram.line_clicked) as clicked:
        qtbot.mouseClick(diagram, LEFT, pos=diagram.point_of(kind, line))
    assert clicked.args == ["500"]
