"""The Lab tab: problems that are truly submodular, where the theorems can be watched."""

from dataclasses import replace

from PySide6.QtWidgets import QStackedWidget, QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.study_card import DiagramCard
from tieline.app.theme import Theme
from tieline.app.views.group import Card
from tieline.app.widgets.controls import Chooser, column, holder, label, row, split
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.runner import Snapshot

LAB_PROBLEMS = {
    "islanding": (
        "Islanding",
        "Which buses should be cut loose as a storm passes? Each line cut costs, and so does each "
        "exposed load left connected.",
    ),
    "crew-tree": (
        "Crew tree",
        "Which spanning tree is cheapest to keep up, when lines share crews and each further line "
        "costs its crew less?",
    ),
}
_OWN_NETWORK = "own"


class LabPage(Page):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self.chooser = Chooser("Lab problem", "Which problem to watch", self._choose)
        self.chooser.offer({key: name for key, (name, _) in LAB_PROBLEMS.items()})
        self.network = Chooser("Lab network", "The network that it runs on", self._move_to)
        self.network.offer({n: n for n in BUILT_IN_NETWORKS} | {_OWN_NETWORK: "The Network tab's"})
        self._question = label(role="muted", wrap=True)
        self._benches = QStackedWidget()
        self.cards: dict[str, DiagramCard] = {}
        self.plots: dict[str, PlotStack] = {}
        for problem in LAB_PROBLEMS:
            self._add_bench(problem, theme)
        choosers = holder(row(self.chooser, label("on", "muted"), self.network))
        self.controls.append(choosers)
        column(row(choosers, (self._question, 1)), (self._benches, 1), parent=self)
        self._show_bench(self.chooser.key())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        super().show_snapshot(snapshot)
        if self.problem in snapshot.frames:
            name = snapshot.frames[self.problem].subject
            self.network.show_key(name if name in BUILT_IN_NETWORKS else _OWN_NETWORK)

    def show_problem(self, problem: str) -> None:
        if problem in LAB_PROBLEMS:
            self.chooser.choose(problem)

    def panels(self) -> dict[str, QWidget]:
        diagram = self.cards[self.problem].pane.diagram
        return {"Diagram": diagram, **self.plots[self.problem].panels()}

    def _add_bench(self, problem: str, theme: Theme) -> None:
        card, side = DiagramCard(self._engine, theme, problem), Card()
        plots = side.add(PlotStack(self._engine, theme, problem, ["regret", "value"]))
        side.fill(column(plots), margin_px=6)
        self.cards[problem], self.plots[problem] = card, plots
        self.follow(problem, card)
        self.follow(problem, side)
        self.controls += [*card.inputs, plots.tools]
        self._benches.addWidget(split(True, (card, 56), (side, 44)))

    def _show_bench(self, problem: str) -> None:
        self.problem, self.pane = problem, self.cards[problem].pane
        self._benches.setCurrentIndex(list(LAB_PROBLEMS).index(problem))
        self._question.setText(LAB_PROBLEMS[problem][1])

    def _choose(self, problem: str) -> None:
        self._show_bench(problem)
        self._engine.watch(problem)

    def _move_to(self, key: str) -> None:
        own = self._engine.snapshot.frames[RECONFIGURATION]
        network = (own.scenario.network or own.subject) if key == _OWN_NETWORK else key
        self._engine.revise(self.problem, lambda part: replace(part, network=network))
