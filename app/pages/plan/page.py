"""The Plan tab: a planner's three studies of the open network, and the report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tieline.app.export.plan_report import save_report
from tieline.app.pages.page import Page
from tieline.app.pages.plan.questions import STUDIES, Questions
from tieline.app.pages.plan.result_pane import ResultPane
from tieline.app.panels.background_work import BackgroundWork
from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.views.group import Card
from tieline.app.widgets.controls import STRETCH, Chooser, button, column, row
from tieline.app.widgets.dialogs import ask_save_path
from tieline.engine.analysis.planning.answers import OpenPoints
from tieline.engine.analysis.planning.jobs import part_of
from tieline.engine.analysis.planning.keeping import Kept, keeping, kept_in, results_for, with_price
from tieline.engine.analysis.planning.period import steady_rounds
from tieline.engine.analysis.planning.records import as_record, save_record
from tieline.engine.analysis.planning.report.content import Report, make_report
from tieline.engine.analysis.planning.report.wording import summary_of
from tieline.engine.analysis.planning.studies import before_edits, edits_of, price_in
from tieline.engine.core.contract.problem import Progress
from tieline.engine.problems.reconfiguration.rounds import NetworkSetup
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.kept_plans import KeptResult, StudyName
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.runner import Snapshot

_TABLE_KINDS = {"Excel workbook": [".xlsx"], "CSV table": [".csv"]}
_REPORT_KINDS = {"PDF": [".pdf"], "Web page": [".html", ".htm"]}
_PROGRESS_PX = 210
_HOW = (
    "\n\nPress Run. The study takes the open network with its profiles, edits, changes and limits, "
    "which you set on the Network tab. "
)


def _span_of(scenario: Scenario, setup: NetworkSetup) -> str:
    if setup.has_profile:
        return f"It covers {setup.rounds:,} rounds; for fewer, set Start under What if."
    rounds = steady_rounds(scenario, setup)
    if rounds is None:
        return f"The study sets a noise on its loads, so it covers all {setup.rounds:,} rounds."
    if rounds == 1:
        return "With no profile, it is one round at steady load."
    return f"With no profile, it covers one day, in {rounds:,} rounds."


class PlanPage(Page):
    problem = RECONFIGURATION

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self._frame: AnyFrame | None = None
        self._kept: dict[tuple[StudyName, bool], Kept] = {}
        self._then: Callable[[object], object] = lambda _: None
        self.questions = Questions(self._set_price)
        self.questions.study_changed.connect(self._show_result)
        self.start = button("Run", "Make this study, on every core", self._run, "primary")
        self.work = BackgroundWork(engine, "study")
        self.work.setFixedWidth(_PROGRESS_PX)
        self.work.finished.connect(self._finish)
        self.work.busy_changed.connect(self._show_busy)
        self.edition = Chooser("Edits", "The network that the result is for", self._show_result)
        self.edition.offer({"after": "After the edits", "before": "Before the edits"})
        self.export = button("Export…", "Save this result's tables, as xlsx or CSV", self._export)
        self.report = button("Report…", "Write the one-page report, as PDF or HTML", self._report)
        self.result = ResultPane(engine, theme)
        bar = Card()
        self.result.tools.addWidget(self.edition)
        self.result.tools.addWidget(self.export)
        bar.fill(row(self.questions, self.start, self.work, STRETCH, self.report), 4)
        self.controls.append(bar)
        column(bar, (self.result, 1), parent=self)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        frame, before = snapshot.frames.get(self.problem), self._frame
        self.start.setEnabled(frame is not None)
        if frame is not None and (before is None or frame.scenario != before.scenario):
            self._frame, self._kept = frame, kept_in(frame.scenario)
            self.questions.price.show_value(price_in(frame.scenario) or 0.0)
            self.edition.setVisible(bool(edits_of(frame.scenario)))
            self._show_result()

    def set_theme(self, theme: Theme) -> None:
        self.result.set_theme(theme)

    def stop_work(self) -> None:
        self.work.stop()

    def panels(self) -> dict[str, QWidget]:
        panels = {"Diagram": self.result.pane.diagram, "Table of results": self.result.table}
        return {name: panel for name, panel in panels.items() if panel.isVisibleTo(self)}

    @property
    def _scenario(self) -> Scenario:
        assert self._frame is not None
        return self._frame.scenario

    @property
    def _is_before(self) -> bool:
        return bool(edits_of(self._scenario)) and self.edition.key() == "before"

    def _shown(self) -> Kept | None:
        return self._kept.get((self.questions.study, self._is_before))

    def _show_result(self, *_: object) -> None:
        if self._frame is None:
            return
        study, is_before, price = self.questions.study, self._is_before, price_in(self._scenario)
        scenario = before_edits(self._scenario) if is_before else self._scenario
        network = self._frame.setup.network
        network = network.unedited or network if is_before else network
        kept, other = self._shown(), self._kept.get((study, not is_before))
        self.result.summary.setText(
            STUDIES[study][1] + _HOW + _span_of(scenario, self._frame.setup)
        )
        self.result.show_result(scenario, network, kept, price)
        is_beside = bool(edits_of(self._scenario)) and other is not None and not other.is_stale
        self.result.other.setVisible(is_beside)
        if other is not None:
            when = "After" if is_before else "Before"
            self.result.other.setText(f"{when} the edits: {summary_of(other.answer, price)}")
        self.export.setEnabled(kept is not None and not kept.is_stale)

    def _set_price(self, price: float) -> None:
        self._engine.revise(self.problem, lambda study: with_price(study, price or None))

    def _start(self, work: Callable[[Progress], object], then: Callable[..., object]) -> None:
        self._then = then
        self.work.start(work)

    def _finish(self, result: object) -> None:
        with self._engine.reporting():
            self._then(result)

    def _run(self) -> None:
        scenario, study, asked = self._scenario, self.questions.study, self.questions.asked()
        editions = {False: scenario} | (
            {True: before_edits(scenario)} if edits_of(scenario) else {}
        )

        def work(progress: Progress) -> list[KeptResult]:
            answers = {
                is_before: asked(edition, part_of(progress, number, len(editions)))
                for number, (is_before, edition) in enumerate(editions.items())
            }
            return results_for(study, scenario, answers)

        self._start(work, self._keep)

    def _keep(self, results: list[KeptResult]) -> None:
        self._engine.revise(self.problem, lambda study: keeping(study, results))

    def _show_busy(self, is_busy: bool) -> None:
        self.start.setVisible(not is_busy)
        self.report.setEnabled(not is_busy)

    def _export(self) -> None:
        kept = self._shown()
        assert kept is not None
        if chosen := ask_save_path(self, "Export the result", self.questions.study, _TABLE_KINDS):
            with self._engine.reporting():
                save_record(chosen[0], as_record(kept.answer, price_in(self._scenario)))
                self._engine.told.emit(f"Saved {chosen[0]}.")

    def _report(self) -> None:
        chosen = ask_save_path(self, "Write the report", "planning report", _REPORT_KINDS)
        if chosen is None:
            return
        scenario, kept = self._scenario, self._kept.get(("open-points", False))
        found = kept.answer if kept is not None and not kept.is_stale else None
        assert found is None or isinstance(found, OpenPoints)
        self._start(
            lambda progress: make_report(scenario, price_in(scenario), None, progress, found),
            partial(self._write, chosen[0]),
        )

    def _write(self, path: Path, report: Report) -> None:
        save_report(report, path)
        self._engine.told.emit(f"Saved {path}.")
