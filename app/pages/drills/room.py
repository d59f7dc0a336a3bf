"""Where a drill is worked: the briefing, beside the diagram and desk of its problem."""

from pkgutil import resolve_name

from tieline.app.pages.drills.briefing import Briefing
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.views.group import Group
from tieline.engine.problems.registry import CONTROL_ROOM, RECONFIGURATION

ROOMS = {
    RECONFIGURATION: "network_room:NetworkRoom",
    CONTROL_ROOM: "shift_room:ShiftRoom",
}
"""By problem. Each is loaded when first used."""


class Room(Group):
    pane: DiagramPane

    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self.briefing = self.add(Briefing(engine, problem))

    def clear(self) -> None:
        """Forget what was selected, for a fresh try."""
        raise NotImplementedError


def room_for(problem: str, engine: EngineLink, theme: Theme) -> Room:
    room: Room = resolve_name(f"tieline.app.pages.drills.{ROOMS[problem]}")(engine, theme)
    return room
