"""The diagram's Show menu. The diagram keeps the choices, and the menu reads them as it opens."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.errors import Cancelled
from tieline.engine.grid.layout.choice import layout_of

_LINE_LABELS = {
    "auto": "Label open lines, and others when zoomed in",
    "all": "Label every line that has room",
    "none": "Label no lines",
}


class DiagramOptions(QMenu):
    def __init__(self, diagram: Diagram, has_flow: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self._diagram, self.has_flow = diagram, has_flow
        self.aboutToShow.connect(self._list)

    def _list(self) -> None:
        self.clear()
        diagram, style = self._diagram, self._diagram.canvas.style
        flow = {"flow_marks": "Flow marks", "width_by_current": "Width by current"}
        for name, text in flow.items() if self.has_flow else ():
            is_on = getattr(style, name)
            self._add(text, is_on, partial(diagram.restyle, **{name: not is_on}))
        subject = diagram.canvas.subject
        if subject is not None and layout_of(subject.network).origin == "file":
            self._add("Schematic, in place of the map", style.schematic, self._toggle_schematic)
        self.addSeparator()
        for key, text in _LINE_LABELS.items():
            self._add(text, key == style.line_labels, partial(diagram.restyle, line_labels=key))

    def _add(self, text: str, is_on: bool, choose: Callable[[], None]) -> None:
        action = self.addAction(text, lambda: choose())
        action.setCheckable(True)
        action.setChecked(is_on)

    def _toggle_schematic(self) -> None:
        canvas = self._diagram.canvas
        assert canvas.subject is not None
        network, wanted = canvas.subject.network, not canvas.style.schematic
        try:
            wait_for(self._diagram, "Drawing the schematic", lambda _: layout_of(network, wanted))
        except Cancelled:
            return
        self._diagram.restyle(schematic=wanted)
