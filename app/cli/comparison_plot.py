"""`tieline compare --plot`: one figure's means and intervals, as the Compare tab draws them."""

from pathlib import Path

from PySide6.QtCore import QSize

from tieline.app.cli.display import application
from tieline.app.export.pictures import save_picture
from tieline.app.export.sizing import sized
from tieline.app.pages.compare.plots import one_figure
from tieline.app.reports.comparison import row_keys
from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.widgets.style import apply_theme
from tieline.engine.analysis.compare.comparison import Comparison
from tieline.engine.core.errors import InputError, unknown

_SIZE, _ZOOM = QSize(1280, 720), 1.35


def save_plot(path: Path, comparison: Comparison, key: str | None) -> None:
    keys = [each for each in row_keys(comparison) if each not in comparison.problem.elements]
    if key is not None and key not in keys:
        raise InputError(f"--plot-figure: {unknown('figure', key, keys)}")
    application(offscreen=True)
    chart = Chart(LIGHT)
    apply_theme(chart, LIGHT)
    chart.set_content(one_figure(comparison, key or keys[0], LIGHT))
    with sized(chart, _SIZE, _ZOOM) as ratio:
        save_picture(chart, path, ratio)
