"""A debrief's charts, and the whole of it as one page."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tieline.app.export.svg import svg_of
from tieline.app.reports.debrief import (
    byline,
    figure_rows,
    footnote,
    marking_lines,
    timeline_rows,
    verdict,
)
from tieline.app.reports.html_page import element, image, page, table
from tieline.app.theme import LIGHT, LineStyle, Theme, algorithm_style
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content, Series
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.events import BY_HAND
from tieline.engine.files.documents import write_atomically
from tieline.engine.training.debrief import SOLUTION, Debrief
from tieline.engine.training.rules import rulebook_of
from tieline.engine.training.score import FORMULA, Mark

CHART_COUNT = 4
_CHARTS = {
    "customers_off": ("Customers off", "Customers"),
    "unserved_kw": ("Unserved load", "Load (kW)"),
    "max_loading_pct": ("Highest loading", "Loading (%)"),
    "loss_kw": ("Loss", "Loss (kW)"),
    "min_voltage_pu": ("Lowest voltage", "Voltage (pu)"),
    "max_voltage_pu": ("Highest voltage", "Voltage (pu)"),
}
_STYLED_AS = {BY_HAND: "fixed", SOLUTION: "osga-hindsight"}
_CHART_SIZE_PX = (900, 240)


def chart_contents(debrief: Debrief, theme: Theme) -> Iterator[Content]:
    """Each value holds for its whole round, so a trip is a step."""
    frame = debrief.trainee.run.frame
    marks = [
        (m, algorithm_style(_STYLED_AS.get(k, k), theme)) for k, m in debrief.references.items()
    ]
    marks.append((debrief.trainee, LineStyle(theme.text)))
    start_s = rulebook_of(frame.scenario).seconds(frame.setup, 1)
    edges_s = start_s + frame.setup.round_s * np.arange(frame.round + 1.0)
    for key in _columns(debrief):
        series = (
            Series(
                mark.name,
                edges_s,
                _to_the_end(_values(mark, key)),
                style,
                bold=mark is debrief.trainee,
                crossed=np.append(_values(mark, "unserved_kw") > 0, False)
                if key == "loss_kw"
                else None,
                steps=True,
            )
            for mark, style in marks
        )
        yield Content(
            title=_CHARTS[key][0],
            x_label="Time",
            y_label=_CHARTS[key][1],
            series=tuple(series),
            cross_label="Load unserved",
            y_reaches=() if key.endswith("_pu") else (0.0,),
            clock_x=True,
        )


def save_debrief(path: Path, debrief: Debrief) -> None:
    mark, figures, timeline = debrief.trainee, figure_rows(debrief), timeline_rows(debrief)
    frame = mark.run.frame
    goal = f"Goal: {drill.goal}" if (drill := frame.scenario.drill) and drill.goal else ""
    content = page(
        f"Debrief: {frame.title}",
        *(element("p", text) for text in (byline(mark), goal) if text),
        element("h2", verdict(mark)),
        *(element("h3" if role == "heading" else "p", text) for text, role in marking_lines(mark)),
        table(figures[0], figures[1:]),
        element("p", footnote(debrief)),
        element("h2", "As time passed"),
        *(image(_drawn(chart), chart.title) for chart in chart_contents(debrief, LIGHT)),
        element("h2", "Timeline"),
        table(timeline[0], timeline[1:]),
        element("h2", "How the score is worked out"),
        *(element("p", text) for text in FORMULA),
    )
    write_atomically(path, content)


def _columns(debrief: Debrief) -> tuple[str, ...]:
    """Loading if lines are rated, and whichever voltage strays further when nothing is done."""
    idle = debrief.references[BY_HAND].run.frame.live_track

    def highest(column: str) -> float:
        return float(np.fmax.reduce(idle[column])) if column in idle.columns else np.nan

    is_rated = highest("max_loading_pct") > 0 and not debrief.trainee.counts_losses
    is_high = highest("max_voltage_pu") - 1 > 1 - np.fmin.reduce(idle["min_voltage_pu"])
    third = "max_loading_pct" if is_rated else "loss_kw"
    return "customers_off", "unserved_kw", third, "max_voltage_pu" if is_high else "min_voltage_pu"


def _values(mark: Mark, column: str) -> Floats:
    run = mark.run
    return run.conduct.customers_off if column == "customers_off" else run.frame.live_track[column]


def _to_the_end(values: Floats) -> Floats:
    return np.append(values, values[-1])


def _drawn(content: Content) -> str:
    chart = Chart(LIGHT)
    chart.set_content(content)
    chart.resize(*_CHART_SIZE_PX)
    chart.deleteLater()  # its own buttons' slots would keep it for ever
    return svg_of(chart)
