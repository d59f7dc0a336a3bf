"""The trainer's form, which turns the open study into a drill file."""

from math import ceil

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPlainTextEdit

from tieline.app.pages.drills.event_table import EventTable
from tieline.app.pages.drills.terms_form import TermsForm
from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Card
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    explain,
    label,
    row,
    scrolling,
    text_field,
)
from tieline.app.widgets.dialogs import ask_save_path
from tieline.app.widgets.number_box import NumberBox
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.errors import InputError, counted, listed
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, save_scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.authoring import (
    authored_solution,
    checked,
    make_drill,
    seconds_in,
    time_text,
)
from tieline.engine.training.rules import clock, disturbances, rulebook_of

_SPARE_ROUNDS = 10
_MOST_STEPS_LISTED = 40
_NO_SOLUTION = "None yet. Press Play it and solve the drill: what you do becomes its solution."


class DrillMaker(Card):
    closed = Signal()
    played = Signal()
    """The drill as it stands is now the open study, for its author to solve."""

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._shown: dict[str, object] = {}
        """What each part of the form was last filled from, so that typing is not overwritten."""
        self._teaches = ""
        self.title = text_field("Title", "The drill's name")
        self.goal = text_field("Goal", "What the trainee must achieve, in a sentence")
        self.briefing = _text_box("Briefing", "What the trainee reads first")
        self.hints = _text_box(
            "Hints",
            "One on each line. A hint that quotes a step of your solution waits until it is due.",
        )
        self.exam = QCheckBox("Exam: no undo, rewind, preview, hint or advice")
        explain(self.exam, "Exam", "It holds for the trainee, and not while you play it yourself")
        words = QFormLayout()
        words.addRow("Title", self.title)
        words.addRow("Goal", self.goal)
        words.addRow("Briefing", self.briefing)
        words.addRow("Hints", self.hints)
        self.events = EventTable()

        self.start = text_field(
            "Starts at", "A clock time, such as 09:00. The events move with it."
        )
        self.start.editingFinished.connect(self._move_start)
        self.minutes = NumberBox("Lasts", "The drill's length", (0, 1e9), decimals=1, unit="min")
        times = row(label("Starts at"), (self.start, 1), label("Lasts"), (self.minutes, 1))
        self.terms = TermsForm()
        self.solution = label(role="muted", wrap=True)
        heading = label("Your solution", "heading")
        right = scrolling(column(times, self.exam, self.terms, heading, self.solution, STRETCH))
        self.play = button("Play it", "Solve the drill yourself, from its start", self._play)
        self.save = button("Save the drill…", "Write one file to hand out", self._save, "primary")
        self.back = button("Back", "Leave this form. What you typed stays.", self.closed.emit)
        body = row((column((words, 45), (self.events, 55)), 60), (right, 40))
        body.setSpacing(20)
        top = row((label("Make a drill", "title"), 1), self.back, self.play, self.save)
        self.fill(column(top, (body, 1)), margin_px=14)

    def draw(self, frame: AnyFrame) -> None:
        scenario, setup = frame.scenario, frame.setup
        if self._is_new("words", (scenario.title, scenario.drill, frame.subject)):
            self._fill_words(
                (scenario.drill and scenario.title) or f"Drill on {frame.subject}",
                scenario.drill or Drill(),
            )
        rulebook = rulebook_of(scenario)
        events = sorted(disturbances(scenario), key=lambda event: event.round)
        events = [event for event in events if event.round <= setup.rounds]
        start_s = rulebook.seconds(setup, 1)
        if self._is_new("events", (events, rulebook, start_s, setup.round_s)):
            self.events.fill(events, rulebook.forms, start_s, setup.round_s)
            self.start.setText(time_text(start_s))
        played = max([frame.round, _SPARE_ROUNDS, *(e.round + _SPARE_ROUNDS for e in events)])
        is_set = scenario.drill is not None or rulebook.hides_truth
        minutes = (setup.rounds if is_set else played) * setup.round_s / 60
        if self._is_new("minutes", minutes):
            self.minutes.setValue(minutes)
        self.terms.show_own_figures(frame)
        steps = [f"{clock(frame, s.round)}  {s.label()}" for s in authored_solution(scenario)]
        self.solution.setText(listed(steps, _MOST_STEPS_LISTED, "\n") or _NO_SOLUTION)

    def _is_new(self, part: str, source: object) -> bool:
        is_new, self._shown[part] = self._shown.get(part) != source, source
        return is_new

    def _fill_words(self, title: str, drill: Drill) -> None:
        self._teaches = drill.teaches
        self.title.setText(title)
        self.goal.setText(drill.goal)
        self.briefing.setPlainText(drill.briefing)
        self.hints.setPlainText("\n".join(drill.hints))
        self.exam.setChecked(drill.exam)
        self.terms.fill(drill.criteria)

    def _move_start(self) -> None:
        with self._engine.reporting():
            self.events.move_start(seconds_in(self.start.text()))

    def _made(self, is_exam: bool) -> Scenario:
        assert self.frame is not None
        study, setup = self.frame.scenario, self.frame.setup
        start_s = seconds_in(self.start.text()) % 86_400
        self.events.move_start(start_s)
        if start_s != round(rulebook_of(study).seconds(setup, 1)):
            study = study.with_settings(start_hour=start_s / 3600)
        rounds = ceil(60 * self.minutes.value() / setup.round_s - 1e-6)
        if not 2 <= rounds <= MAX_ROUNDS:
            each = f"{setup.round_s / 60:g} min"
            raise InputError(f"a drill lasts from 2 to {MAX_ROUNDS:,} rounds of {each}.")
        drill = Drill(
            teaches=self._teaches,
            briefing=self.briefing.toPlainText().strip(),
            goal=self.goal.text().strip(),
            hints=tuple(filter(None, map(str.strip, self.hints.toPlainText().splitlines()))),
            exam=is_exam,
            criteria=self.terms.criteria(),
        )
        title, events = self.title.text(), self.events.events(start_s, rounds)
        return wait_for(
            self, "Setting up", lambda _: make_drill(study, title, rounds, events, drill)
        )

    def _play(self) -> None:
        engine = self._engine
        with engine.reporting():
            draft = self._made(is_exam=False)
            made, _ = wait_for(self, "Trying the drill", lambda told: checked(draft, told))
            self._shown["words"] = (made.title, made.drill, self.frame and self.frame.subject)
            if engine.revise(made.problem, lambda _: made, from_start=True):
                self.played.emit()

    def _save(self) -> None:
        with self._engine.reporting():
            draft = self._made(self.exam.isChecked())
            made, warnings = wait_for(self, "Trying the drill", lambda told: checked(draft, told))
            if chosen := ask_save_path(self, "Save the drill", made.title, {"Drill": [SUFFIX]}):
                wait_for(self, "Saving", lambda _: save_scenario(made, chosen[0]))
                if warnings:
                    self._engine.failed.emit(" ".join((f"Saved {chosen[0]}.", *warnings)))
                else:
                    steps = counted(len((made.drill or Drill()).solution), "step", "steps")
                    self._engine.told.emit(f"Saved {chosen[0]}, with your solution of {steps}.")


def _text_box(name: str, tip: str) -> QPlainTextEdit:
    box = QPlainTextEdit(tabChangesFocus=True, placeholderText=tip)
    box.setMinimumHeight(40)
    explain(box, name, tip)
    return box
