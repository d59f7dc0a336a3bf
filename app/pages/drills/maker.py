"""The trainer's form, which turns the open study into a drill file."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPlainTextEdit

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Card
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    explain,
    ids_in,
    label,
    row,
    scrolling,
    text_field,
)
from tieline.app.widgets.dialogs import ask_save_path
from tieline.app.widgets.number_box import NumberBox
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.errors import listed
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.scenario.drill import Criteria, Drill
from tieline.engine.scenario.scenario_file import SUFFIX, save_scenario
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.training.goal import checks
from tieline.engine.training.rules import disturbances, make_drill, missed_by_maker

_NO_LIMIT = -1
_SPARE_ROUNDS = 10
_MOST_EVENTS_LISTED = 40
# A criterion: its name, its unit, and the figure of the trainer's own run that it limits.
_LIMITS = {
    "max_unserved_kwh": ("Energy not supplied", "kWh", "unserved_kwh"),
    "max_violation_rounds": ("Rounds in violation", "", "violation_rounds"),
    "max_switch_operations": ("Switch operations", "", "total_switch_operations"),
    "max_unsafe_actions": ("Unsafe actions", "", "unsafe_actions"),
    "max_final_loss_kw": ("Loss at the end", "kW", "loss_kw"),
}


class DrillMaker(Card):
    closed = Signal()

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._filled_from: Drill | None = None
        self._suggested_rounds = 0
        self.title = text_field("Title", "The drill's name")
        self.goal = text_field("Goal", "What the trainee must achieve, in a sentence")
        self.briefing = _text_box("Briefing", "What the trainee reads first")
        self.hints = _text_box("Hints", "One on each line, given in this order")
        words = QFormLayout()
        words.addRow("Title", self.title)
        words.addRow("Goal", self.goal)
        words.addRow("Briefing", self.briefing)
        words.addRow("Hints, one\non each line", self.hints)

        self.rounds = NumberBox("Rounds", "The drill's length", (2, MAX_ROUNDS))
        self.rounds.valueChanged.connect(lambda: self.draw(self.frame) if self.frame else None)
        terms = QFormLayout()
        terms.addRow("Rounds", self.rounds)
        terms.addRow(label("To pass, at most", "heading"))
        self.limits: dict[str, NumberBox] = {}
        self._own = {key: label(role="muted") for key in _LIMITS}
        for key, (name, unit, _) in _LIMITS.items():
            least = _NO_LIMIT if getattr(Criteria(), key) is None else 0
            tip = "The most that still passes"
            box = NumberBox(name, tip, (least, 9_999_999), decimals=bool(unit), unit=unit)
            box.setSpecialValueText("No limit" if least else "")
            self.limits[key] = box
            terms.addRow(name, row((box, 1), (self._own[key], 1)))
        self.closed_at_end = text_field(
            "Closed at the end", "Lines that must be back in service", "Line ids, as in 27, 35"
        )
        terms.addRow("Closed at the end", self.closed_at_end)
        self.sound = QCheckBox("Must end radial, supplied and within limits")
        explain(self.sound, "Sound at the end", "Judged in the drill's last round")
        terms.addRow(self.sound)
        self.events = label(role="muted", wrap=True)
        heading = label("The trainee will meet", "heading")
        right = scrolling(column(terms, heading, self.events, STRETCH))
        self.save = button("Save the drill…", "Write one file to hand out", self._save, "primary")
        self.back = button("Back", "Leave this form. What you typed stays.", self.closed.emit)
        body = row((words, 55), (right, 45))
        body.setSpacing(20)
        buttons = row(STRETCH, self.back, self.save)
        self.fill(column(label("Make a drill", "title"), (body, 1), buttons), margin_px=14)

    def draw(self, frame: NetworkFrame) -> None:
        scenario, drill = frame.scenario, frame.scenario.drill or Drill()
        if drill != self._filled_from:
            self._filled_from = drill
            self._prefill(scenario.title if scenario.drill else "", drill)
        events = sorted(disturbances(scenario), key=lambda event: event.round)
        played = max([frame.round, *(event.round + _SPARE_ROUNDS for event in events)])
        suggested = frame.setup.rounds if scenario.drill else max(played, _SPARE_ROUNDS)
        if suggested != self._suggested_rounds:
            self._suggested_rounds = suggested
            self.rounds.setValue(suggested)
        totals = frame.live.row
        for key, (_, unit, figure) in _LIMITS.items():
            own = f"{getattr(totals, figure):,.{int(bool(unit))}f}"
            self._own[key].setText(f"yours by round {frame.round:,}: {own}")
        events = [event for event in events if event.round <= self.rounds.whole()]
        told = (f"Round {e.round:,}: {frame.label(e)}" for e in events)
        text = listed(told, _MOST_EVENTS_LISTED, "\n")
        self.events.setText(text or "No events. Add some on the Network tab.")

    def _prefill(self, title: str, drill: Drill) -> None:
        self.title.setText(title)
        self.goal.setText(drill.goal)
        self.briefing.setPlainText(drill.briefing)
        self.hints.setPlainText("\n".join(drill.hints))
        for key, box in self.limits.items():
            most = getattr(drill.criteria, key)
            box.setValue(_NO_LIMIT if most is None else most)
        self.closed_at_end.setText(", ".join(drill.criteria.closed_at_end))
        self.sound.setChecked(drill.criteria.sound_at_end)

    def _drill(self) -> Drill:
        limits: dict[str, Any] = {
            key: box.value() if box.decimals() else box.whole()
            for key, box in self.limits.items()
            if box.value() >= 0
        }
        return Drill(
            briefing=self.briefing.toPlainText().strip(),
            goal=self.goal.text().strip(),
            hints=tuple(filter(None, map(str.strip, self.hints.toPlainText().splitlines()))),
            criteria=Criteria(
                **limits,
                closed_at_end=ids_in(self.closed_at_end.text()),
                sound_at_end=self.sound.isChecked(),
            ),
        )

    def _save(self) -> None:
        assert self.frame is not None
        study, drill = self.frame.scenario, self._drill()
        title, rounds = self.title.text(), self.rounds.whole()
        with self._engine.reporting():
            made, idle = wait_for(
                self, "Trying the drill", lambda told: make_drill(study, title, rounds, drill, told)
            )
            missed = wait_for(self, "Trying the drill", partial(missed_by_maker, study, made))
            if chosen := ask_save_path(self, "Save the drill", title, {"Drill": [SUFFIX]}):
                wait_for(self, "Saving", lambda _: save_scenario(made, chosen[0]))
                if all(check.is_met for check in checks(drill.criteria, idle)):
                    self._engine.failed.emit(
                        f"Saved {chosen[0]}, but doing nothing passes it. Tighten a limit, or add "
                        "an event."
                    )
                elif missed:
                    self._engine.failed.emit(
                        f"Saved {chosen[0]}, but over its {rounds:,} rounds your own switching "
                        f"would not pass. {missed[0].wanted}: {missed[0].found}."
                    )
                else:
                    self._engine.told.emit(f"Saved {chosen[0]}. Open it to try it yourself.")


def _text_box(name: str, tip: str) -> QPlainTextEdit:
    box = QPlainTextEdit(tabChangesFocus=True, placeholderText=tip)
    explain(box, name, tip)
    return box
