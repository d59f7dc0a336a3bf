"""The first tab: both of the paper's studies at a glance."""

from itertools import chain

from PySide6.QtWidgets import QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.study_card import DiagramCard, StudyCard
from tieline.app.problems.reconfiguration import LATER_REGRET
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.chart.interaction.link import AxisLink
from tieline.app.views.group import Card, Group
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.controls import column, split
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION
from tieline.engine.simulation.runner import Snapshot


class OverviewPage(Page):
    problem = RECONFIGURATION

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._link = AxisLink(self)
        self.network = DiagramCard(engine, theme)
        self.pane = self.network.pane
        self.follow(RECONFIGURATION, self.network)
        self.fleet = StudyCard(engine, theme, DEMAND_RESPONSE)
        self.tracking = RoundPlot(views_of(DEMAND_RESPONSE).plots["tracking"], theme, self._link)
        slot = Group()
        column(slot.add(self.tracking), parent=slot)
        self.fleet.body.addWidget(slot, 1)
        self.follow(DEMAND_RESPONSE, self.fleet)
        self.controls += [*self.network.inputs, *self.fleet.inputs]

        self._regrets: dict[str, RoundPlot] = {}
        self._turns: list[list[tuple[str, Group]]] = [[], [(DEMAND_RESPONSE, slot)]]
        self._clock = 0
        cards = [self._regret_card(name, theme) for name in (RECONFIGURATION, DEMAND_RESPONSE)]
        self._regrets[RECONFIGURATION].set_look(LATER_REGRET)
        self._regrets[RECONFIGURATION].lane_wanted.connect(
            lambda lane: engine.revise(RECONFIGURATION, lambda part: part.with_lane(lane))
        )
        for plot in (self.tracking, *self._regrets.values()):
            plot.keep_plain()
        regrets = split(True, *((card, 1) for card in cards))
        right = split(False, (self.fleet, 62), (regrets, 38))
        column(split(True, (self.network, 52), (right, 48)), parent=self)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        """While rounds go by faster than frames, the large plot and the small take turns."""
        super().show_snapshot(snapshot)
        is_racing, self._clock = (
            snapshot.playing and snapshot.clock > self._clock + 1,
            snapshot.clock,
        )
        self._turns.reverse()
        for problem, card in self._turns[0] if is_racing else chain(*self._turns):
            if problem in snapshot.frames:
                card.show_frame(snapshot.frames[problem])

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        for _, card in chain(*self._turns):
            card.set_theme(theme)

    def panels(self) -> dict[str, QWidget]:
        return {
            "Diagram": self.network.pane.diagram,
            "Tracking": self.tracking,
            "Network regret": self._regrets[RECONFIGURATION],
            "Demand-response regret": self._regrets[DEMAND_RESPONSE],
        }

    def _regret_card(self, problem: str, theme: Theme) -> Card:
        card = Card()
        self._regrets[problem] = card.add(
            RoundPlot(views_of(problem).plots["regret"], theme, self._link)
        )
        card.fill(column(self._regrets[problem]), margin_px=4)
        self._turns[0].append((problem, card))
        return card
