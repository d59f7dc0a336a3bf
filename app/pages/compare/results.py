"""The answers of a comparison, a sheet for each question."""

from PySide6.QtWidgets import QWidget

from tieline.app.pages.compare import plots
from tieline.app.pages.compare.figure_table import FigureTable
from tieline.app.reports import comparison as report
from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.widgets.controls import column, label, split, wrapping_list
from tieline.engine.analysis.compare.comparison import Comparison


class AnswerPane(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setContentsMargins(0, 6, 0, 0)
        self.comparison: Comparison | None = None
        self.panels: dict[str, QWidget] = {}
        """What can be enlarged or exported, by name."""
        self._theme = theme

    def show_comparison(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.fill(comparison)
        self.plot()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for panel in self.panels.values():
            panel.set_theme(theme)  # type: ignore[attr-defined]
        self.plot()

    def fill(self, comparison: Comparison) -> None:
        raise NotImplementedError

    def plot(self) -> None:
        """Draw whatever has the theme's colours in it."""


class AlgorithmSheet(AnswerPane):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.chart = Chart(theme)
        self.table = FigureTable("Figures by algorithm", "Click a figure to plot it.", theme)
        self.table.currentCellChanged.connect(self.plot)
        self.panels = {"Table of algorithms": self.table, "Plot of one figure": self.chart}
        self._legend = label(role="small", wrap=True)
        column((split(False, (self.table, 60), (self.chart, 40)), 1), self._legend, parent=self)

    def fill(self, comparison: Comparison) -> None:
        def named(name: str) -> str:
            return comparison.algorithms[name].name

        first = named(next(iter(comparison.algorithms)))
        header, means = report.means_table(comparison, named)
        others, differences = report.differences_table(comparison, named)
        header += [f"{name} − {first}" for name in others[1:]]
        rows = [[*row, *more[1:]] for row, more in zip(means, differences, strict=True)]
        self.table.show_table((header, rows))
        self.table.setCurrentCell(0, 0)
        paired = "Differences are taken seed by seed; bold ones have an interval that excludes 0. "
        self._legend.setText(f"{paired * bool(comparison.differences)}Click a row to plot it.")

    def plot(self) -> None:
        if self.comparison is not None and self.table.currentRow() >= 0:
            key = report.row_keys(self.comparison)[self.table.currentRow()]
            key = self.comparison.problem.elements.get(key, key)
            self.chart.set_content(plots.one_figure(self.comparison, key, self._theme))


class TradeOffSheet(AnswerPane):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.chart = Chart(theme)
        self.table = FigureTable("Exchange by switch cost", "Exchange at each cost.", theme)
        column(split(False, (self.chart, 70), (self.table, 30)), parent=self)
        self.panels = {"Saving against switching": self.chart, "Table of switch costs": self.table}

    def fill(self, comparison: Comparison) -> None:
        self.table.show_table(report.sweep_table(comparison))
        self.table.setVisible(bool(comparison.sweep))

    def plot(self) -> None:
        if self.comparison is not None:
            self.chart.set_content(plots.trade_off(self.comparison, self._theme))


class NoteSheet(AnswerPane):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.notes = wrapping_list("Notes", "What to bear in mind, and what was assumed")
        column(self.notes, parent=self)

    def fill(self, comparison: Comparison) -> None:
        self.notes.clear()
        self.notes.addItems(comparison.notes or ["Nothing was converted, assumed or left out."])
