"""The Demand response tab."""

from PySide6.QtWidgets import QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.study_card import StudyCard
from tieline.app.panels.table_choice import TableChoice
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.fleet import FleetFrame, FleetView
from tieline.app.views.group import Card, Group
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.controls import column, label, row, split
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.limits import MAX_LOADS
from tieline.engine.problems.demand_response.events import SetLockout, SetSwitchPrice
from tieline.engine.problems.registry import DEMAND_RESPONSE


class FleetControls(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.loads = NumberBox(
            "Loads",
            "The size of the fleet. Changing it starts the run again.",
            (1, MAX_LOADS),
            step=5,
            changed=self._resize,
        )
        self.lockout = NumberBox(
            "Lockout",
            "How long a compressor must rest after it stops. 300 s is usual.",
            (0, 9999),
            step=300,
            unit="s",
            changed=lambda seconds: engine.act(DEMAND_RESPONSE, SetLockout(seconds=seconds)),
        )
        self.lockout.setSpecialValueText("Off")
        self.price = NumberBox(
            "Switching price",
            "The tracking error that Forecast accepts to save one switching",
            (0, 99),
            step=0.1,
            decimals=2,
            unit="kW",
            changed=lambda kw: engine.act(DEMAND_RESPONSE, SetSwitchPrice(kw=kw)),
        )
        self.signal = self.add(TableChoice(engine, DEMAND_RESPONSE))
        layout = row(parent=self)
        for name, field in (
            ("Loads", self.loads),
            ("Lockout", self.lockout),
            ("Price", self.price),
        ):
            layout.addWidget(label(name, "muted"))
            layout.addWidget(field)
        layout.addWidget(label("Signal:", "muted"))
        layout.addWidget(self.signal, 1)

    def draw(self, frame: FleetFrame) -> None:
        lockout, price = frame.upcoming(SetLockout), frame.upcoming(SetSwitchPrice)
        self.loads.show_value(frame.scenario.settings.loads)
        self.lockout.show_value(lockout.seconds if lockout else frame.revealed.lockout_s)
        self.price.show_value(price.kw if price else frame.revealed.switch_price_kw)

    def _resize(self, loads: float) -> None:
        self._engine.revise(
            DEMAND_RESPONSE, lambda part: part.with_settings(loads=round(loads)), from_start=True
        )


class FleetPage(Page):
    problem = DEMAND_RESPONSE

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        side = Card()
        self.plots = PlotStack(engine, theme, self.problem, ["regret", "switching", "comfort"])
        side.fill(column(side.add(self.plots)), margin_px=6)
        self.card = card = StudyCard(engine, theme, self.problem)
        self.settings = card.add(FleetControls(engine))
        self.tracking = card.add(
            RoundPlot(views_of(self.problem).plots["tracking"], theme, self.plots.link)
        )
        self.fleet = card.add(FleetView(theme))
        card.body.insertWidget(1, self.settings)
        card.body.addWidget(split(False, (self.tracking, 57), (self.fleet, 43)), 1)
        self.follow(self.problem, card)
        self.follow(self.problem, side)
        self.controls += [*card.inputs, self.settings, self.plots.tools]
        column(split(True, (card, 65), (side, 35)), parent=self)

    def panels(self) -> dict[str, QWidget]:
        return {"Tracking": self.tracking, "Fleet": self.fleet, **self.plots.panels()}
