"""The diagram with its tools: colouring, find, zoom and fit."""

from dataclasses import replace
from typing import cast

from PySide6.QtCore import Signal

from tieline.app.panels.diagram_options import DiagramOptions
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.flow_motion import FlowMotion
from tieline.app.theme import Theme
from tieline.app.views.diagram.problems.phases import PHASE_COLOURINGS
from tieline.app.views.diagram.subjects import MakeSubject
from tieline.app.views.diagram.widget import ZOOM_STEP, Diagram
from tieline.app.views.group import Group
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    button,
    column,
    holder,
    row,
    text_field,
)
from tieline.engine.core.errors import quoted
from tieline.engine.scenario.cues import Colouring
from tieline.engine.scenario.scenario import WindowState
from tieline.engine.simulation.frame import AnyFrame

_COLOURINGS = {
    "switches": "Switch states",
    "feeder": "By feeder",
    "voltage": "By voltage",
    "loading": "By loading",
    "meshed": "Meshed flow",
    "tree": "Heaviest tree",
}
_COLOURING_TIPS = {
    "meshed": "The flow with every switch closed, which is what OSGA looks at",
    "tree": "The tree that carries most of the meshed flow, which is what OSGA plays next",
    "phase": "The phases that each line carries",
    "unbalance": "How far the three voltages at each bus are from their mean",
}


class DiagramPane(Group):
    picked = Signal(str, str)
    """'line', 'bus' or 'device', and its id: clicked, or found."""

    def __init__(
        self,
        engine: EngineLink,
        theme: Theme,
        has_flow: bool = True,
        subject: MakeSubject | None = None,
    ) -> None:
        super().__init__()
        self._engine = engine
        self.diagram = diagram = self.add(Diagram(theme, subject=subject))
        diagram.device_clicked.connect(self.pick_device)
        diagram.line_clicked.connect(lambda line: self.pick("line", line))
        diagram.bus_clicked.connect(lambda bus: self.pick("bus", bus))
        diagram.context_requested.connect(lambda kind, name, _: self.pick(kind, name))
        self.colouring = Chooser(
            "Colouring",
            "What the diagram's colours show",
            lambda _: diagram.set_colouring(self.colouring_shown()),
        )
        self.colouring.offer(_COLOURINGS, _COLOURING_TIPS)
        self._may_show_phases = has_flow and subject is None
        self._awaited = ""
        """A colouring that a study asked for before its network was drawn."""
        FlowMotion(engine, diagram)
        self.options = DiagramOptions(diagram, has_flow, self)
        show = button("Show", "Choose what the diagram draws", lambda: None, role="menu")
        show.setMenu(self.options)
        self.search = text_field(
            "Find",
            "Type an id or a name, as in 17 or bus 17, then Enter (Ctrl+F)",
            "Find line or bus",
        )
        self.search.setMaximumWidth(170)
        self.search.returnPressed.connect(self._find)
        zoom_out = button("−", "Zoom out (− or the wheel)", lambda: diagram.zoom(ZOOM_STEP**-2))
        zoom_in = button("+", "Zoom in (+ or the wheel)", lambda: diagram.zoom(ZOOM_STEP**2))
        zoom_out.setAccessibleName("Zoom out")
        zoom_in.setAccessibleName("Zoom in")
        fit = button("Fit", "Show the whole network (0, or a double click)", diagram.fit)
        tools = row(self.colouring, show, STRETCH, self.search, zoom_out, zoom_in, fit)
        self.tools = holder(tools)
        self.colouring.setVisible(has_flow)
        column((diagram, 1), self.tools, parent=self).setSpacing(3)

    def draw(self, frame: AnyFrame) -> None:
        if not self._may_show_phases:
            return
        has_phases = frame.setup.network.phases is not None
        wanted, self._awaited = self._awaited or self.colouring.key(), ""
        if has_phases != (self.colouring.findData("phase") >= 0):
            offered = _COLOURINGS | (PHASE_COLOURINGS if has_phases else {})
            self.colouring.offer(offered, _COLOURING_TIPS)
            self.colouring.show_key(wanted if wanted in offered else "switches")
            self.diagram.set_colouring(self.colouring_shown())

    def pick(self, kind: str, name: str) -> None:
        self.diagram.select(**{"lines" if kind == "line" else "buses": [name]})
        self.picked.emit(kind, name)

    def pick_device(self, name: str) -> None:
        self.picked.emit("device", name)

    def locate(self, lines: tuple[str, ...] = (), buses: tuple[str, ...] = ()) -> None:
        self.diagram.select(lines, buses)
        self.diagram.focus(lines, buses)

    def colouring_shown(self) -> Colouring:
        return cast(Colouring, self.colouring.key())

    def look(self, look: WindowState) -> WindowState:
        return replace(look, **vars(self.diagram.canvas.style), region=self.diagram.region())

    def set_look(self, look: WindowState) -> None:
        is_offered = self.colouring.findData(look.colouring) >= 0
        self._awaited = "" if is_offered else look.colouring
        self.colouring.choose(look.colouring if is_offered else "switches")
        self.diagram.restyle(**{**look.style(), "colouring": self.colouring_shown()})
        self.diagram.set_region(look.region)
        self.diagram.select()

    def _find(self) -> None:
        text = self.search.text().strip()
        if device := self.diagram.find_device(text):
            self.search.clear()
            self.diagram.setFocus()
            self.pick_device(device)
            return
        found = self.diagram.find(text) if text else None
        if found is None:
            if text:
                self._engine.told.emit(f"No line or bus has the id or name {quoted(text)}.")
            return
        kind, name = found
        self.locate(**{"lines" if kind == "line" else "buses": (name,)})
        self.search.clear()
        self.diagram.setFocus()
        self.picked.emit(kind, name)
