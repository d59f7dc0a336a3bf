"""The list of devices, where a trainer can also change them."""

from collections.abc import Callable
from math import isnan
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QHeaderView, QTableWidget, QTableWidgetItem

from tieline.app.panels.control_room.texts import device_state
from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import Chooser, button, column, holder, row, text_field
from tieline.app.widgets.dialogs import confirmed
from tieline.engine.grid.network import DEVICE_KINDS
from tieline.engine.problems.control_room.plant.devices import Device
from tieline.engine.problems.control_room.settings import DeviceChange
from tieline.engine.problems.registry import CONTROL_ROOM
from tieline.engine.simulation.room_frame import RoomFrame

_HEADINGS = ("Device", "Kind", "State", "Amps")
_MOST_LISTED = 500


class DevicePanel(Group):
    def __init__(self, engine: EngineLink, pick: Callable[[str], object]) -> None:
        super().__init__()
        self._engine = engine
        self.device: int | None = None
        self.line: int | None = None
        self._rows: list[tuple[str, ...]] = []
        self.table = table = QTableWidget(0, len(_HEADINGS))
        table.setAccessibleName("Devices")
        table.setHorizontalHeaderLabels(_HEADINGS)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.setShowGrid(False)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for signal in (table.cellClicked, table.cellActivated):
            signal.connect(lambda number, _: pick(self._rows[number][0]))
        self.change = button("Change…", "Change or remove the selected device", self._change)
        self.add_new = button("Add…", "Put a device on the selected line", self._add)
        self.reset = button("Reset", "Go back to the network's own devices", self._reset)
        self._tools = holder(row(self.change, self.add_new, self.reset))
        column((table, 1), self._tools, parent=self)

    def select(self, device: int | None, line: int | None) -> None:
        self.device, self.line = device, line
        if self.frame is not None and self.isVisible():
            self.draw(self.frame)

    def draw(self, frame: RoomFrame) -> None:
        """Those that are not in their normal state, or saw fault current, come first."""
        desk, devices = frame.live.desk, frame.setup.zones.devices
        notable = {*desk.abnormal, *desk.passed, *desk.tagged}
        numbers = sorted(range(len(devices)), key=lambda number: number not in notable)
        rows = [self._row(frame, number) for number in numbers[:_MOST_LISTED]]
        if rows != self._rows:
            is_new = [each[:3] for each in rows] != [each[:3] for each in self._rows]
            self._rows = rows
            self.table.setRowCount(len(rows))
            for place, cells in enumerate(rows):
                for at, text in enumerate(cells):
                    self.table.setItem(place, at, QTableWidgetItem(text))
            if is_new:
                self.table.resizeColumnsToContents()
                self.table.resizeRowsToContents()
        if self.device in numbers[:_MOST_LISTED]:
            self.table.selectRow(numbers.index(self.device))
        else:
            self.table.clearSelection()
        self._tools.setVisible(frame.scenario.drill is None)
        self.change.setEnabled(self.device is not None)
        self.add_new.setEnabled(self.line is not None)
        self.reset.setEnabled(bool(frame.scenario.settings.devices))

    def _row(self, frame: RoomFrame, number: int) -> tuple[str, ...]:
        desk, amps = frame.live.desk, frame.live.measured_a[number]
        device = desk.zones.devices[number]
        state = [device_state(desk, number)]
        state += ["fault current"] * (number in desk.passed) + ["tagged"] * (number in desk.tagged)
        current = "manual" if not device.is_remote else "–" if isnan(amps) else f"{amps:,.0f}"
        return device.name, device.kind, "\n".join(state), current

    def _change(self) -> None:
        assert self.frame is not None
        self._edit(self.frame.setup.zones.devices[self.device], is_new=False)

    def _add(self) -> None:
        assert self.frame is not None and self.line is not None
        zones = self.frame.setup.zones
        taken = [device.at_from for device in zones.devices if device.branch == self.line]
        name = f"S-{zones.network.branches.ids[self.line]}"
        while any(device.name == name for device in zones.devices):
            name += "b"
        self._edit(Device(name, self.line, True not in taken, "switch", False, False), is_new=True)

    def _edit(self, device: Device, is_new: bool) -> None:
        assert self.frame is not None
        zones, form = self.frame.setup.zones, QFormLayout()
        network = zones.network
        line = network.branches.ids[device.branch]
        ends = [device._replace(at_from=at_from).bus(network) for at_from in (True, False)]
        kinds = {kind: kind.capitalize() for kind in DEVICE_KINDS}
        offers = {
            "kind": ("Kind", kinds if is_new else kinds | {"none": "None: remove it"}, device.kind),
            "control": (
                "Control",
                {"remote": "Remote, from the desk", "manual": "Manual, by a crew"},
                "remote" if device.is_remote else "manual",
            ),
            "normally": (
                "Normally",
                {"closed": "Closed", "open": "Open"},
                "open" if device.is_normally_open else "closed",
            ),
            "bus": (
                "End",
                {network.buses.ids[bus]: f"At {zones.bus_name(bus)}" for bus in ends},
                network.buses.ids[device.bus(network)],
            ),
        }
        name = text_field("Name", "What the device is called")
        name.setText(device.name)
        name.setReadOnly(not is_new)
        form.addRow("Name", name)
        choosers = {}
        for key, (title, choices, chosen) in offers.items():
            choosers[key] = chooser = Chooser(title, f"{title} of the device")
            chooser.offer(choices)
            chooser.choose(chosen)
            form.addRow(title, chooser)
        if not confirmed(self, f"Device on line {line}", form):
            return
        called = name.text().strip() or device.name
        if is_new and any(other.name == called for other in zones.devices):
            self._engine.failed.emit(f"There is already a device named {called}. Choose another.")
            return
        chosen_keys: dict[str, Any] = {key: chooser.key() for key, chooser in choosers.items()}
        change = DeviceChange(name=called, line=line, **chosen_keys)
        changes = (*(self.frame.scenario.settings.devices or ()), change)
        self._engine.revise(CONTROL_ROOM, lambda scenario: scenario.with_settings(devices=changes))

    def _reset(self) -> None:
        self._engine.revise(CONTROL_ROOM, lambda scenario: scenario.with_settings(devices=None))
