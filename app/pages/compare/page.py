"""The Compare tab: the open study over many seeds, and tables to send on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from tieline.app.pages.compare.plan_form import PlanForm
from tieline.app.pages.compare.results import AlgorithmSheet, AnswerPane, NoteSheet, TradeOffSheet
from tieline.app.pages.compare.switch_sheet import SwitchSheet
from tieline.app.pages.page import Page
from tieline.app.panels.background_work import BackgroundWork
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.comparison import verdict
from tieline.app.theme import Theme
from tieline.app.views.group import Card
from tieline.app.widgets.controls import Chooser, ElidedLabel, button, column, holder, label, row
from tieline.app.widgets.dialogs import ask_save_path
from tieline.app.widgets.tasks import wait_for
from tieline.engine.analysis.compare.comparison import Comparison, compare
from tieline.engine.analysis.compare.plan import Plan, Variant, portable
from tieline.engine.analysis.compare.processes import run_on_processes
from tieline.engine.analysis.compare.tables import save_comparison
from tieline.engine.core.errors import InputError
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED
from tieline.engine.problems.registry import RECONFIGURATION, every_problem
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.runner import Snapshot

_FORM_PX = 250
_KINDS = {"Excel workbook": [".xlsx"], "CSV table": [".csv"]}
_BUSY = "Comparing. You can go on working in the other tabs."
_STALE = "The study or the choices have changed since. Press Compare to bring this up to date."
_STALE_AND_BUSY = "These are the earlier results, until the new ones are ready."
_INVITATION = (
    "Press Compare to run the open study over many seeds.\n\n"
    "You get each algorithm's figures with 95 % intervals. For network reconfiguration, you also "
    "get the energy saved against the switching that it takes, and the switches that did the "
    "work.\n\n"
    "Open your own network and load profile from the File menu, and change the case under "
    "Network, What if."
)


class ComparePage(Page):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self.problem = self._main_problem = RECONFIGURATION
        self.comparison: Comparison | None = None
        self._compared: Frame | None = None
        """Of the study that the work in hand began from."""
        self._form_card = self._make_form()
        self.controls.append(self._form_card)
        row(self._form_card, (self._make_results(theme), 1), parent=self)
        self.form.changed.connect(self._show_staleness)
        self.set_theme(theme)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.scenario.problem != self._main_problem:  # another kind of study was opened
            self._main_problem = snapshot.scenario.problem
            self.show_problem(self._main_problem)
        frame = snapshot.frames.get(self.problem)
        self.start.setEnabled(frame is not None)
        if frame is not None:
            self.form.follow(frame)

    def show_problem(self, problem: str) -> None:
        self.study.choose(problem)

    def set_theme(self, theme: Theme) -> None:
        self._form_card.setFixedWidth(theme.px(_FORM_PX))
        for sheet in self._sheets:
            sheet.set_theme(theme)

    def stop_work(self) -> None:
        self.work.stop()

    def panels(self) -> dict[str, QWidget]:
        sheet = self._sheets[self.tabs.currentIndex()]
        shown = {} if self.comparison is None else sheet.panels
        return {name: panel for name, panel in shown.items() if panel.isVisibleTo(self)}

    def _make_form(self) -> Card:
        self.study = Chooser("Study to compare", "Which of the open studies", self._choose)
        self.study.offer({problem.id: problem.name for problem in every_problem()})
        self.form = PlanForm()
        self.start = button("Compare", "Run it on all cores", self._compare, "primary")
        self.work = BackgroundWork(self._engine, "comparison")
        self.work.finished.connect(self._show_comparison)
        self.work.busy_changed.connect(self._show_busy)
        card = Card()
        card.fill(column(self.study, (self.form, 1), self.start, self.work))
        return card

    def _make_results(self, theme: Theme) -> Card:
        self.heading = ElidedLabel("title")
        self.export = button("Export…", "Save every table, as xlsx or CSV", self._export)
        self.verdict = label(wrap=True)
        self.caution = label(role="warning", wrap=True)
        self.algorithms, self.trade_off = AlgorithmSheet(theme), TradeOffSheet(theme)
        self.switches, self.notes = SwitchSheet(self._engine, theme), NoteSheet(theme)
        self.switches.shortlist_asked.connect(self._try_shortlist)
        self._sheets: list[AnswerPane] = [
            self.algorithms,
            self.trade_off,
            self.switches,
            self.notes,
        ]
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Results")
        titles = ("Algorithms", "Saving against switching", "Switches", "Notes")
        for sheet, title in zip(self._sheets, titles, strict=True):
            self.tabs.addTab(sheet, title)
        self._invitation = invitation = label(_INVITATION, "muted", wrap=True)
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        invitation.setContentsMargins(140, 0, 140, 0)
        top = row((self.heading, 1), self.export)
        self._stack = QStackedWidget()
        self._stack.addWidget(invitation)
        self._stack.addWidget(holder(column(top, self.verdict, (self.tabs, 1), self.caution)))
        card = Card()
        card.fill(column(self._stack))
        return card

    def _choose(self, problem: str) -> None:
        self.problem = problem
        self._engine.watch(problem)
        self.show_snapshot(self._engine.snapshot)

    def _compare(self) -> None:
        with self._engine.reporting():
            plan = self.form.plan()
            self._compared = self._engine.snapshot.frames[self.problem]
            self._start(plan)

    def _try_shortlist(self, variant: Variant) -> None:
        assert self.comparison is not None
        with self._engine.reporting():
            self._compared = None
            self._start(self.comparison.plan.including([variant]))

    def _start(self, plan: Plan) -> None:
        earlier = self.comparison
        self.work.start(lambda progress: compare(plan, run_on_processes, progress, earlier))

    def _show_busy(self, is_busy: bool) -> None:
        self.start.setVisible(not is_busy)
        self.switches.try_top.setEnabled(not is_busy)
        self._invitation.setText(_BUSY if is_busy else _INVITATION)
        self._show_staleness()

    def _show_comparison(self, comparison: Comparison) -> None:
        self.comparison = comparison
        wanted = (True, SAVED in comparison.keys, bool(comparison.switches), True)
        if not wanted[self.tabs.currentIndex()]:
            self.tabs.setCurrentIndex(0)
        for number, (sheet, is_wanted) in enumerate(zip(self._sheets, wanted, strict=True)):
            self.tabs.setTabVisible(number, is_wanted)
            sheet.comparison = None
            if is_wanted:
                sheet.show_comparison(comparison)
        if SAVED in comparison.keys and self._compared is not None:
            self.switches.show_network(self._compared)
        self.heading.setText(comparison.heading)
        self.verdict.setText(verdict(comparison))
        self.verdict.setVisible(bool(self.verdict.text()))
        self._show_staleness()
        self._stack.setCurrentIndex(1)

    def _show_staleness(self) -> None:
        if self.comparison is None:
            return
        stale = _STALE_AND_BUSY if self.work.is_busy else _STALE
        cautions = self.comparison.cautions if self._is_current(self.comparison) else [stale]
        self.caution.setText(" ".join(cautions))
        self.caution.setVisible(bool(cautions))

    def _is_current(self, comparison: Comparison) -> bool:
        try:
            plan = self.form.plan()
        except InputError:
            return False
        shown = (portable(comparison.plan.scenario), comparison.plan.seeds, tuple(comparison.sweep))
        return shown == (portable(plan.scenario), plan.seeds, plan.variants)

    def _export(self) -> None:
        comparison = self.comparison
        assert comparison is not None
        if chosen := ask_save_path(self, "Export the comparison", "comparison", _KINDS):
            with self._engine.reporting():
                wait_for(self, "Exporting", lambda _: save_comparison(chosen[0], comparison))
                self._engine.told.emit(f"Saved {chosen[0]}.")
