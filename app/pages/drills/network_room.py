"""The room of a drill in which every switch is remote, and a fault says where it is."""

from PySide6.QtWidgets import QTabWidget

from tieline.app.pages.drills.room import Room
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.event_log import EventLog
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.switching.desk import SwitchingDesk
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.figures import FigureRow
from tieline.app.views.group import Card
from tieline.app.widgets.controls import column, label, split
from tieline.engine.core.contract.events import Acknowledge, OnRecord
from tieline.engine.core.errors import listed
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame, clock

_MOST_NEWS = 8
_MOST_TOLD = 5


class NetworkRoom(Room):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__(engine, RECONFIGURATION)
        network = self.add(Card())
        figures = network.add(FigureRow(views_of(RECONFIGURATION).headlines, theme))
        self.pane = network.add(DiagramPane(engine, theme))
        self.news = label(role="heading", wrap=True)
        self.news.setAccessibleName("What has just happened")
        network.fill(column(figures, self.news, (self.pane, 1)))

        side = self.add(Card())
        self.desk = side.add(SwitchingDesk(engine, theme, self.pane))
        self.plots = side.add(PlotStack(engine, theme, RECONFIGURATION, ["loss", "voltage"]))
        self.plots.tools.hide()
        self.log = side.add(EventLog(self.pane.locate))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Drill panels")
        for title, panel in (("Switching", self.desk), ("Plots", self.plots), ("Log", self.log)):
            panel.setContentsMargins(0, 6, 0, 0)
            self.tabs.addTab(panel, title)
        side.fill(column(self.tabs), margin_px=6)
        self.pane.picked.connect(lambda *_: self.tabs.setCurrentWidget(self.desk))
        column(split(True, (self.briefing, 24), (network, 51), (side, 25)), parent=self)

    def clear(self) -> None:
        self.desk.clear()
        self.pane.diagram.fit()

    def draw(self, frame: NetworkFrame) -> None:
        own = {event.label() for event in frame.marks if isinstance(event, OnRecord | Acknowledge)}
        given = {(1, event.label()) for event in frame.marks if event.is_what_if}
        log = (
            entry
            for entry in frame.log(_MOST_NEWS)
            if entry.text not in own and (entry.round, entry.text) not in given
        )
        gravest_first = sorted(log, key=lambda entry: entry.kind != "unsafe")
        news = [(entry.round, entry.text) for entry in gravest_first]
        told_in_the_log = ("trip", "fault")
        news += [
            (a.since_round, a.text) for a in frame.live.alarms if a.kind not in told_in_the_log
        ]
        last = max((number for number, _ in news), default=0)
        texts = dict.fromkeys(text for number, text in news if number == last)
        told = listed(texts, _MOST_TOLD, ". ")
        self.news.setText(f"{clock(frame, last)}  {told}" if news else "All is quiet.")
        self.news.setMinimumHeight(2 * self.news.fontMetrics().lineSpacing())
