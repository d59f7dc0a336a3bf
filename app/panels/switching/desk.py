"""The operator's desk: whatever is selected, advice on request, and the alarms."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.switching.advice import AdvicePanel
from tieline.app.panels.switching.alarms import AlarmList
from tieline.app.panels.switching.bus_controls import BusControls
from tieline.app.panels.switching.line_controls import LineControls
from tieline.app.theme import Theme
from tieline.app.views.group import Group
from tieline.app.widgets.controls import STRETCH, button, column, label, row, split
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.contract.problem import Setup
from tieline.engine.problems.reconfiguration.advice.adviser import Advise
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.training.guidance import aim_of

_OF_LINES = (
    "Click a line on the diagram, or type its id under Find. You see what operating its switch "
    "would do before you confirm it."
)
_IN_AN_EXAM = "Click a line on the diagram, or type its id under Find, to operate or lock it."
_OF_BUSES = "\n\nClick a bus to add load or generation."


class SwitchingDesk(Group):
    def __init__(self, engine: EngineLink, theme: Theme, pane: DiagramPane) -> None:
        super().__init__()
        self._engine, self._pane = engine, pane
        self._setup: Setup | None = None
        self._nothing = label(role="muted", wrap=True)
        self._nothing.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.line = self.add(LineControls(engine))
        self.bus = self.add(BusControls(engine))
        self.advice = self.add(AdvicePanel(engine, pane.diagram))
        self.advice.closed.connect(self.clear)
        self._stack = QStackedWidget()
        for widget in (self._nothing, self.line, self.bus, self.advice):
            self._stack.addWidget(widget)
        self.alarms = self.add(AlarmList(engine, theme, pane.locate))
        self.advise = button(
            "Advise me",
            "A switching sheet from here to the state that Exchange would choose. "
            "In a drill it leads to the goal, and counts as a hint.",
            self._advise,
        )
        self.undo = button("Undo", "Go back to just before your last action (Ctrl+Z)", engine.undo)
        panels = split(False, (self._stack, 70), (self.alarms, 30))
        column(row(self.advise, STRETCH, self.undo), (panels, 1), parent=self)
        pane.picked.connect(self.pick)

    def pick(self, kind: str, name: str) -> None:
        controls = self.line if kind == "line" else self.bus
        self._stack.setCurrentWidget(controls)
        controls.select(name)

    def clear(self) -> None:
        self._stack.setCurrentWidget(self._nothing)
        self.advice.sheet = None
        self._pane.diagram.select()

    def draw(self, frame: NetworkFrame) -> None:
        if self._setup is not None and frame.setup is not self._setup:
            self.clear()
        self._setup = frame.setup
        is_exam = frame.scenario.is_exam
        told = _IN_AN_EXAM if is_exam else _OF_LINES
        self._nothing.setText(told + _OF_BUSES * (frame.scenario.drill is None))
        for control in (self.advise, self.undo):
            control.setVisible(not is_exam)
        self.undo.setEnabled(self._engine.snapshot.can_undo)

    def _advise(self) -> None:
        engine, title = self._engine, "Working out a switching sheet"
        engine.runner.pause()
        engine.catch_up()
        with engine.reporting():
            frame = engine.snapshot.frames[RECONFIGURATION]
            question = Advise(
                wait_for(self, title, lambda _: aim_of(frame)), frame.scenario.planned_events
            )
            self.advice.offer(engine.wait_for_answer(title, RECONFIGURATION, question))
            self._stack.setCurrentWidget(self.advice)
