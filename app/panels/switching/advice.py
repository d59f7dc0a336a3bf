"""A switching sheet: step through it on the diagram, carry it out, or print it."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent

from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.switching_sheet import save_sheet
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.group import Group
from tieline.app.widgets.clicks import count_double_clicks_once
from tieline.app.widgets.controls import button, column, label, row, wrapping_list
from tieline.app.widgets.dialogs import ask_save_path
from tieline.app.widgets.guard import guarded
from tieline.engine.core.contract.events import BY_HAND, ChangeAlgorithm
from tieline.engine.core.contract.problem import Setup
from tieline.engine.problems.reconfiguration.advice.switching_sheet import SwitchingSheet
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame

_INVITATION = "Click a step to see it on the diagram."
_TAKES_OVER = "Doing a step changes the algorithm to Manual."
_STALE = "The network has changed since this sheet was checked. Ask for advice again."


@guarded
class AdvicePanel(Group):
    closed = Signal()

    def __init__(self, engine: EngineLink, diagram: Diagram) -> None:
        super().__init__()
        self._engine, self._diagram = engine, diagram
        self.sheet: SwitchingSheet | None = None
        self._setup: Setup | None = None
        self._next = 0
        self._done: int | None = None
        self._takes_over = False
        self._seen_round = 0
        self.summary = label(role="small", wrap=True)
        self.steps = wrapping_list("Switching sheet", _INVITATION)
        self.steps.currentRowChanged.connect(self._show_step)
        self.steps.currentRowChanged.connect(self._word_steps)
        self._showing = label(role="small", wrap=True)
        self.carry_out = button("Do step", "Operate the next switch", self._carry_out, "primary")
        self.export = button("Export…", "Save the sheet as a page to print", self._export)
        self.done = button("Close", "Put the sheet away", self.closed.emit)
        count_double_clicks_once(self.carry_out)
        buttons = row((self.carry_out, 1), self.export, self.done)
        column(self.summary, (self.steps, 1), self._showing, buttons, parent=self)

    def offer(self, sheet: SwitchingSheet) -> None:
        frame = self._engine.snapshot.frames[RECONFIGURATION]
        self.sheet, self._seen_round, self._setup = sheet, sheet.round, frame.setup
        self.steps.clear()
        self.steps.addItems([""] * len(sheet.steps))
        self.export.setEnabled(bool(sheet.steps))
        self._show_step(-1)
        self.draw(frame)

    def draw(self, frame: NetworkFrame) -> None:
        """Progress is read from the network, so that it follows an undo, a refusal or a fault."""
        if (sheet := self.sheet) is None or frame.setup is not self._setup:
            return
        done = self._done = sheet.steps_done(frame.live)
        self._word_steps()
        is_left = done is not None and done < len(sheet.steps)
        self._next = done or 0
        self._takes_over = ALGORITHMS[frame.live.algorithm].automatic
        notes = (*sheet.notes, *[_TAKES_OVER] * (is_left and self._takes_over))
        self.summary.setText(_STALE if done is None else " ".join((sheet.summary, *notes)))
        self.carry_out.setEnabled(is_left)
        self.carry_out.setText(f"Do step {self._next + 1}" if is_left else "Nothing to do")
        if frame.round != self._seen_round:
            self._seen_round = frame.round
            self.steps.setCurrentRow(-1)
            self.steps.scrollToItem(self.steps.item(self._next))

    def hideEvent(self, event: QHideEvent) -> None:
        self.steps.setCurrentRow(-1)

    def _word_steps(self) -> None:
        steps, done = self.sheet.steps if self.sheet else (), self._done
        for number, step in enumerate(steps[: self.steps.count()]):
            # Only one step's figures are given, so that the steps themselves fit.
            is_told = number == (self.steps.currentRow() if self.steps.currentRow() >= 0 else done)
            told = " ".join((*step.preview.warnings, *step.preview.effects * is_told))
            text = f"{number + 1}. {step.action}. {step.purpose}\n{told}".strip()
            self.steps.item(number).setText("✓ " * (number < (done or 0)) + text)

    def _show_step(self, number: int) -> None:
        if self.sheet is None or number < 0:
            self._diagram.show_state(None)
            self._showing.setText(_INVITATION if self.steps.count() else "")
            return
        preview = self.sheet.steps[number].preview
        self._diagram.show_state(preview.after)
        self._diagram.select(lines=[preview.line])
        self._showing.setText(f"The diagram shows a preview: after step {number + 1}.")

    def _carry_out(self) -> None:
        assert self.sheet is not None
        step = self.sheet.steps[self._next]
        self.carry_out.setEnabled(False)  # until the network shows the step
        if self._takes_over:
            self._engine.act(RECONFIGURATION, ChangeAlgorithm(algorithm=BY_HAND))
        for event in step.events:
            self._engine.act(RECONFIGURATION, event, at_once=True)
        self._diagram.select(lines=[step.preview.line])

    def _export(self) -> None:
        assert self.sheet is not None and self.frame is not None
        kinds = {"Web page, to print": [".html"]}
        if chosen := ask_save_path(self, "Export the sheet", "switching-sheet", kinds):
            with self._engine.reporting():
                save_sheet(chosen[0], self.sheet, self.frame.subject)
                self._engine.told.emit(f"Saved {chosen[0]}.")
