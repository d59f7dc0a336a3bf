"""The room of a drill at a real desk, with devices, crews and permits."""

from tieline.app.pages.drills.room import Room
from tieline.app.panels.control_room.desk import RoomDesk
from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.widgets.controls import column, split
from tieline.engine.problems.registry import CONTROL_ROOM


class ShiftRoom(Room):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__(engine, CONTROL_ROOM)
        self.desk = self.add(RoomDesk(engine, theme))
        self.pane = self.desk.pane
        column(split(True, (self.briefing, 23), (self.desk, 77)), parent=self)

    def clear(self) -> None:
        self.desk.clear()
