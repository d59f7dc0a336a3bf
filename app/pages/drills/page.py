"""The Drills tab: the list, the control room, the debrief and the trainer's form, one at a time."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from tieline.app.pages.drills.catalogue import Catalogue
from tieline.app.pages.drills.control_room import ControlRoom
from tieline.app.pages.drills.debrief_view import DebriefView
from tieline.app.pages.drills.maker import DrillMaker
from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.widgets.controls import column
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.problem import Setup
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import WindowState
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.simulation.runner import Snapshot
from tieline.engine.training.debrief import debrief
from tieline.engine.training.rules import next_stop


class DrillsPage(Page):
    problem = RECONFIGURATION

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self._setup: Setup | None = None
        self._debriefed: NetworkFrame | None = None
        self._running_from: int | None = None
        self.catalogue, self.room = Catalogue(engine), ControlRoom(engine, theme)
        self.debrief, self.maker = DebriefView(engine, theme), DrillMaker(engine)
        self._stack = QStackedWidget()
        for view in (self.catalogue, self.room, self.debrief, self.maker):
            self._stack.addWidget(view)
            self.follow(self.problem, view)
        column(self._stack, parent=self)
        briefing = self.room.briefing
        for signals, answer in (
            ((briefing.run_asked,), self._run_on),
            ((briefing.retry_asked, self.debrief.retry_asked), self._retry),
            ((briefing.debrief_asked, self.catalogue.debrief_asked), self._finish),
            ((self.catalogue.maker_asked,), self._make),
            ((self.catalogue.resume_asked, self.debrief.resume_asked), self._resume),
            ((briefing.list_asked, self.debrief.list_asked, self.maker.closed), self._list),
        ):
            for signal in signals:
                signal.connect(answer)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        frame, marked = snapshot.frames[self.problem], self._debriefed
        is_new = frame.setup is not self._setup
        has_moved_on = marked is not None and (
            marked.round != frame.round or marked.scenario != frame.scenario
        )
        if is_new:
            self._setup, self._running_from = frame.setup, None
        if is_new or has_moved_on:
            self._show(self.catalogue if frame.scenario.drill is None else self.room)
        super().show_snapshot(snapshot)
        if frame.scenario.drill is not None:
            self._stop_for_news(snapshot, frame)

    def set_look(self, look: WindowState) -> None:
        self.room.pane.set_look(look)

    def panels(self) -> dict[str, QWidget]:
        if self._stack.currentWidget() is self.debrief:
            return {chart.content.title: chart for chart in self.debrief.charts}
        return {} if self.pane is None else {"Diagram": self.pane.diagram}

    def _show(self, view: QWidget) -> None:
        self._debriefed = None
        self.pane = self.room.pane if view is self.room else None
        self._stack.setCurrentWidget(view)

    def _list(self) -> None:
        self._show(self.catalogue)

    def _resume(self) -> None:
        self._show(self.room)

    def _make(self) -> None:
        self._engine.runner.pause()
        self._show(self.maker)

    def _run_on(self) -> None:
        frame = self._engine.snapshot.frames[self.problem]
        self._running_from = frame.round
        stop = next_stop(frame, frame.round)
        self._engine.play(stop)

    def _stop_for_news(self, snapshot: Snapshot, frame: NetworkFrame) -> None:
        """However play was started, it must not carry the trainee past what they should answer."""
        if self._running_from is None:
            self._running_from = frame.round if snapshot.playing else None
        elif frame.round >= (stop := next_stop(frame, self._running_from)):
            self._running_from = None
            self._engine.runner.seek(stop)
        elif not snapshot.playing:
            self._running_from = None

    def _retry(self) -> None:
        self._engine.runner.pause()
        self._engine.restart()
        self.room.desk.clear()
        self.room.pane.diagram.fit()
        self._resume()

    def _finish(self) -> None:
        engine = self._engine
        self._running_from = None
        engine.runner.pause()
        engine.catch_up()
        with engine.reporting():
            frame = engine.snapshot.frames[self.problem]
            last = frame.round if frame.scenario.drill is None else frame.setup.rounds
            marked = wait_for(self, "Marking", lambda told: debrief(frame.scenario, last, told))
            engine.wait_on("Playing to the end", lambda told: engine.runner.reach(last, told))
            self.debrief.show_debrief(marked)
            self.catalogue.record(marked)
            self._show(self.debrief)
            self._debriefed = engine.snapshot.frames[self.problem]
