"""Where a drill is worked: the briefing, the diagram and the operator's desk."""

from PySide6.QtWidgets import QTabWidget

from tieline.app.pages.drills.briefing import Briefing
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.event_log import EventLog
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.switching.desk import SwitchingDesk
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.figures import FigureRow
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import ElidedLabel, column, split
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame

_MOST_NEWS = 8


class ControlRoom(Group):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self.briefing = self.add(Briefing(engine))
        network = self.add(Card())
        figures = network.add(FigureRow(views_of(RECONFIGURATION).headlines, theme))
        self.pane = network.add(DiagramPane(engine, theme))
        self.news = ElidedLabel("heading")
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

    def draw(self, frame: NetworkFrame) -> None:
        log = (entry for entry in frame.log(_MOST_NEWS) if not entry.text.startswith("Hint: "))
        gravest_first = sorted(log, key=lambda entry: entry.kind != "unsafe")
        news = [(entry.round, entry.text) for entry in gravest_first]
        news += [(alarm.since_round, alarm.text) for alarm in frame.live.alarms]
        last = max((number for number, _ in news), default=0)
        texts = dict.fromkeys(text for number, text in news if number == last)
        self.news.setText(f"Round {last:,}: {'. '.join(texts)}" if news else "")
