"""Giving an order: choose a device or a zone, choose what to do, read the preview, and confirm."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QPushButton

from tieline.app.panels.control_room.texts import device_text, zone_text
from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    holder,
    label,
    row,
    scrolling,
    set_role,
    text_field,
)
from tieline.engine.core.errors import Refused
from tieline.engine.problems.control_room.advice.checking import CheckedStep
from tieline.engine.problems.control_room.advice.questions import PreviewOrder
from tieline.engine.problems.control_room.desk.orders import accepted, step_text, takes_a_round
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.events import (
    DEVICE_ORDERS,
    ZONE_ORDERS,
    Cancel,
    DeviceOrder,
    Order,
    Permit,
    Tag,
)
from tieline.engine.problems.registry import CONTROL_ROOM
from tieline.engine.simulation.room_frame import RoomFrame

_TIPS = {
    "open": "Open the device: from the desk if it is remote, and otherwise by a crew",
    "close": "Close the device, or replace the fuse",
    "tag": "Hang a tag on the device, so that nobody can operate it",
    "untag": "Take your own tag off the device",
    "patrol": "Send a crew to look for a fault in the zone",
    "earth": "Send a crew to earth the zone, once it is isolated",
    "permit": "Issue a permit to work in the zone, once it is earthed",
    "repair": "Have a crew repair the zone, or do its planned work, under the permit",
    "surrender": "Take the permit back",
    "unearth": "Send a crew to take the earths off",
}
_INVITATION = "Click a device or a line on the diagram, or type its name in Find."


def give(engine: EngineLink, order: Order) -> None:
    """A stopped clock moves on to show an operation. A running one gets there by itself."""
    is_running = engine.snapshot.playing
    engine.act(CONTROL_ROOM, order, at_once=not is_running)
    if is_running and not order.is_instant:
        engine.told.emit(f"{order.label()}: the order goes out at the clock's next tick.")


def refusal_of(frame: RoomFrame, order: Order) -> str:
    if frame.round >= frame.setup.rounds:
        return "The shift has ended."
    if isinstance(order, DeviceOrder):
        for sent in frame.scenario.events:  # a running clock takes it in the next round
            is_waiting = (
                sent.by == "operator" and sent.round == frame.reached + 1 == frame.round + 1
            )
            if is_waiting and isinstance(sent, DeviceOrder) and sent.device == order.device:
                return f"The order to {sent.kind} {sent.device} has yet to go out."
    try:
        accepted(frame.live.desk, replace(order, by="operator"), frame.round)
    except Refused as reason:
        return str(reason)
    return ""


class OrderPanel(Group):
    recorded = Signal(object)
    """With an order to add to the sheet."""

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.device: int | None = None
        self.zone: int | None = None
        self.order: Order | None = None
        self.preview: CheckedStep | None = None
        self._asked: tuple[Order, Desk, int] | None = None
        self._about_device, self._about_zone = label(role="heading", wrap=True), label(wrap=True)
        self.buttons: dict[str, QPushButton] = {
            kind: button(kind.capitalize(), tip, partial(self._choose, kind))
            for kind, tip in _TIPS.items()
        }
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for place, kind in enumerate(ZONE_ORDERS):
            grid.addWidget(self.buttons[kind], *divmod(place, 3))
        device_row = row(*(self.buttons[kind] for kind in DEVICE_ORDERS))
        device_row.setSpacing(4)
        self._device_buttons, self._zone_buttons = holder(device_row), holder(grid)
        self.call_off = button(
            "Call the crew off", "Cancel what crews have still to do here", self._call_off
        )
        self.owner = text_field("Owner", "Who holds the tag or the permit", "Owner")
        self.reason = text_field("Reason", "What the tag or the permit is for", "Reason")
        self._paperwork = holder(row(self.owner, self.reason))
        self._step, self.effects = label(role="heading", wrap=True), label(wrap=True)
        self.warnings = label(role="danger", wrap=True)
        self.confirm = button("Confirm", "Give the order", self._confirm, "primary")
        self.record = button("Add to sheet", "Write it on the sheet instead", self._record)
        self.back = button("Back", "Give no order", partial(self._arm, None))
        self._choices = holder(
            column(self._device_buttons, self._about_zone, self._zone_buttons, self.call_off)
        )
        self._outlook = holder(column(self._step, self.warnings, self.effects, self._paperwork))
        self._decision = holder(row(self.back, self.record, (self.confirm, 1)))
        body = column(self._about_device, self._choices, self._outlook, STRETCH)
        column((scrolling(body), 1), self._decision, parent=self)

    def select(self, device: int | None, zone: int | None) -> None:
        self.device, self.zone = device, zone
        self._arm(None)

    def draw(self, frame: RoomFrame) -> None:
        desk, order = frame.live.desk, self.order
        about = _INVITATION * (self.zone is None) if self.device is None else ""
        self._about_device.setText(
            about if self.device is None else device_text(frame, self.device)
        )
        set_role(self._about_device, "muted" if self.device is None else "heading")
        self._about_device.setVisible(bool(self._about_device.text()))
        self._about_zone.setText("" if self.zone is None else zone_text(desk, self.zone))
        self._device_buttons.setVisible(self.device is not None)
        self._choices.setVisible(order is None and self.zone is not None)
        self.call_off.setVisible(self._cancellation(desk) is not None)
        self._outlook.setVisible(order is not None)
        self._decision.setVisible(order is not None)
        if order is not None:
            self._show_order(frame, order)

    def _show_order(self, frame: RoomFrame, order: Order) -> None:
        desk, refusal = frame.live.desk, refusal_of(frame, order)
        asking = (order, desk, frame.round)
        if not frame.scenario.is_exam and not refusal and asking != self._asked:
            self._asked = asking
            self._engine.ask(CONTROL_ROOM, PreviewOrder(order), partial(self._previewed, order))
        preview = None if refusal else self.preview
        how = "by remote control" if takes_a_round(desk, order) else ""
        self._step.setText(f"{step_text(desk, order)} {how}".strip() + "?")
        self.warnings.setText(refusal or "\n".join(preview.problems if preview else ()))
        self.effects.setText("\n".join(preview.effects if preview else ()))
        for text in (self.warnings, self.effects):
            text.setVisible(bool(text.text()))
        self._paperwork.setVisible(isinstance(order, Tag | Permit))
        self.record.setVisible(not isinstance(order, Cancel))
        self.confirm.setEnabled(not refusal)
        set_role(self.confirm, "danger" if self.warnings.text() else "primary")

    def _previewed(self, order: Order, preview: CheckedStep) -> None:
        if order is self.order and self.frame is not None:
            self.preview = preview
            self.draw(self.frame)

    def _arm(self, order: Order | None) -> None:
        self.order, self.preview, self._asked = order, None, None
        if self.frame is not None:
            self.draw(self.frame)

    def _choose(self, kind: str) -> None:
        assert self.frame is not None and self.zone is not None
        zones = self.frame.setup.zones
        if kind in DEVICE_ORDERS:
            self._arm(DEVICE_ORDERS[kind](device=zones.devices[self.device].name))
        else:
            self._arm(ZONE_ORDERS[kind](line=zones.line_id(self.zone)))

    def _cancellation(self, desk: Desk) -> Cancel | None:
        for job in desk.jobs:
            if job.is_switching and job.target == self.device:
                return Cancel(device=desk.zones.devices[job.target].name)
            if not job.is_switching and job.target == self.zone:
                return Cancel(line=desk.zones.line_id(job.target))
        return None

    def _call_off(self) -> None:
        assert self.frame is not None
        self._arm(self._cancellation(self.frame.live.desk))

    def _taken(self) -> Order | None:
        """The order, once only: the second click of a double click finds none."""
        order = self.order
        if isinstance(order, Tag | Permit):
            owner, reason = (" ".join(each.text().split()) for each in (self.owner, self.reason))
            order = replace(order, owner=owner, reason=reason)
        self._arm(None)
        return order

    def _confirm(self) -> None:
        if order := self._taken():
            give(self._engine, order)

    def _record(self) -> None:
        if order := self._taken():
            self.recorded.emit(order)
