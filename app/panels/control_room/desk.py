"""The desk: the diagram, and beside it the alarms, the crews and all that an operator can order."""

from PySide6.QtWidgets import QTabWidget

from tieline.app.panels.control_room.devices import DevicePanel
from tieline.app.panels.control_room.orders import OrderPanel
from tieline.app.panels.control_room.sheet import SheetPanel
from tieline.app.panels.control_room.texts import crew_texts
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.event_log import EventLog
from tieline.app.panels.switching.alarms import AlarmList
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.diagram.problems.control_room import DeskSubject
from tieline.app.views.figures import FigureRow
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import column, label, split
from tieline.engine.core.contract.events import Remark
from tieline.engine.core.contract.problem import Setup
from tieline.engine.core.errors import listed
from tieline.engine.problems.registry import CONTROL_ROOM
from tieline.engine.simulation.room_frame import RoomFrame

_COLOURINGS = {"switches": "By feeder", "loading": "By loading", "voltage": "By voltage"}
_MOST_NEWS, _MOST_NEWS_SHOWN = 12, 2
_MOST_CREW_LINES = 5
_SIDE_PX = 306


class RoomDesk(Group):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._setup: Setup | None = None
        network = self.add(Card())
        figures = network.add(FigureRow(views_of(CONTROL_ROOM).headlines, theme))
        self.pane = network.add(DiagramPane(engine, theme, subject=DeskSubject))
        self.pane.colouring.offer(_COLOURINGS)
        self.pane.options.has_flow = False
        self.pane.search.setPlaceholderText("Find device or line")
        self.news = label(role="heading", wrap=True)
        self.news.setAccessibleName("What has just happened")
        network.fill(column(figures, self.news, (self.pane, 1)))

        side, board = self.add(Card()), Group()
        side.add(board)
        side.setMinimumWidth(_SIDE_PX)
        self.alarms = board.add(AlarmList(engine, theme, self.pane.locate))
        self.orders = board.add(OrderPanel(engine))
        column(split(False, (self.alarms, 36), (self.orders, 64)), parent=board)
        self.sheet = side.add(SheetPanel(engine, theme, lambda: self.orders.zone))
        self.devices = side.add(DevicePanel(engine, self.pane.pick_device))
        self.log = side.add(EventLog(self.pane.locate))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Desk panels")
        panels = {"Orders": board, "Sheet": self.sheet, "Devices": self.devices, "Log": self.log}
        for title, panel in panels.items():
            panel.setContentsMargins(0, 6, 0, 0)
            self.tabs.addTab(panel, title)
        self.crews = label(role="small", wrap=True)
        self.crews.setAccessibleName("Crews")
        side.fill(column((self.tabs, 1), self.crews), margin_px=6)
        self.pane.picked.connect(self._picked)
        self.orders.recorded.connect(self.sheet.add_step)
        self.orders.recorded.connect(
            lambda: engine.told.emit(f"Added to the sheet as step {len(self.sheet.steps)}.")
        )
        column(split(True, (network, 68), (side, 32)), parent=self)

    def clear(self) -> None:
        self.orders.select(None, None)
        self.devices.select(None, None)
        self.pane.diagram.select()

    def show_frame(self, frame: RoomFrame) -> None:
        if frame.setup is not self._setup:  # devices and zones have other numbers now
            self._setup = frame.setup
            self.clear()
        self.sheet.follow_file(frame)
        super().show_frame(frame)

    def draw(self, frame: RoomFrame) -> None:
        asides = {e.label() for e in frame.marks if isinstance(e, Remark) or e.is_what_if}
        told = [entry for entry in frame.log(_MOST_NEWS) if entry.text not in asides]
        last = [entry for entry in told if entry.round == told[-1].round]
        # What the network and the crews say matters more than the order that has just been given.
        texts = [e.text.rstrip(".") for e in last if e.by != "operator"] or [
            e.text for e in last[-1:]
        ]
        news = listed(texts, _MOST_NEWS_SHOWN, ". ")
        self.news.setText(
            f"{frame.setup.clock(last[0].round)}  {news}" if last else "All is quiet."
        )
        self.crews.setText(listed(crew_texts(frame), _MOST_CREW_LINES, "\n"))

    def _picked(self, kind: str, name: str) -> None:
        if self.frame is None:
            return
        zones, device = self.frame.setup.zones, None
        network = zones.network
        if kind == "device":
            device = zones.device_named(name)
            line = zones.devices[device].branch
            zone = zones.beyond(device)
        elif kind == "line":
            line = network.branches.index[name]
            zone = int(zones.of_line[line])
        else:
            line, zone = None, int(zones.of_bus[network.buses.index[name]])
        if not zones.lines[zone]:  # a busbar between devices has nothing to order
            self.orders.select(None, None)
        else:
            self.orders.select(device, zone)
            self.pane.diagram.select(network.branches.ids[each] for each in zones.lines[zone])
        self.devices.select(device, line)
        is_editing = self.tabs.currentWidget() is self.devices and self.frame.scenario.drill is None
        if not is_editing and (device is not None or self.tabs.currentWidget() is not self.sheet):
            self.tabs.setCurrentIndex(0)
