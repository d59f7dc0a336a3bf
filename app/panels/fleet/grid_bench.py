"""The fleet on a network: the diagram, and beside it plots, the grid's controls and the log."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.event_log import EventLog
from tieline.app.panels.fleet.fleet_controls import FleetControls
from tieline.app.panels.fleet.grid_controls import GridControls
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.study_card import DiagramCard
from tieline.app.theme import Theme
from tieline.app.views.diagram.problems.grid_fleet import COLOURINGS
from tieline.app.views.fleet import FleetView
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import column, label, split
from tieline.engine.problems.registry import GRID_FLEET
from tieline.engine.simulation.grid_fleet_frame import GridFleetFrame

_BEYOND_HELP = (
    "⚠ The other load breaks a limit even with every unit off. On the Grid panel, let Exchange "
    "move the switches, or change the limit."
)


class GridBench(Group):
    def __init__(self, engine: EngineLink, theme: Theme, moved: Callable[[str], object]) -> None:
        super().__init__()
        self.card = card = self.add(DiagramCard(engine, theme, GRID_FLEET))
        card.pane.colouring.offer(COLOURINGS)
        self.settings = card.add(FleetControls(engine, GRID_FLEET, moved))
        card.body.insertWidget(1, self.settings)
        self.beyond_help = label(_BEYOND_HELP, role="warning", wrap=True)
        side = self.add(Card())
        self.plots = side.add(PlotStack(engine, theme, GRID_FLEET, ["tracking", "voltage"]))
        self.plots.offer("Rooms", FleetView)
        self.grid = side.add(GridControls(engine))
        self.log = side.add(EventLog(card.pane.locate))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Fleet panels")
        for title, panel in (("Plots", self.plots), ("Grid", self.grid), ("Log", self.log)):
            panel.setContentsMargins(0, 6, 0, 0)
            self.tabs.addTab(panel, title)
        side.fill(column((self.tabs, 1), self.beyond_help), margin_px=6)
        card.pane.picked.connect(self._picked)
        self.inputs = [*card.inputs, self.settings, self.plots.tools, self.tabs.tabBar()]
        column(split(True, (card, 70), (side, 30)), parent=self)

    def draw(self, frame: GridFleetFrame) -> None:
        self.beyond_help.setVisible(frame.live.is_beyond_help)

    def panels(self) -> dict[str, QWidget]:
        plots = self.plots.panels() if self.tabs.currentWidget() is self.plots else {}
        return {"Diagram": self.card.pane.diagram, **plots}

    def _picked(self, kind: str, name: str) -> None:
        if kind == "line":
            self.grid.select(name)
            if not self.tabs.tabBar().isHidden():
                self.tabs.setCurrentWidget(self.grid)
