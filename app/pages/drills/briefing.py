"""What the trainee is told: the briefing, the hints taken, and progress to the goal."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal

from tieline.app.pages.drills.texts import FittedScroll, Paragraphs
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.debrief import check_text
from tieline.app.views.group import Card
from tieline.app.widgets.clicks import count_double_clicks_once
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    label,
    row,
    scrolling,
    set_role,
    text_field,
)
from tieline.engine.scenario.drill import Drill
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.findings import KINDS
from tieline.engine.training.goal import Check
from tieline.engine.training.guidance import hints_given, standing
from tieline.engine.training.rules import broken_rules, clock, depends_on_name

MOST_NAME_CHARACTERS = 80
_EXAM = "This is an exam. It has no undo, rewind, preview, hint or advice."
_FREE_PLAY = Drill(
    briefing="This is free play, with no goal. Work the desk as you like.\n\nTo add faults, "
    "messages and planned work, press Edit drill. What you then do here becomes its solution."
)


class Briefing(Card):
    retry_asked = Signal()
    debrief_asked = Signal()
    list_asked = Signal()
    maker_asked = Signal()

    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self._engine, self._problem = engine, problem
        self.is_authoring = False
        """Whether the trainer is playing a drill that they are writing."""
        self.clock = label(role="title")
        self.name = text_field("Your name", "It goes on your attempt", "Your name")
        self.name.setMaxLength(MOST_NAME_CHARACTERS)
        self.name.editingFinished.connect(self._rename)
        self.name.returnPressed.connect(self.name.clearFocus)
        self.story, self.progress = Paragraphs(), Paragraphs(gap_px=3)
        story = scrolling(column(self.story, STRETCH))
        self._goal = FittedScroll(self.progress)
        self._bar = story.verticalScrollBar()
        self._bar.rangeChanged.connect(self._show_newest_hint)
        self._has_hints = False
        self.advice = label(role="small", wrap=True)
        self.all_drills = button("All drills", "Back to the list of drills", self.list_asked.emit)
        self.edit = button("Edit drill", "Back to its events and its goal", self.maker_asked.emit)
        self.hint = button(
            "Hint", f"Each costs {KINDS['hint'].points} points", lambda: engine.hint(problem)
        )
        self.run_on = button("Run on", "Let time pass until something happens", engine.run_on)
        self.retry = button("Retry", "Start again. Your attempt records it.", self.retry_asked.emit)
        self.finish = button(
            "Finish",
            "Play the remaining rounds with no more switching, and see the debrief",
            self.debrief_asked.emit,
        )
        count_double_clicks_once(self.hint, self.run_on, self.retry)
        self.fill(
            column(
                row((self.clock, 1), self.all_drills),
                self.name,
                (story, 2),
                (self._goal, 3),
                self.advice,
                row((self.edit, 1), (self.hint, 1), (self.run_on, 1)),
                row((self.retry, 1), (self.finish, 1)),
            )
        )

    def draw(self, frame: AnyFrame) -> None:
        scenario = frame.scenario
        drill, hints = scenario.drill or _FREE_PLAY, hints_given(scenario)
        is_trainee = scenario.drill is not None and not self.is_authoring
        is_over = frame.round == frame.setup.rounds
        self.clock.setText(f"Time {clock(frame, frame.round)}")
        if not self.name.isModified():
            self.name.setText(scenario.trainee)
        self.name.setVisible(is_trainee)
        self.name.setEnabled(frame.reached == 1 or not depends_on_name(scenario))
        self._has_hints = bool(hints)
        self.story.show_texts(
            [
                (frame.title, "heading"),
                (_EXAM * drill.exam, "warning"),
                *((text, "") for text in drill.briefing.strip().split("\n\n")),
                *((f"Hint {number}. {text}", "warning") for number, text in enumerate(hints, 1)),
            ]
        )
        self._goal.setVisible(scenario.drill is not None)
        self.advice.setText("" if scenario.drill is None else self._show_goal(frame, drill))
        left = len(set(drill.hints) - set(hints))
        self.hint.setText(f"Hint ({left} left)")
        self.hint.setEnabled(left > 0)
        self.hint.setVisible(is_trainee and not drill.exam)
        self.edit.setVisible(not is_trainee)
        self.retry.setVisible(not drill.exam)
        self.run_on.setEnabled(not is_over)
        set_role(self.finish, "primary" if is_over else "")

    def _show_goal(self, frame: AnyFrame, drill: Drill) -> str:
        """Returns what to do next. An exam lists what is wanted, and does not say how it stands."""
        is_over = frame.round == frame.setup.rounds
        now, broken = standing(frame), list(broken_rules(frame))
        faults = [] if drill.exam else [*broken, *(finding.text for finding in now.failings)]
        checks = [replace(check, found="") for check in now.checks] if drill.exam else now.checks
        self.progress.show_texts(
            [
                (f"Goal: {drill.goal}" if drill.goal else "Goal", "heading"),
                *((f"✗ {text}", "danger") for text in faults),
                *_check_lines(checks, is_over),
            ]
        )
        self._goal.fit()
        is_spent = any(not (check.is_met or check.at_end) for check in now.checks)
        if (broken or now.failings or is_spent) and not drill.exam:
            return "This attempt cannot pass. Undo, drag the timeline back, or retry."
        if is_over:
            return "The drill has ended. Finish to see the debrief."
        if self.name.isVisible() and frame.reached == 1 and not frame.scenario.trainee:
            return "Type your name before you start, if you will hand this attempt in."
        if all(check.is_met for check in now.checks) and not drill.exam:
            return "All is well so far. Run on to see what comes."
        seconds = frame.setup.round_s
        length = f"{seconds:g} s" if seconds < 60 else f"{seconds / 60:g} min"
        return f"A round lasts {length}. A lock or tag takes no time."

    def _rename(self) -> None:
        if self.name.isModified():
            name = self.name.text()
            self.name.setModified(False)
            self._engine.name_trainee(self._problem, name)

    def _show_newest_hint(self) -> None:
        self._bar.setValue(self._bar.maximum() if self._has_hints else 0)


def _check_lines(checks: Sequence[Check], is_over: bool) -> list[tuple[str, str]]:
    """Only what can be judged now has a ✓ or a ✗. Each line comes with its role."""
    waiting = [check for check in checks if not check.found or (check.at_end and not is_over)]
    return [
        *((check_text(c), "good" if c.is_met else "danger") for c in checks if c not in waiting),
        *[("Judged at the end", "muted")] * bool(waiting),
        *((f"• {c.wanted}" + f" (now: {c.found})" * bool(c.found), "") for c in waiting),
    ]
