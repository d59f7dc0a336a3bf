"""The Drills tab: the list, a room, the debrief, the trainer's form or a class, one at a time."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QStackedWidget, QWidget

from tieline.app.pages.drills.catalogue import Catalogue
from tieline.app.pages.drills.class_view import ClassView
from tieline.app.pages.drills.debrief_view import DebriefView
from tieline.app.pages.drills.maker import DrillMaker
from tieline.app.pages.drills.room import ROOMS, Room, room_for
from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.group import Group
from tieline.app.widgets.controls import column
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.contract.events import Hint
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.runner import Snapshot
from tieline.engine.training.debrief import debrief


class DrillsPage(Page):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine, self._theme = engine, theme
        self._rooms: dict[str, Room] = {}
        self._debriefed: AnyFrame | None = None
        self._study: object = None
        """What tells one study from another."""
        self._is_own = True
        """Whether the open attempt was begun in this window, and so counts as one's own result."""
        self._master: Scenario | None = None
        """While an attempt of a class is replayed, the drill that it is marked against."""
        self.catalogue = Catalogue(engine)
        self.debrief, self.maker = DebriefView(engine, theme), DrillMaker(engine)
        self.marks = ClassView(engine, self.catalogue.titles)
        self._stack = QStackedWidget()
        self._views: list[Group] = [self.catalogue, self.debrief, self.maker, self.marks]
        for view in self._views:
            self._stack.addWidget(view)
        column(self._stack, parent=self)
        for signals, answer in (
            ((self.debrief.retry_asked,), self._retry),
            ((self.catalogue.debrief_asked,), self._finish),
            ((self.catalogue.maker_asked,), self._make),
            ((self.catalogue.class_asked,), lambda: self._show(self.marks)),
            ((self.catalogue.resume_asked, self.debrief.resume_asked), self._resume),
            ((self.debrief.list_asked,), self._leave),
            ((self.maker.closed, self.marks.closed), lambda: self._show(self.catalogue)),
            ((self.maker.played,), self._play_own_drill),
            ((self.marks.replay_asked,), self._replay),
        ):
            for signal in signals:
                signal.connect(answer)

    @property
    def problem(self) -> str:  # type: ignore[override]
        main = self._engine.snapshot.scenario.problem
        return main if main in ROOMS else RECONFIGURATION

    @property
    def room(self) -> Room:
        """That of the open study's problem."""
        if (problem := self.problem) not in self._rooms:
            self._rooms[problem] = room = room_for(problem, self._engine, self._theme)
            self._stack.addWidget(room)
            room.briefing.retry_asked.connect(self._retry)
            room.briefing.debrief_asked.connect(self._finish)
            room.briefing.list_asked.connect(self._leave)
            room.briefing.maker_asked.connect(self._make)
        return self._rooms[problem]

    def show_snapshot(self, snapshot: Snapshot) -> None:
        frame, marked = snapshot.frames[self.problem], self._debriefed
        scenario = _unnamed(frame.scenario)
        study = replace(scenario, events=scenario.planned_events)
        if study != self._study:
            self._study = study
            self._begin(frame.scenario)
        elif marked and (marked.round != frame.round or _unnamed(marked.scenario) != scenario):
            self._show_home()
        for view in (*self._views, self.room):
            view.show_frame(frame)

    def show_problem(self, problem: str) -> None:
        self._begin(self._engine.snapshot.frames[self.problem].scenario)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for view in (*self._views, *self._rooms.values()):
            view.set_theme(theme)

    def set_look(self, look: WindowState) -> None:
        self.room.pane.set_look(look)

    def panels(self) -> dict[str, QWidget]:
        if self._stack.currentWidget() is self.debrief:
            return {chart.content.title: chart for chart in self.debrief.charts}
        return {} if self.pane is None else {"Diagram": self.pane.diagram}

    def _begin(self, scenario: Scenario) -> None:
        self._is_own = scenario.events == scenario.planned_events
        self._set_master(None)
        self.room.briefing.is_authoring = False
        self._show_home()

    def _set_master(self, master: Scenario | None) -> None:
        self._master = master
        for back in (self.room.briefing.all_drills, self.debrief.all_drills):
            back.setText("All drills" if master is None else "The class")

    def _show(self, view: QWidget) -> None:
        self._debriefed = None
        self.pane = view.pane if isinstance(view, Room) else None
        self._stack.setCurrentWidget(view)

    def _show_home(self) -> None:
        """A problem that has no tab of its own is played here, drill or not."""
        is_drill = self._engine.snapshot.frames[self.problem].scenario.drill is not None
        self.catalogue.can_resume = is_drill or views_of(self.problem).tab == "drills"
        self._show(self.room if self.catalogue.can_resume else self.catalogue)

    def _leave(self) -> None:
        self._show(self.catalogue if self._master is None else self.marks)

    def _resume(self) -> None:
        self._show(self.room)

    def _make(self) -> None:
        """The form shows all that is to come, so looking at it in mid-attempt counts as a hint."""
        self._engine.runner.pause()
        frame = self._engine.snapshot.frames[self.problem]
        is_midway = frame.scenario.drill is not None and 1 < frame.reached < frame.setup.rounds
        if is_midway and self._is_own and not frame.scenario.is_exam:
            self._engine.act(self.problem, Hint(text="the drill's events and solution"))
        if self.room.briefing.is_authoring and frame.reached > 1:
            with self._engine.reporting():  # so that the author's figures are for the whole drill
                self._play_to(frame.setup.rounds)
        self._show(self.maker)

    def _play_to(self, last_round: int) -> None:
        engine = self._engine
        engine.wait_on("Playing to the end", lambda told: engine.runner.reach(last_round, told))

    def _play_own_drill(self) -> None:
        self._is_own, self.room.briefing.is_authoring = False, True
        self.room.clear()
        self._resume()
        self._engine.refresh()

    def _replay(self, path: Path) -> None:
        """The whole attempt is played first, so that its timeline shows it and an exam rewinds."""
        engine = self._engine
        before = engine.snapshot.main.setup
        engine.open_asked.emit(path)
        if engine.snapshot.main.setup is before:
            return
        self._is_own = False
        self._set_master(self.marks.master)
        with engine.reporting():
            self._play_to(engine.snapshot.main.setup.rounds)
            engine.runner.seek(1)
            engine.told.emit(
                "Press Run on, step with →, or drag the timeline to watch the attempt."
            )

    def _retry(self) -> None:
        self._engine.runner.pause()
        self._engine.restart()
        self.room.clear()
        self._resume()

    def _finish(self) -> None:
        engine, master = self._engine, self._master
        engine.runner.pause()
        engine.catch_up()
        with engine.reporting():
            frame = engine.snapshot.frames[self.problem]
            study = frame.scenario
            last = frame.round if study.drill is None else frame.setup.rounds
            marked = wait_for(self, "Marking", lambda told: debrief(study, last, told, master))
            self._play_to(last)
            self.debrief.show_debrief(marked, self._is_own)
            if self._is_own:
                self.catalogue.record(marked.trainee)
            self._show(self.debrief)
            self._debriefed = engine.snapshot.frames[self.problem]


def _unnamed(scenario: Scenario) -> Scenario:
    return replace(scenario, trainee="") if scenario.trainee else scenario
