"""The Network tab: the diagram, and beside it plots, switching, what-ifs, edits and the log."""

from PySide6.QtWidgets import QTabWidget, QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.changes.edits import EditPanel
from tieline.app.panels.changes.what_if import WhatIf
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.event_log import EventLog
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.study_card import DiagramCard
from tieline.app.panels.switching.alarms import standing_alarms
from tieline.app.panels.switching.desk import SwitchingDesk
from tieline.app.problems.reconfiguration import LATER_REGRET
from tieline.app.theme import Theme
from tieline.app.views.group import Card
from tieline.app.views.voltage_profile import PROFILE, VoltageProfile
from tieline.app.widgets.controls import column, split
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.runner import Snapshot


class NetworkPage(Page):
    problem = RECONFIGURATION

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self.network = DiagramCard(engine, theme)
        self.pane = pane = self.network.pane
        side = Card()
        self.plots = side.add(PlotStack(engine, theme, self.problem, ["loss", "regret", "voltage"]))
        self.plots.plots["regret"].set_look(LATER_REGRET)
        self.plots.offer(PROFILE, self._linked_profile)
        self.desk = side.add(SwitchingDesk(engine, theme, pane))
        self.what_if = side.add(WhatIf(engine))
        self.edits = side.add(EditPanel(engine, pane))
        self.log = side.add(EventLog(pane.locate))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Network panels")
        for title, panel in (
            ("Plots", self.plots),
            ("Switching", self.desk),
            ("What if", self.what_if),
            ("Edit", self.edits),
            ("Log", self.log),
        ):
            panel.setContentsMargins(0, 6, 0, 0)
            self.tabs.addTab(panel, title)
        side.fill(column(self.tabs), margin_px=6)
        pane.picked.connect(self._picked)
        self.follow(self.problem, self.network)
        self.follow(self.problem, side)
        self.controls += [*self.network.inputs, self.plots.tools, self.tabs.tabBar()]
        column(split(True, (self.network, 65), (side, 35)), parent=self)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        super().show_snapshot(snapshot)
        waiting = sum(not seen for _, seen in standing_alarms(snapshot.frames[self.problem]))
        title = f"Switching ({waiting} ⚠)" if waiting else "Switching"
        if title != self.tabs.tabText(self.tabs.indexOf(self.desk)):
            self.tabs.setTabText(self.tabs.indexOf(self.desk), title)

    def set_presenting(self, presenting: bool) -> None:
        super().set_presenting(presenting)
        if presenting:
            self.tabs.setCurrentWidget(self.plots)

    def panels(self) -> dict[str, QWidget]:
        plots = self.plots.panels() if self.tabs.currentWidget() is self.plots else {}
        return {"Diagram": self.network.pane.diagram, **plots}

    def _linked_profile(self, theme: Theme) -> VoltageProfile:
        profile, diagram = VoltageProfile(theme), self.network.pane.diagram
        profile.select(diagram.look().lines, diagram.look().buses)
        diagram.selection_changed.connect(profile.select)
        profile.bus_clicked.connect(lambda bus: self.network.pane.pick("bus", bus))
        return profile

    def _picked(self, kind: str, name: str) -> None:
        if self.tabs.currentWidget() is self.what_if:
            self.what_if.pick(kind, name)
        elif self.tabs.currentWidget() is self.edits:
            self.edits.pick(kind, name)
        elif not self.tabs.tabBar().isHidden() and PROFILE not in self.panels():
            self.tabs.setCurrentWidget(self.desk)
