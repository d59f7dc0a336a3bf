"""A frame of the diagram beside pyqtgraph's GraphItem, and the time that a layout takes."""

import os
from collections.abc import Callable
from dataclasses import replace
from itertools import count, cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.measure import interleaved_s, reference_network, report
from tieline.app.theme import LIGHT
from tieline.app.views.diagram.widget import Diagram
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.session import Session

SIZE = (740, 470)


def shown(widget: QWidget) -> None:
    widget.resize(*SIZE)
    widget.show()
    QApplication.processEvents()


def diagram_frame(frames: list[Frame], zooming: bool) -> Callable[[], None]:
    diagram, turns = Diagram(LIGHT), cycle(zip(frames, (1.25, 0.8), strict=True))
    shown(diagram)

    def draw() -> None:
        frame, factor = next(turns)
        diagram.show_frame(frame)
        if zooming:
            diagram.zoom(factor)
        diagram.repaint()

    return draw


def flow_step(frame: Frame) -> Callable[[], None]:
    diagram, steps = Diagram(LIGHT), count()
    shown(diagram)
    diagram.show_frame(frame)

    def draw() -> None:
        diagram.glide(next(steps) / 75)
        diagram.repaint()

    return draw


def graph_item_frame(frames: list[Frame]) -> Callable[[], None]:
    """Straight lines in two colours and shaded buses: no dashes, marks, labels or legend."""
    network, turns = frames[0].setup.network, cycle(frames)
    view, item = pg.GraphicsView(background="w"), pg.GraphItem()
    view.setAntialiasing(True)
    view.setCentralItem(box := pg.ViewBox())
    box.addItem(item)
    shown(view)
    ends = np.column_stack([network.branches.from_bus, network.branches.to_bus])
    fields = [(name, np.ubyte) for name in ("red", "green", "blue", "alpha")] + [("width", float)]
    pens = np.array([(207, 34, 46, 255, 2), (20, 132, 63, 255, 2)], fields)
    brushes = np.array([pg.mkBrush(255 - 8 * step, 255 - 6 * step, 255) for step in range(32)])

    def draw() -> None:
        frame = next(turns)
        demand = np.abs(frame.revealed.demand_kva)
        item.setData(
            pos=layout_of(network).position,
            adj=ends,
            pen=pens[frame.live.closed.astype(int)],
            symbolBrush=brushes[(31 * demand / demand.max()).astype(int)],
            size=10,
        )
        view.viewport().repaint()

    return draw


def compare(name: str, source: str | Document, repeats: int, least_fps: int) -> None:
    frames = [Session(Scenario(network=source, algorithm="osga", rounds=n)).run() for n in (2, 3)]
    taken = interleaved_s(
        {
            "a step of the flow marks": flow_step(frames[1]),
            "a new round": diagram_frame(frames, zooming=False),
            "a new round and zoom": diagram_frame(frames, zooming=True),
            "GraphItem": graph_item_frame(frames),
        },
        repeats,
    )
    for what, seconds in taken.items():
        report(f"{name}: {what}", 1000 * seconds, "ms")
    rate = 1 / taken["a new round"]
    report(f"{name}: new rounds a second, with flow marks", rate, "", f"at least {least_fps}")
    report(f"{name}: GraphItem over a new round", taken["GraphItem"] / taken["a new round"], "×")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    large = read_document(reference_network("bus_10476_84.pos"))
    compare("135b8f", "135b8f", repeats=41, least_fps=60)
    compare("bus_10476_84", large, repeats=7, least_fps=30)
    network = load_network(large)
    taken = interleaved_s({"layout": lambda: layout_of(replace(network))}, repeats=3)
    report("bus_10476_84: automatic layout", taken["layout"], "s", "under 3")
    application.quit()


if __name__ == "__main__":
    main()
