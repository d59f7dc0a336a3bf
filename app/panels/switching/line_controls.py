"""The selected line: what operating its switch would do, and the buttons that do it."""

from time import monotonic

from PySide6.QtCore import QTimer

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.clicks import count_double_clicks_once
from tieline.app.widgets.controls import STRETCH, button, column, label, row, scrolling, set_role
from tieline.engine.core.contract.events import Event
from tieline.engine.problems.reconfiguration.advice.preview import Preview, PreviewOperation
from tieline.engine.problems.reconfiguration.events import Close, Fault, Lock, Open, Repair, Unlock
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.training.rules import is_allowed

_PREVIEW_EVERY_MS = 250


class LineControls(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.line: str | None = None
        self.preview: Preview | None = None
        self._previewed_at = 0.0
        self._operation: Event | None = None
        """What Confirm would do."""
        self._operated_in: int | None = None
        """The round of this line's last operation. In that round it must be selected afresh."""
        self._is_on_its_way = False
        self._renew = QTimer(self, singleShot=True)
        self._renew.timeout.connect(self._ask_for_preview)
        self.heading = label(role="heading", wrap=True)
        self.warnings = label(role="danger", wrap=True)
        self.effects = label(wrap=True)
        self.confirm = button("Confirm", "Operate the switch, as previewed above", self._operate)
        self.lock = button(
            "Lock",
            "A locked switch is moved by no one. A drill's own locks stay on.",
            self._toggle_lock,
        )
        self.fault = button("Fault", "Put a fault on this line, or repair it", self._toggle_fault)
        count_double_clicks_once(self.confirm, self.lock, self.fault)
        text = column(self.heading, self.warnings, self.effects, STRETCH)
        text.setSpacing(2)
        column((scrolling(text), 1), row((self.confirm, 1), self.lock, self.fault), parent=self)

    def select(self, line: str | None) -> None:
        self.line, self._previewed_at, self._operated_in = line, 0.0, None
        self._show_preview(None)
        if self.frame is not None:
            self.draw(self.frame)

    def draw(self, frame: NetworkFrame) -> None:
        setup, live = frame.setup, frame.live
        branches, buses = setup.network.branches, setup.network.buses
        if self.line not in branches.index:
            return
        number = branches.index[self.line]
        self._is_locked, self._is_faulted = live.locked[number], live.faulted[number]
        state = ["closed" if live.closed[number] else "open"]
        state += ["locked"] * bool(self._is_locked) + ["faulted"] * bool(self._is_faulted)
        ends = f"bus {buses.ids[branches.from_bus[number]]} to {buses.ids[branches.to_bus[number]]}"
        name = f" “{branches.names[number]}”" if branches.names[number] else ""
        kind = branches.kinds[number].capitalize()
        self.heading.setText(f"{kind} {self.line}{name}, {ends}: {', '.join(state)}")
        self.lock.setText("Unlock" if self._is_locked else "Lock")
        may_unlock = is_allowed(frame.scenario, Unlock(line=str(self.line), round=frame.round + 1))
        is_held = self._is_locked and not may_unlock
        self.lock.setEnabled(bool(branches.switchable[number] and not is_held))
        self.fault.setVisible(frame.scenario.drill is None)
        self.fault.setText("Repair" if self._is_faulted else "Fault")
        if self._operated_in is not None:
            self._is_on_its_way &= frame.round < self._operated_in
            if not self._is_on_its_way and frame.round != self._operated_in:
                self._operated_in = None
        if frame.scenario.is_exam:
            self._show_preview(None)
            kind_of_order = Open if live.closed[number] else Close
            is_free = branches.switchable[number] and not self._is_locked
            self._offer(kind_of_order(line=str(self.line)), "primary" if is_free else "")
        elif not self._engine.snapshot.playing:
            self._renew.start(0)
        elif not self._renew.isActive():
            since_ms = 1000 * (monotonic() - self._previewed_at)
            self._renew.start(round(max(0, _PREVIEW_EVERY_MS - since_ms)))

    def _ask_for_preview(self) -> None:
        line, self._previewed_at = self.line, monotonic()

        def show(answer: Preview) -> None:
            if line == self.line:
                self._show_preview(answer)

        if line is not None and not (self.frame and self.frame.scenario.is_exam):
            self._engine.ask(RECONFIGURATION, PreviewOperation(line), show)

    def _show_preview(self, preview: Preview | None) -> None:
        self.preview = preview
        self.confirm.setEnabled(False)
        warnings, effects = (preview.warnings, preview.effects) if preview else ((), ())
        self.warnings.setVisible(bool(warnings))
        self.warnings.setText("\n".join(f"⚠ {text}" for text in warnings))
        self.effects.setText("\n".join(effects))
        if preview is not None:
            is_grave = preview.tripped or preview.dropped_buses
            self._offer(
                preview.event(), "" if preview.refusal else "danger" if is_grave else "primary"
            )

    def _offer(self, operation: Event, role: str) -> None:
        """With no role, it cannot be done."""
        is_spent = self._operated_in is not None
        self._operation = operation
        self.confirm.setText("Done" if is_spent else f"Confirm: {operation.kind} it")
        self.confirm.setEnabled(bool(role) and not is_spent)
        set_role(self.confirm, "" if is_spent else role)
        if is_spent:
            self.warnings.hide()
            self.effects.setText("To operate it again, select the line again.")

    def _operate(self) -> None:
        if self._operation is not None and self.frame is not None:
            self._operated_in, self._is_on_its_way = self.frame.round + 1, True
            self._send(self._operation)

    def _toggle_lock(self) -> None:
        self._send((Unlock if self._is_locked else Lock)(line=str(self.line)))

    def _toggle_fault(self) -> None:
        self._send((Repair if self._is_faulted else Fault)(line=str(self.line)))

    def _send(self, event: Event) -> None:
        self._engine.act(RECONFIGURATION, event, at_once=True)
        self._previewed_at = 0.0
        self._show_preview(None)
