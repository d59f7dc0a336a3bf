"""The Lab tab: problems that are truly submodular, and any other with no tab of its own."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.plot_stack import PlotStack
from tieline.app.panels.scenes import scenes_of
from tieline.app.panels.study_card import DiagramCard, StudyCard
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.group import Card
from tieline.app.widgets.controls import Chooser, column, holder, label, row, split
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS
from tieline.engine.problems.registry import RECONFIGURATION, every_problem, problem_named
from tieline.engine.simulation.runner import Snapshot

_OWN_NETWORK = "own"


class LabPage(Page):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self.chooser = Chooser("Lab problem", "Which problem to watch", self._choose)
        problems = {p.id: p.name for p in every_problem() if views_of(p.id).tab == "lab"}
        self.chooser.offer(problems)
        self.network = Chooser("Lab network", "The network that it runs on", self._move_to)
        self.network.offer({n: n for n in BUILT_IN_NETWORKS} | {_OWN_NETWORK: "Network tab's"})
        self._question = label(role="muted", wrap=True)
        self._benches = QStackedWidget()
        self.cards: dict[str, StudyCard] = {}
        self._pictures: dict[str, dict[str, QWidget]] = {}
        self._panes: dict[str, DiagramPane] = {}
        self.plots: dict[str, PlotStack] = {}
        for problem in problems:
            self._add_bench(problem, theme)
        self._on_network = holder(row(label("on", "muted"), self.network))
        choosers = holder(row(self.chooser, self._on_network))
        self.controls.append(choosers)
        column(row(choosers, (self._question, 1)), (self._benches, 1), parent=self)
        self._show_bench(self.chooser.key())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        super().show_snapshot(snapshot)
        if self.problem in snapshot.frames:
            name = snapshot.frames[self.problem].subject
            self.network.show_key(name if name in BUILT_IN_NETWORKS else _OWN_NETWORK)

    def show_problem(self, problem: str) -> None:
        if problem in self.cards:
            self.chooser.choose(problem)

    def panels(self) -> dict[str, QWidget]:
        return {**self._pictures[self.problem], **self.plots[self.problem].panels()}

    def _add_bench(self, problem: str, theme: Theme) -> None:
        card, side = self._card(problem, theme), Card()
        usual = [key for key in views_of(problem).plots if not key.endswith("-regret")]
        plots = side.add(PlotStack(self._engine, theme, problem, usual[:2]))
        side.fill(column(plots), margin_px=6)
        self.cards[problem], self.plots[problem] = card, plots
        self.follow(problem, card)
        self.follow(problem, side)
        self.controls += [*card.inputs, plots.tools]
        self._benches.addWidget(split(True, (card, 56), (side, 44)))

    def _card(self, problem: str, theme: Theme) -> StudyCard:
        """With its first picture or, if it has none, its last plot."""
        views = views_of(problem)
        if "network" in views.pictures:
            drawn = DiagramCard(self._engine, theme, problem)
            self._panes[problem] = drawn.pane
            self._pictures[problem] = {"Diagram": drawn.pane.diagram}
            return drawn
        card = StudyCard(self._engine, theme, problem)
        name = next(iter(views.pictures or reversed(list(views.plots))))
        picture = card.add(scenes_of(problem)[name].build(theme))
        card.body.addWidget(picture, 1)
        self._pictures[problem] = {"Main view": picture}
        return card

    def _show_bench(self, problem: str) -> None:
        self.problem, self.pane = problem, self._panes.get(problem)
        self._on_network.setVisible("network" in problem_named(problem).own_settings)
        self._benches.setCurrentIndex(list(self.cards).index(problem))
        self._question.setText(views_of(problem).question)

    def _choose(self, problem: str) -> None:
        self._show_bench(problem)
        self._engine.watch(problem)

    def _move_to(self, key: str) -> None:
        own = self._engine.snapshot.frames[RECONFIGURATION]
        network = (own.scenario.settings.network or own.subject) if key == _OWN_NETWORK else key
        self._engine.revise(self.problem, lambda part: part.with_settings(network=network))
