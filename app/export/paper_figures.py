"""The paper's figures, redrawn from our runs. Each is saved as PNG, SVG, PDF and CSV."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from tieline.app.export.pictures import save_picture
from tieline.app.export.strip import Strip
from tieline.app.theme import LIGHT, LineStyle, algorithm_style
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Band, Content, Series
from tieline.app.views.diagram import subjects
from tieline.app.views.diagram.widget import Diagram
from tieline.engine.core.arrays import Floats
from tieline.engine.files.spreadsheets import Table, save_table
from tieline.engine.paper.runs import CURVES, PaperTrial, envelope, extra_energy_kwh, rmse_kw
from tieline.engine.simulation.frame import Frame

_THEME = LIGHT.scaled(1.15)
_CHART_SIZE, _STRIP_SIZE = (960, 540), (1600, 1080)
_PIXEL_RATIO = 2.0


def paper_figure_files(first: PaperTrial, folder: Path) -> list[Path]:
    """What `save_paper_figures` writes."""
    return [path for name in (*_CHARTS, *_strips(first)) for path in _files(folder / name)]


def save_paper_figures(trials: Sequence[PaperTrial], folder: Path) -> None:
    """Regrets are drawn over all the seeds, and the rest from the first."""
    for name, content_of in _CHARTS.items():
        chart = Chart(_THEME)
        chart.set_content(content_of(trials))
        chart.resize(*_CHART_SIZE)
        _save(chart, chart.table(), folder / name)
    for name, frames in _strips(trials[0]).items():
        strip = Strip([_snapshot(frame) for frame in frames], LIGHT, columns=2)
        strip.resize(*_STRIP_SIZE)
        _save(strip, _snapshot_table(frames), folder / name)


def _strips(trial: PaperTrial) -> dict[str, Sequence[Frame]]:
    strips = {"fig4-snapshots": trial.snapshots, "fig4-switching": trial.switching}
    return {name: frames for name, frames in strips.items() if frames}


def _snapshot(frame: Frame) -> tuple[str, Diagram]:
    diagram = Diagram(LIGHT)
    diagram.restyle(flow_marks=False)
    diagram.show_frame(frame)
    before, now = frame.live_track.members[frame.round - 2], frame.live_track.members[-1]
    moves = [
        *(f"closed {line}" for line in before if line not in now),
        *(f"opened {line}" for line in now if line not in before),
    ]
    where = f"{frame.subject}, seed {frame.scenario.seed}"
    return f"Round {frame.round} ({where}): {', '.join(moves) or 'no switching'}", diagram


def _files(stem: Path) -> list[Path]:
    return [stem.with_suffix(suffix) for suffix in (".png", ".svg", ".pdf", ".csv")]


def _save(widget: QWidget, table: Table, stem: Path) -> None:
    png, svg, pdf, csv = _files(stem)
    save_picture(widget, png, _PIXEL_RATIO)
    save_picture(widget, svg)
    save_picture(widget, pdf)
    save_table(csv, {stem.name: table})


def _line(label: str, values: Floats, style: str | LineStyle, bold: bool = False) -> Series:
    style = algorithm_style(style, _THEME) if isinstance(style, str) else style
    return Series(label, np.arange(1.0, len(values) + 1), values, style, bold=bold)


def _by_round(frame: Frame, title: str, about: str, y_label: str, *series: Series) -> Content:
    return Content(
        title=title,
        subtitle=f"{frame.subject}; {about}",
        x_label="Round",
        y_label=y_label,
        series=series,
        x_range=(0, frame.round),
        whole_x=True,
    )


def _tracking(trials: Sequence[PaperTrial]) -> Content:
    trial, tracks = trials[0], trials[0].fleet.tracks
    content = _by_round(
        trial.fleet,
        "Setpoint tracking",
        f"seed {trial.seed}",
        "Power (kW)",
        _line("bOGD", tracks["bogd"]["power_kw"], "bogd"),
        _line("OSPGD", tracks["ospgd"]["power_kw"], "ospgd"),
        _line("OSPGD*t (hindsight)", tracks["ospgd"]["best_power_kw"], "optimum"),
        _line("Setpoint", tracks["ospgd"]["setpoint_kw"], LineStyle(_THEME.text), bold=True),
    )
    errors = (
        f"RMSE: OSPGD*t {rmse_kw(trial, 'ospgd', 'best_power_kw'):.2f} kW, "
        f"OSPGD {rmse_kw(trial, 'ospgd'):.2f} kW, bOGD {rmse_kw(trial, 'bogd'):.2f} kW"
    )
    # bOGD's mean follows the setpoint closely, so a line through its mean would flatter it.
    return replace(content, note=errors, never_averaged=True)


def _regret(frames: Sequence[Frame], y_label: str, *guides: Series) -> Content:
    algorithm, count = frames[0].problem.algorithms[frames[0].live.algorithm], len(frames)
    low, mean, high = envelope(frames, "average_regret")
    line = _line(algorithm.name, mean, algorithm.id, bold=True)
    band = Band("Range over the seeds", line.x, low, high, line.style.colour)
    seeds = f"mean of {count} seeds" if count > 1 else f"seed {frames[0].scenario.seed}"
    title = f"Time-averaged regret of {algorithm.name}"
    content = _by_round(frames[0], title, seeds, y_label, line, *guides)
    # On a linear axis, a regret that levels off would seem to vanish.
    return replace(content, bands=(band,) if count > 1 else (), log_y=True)


def _fleet_regret(trials: Sequence[PaperTrial]) -> Content:
    content = _regret([trial.fleet for trial in trials], "Regret (no unit)")
    return replace(content, note="No bound applies: the objective is not submodular.")


def _network_regret(trials: Sequence[PaperTrial]) -> Content:
    frames = [trial.large for trial in trials]
    bounds = (
        ("Printed bound", "printed_bound", LineStyle(_THEME.muted, (1.2, 1.8))),
        ("Corrected bound", "regret_bound", LineStyle(_THEME.text, (8.0, 3.0))),
    )
    guides = (_line(label, envelope(frames, column)[1], style) for label, column, style in bounds)
    return _regret(frames, "Regret (A)", *guides)


def _losses(trials: Sequence[PaperTrial]) -> Content:
    frame = trials[0].small
    lines = (
        _line(name, frame.tracks[lane]["energy_loss_kwh"], lane)
        for lane, name in reversed(CURVES.items())
    )
    content = _by_round(
        frame, "Cumulative losses", f"seed {trials[0].seed}", "Energy lost (kWh)", *lines
    )
    ends = [frame.tracks[lane]["energy_loss_kwh"][-1] for lane in CURVES if lane != "random"]
    spread = np.ceil(1000 * (max(ends) / min(ends) - 1)) / 10
    note = f"Apart from Random, the curves end within {spread:.1f} % of each other."
    return replace(content, y_reaches=(0.0,), note=note)


def _extra_losses(trials: Sequence[PaperTrial]) -> Content:
    """Figure 3's curves, but for the random one, lie on each other. This sets them apart."""
    frame = trials[0].small
    lines = (
        _line(name, extra_energy_kwh(frame, lane, "socr"), lane)
        for lane, name in reversed(CURVES.items())
        if lane != "random"
    )
    title, about = "Cumulative losses over SOCR-9SW's", f"seed {trials[0].seed}; without Random"
    return _by_round(frame, title, about, "Extra energy lost (kWh)", *lines)


def _snapshot_table(frames: Sequence[Frame]) -> Table:
    tables = [subjects.table(subjects.subject_of(frame, frame.live)) for frame in frames]
    rows = [
        [frame.round, *row] for frame, (_, own) in zip(frames, tables, strict=True) for row in own
    ]
    return ["round", *tables[0][0]], rows


_CHARTS: dict[str, Callable[[Sequence[PaperTrial]], Content]] = {
    "fig1a-tracking": _tracking,
    "fig1b-ospgd-regret": _fleet_regret,
    "fig2-osga-regret": _network_regret,
    "fig3-losses": _losses,
    "fig3-losses-detail": _extra_losses,
}
