"""Flow marks, blades, line labels, the legend and the schematic."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QColor

from tests.app.views.diagram.test_diagram import altered, around, frame_of, has, picture
from tests.app.views.drawn import pixels
from tieline.app.theme import DARK, LIGHT
from tieline.app.views.diagram.paint.flow_marks import HEADINGS
from tieline.app.views.diagram.picture import LegendKey
from tieline.app.views.diagram.widget import Diagram
from tieline.engine.problems.reconfiguration.events import AddLoad, Fault
from tieline.engine.scenario.looks import DiagramLook


@pytest.fixture
def diagram_of(qtbot):
    def make(frame, theme=LIGHT, **look):
        widget = Diagram(theme)
        qtbot.addWidget(widget)
        widget.resize(740, 470)
        widget.show_frame(frame)
        widget.set_look(DiagramLook(**look))
        widget.grab()
        return widget

    return make


def towards(diagram, line, bus):
    """Whether the line's marks point, and move, towards this bus."""
    marks, network = diagram.canvas.flow_marks(), diagram.canvas.shapes.network
    own = marks.branch == network.branches.index[line]
    (before, heading), (after, _) = marks.places(0.3), marks.places(0.6)
    goal = np.array(diagram.point_of("bus", bus).toTuple())
    angle = 2 * np.pi * heading[own] / HEADINGS
    step = (after - before)[own]
    assert own.any() and (step[:, 0] * np.cos(angle) + step[:, 1] * np.sin(angle) > 0).all()
    return bool((np.hypot(*(after[own] - goal).T) < np.hypot(*(before[own] - goal).T)).all())


def listed(diagram):
    entries = (entry for row in diagram.canvas.legend().rows for _, entry in row)
    return {entry.text for entry in entries if isinstance(entry, LegendKey)}


def labelled(diagram):
    return {label.text for label in diagram.canvas.labels() if label.text.startswith("L")}


def test_marks_go_with_the_power_and_turn_round_for_generation(diagram_of):
    diagram = diagram_of(frame_of())
    assert towards(diagram, "17", "18") and towards(diagram, "2", "3")
    marks = diagram.canvas.flow_marks()
    assert marks.radius_px[marks.branch == 0].min() > marks.radius_px[marks.branch == 16].max()
    assert frame_of().live.closed[marks.branch].all()
    diagram.show_frame(frame_of(events=(AddLoad(bus="18", kw=-500),)))
    assert towards(diagram, "17", "17") and towards(diagram, "2", "3")


def test_a_dead_feeder_has_no_marks_and_all_can_be_turned_off(diagram_of):
    frame = frame_of("135b8f", 2, events=(Fault(round=2, line="4"),))
    diagram, ends = diagram_of(frame), frame.setup.network.branches.to_bus
    assert frame.live.energised[ends[diagram.canvas.flow_marks().branch]].all()
    with_marks = picture(diagram)
    diagram.restyle(flow_marks=False)
    assert (picture(diagram) != with_marks).any() and "Power" not in listed(diagram)


def test_exports_and_resting_pictures_depend_on_the_round_alone(diagram_of):
    diagram = diagram_of(frame_of())
    screen, export = picture(diagram), pixels(diagram)
    diagram.glide(0.123)
    assert (picture(diagram) != screen).any() and (pixels(diagram) == export).all()
    diagram.glide(None)
    assert (picture(diagram) == screen).all()
    diagram.show_frame(frame_of(rounds=2))
    assert (pixels(diagram) != export).any()


def test_an_open_switch_is_a_blade_on_one_side_of_its_line(diagram_of):
    patch = around(diagram_of(frame_of(), line_labels="none"), "line", "37", reach=12)
    assert has(patch[:7], LIGHT.danger) and not has(patch[-7:], LIGHT.danger)


def test_open_lines_are_labelled_at_any_zoom_and_more_on_request(diagram_of):
    frame = frame_of("135b8f", 2, "osga")
    diagram, opened = diagram_of(frame), frame.setup.network.open_ids(frame.live.closed)
    assert {f"L{line}" for line in opened} <= (usual := labelled(diagram))
    diagram.restyle(line_labels="all")
    assert len(labelled(diagram)) > 2 * len(usual)
    assert not any(a.box.intersects(b.box) for a, b in combinations(diagram.canvas.labels(), 2))
    diagram.restyle(line_labels="none")
    assert not labelled(diagram)


def test_the_legend_lists_what_is_in_view_and_the_network_stays_put(diagram_of):
    diagram = diagram_of(frame_of("135b8f"))
    place = diagram.point_of("bus", "50")
    assert listed(diagram) == {"Source", "Closed", "Power", "Open", "Voltage past limit"}
    diagram.show_frame(frame_of("135b8f", 2, events=(Fault(round=2, line="4"),)))
    assert {"Fault", "Dead", "Just switched"} <= listed(diagram)
    assert diagram.point_of("bus", "50") == place
    diagram.focus(buses=["107"])
    diagram.zoom(2)
    assert not {"Fault", "Dead", "Just switched"} & listed(diagram)


def test_in_the_dark_more_demand_is_brighter(diagram_of):
    diagram = diagram_of(frame_of(), DARK)
    shades = [around(diagram, "bus", bus, reach=0).sum() for bus in ("11", "4", "7", "24")]
    assert shades == sorted(set(shades))


def test_the_thinnest_line_is_two_pixels_wide(diagram_of):
    diagram = diagram_of(frame_of("135b8f"), width_by_current=True, flow_marks=False)
    green = QColor(LIGHT.good).getRgb()[:3]
    for line in np.array(frame_of("135b8f").setup.network.branches.ids)[:135:9]:
        assert (around(diagram, "line", line, reach=1) == green).all(axis=-1).sum() >= 6


def test_a_schematic_parts_buses_that_a_map_heaps_up(diagram_of):
    frame = frame_of()
    heaped = np.array([(n // 11 * 1000 + n % 11, n % 11 + (n // 11 == 1) * 900) for n in range(33)])
    ids = tuple(f"x{name}" for name in frame.setup.network.branches.ids)
    frame = altered(frame, buses={"position": heaped.astype(float)}, branches={"ids": ids})
    diagram = diagram_of(frame)

    def least_apart_px():
        points = [diagram.point_of("bus", bus) for bus in frame.setup.network.buses.ids]
        return min((one - other).manhattanLength() for one, other in combinations(points, 2))

    assert least_apart_px() < 3
    diagram.zoom(2)
    diagram.restyle(schematic=True)
    assert least_apart_px() > 20 and diagram.region() is None
    look = replace(diagram.look(), flow_marks=False, line_labels="all")
    diagram.set_look(look)
    assert (picture(diagram_of(frame, **vars(look))) == picture(diagram)).all()
