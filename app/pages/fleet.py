"""The Demand response tab: the fleet by itself or, once a network is chosen, on that."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QStackedWidget, QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.fleet.fleet_controls import NO_NETWORK, OWN_NETWORK, FleetControls
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.study_card import StudyCard
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.fleet import FleetView
from tieline.app.views.group import Card
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.controls import column, split
from tieline.engine.problems.registry import (
    DEMAND_RESPONSE,
    GRID_FLEET,
    RECONFIGURATION,
    problem_named,
)
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.simulation.runner import Snapshot

if TYPE_CHECKING:
    from tieline.app.panels.fleet.grid_bench import GridBench


class FleetPage(Page):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine, self._theme = engine, theme
        self._look, self._is_presenting = WindowState(), False
        self._wants_network = True
        self.grid: GridBench | None = None
        side = Card()
        self.plots = PlotStack(engine, theme, DEMAND_RESPONSE, ["regret", "switching", "comfort"])
        side.fill(column(side.add(self.plots)), margin_px=6)
        self.card = card = StudyCard(engine, theme, DEMAND_RESPONSE)
        self.settings = card.add(FleetControls(engine, DEMAND_RESPONSE, self._move_to))
        self.tracking = card.add(
            RoundPlot(views_of(DEMAND_RESPONSE).plots["tracking"], theme, self.plots.link)
        )
        self.fleet = card.add(FleetView(theme))
        card.body.insertWidget(1, self.settings)
        card.body.addWidget(split(False, (self.tracking, 57), (self.fleet, 43)), 1)
        self.follow(DEMAND_RESPONSE, card)
        self.follow(DEMAND_RESPONSE, side)
        self.controls += [*card.inputs, self.settings, self.plots.tools]
        self._benches = QStackedWidget()
        self._benches.addWidget(split(True, (card, 70), (side, 30)))
        column(self._benches, parent=self)

    @property
    def problem(self) -> str:  # type: ignore[override]
        return GRID_FLEET if self._is_on_network(self._engine.snapshot) else DEMAND_RESPONSE

    def show_snapshot(self, snapshot: Snapshot) -> None:
        grid = self._grid_bench() if self._is_on_network(snapshot) else None
        self.pane = grid.card.pane if grid else None
        self._benches.setCurrentIndex(int(grid is not None))
        super().show_snapshot(snapshot)

    def show_problem(self, problem: str) -> None:
        self._wants_network = True
        self._engine.watch(self.problem)
        self.show_snapshot(self._engine.snapshot)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        super().set_theme(theme)

    def set_presenting(self, presenting: bool) -> None:
        self._is_presenting = presenting
        super().set_presenting(presenting)
        if presenting and self.grid is not None:
            self.grid.tabs.setCurrentWidget(self.grid.plots)

    def set_look(self, look: WindowState) -> None:
        self._look = look
        super().set_look(look)

    def panels(self) -> dict[str, QWidget]:
        if self.grid is not None and self.pane is not None:
            return self.grid.panels()
        return {"Tracking": self.tracking, "Fleet": self.fleet, **self.plots.panels()}

    def _is_on_network(self, snapshot: Snapshot) -> bool:
        return self._wants_network and snapshot.frames.get(GRID_FLEET) is not None

    def _grid_bench(self) -> "GridBench":
        if self.grid is None:
            from tieline.app.panels.fleet.grid_bench import GridBench

            self.grid = grid = GridBench(self._engine, self._theme, self._move_to)
            self._benches.addWidget(grid)
            self.follow(GRID_FLEET, grid)
            self.controls += grid.inputs
            grid.card.pane.set_look(self._look)
            self.set_presenting(self._is_presenting)
        return self.grid

    def _move_to(self, key: str) -> None:
        """Choosing no network keeps the study on it, to come back to."""
        engine = self._engine
        self._wants_network = key != NO_NETWORK
        if self._wants_network:
            keys = _network_keys(engine.snapshot, key)
            engine.watch(GRID_FLEET)
            engine.revise(GRID_FLEET, _moved(keys))
        else:
            engine.watch(DEMAND_RESPONSE)
            self.show_snapshot(engine.snapshot)


def _network_keys(snapshot: Snapshot, key: str) -> dict[str, Any]:
    """The Network tab's comes with its edits, profiles and limits."""
    if key != OWN_NETWORK:
        return {"network": key}
    own = snapshot.frames[RECONFIGURATION]
    keys = {k: v for k, v in own.scenario.problem_keys.items() if k in own.problem.own_settings}
    return {"network": own.subject, **keys}


def _moved(keys: dict[str, Any]) -> Callable[[Scenario], Scenario]:
    """On another network the fleet is sized afresh, and the old one's events are dropped."""
    network = problem_named(RECONFIGURATION)

    def moved(part: Scenario) -> Scenario:
        if part.problem_keys.get("network") == keys["network"]:
            return part.with_settings(**keys)
        dropped = {*network.own_settings, "loads"}
        kept = {key: value for key, value in part.problem_keys.items() if key not in dropped}
        events = tuple(event for event in part.events if type(event) not in network.events)
        return replace(part, problem_keys=kept | keys, events=events)

    return moved
