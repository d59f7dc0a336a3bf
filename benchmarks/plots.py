"""Three plots of the Overview's size, beside the same curves in a stock pyqtgraph PlotWidget."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.measure import interleaved_s, report
from tieline.app.problems.registry import views_of
from tieline.app.theme import LIGHT
from tieline.app.views.fleet import FleetView
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.session import Session

SIZE = (470, 175)


def lengthened(frame: Frame, rounds: int) -> Frame:
    """The run's history cut, or repeated, to this length."""
    tracks = {
        name: replace(track, table=np.resize(track.table, (rounds, len(track.columns))))
        for name, track in frame.tracks.items()
    }
    return replace(frame, round=rounds, tracks=tracks, setup=replace(frame.setup, rounds=rounds))


def shown(widget: QWidget) -> None:
    widget.resize(*SIZE)
    widget.show()
    QApplication.processEvents()


def ours(view: RoundPlot | FleetView, frame: Frame) -> Callable[[], None]:
    def redraw() -> None:
        view.show_frame(frame)
        view.viewport().repaint()

    shown(view)
    redraw()
    return redraw


def stock(plot: RoundPlot) -> Callable[[], None]:
    """With its own peak thinning and segmented lines on, and its ranges fixed."""
    content = plot.content
    widget = pg.PlotWidget(title=content.title, labels={"left": content.y_label, "bottom": "Round"})
    widget.addLegend()
    widget.setDownsampling(auto=True, mode="peak")
    curves = []
    for series in content.series:
        pen = pg.mkPen(series.style.colour, width=series.width, dash=series.style.dash or None)
        curve = widget.plot(series.x, series.y, name=series.label, pen=pen, antialias=True)
        curve.curve.setSegmentedLineMode("on")
        curves.append((curve, series))
    shown(widget)
    widget.disableAutoRange()

    def redraw() -> None:
        for curve, series in curves:
            curve.setData(series.x, series.y)
        widget.viewport().repaint()

    return redraw


def compare(network: Frame, fleet: Frame, rounds: int) -> None:
    redraws: dict[str, list[Callable[[], None]]] = {"tieline": [], "a stock PlotWidget": []}
    for frame, key in ((fleet, "tracking"), (fleet, "regret"), (network, "regret")):
        plot = RoundPlot(views_of(frame.problem.id).plots[key], LIGHT)
        for made, redraw in zip(
            redraws.values(), (ours(plot, lengthened(frame, rounds)), stock(plot)), strict=True
        ):
            made.append(redraw)
    works = {
        name: lambda made=made: [redraw() for redraw in made] for name, made in redraws.items()
    }
    times_s = interleaved_s(works, repeats=15)
    for name, time_s in times_s.items():
        report(f"Three plots of {rounds:,} rounds, {name}", 1000 * time_s, "ms")
    own_s, stock_s = times_s.values()
    report("  times as fast", stock_s / own_s, "×")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    pg.mkQApp()
    network = Session(Scenario(rounds=400)).run()
    fleet = Session(Scenario(problem="demand-response", rounds=3000)).run()
    for rounds in (400, 3000, 35_000):
        compare(network, fleet, rounds)
    for loads in (15, 100_000):
        frame = Session(Scenario(problem="demand-response", loads=loads, rounds=3)).run()
        time_s = interleaved_s({"fleet": ours(FleetView(LIGHT), frame)})["fleet"]
        report(f"The fleet view, {loads:,} loads", 1000 * time_s, "ms")


if __name__ == "__main__":
    main()
