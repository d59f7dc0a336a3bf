"""The switching sheet: written, checked, reversed, carried out and printed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QMenu

from tieline.app.panels.control_room.orders import give, refusal_of
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.room_sheet import save_room_sheet
from tieline.app.theme import Theme
from tieline.app.views.group import Group
from tieline.app.widgets.clicks import count_double_clicks_once
from tieline.app.widgets.controls import (
    button,
    column,
    label,
    row,
    text_field,
    wrapping_list,
)
from tieline.app.widgets.dialogs import ask_save_path
from tieline.engine.core.errors import Refused
from tieline.engine.problems.control_room.advice.checking import CheckedSheet
from tieline.engine.problems.control_room.advice.questions import AdviseGoal, Allowances, CheckSheet
from tieline.engine.problems.control_room.advice.sheet import (
    MOST_STEPS,
    done_rounds,
    must_wait,
    reverse_of,
    saved_sheet,
    typed_step,
    written,
)
from tieline.engine.problems.control_room.desk.orders import step_text
from tieline.engine.problems.control_room.events import Order, WriteSheet
from tieline.engine.problems.control_room.rounds import CALLER
from tieline.engine.problems.registry import CONTROL_ROOM
from tieline.engine.simulation.room_frame import RoomFrame

_Goal = Literal["restore", "release", "normal"]
_GOALS: dict[_Goal, str] = {
    "restore": "Restore in the fewest steps",
    "release": "Release the selected zone",
    "normal": "Return to normal",
}
_STALE = "Something has happened since the sheet was checked. Check it again."
_INVITATION = "Type each step below, or choose it on the Orders tab and press Add to sheet."


def _allowances(frame: RoomFrame) -> Allowances:
    if (drill := frame.scenario.drill) is None:
        return Allowances()
    return Allowances(drill.criteria.max_switch_operations, drill.criteria.max_parallel_minutes)


class SheetPanel(Group):
    def __init__(self, engine: EngineLink, theme: Theme, zone: Callable[[], int | None]) -> None:
        super().__init__()
        self._engine, self._theme, self._selected_zone = engine, theme, zone
        self.steps: list[Order] = []
        self.checked: CheckedSheet | None = None
        self._checked_on: tuple[int, int] | None = None
        self._begun_round = 1
        self._saved: WriteSheet | None = None
        self.list = wrapping_list("Steps", "The steps of the sheet, in order")
        self.list.currentRowChanged.connect(lambda _: self._redraw())
        self.summary = label(role="small", wrap=True)
        self.typed = text_field(
            "Type a step",
            "Such as open S-31, tag S-31: tree cutting, or earth L3. Enter adds it.",
        )
        self.typed.returnPressed.connect(self._type)
        self.up = button("↑", "Move the selected step up", partial(self._move, -1))
        self.down = button("↓", "Move the selected step down", partial(self._move, 1))
        self.up.setAccessibleName("Move up")
        self.down.setAccessibleName("Move down")
        self.delete = button("Delete", "Take the selected step off the sheet", self._delete)
        self.new = button("New", "Start an empty sheet", lambda: self._write([], is_new=True))
        self.reverse = button("Reverse", "Add the steps that undo these, last first", self._reverse)
        self.check = button("Check", "Check every step at the outage's peak load", self._check)
        self.advise = button("Advise", "Have a sheet written for a goal", lambda: None, "menu")
        self.goals = QMenu(self)
        for goal, text in _GOALS.items():
            self.goals.addAction(text, partial(self._advise, goal))
        self.advise.setMenu(self.goals)
        self.print = button("Print…", "Save the sheet as a page to print and sign", self._print)
        self.carry_out = button("Do step", "Give the next step's order", self._carry_out, "primary")
        count_double_clicks_once(self.carry_out)
        rows = (
            row(self.up, self.down, (self.delete, 1), (self.new, 1)),
            row(self.reverse, self.check, self.advise),
            row(self.print, (self.carry_out, 1)),
        )
        column((self.list, 1), self.summary, self.typed, *rows, parent=self).setSpacing(4)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._redraw()

    def add_step(self, order: Order) -> None:
        self._write([*self.steps, order])

    def follow_file(self, frame: RoomFrame) -> None:
        """The sheet is part of the study, so it is saved with it, and outlasts an undo."""
        saved = saved_sheet(frame.scenario.events)
        if saved is self._saved:
            return
        self._saved, steps = saved, []
        for line in saved.text.splitlines()[:MOST_STEPS] if saved else ():
            with suppress(Refused):  # its device has been taken away since
                steps.append(typed_step(frame.setup.zones, line))
        self._begun_round = saved.begun if saved else 1
        if written(steps) != written(self.steps):
            self.steps, self.checked, self._checked_on = steps, None, None

    def draw(self, frame: RoomFrame) -> None:
        desk, done = frame.live.desk, self._done(frame)
        for device in desk.zones.devices[:1]:
            self.typed.setPlaceholderText(f"Type a step, such as open {device.name}")
        is_stale = self._checked_on not in (None, self._surprises(frame))
        if is_stale:
            self.checked = None
        # Losing the selected row would draw again, and take that row a second time.
        with QSignalBlocker(self.list):
            while self.list.count() > len(self.steps):
                self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(self.steps) - self.list.count()))
        checks = self.checked.steps if self.checked else ()
        unchecked = len(self.steps) - len(checks)
        for number, step in enumerate(self.steps):
            lines, colour = [f"{number + 1}. {step_text(desk, step)}"], self._theme.text
            if number < len(done):
                lines[0] += f"  ✓ {frame.setup.clock(done[number])}"
                colour = self._theme.muted
            elif number >= unchecked:
                check = checks[number - unchecked]
                lines += [f"⚠ {problem}" for problem in check.problems]
                lines += check.effects if number == self.list.currentRow() else ()
                colour = self._theme.danger if check.problems else colour
            item = self.list.item(number)
            item.setText("\n".join(lines))
            item.setData(Qt.ItemDataRole.ForegroundRole, QColor(colour))
        said = (self.checked.summary, *self.checked.notes) if self.checked else [_STALE] * is_stale
        self.summary.setText(" ".join(said) or _INVITATION * (not self.steps))
        self.summary.setVisible(bool(self.summary.text()))
        self._offer(frame, len(done))

    def _offer(self, frame: RoomFrame, done: int) -> None:
        chosen, count = self.list.currentRow(), len(self.steps)
        self.up.setEnabled(chosen > done)
        self.down.setEnabled(done <= chosen < count - 1)
        self.delete.setEnabled(chosen >= done)
        for control in (self.new, self.reverse, self.print):
            control.setEnabled(count > 0)
        self.check.setEnabled(done < count)
        for control in (self.check, self.advise):
            control.setVisible(not frame.scenario.is_exam)
        waits = done < count and must_wait(frame.live.desk, self.steps[: done + 1])
        self.carry_out.setEnabled(done < count and not waits)
        idle = "Wait for the crew" if waits else "No step to do"
        self.carry_out.setText(f"Do step {done + 1}" if self.carry_out.isEnabled() else idle)

    def _done(self, frame: RoomFrame) -> list[int]:
        given = [event for event in frame.marks if event.round >= self._begun_round]
        return done_rounds(frame.setup.zones, self.steps, given)

    def _surprises(self, frame: RoomFrame) -> tuple[int, int]:
        """How many trips and calls there have been, and how many orders from off the sheet."""
        news = sum(entry.kind == "trip" or entry.by == CALLER for entry in frame.outcomes)
        return news, sum(isinstance(e, Order) for e in frame.marks) - len(self._done(frame))

    def _show_check(self, checked: CheckedSheet) -> None:
        frame = self._engine.snapshot.frames[CONTROL_ROOM]
        self.checked, self._checked_on = checked, self._surprises(frame)
        self._redraw()

    def _redraw(self) -> None:
        if self.frame is not None:
            self.draw(self.frame)

    def _write(self, steps: Sequence[Order], is_new: bool = False) -> None:
        assert self.frame is not None
        if len(steps) > MOST_STEPS:
            self._engine.failed.emit(f"A sheet holds at most {MOST_STEPS} steps. Start a new one.")
            return
        if is_new or not self.steps:
            self._begun_round = self.frame.round
        self.steps, self.checked, self._checked_on = list(steps), None, None
        self._engine.act(CONTROL_ROOM, WriteSheet(text=written(steps), begun=self._begun_round))
        self._redraw()

    def _type(self) -> None:
        if self.frame is not None and self.typed.text().strip():
            with self._engine.reporting():
                self.add_step(typed_step(self.frame.setup.zones, self.typed.text()))
                self.typed.clear()
                self.list.scrollToBottom()

    def _move(self, by: int) -> None:
        steps, place = list(self.steps), self.list.currentRow()
        steps.insert(place + by, steps.pop(place))
        self._write(steps)
        self.list.setCurrentRow(place + by)

    def _delete(self) -> None:
        place = self.list.currentRow()
        self._write(self.steps[:place] + self.steps[place + 1 :])

    def _reverse(self) -> None:
        assert self.frame is not None
        self._write([*self.steps, *reverse_of(self.frame.setup.zones, self.steps)])

    def _check(self) -> None:
        assert self.frame is not None
        done = len(self._done(self.frame))
        question = CheckSheet(tuple(self.steps[done:]), done + 1, _allowances(self.frame))
        with self._engine.reporting():
            self._show_check(self._engine.wait_for_answer("Checking", CONTROL_ROOM, question))

    def _advise(self, goal: _Goal) -> None:
        assert self.frame is not None
        zone = self._selected_zone()
        if goal == "release" and zone is None:
            self._engine.told.emit("Click a line of the zone to release, and then ask again.")
            return
        line = "" if zone is None else self.frame.setup.zones.line_id(zone)
        question = AdviseGoal(goal, line, _allowances(self.frame))
        with self._engine.reporting():
            advised = self._engine.wait_for_answer("Working out a sheet", CONTROL_ROOM, question)
            if advised.steps:
                self._write([step.order for step in advised.steps], is_new=True)
            self._show_check(advised)

    def _carry_out(self) -> None:
        frame = self._engine.snapshot.frames[CONTROL_ROOM]
        number = len(self._done(frame))
        if refusal := refusal_of(frame, self.steps[number]):
            self._engine.failed.emit(f"Step {number + 1} cannot be done. {refusal}")
            return
        if frame.round < self._begun_round:  # time has been taken back to before the sheet
            self._write(self.steps, is_new=True)
        self._engine.runner.pause()  # so that the step shows as done before the next is offered
        self._engine.catch_up()
        give(self._engine, self.steps[number])
        self._engine.catch_up()
        self.list.scrollToItem(self.list.item(min(number + 1, len(self.steps) - 1)))

    def _print(self) -> None:
        assert self.frame is not None
        kinds = {"Web page, to print": [".html"]}
        if chosen := ask_save_path(self, "Print the sheet", "switching-sheet", kinds):
            with self._engine.reporting():
                done = self._done(self.frame)
                save_room_sheet(chosen[0], self.frame, self.steps, done, self.checked)
                self._engine.told.emit(f"Saved {chosen[0]}.")
