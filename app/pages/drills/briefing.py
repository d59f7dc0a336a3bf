"""What the trainee is told: the briefing, the hints taken, and progress to the goal."""

from PySide6.QtCore import Signal

from tieline.app.pages.drills.texts import Paragraphs
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.debrief import check_text
from tieline.app.views.group import Card
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    label,
    row,
    scrolling,
    set_role,
    split,
)
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.drill import Drill
from tieline.engine.simulation.network_frame import NetworkFrame, clock
from tieline.engine.training.goal import checks
from tieline.engine.training.rules import broken_rules, hints_given
from tieline.engine.training.score import HINT_POINTS

_ROLES = {"✓": "good", "○": "", "✗": "danger"}


class Briefing(Card):
    run_asked = Signal()
    retry_asked = Signal()
    debrief_asked = Signal()
    list_asked = Signal()

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.clock = label(role="title")
        self.story, self.progress = Paragraphs(), Paragraphs()
        story = scrolling(column(self.story, STRETCH))
        self._bar = story.verticalScrollBar()
        self._bar.rangeChanged.connect(self._show_newest_hint)
        self._has_hints = False
        self.advice = label(role="small", wrap=True)
        self.all_drills = button("All drills", "Back to the list of drills", self.list_asked.emit)
        self.hint = button("Hint", f"Each costs {HINT_POINTS} points", self._take_hint)
        self.run_on = button(
            "Run on", "Let time pass until something happens (Space)", self.run_asked.emit
        )
        self.retry = button("Retry", "Start this drill again", self.retry_asked.emit)
        self.finish = button(
            "Finish",
            "Play the remaining rounds with no more switching, and see the debrief",
            self.debrief_asked.emit,
        )
        self.fill(
            column(
                row((self.clock, 1), self.all_drills),
                (split(False, (story, 54), (scrolling(column(self.progress, STRETCH)), 46)), 1),
                self.advice,
                row((self.hint, 1), (self.run_on, 1)),
                row((self.retry, 1), (self.finish, 1)),
            )
        )

    def draw(self, frame: NetworkFrame) -> None:
        drill, hints = frame.scenario.drill or Drill(), hints_given(frame.scenario)
        is_over = frame.round == frame.setup.rounds
        self.clock.setText(f"Time {clock(frame, frame.round)}")
        self._has_hints = bool(hints)
        self.story.show_texts(
            [
                (frame.title, "heading"),
                *((text, "") for text in drill.briefing.strip().split("\n\n")),
                *((f"Hint {number}. {text}", "warning") for number, text in enumerate(hints, 1)),
            ]
        )
        found, broken = checks(drill.criteria, frame), list(broken_rules(frame))
        self.progress.show_texts(
            [
                (f"Goal: {drill.goal}" if drill.goal else "Goal", "heading"),
                *((f"✗ {rule}", "danger") for rule in broken),
                *((text := check_text(c, is_over), _ROLES[text[0]]) for c in found),
            ]
        )
        if broken or any(not (check.is_met or check.at_end) for check in found):
            advice = "This attempt cannot pass. Undo, drag the timeline back, or retry."
        elif is_over:
            advice = "The drill has ended. Finish to see the debrief."
        elif all(check.is_met for check in found):
            advice = "All is well so far. Run on to see what comes."
        else:
            advice = f"Each action takes one round of {frame.setup.round_s / 60:g} min."
        self.advice.setText(advice)
        left = len(set(drill.hints) - set(hints))
        self.hint.setText(f"Hint ({left} left)")
        self.hint.setEnabled(left > 0)
        self.run_on.setEnabled(not is_over)
        set_role(self.finish, "primary" if is_over else "")

    def _take_hint(self) -> None:
        self._engine.hint(RECONFIGURATION)

    def _show_newest_hint(self) -> None:
        self._bar.setValue(self._bar.maximum() if self._has_hints else 0)
