"""Which switches did the work, where they are, and what the best few would save alone."""

from PySide6.QtCore import Signal

from tieline.app.pages.compare.figure_table import FigureTable
from tieline.app.pages.compare.results import AnswerPane
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports import comparison as report
from tieline.app.theme import Theme
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    button,
    column,
    holder,
    label,
    row,
    split,
)
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.analysis.compare.comparison import Comparison, SwitchWork
from tieline.engine.problems.reconfiguration.accounts.savings import BASELINE
from tieline.engine.simulation.frame import Frame

_USUAL_TOP = 4
_LEGEND = (
    "Switches work in pairs, and each gets half of its pair's estimated saving. A pair that pays "
    "only after another is ranked after it. The diagram shows the normal state, with the top ones "
    "marked; click a row to find one."
)


class SwitchSheet(AnswerPane):
    shortlist_asked = Signal(object)
    """With the variant to run."""

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__(theme)
        self.algorithm = Chooser("Whose switches", "Whose switching is ranked", self._rank)
        self.table = FigureTable("Ranked switches", "Click a switch to find it.", theme)
        self.table.itemSelectionChanged.connect(self._locate)
        self.top = NumberBox(
            "Top switches", "How many of the ranked switches", (2, 2), step=2, changed=self._mark
        )
        self.try_top = button(
            "Try alone", "Run again with only these switches free to move", self._ask_for_shortlist
        )
        self.shortlists = FigureTable("Shortlists", "What the top switches save alone.", theme)
        self.pane = DiagramPane(engine, theme, has_flow=False)
        self.pane.picked.connect(self._picked)
        self.panels = {
            "Ranked switches": self.table,
            "Switches on the diagram": self.pane.diagram,
            "Table of shortlists": self.shortlists,
        }
        tools = row(self.algorithm, STRETCH, label("Top"), self.top, self.try_top)
        tables = split(False, (self.table, 70), (self.shortlists, 30))
        both = split(True, (holder(column(tools, (tables, 1))), 52), (self.pane, 48))
        column((both, 1), label(_LEGEND, "small", wrap=True), parent=self)

    def show_network(self, frame: Frame) -> None:
        """The one that was compared, whatever has been opened since."""
        self.pane.show_frame(frame)
        self.pane.diagram.show_frame(frame)
        self.pane.diagram.show_state(frame.lanes[BASELINE])

    def fill(self, comparison: Comparison) -> None:
        chosen = self.algorithm.key()
        self.algorithm.offer({n: comparison.algorithms[n].name for n in comparison.switches})
        is_tried = any(variant.algorithm == chosen for variant in comparison.shortlists)
        self.algorithm.show_key(chosen if is_tried else str(comparison.leader))
        self._rank()
        if not is_tried:
            self.top.setValue(_USUAL_TOP)

    def _switches(self) -> list[SwitchWork]:
        return self.comparison.switches.get(self.algorithm.key(), []) if self.comparison else []

    def _rank(self, _: object = None) -> None:
        assert self.comparison is not None
        self.table.show_table(report.switches_table(self.comparison, self.algorithm.key()))
        shortlists = report.shortlists_table(self.comparison, self.algorithm.key())
        self.shortlists.show_table(shortlists)
        self.shortlists.setVisible(bool(shortlists[1]))
        self.top.setMaximum(max(2, len(self._switches())))
        self._mark()

    def _mark(self, _: object = None) -> None:
        self.table.clearSelection()
        self.pane.diagram.select(switch.id for switch in self._switches()[: self.top.whole()])
        self.pane.diagram.fit()

    def _locate(self) -> None:
        for index in self.table.selectionModel().selectedRows():
            self.pane.locate((self._switches()[index.row()].id,))

    def _picked(self, kind: str, name: str) -> None:
        ids = [switch.id for switch in self._switches()]
        if kind == "line" and name in ids:
            self.table.selectRow(ids.index(name))

    def _ask_for_shortlist(self) -> None:
        assert self.comparison is not None
        self.shortlist_asked.emit(self.comparison.shortlist(self.algorithm.key(), self.top.whole()))
