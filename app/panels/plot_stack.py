"""A study's plots, one above another, with the choice of plots and of lanes."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.study_controls import chooser_name
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.chart.interaction.link import AxisLink
from tieline.app.views.group import Group
from tieline.app.views.round_plot import RoundPlot
from tieline.app.views.view import View
from tieline.app.widgets.controls import STRETCH, button, column, holder, row, scrolling
from tieline.engine.core.contract.events import ChangeAlgorithm
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame

_LOWEST_PLOT_PX = 155


class PlotStack(Group):
    def __init__(self, engine: EngineLink, theme: Theme, problem: str, shown: list[str]) -> None:
        super().__init__()
        self._engine, self._theme, self._problem = engine, theme, problem
        self.link = AxisLink(self)
        self.plots: dict[str, RoundPlot] = {}
        self._others: dict[str, QWidget] = {}
        self._slots: dict[str, Group] = {}
        self._stack = column()
        self.plot_menu, self.lane_menu = QMenu(self), QMenu(self)
        self.lane_menu.aboutToShow.connect(self._list_lanes)
        for key, spec in views_of(problem).plots.items():
            self._slots[key] = self.add(Group())
            self._stack.addWidget(self._slots[key], 1)
            self._slots[key].hide()
            action = self.plot_menu.addAction(spec.title)
            action.setData(key)
            action.setCheckable(True)
            action.toggled.connect(lambda wanted, key=key: self._show_plot(key, wanted))
        self.pin = button(
            "Pin run",
            "Keep this run on the plots. Then restart or change something, and compare.",
            self._pin,
        )
        self.tools = holder(
            row(
                _menu_button("Plots", "Choose which plots to show", self.plot_menu),
                _menu_button("Compare with", "Run others on the very same loads", self.lane_menu),
                STRETCH,
                self.pin,
            )
        )
        column(self.tools, (scrolling(self._stack), 1), parent=self).setSpacing(3)
        # Only now: a slot shown before it has a parent would flash up as a window.
        for action in self.plot_menu.actions():
            action.setChecked(action.data() in shown)

    def show_frame(self, frame: AnyFrame) -> None:
        """A plot that has been turned off hears of no other study, and would keep its last one."""
        if self.frame is not None and frame.setup is not self.frame.setup:
            for key, plot in self.plots.items():
                if self._slots[key].isHidden():
                    plot.forget_frame()
        super().show_frame(frame)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        super().set_theme(theme)

    def offer(self, title: str, make: Callable[[Theme], View]) -> None:
        """A view that is not against the round. It goes on top, and is made when first chosen."""
        slot, action = self.add(Group()), QAction(title, self.plot_menu, checkable=True)
        self._stack.insertWidget(0, slot, 2)
        slot.hide()
        slot.setMinimumHeight(round(1.5 * _LOWEST_PLOT_PX))
        self.plot_menu.insertAction(self.plot_menu.actions()[0], action)

        def show(wanted: bool) -> None:
            if title not in self._others:
                self._others[title] = view = cast(QWidget, slot.add(make(self._theme)))
                column(view, parent=slot)
                if self.frame is not None:
                    slot.show_frame(self.frame)
            slot.setVisible(wanted)

        action.toggled.connect(show)

    def panels(self) -> dict[str, QWidget]:
        specs = views_of(self._problem).plots.items()
        others = {title: view for title, view in self._others.items() if view.isVisibleTo(self)}
        plots = {spec.title: self.plots[k] for k, spec in specs if not self._slots[k].isHidden()}
        return others | plots

    def _show_plot(self, key: str, wanted: bool) -> None:
        slot = self._slots[key]
        if wanted and key not in self.plots:
            self.plots[key] = slot.add(
                RoundPlot(views_of(self._problem).plots[key], self._theme, self.link)
            )
            self.plots[key].lane_wanted.connect(self._add_lane)
            slot.setMinimumHeight(_LOWEST_PLOT_PX)
            column(self.plots[key], parent=slot)
        slot.setVisible(wanted)
        if wanted and (lane := self.plots[key].needs_lane()) is not None:
            self._add_lane(lane)

    def _add_lane(self, lane: str) -> None:
        self._engine.revise(self._problem, lambda part: part.with_lane(lane))

    def _pin(self) -> None:
        told = "Pinned. Restart, or change something, and the next run is drawn over this one."
        self._engine.pin(self._problem, lambda: self._engine.told.emit(told))

    def _list_lanes(self) -> None:
        frame, menu = self._engine.snapshot.frames.get(self._problem), self.lane_menu
        menu.clear()
        if frame is None:
            menu.addAction("The study is still starting").setEnabled(False)
            return
        first, live = frame.scenario.lanes[0], frame.problem.algorithms[frame.live.algorithm]
        for name, algorithm in frame.algorithms.items():
            action = menu.addAction(chooser_name(algorithm))
            action.setData(name)
            action.setCheckable(True)
            action.setChecked(name in frame.lanes)
            action.setEnabled(name not in (first, frame.problem.baseline))
            action.triggered.connect(lambda wanted, name=name: self._set_lane(name, wanted))
        menu.addSeparator()
        if live.id != first:
            earlier = frame.problem.algorithms[first].name
            menu.addAction(
                f"Run {live.name} from round 1, with {earlier} beside it",
                lambda: self._engine.revise(self._problem, lambda part: _led_by(part, live.id)),
            )
        clear = menu.addAction(
            "Clear pinned and abandoned runs",
            lambda: self._engine.clear_ghosts(self._problem),
        )
        clear.setEnabled(bool(frame.ghosts))

    def _set_lane(self, name: str, wanted: bool) -> None:
        def revised(part: Scenario) -> Scenario:
            live, *others = (lane for lane in part.lanes if lane != name)
            return replace(part, algorithm=live, compare=(*others, *[name] * wanted))

        self._engine.revise(self._problem, revised)


def _led_by(part: Scenario, algorithm: str) -> Scenario:
    events = tuple(event for event in part.events if not isinstance(event, ChangeAlgorithm))
    others = tuple(lane for lane in part.lanes if lane != algorithm)
    return replace(part, algorithm=algorithm, compare=others, events=events)


def _menu_button(text: str, tip: str, menu: QMenu) -> QPushButton:
    widget = button(text, tip, lambda: None, role="menu")
    widget.setMenu(menu)
    return widget
