"""A debrief's charts, and the whole of it as one page."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tieline.app.export.svg import svg_of
from tieline.app.reports.debrief import FAIR_PLAY, figure_rows, findings, timeline_rows, verdict
from tieline.app.reports.html_page import element, image, page, table
from tieline.app.theme import LIGHT, LineStyle, Theme, algorithm_style
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content, Series
from tieline.engine.core.events import BY_HAND
from tieline.engine.files.documents import write_atomically
from tieline.engine.problems.reconfiguration.accounts.savings import unserved_rounds
from tieline.engine.training.debrief import Debrief
from tieline.engine.training.score import FORMULA

CHARTS = {
    "points": ("Points earned", "Points"),
    "unserved_kw": ("Unserved load", "Load (kW)"),
    "loss_kw": ("Loss", "Loss (kW)"),
    "min_voltage_pu": ("Lowest voltage", "Voltage (pu)"),
}
_HIGHEST = ("max_voltage_pu", ("Highest voltage", "Voltage (pu)"))
_CHART_SIZE_PX = (900, 240)


def chart_contents(debrief: Debrief, theme: Theme) -> Iterator[Content]:
    """As many as CHARTS. The last shows whichever voltage strays further when nothing is done."""
    charts, idle = list(CHARTS.items()), debrief.references[BY_HAND].frame.live_track
    if np.fmax.reduce(idle["max_voltage_pu"]) - 1 > 1 - np.fmin.reduce(idle["min_voltage_pu"]):
        charts[-1] = _HIGHEST
    styles = [
        algorithm_style(key if key != BY_HAND else "fixed", theme) for key in debrief.references
    ]
    runs = [*zip(debrief.references.values(), styles, strict=True)]
    runs.append((debrief.trainee, LineStyle(theme.text)))
    rounds = np.arange(1.0, debrief.trainee.frame.round + 1)
    for key, (title, y_label) in charts:
        series = (
            Series(
                run.name,
                rounds,
                run.points if key == "points" else run.frame.live_track[key],
                style,
                bold=run is debrief.trainee,
                crossed=unserved_rounds(run.frame.live_track) if key == "loss_kw" else None,
            )
            for run, style in runs
        )
        yield Content(
            title=title,
            x_label="Round",
            y_label=y_label,
            series=tuple(series),
            cross_label="Load unserved",
            y_reaches=() if key.endswith("_pu") else (0.0,),
            whole_x=True,
        )


def save_debrief(path: Path, debrief: Debrief) -> None:
    frame, figures, timeline = debrief.trainee.frame, figure_rows(debrief), timeline_rows(debrief)
    goal = [f"Goal: {drill.goal}"] if (drill := frame.scenario.drill) and drill.goal else []
    content = page(
        f"Debrief: {frame.title}",
        element("h2", verdict(debrief)),
        *(element("p", text) for text in (*goal, *(text for text, _ in findings(debrief)))),
        table(figures[0], figures[1:]),
        element("p", FAIR_PLAY),
        element("h2", "Round by round"),
        *(image(_drawn(chart), chart.title) for chart in chart_contents(debrief, LIGHT)),
        element("h2", "Timeline"),
        table(timeline[0], timeline[1:]),
        element("h2", "How the score is worked out"),
        *(element("p", text) for text in FORMULA),
    )
    write_atomically(path, content)


def _drawn(content: Content) -> str:
    chart = Chart(LIGHT)
    chart.set_content(content)
    chart.resize(*_CHART_SIZE_PX)
    return svg_of(chart)
