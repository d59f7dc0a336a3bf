"""A cue as a slide: its title, one or two live views, and its caption."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.scenes import NamedView, scene_named
from tieline.app.problems.record import Picture
from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.group import Card
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.controls import ElidedLabel, button, column, holder, label, row
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.core.settings import given
from tieline.engine.problems.registry import RECONFIGURATION, problem_named
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.runner import Snapshot

_PLOT_GROWTH = 1.25
"""A plot has a slide nearly to itself, so its type and lines can be larger than in a tab."""


def cue_scenes(cue: Cue, scenario: Scenario) -> list[NamedView]:
    problem = problem_named(cue.problem or scenario.problem).id
    first = scene_named(cue.view, problem)
    return [first, *([scene_named(cue.plot, first.problem)] if cue.plot else [])]


def check_cues(scenario: Scenario, frames: Mapping[str, Frame]) -> None:
    """Find out when a talk is opened, and not on stage, that a cue cannot be shown."""
    for number, cue in enumerate(scenario.cues, 1):
        try:
            problem = cue_scenes(cue, scenario)[0].problem
            if problem not in frames:
                raise InputError(f"add a study of {problem} under [[alongside]].")
            if cue.round > (rounds := frames[scenario.problem].setup.rounds):
                raise InputError(f"round {cue.round:,} is after the last one, {rounds:,}.")
            lanes = frames[problem].lanes
            for lane in set(cue.lanes or ()) - set(lanes):
                raise InputError(unknown("lane", lane, lanes))
            with_figures(cue.title + cue.caption, frames, problem)
        except InputError as error:
            raise InputError(f"Cue {number} cannot be shown: {error}") from None


class TalkPage(Page):
    problem = RECONFIGURATION
    moved = Signal(int)
    """By this many cues."""
    present = Signal()

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine, self._theme = engine, theme
        self._cue: Cue | None = None
        self._views: list[tuple[str, Picture]] = []
        self.title = ElidedLabel("slide-title")
        self.position = label(role="muted")
        self.caption = label(role="caption", wrap=True)
        self._row = row()
        self.back = button("Back", "The cue before (Page Up)", lambda: self.moved.emit(-1))
        self.next = button("Next", "The next cue (Page Down)", lambda: self.moved.emit(1))
        start = button("Present", "Full screen (F5)", self.present.emit, "primary")
        self.controls.append(holder(row(self.back, self.next, start)))
        card = Card()
        heading = row((self.title, 1), self.position, *self.controls)
        card.fill(column(heading, (self._row, 1), self.caption), margin_px=12)
        column(card, parent=self)

    def show_cue(self, number: int) -> None:
        """The views are made anew, so that nothing done since is left on them."""
        scenario = self._engine.snapshot.scenario
        self._cue = cue = scenario.cues[number]
        self.position.setText(f"{number + 1} / {len(scenario.cues)}")
        self.back.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < len(scenario.cues))
        while self._views:
            _, view = self._views.pop()
            self._row.removeWidget(view)
            view.hide()
            view.deleteLater()
        for scene in cue_scenes(cue, scenario):
            view = scene.build(self._theme)
            _dress(view, self._theme)
            self._views.append((scene.problem, view))
            self._row.addWidget(view, 3 if isinstance(view, Diagram) else 2)
            view.show()
        self.problem = self._views[0][0]
        self.show_snapshot(self._engine.snapshot)
        for _, view in self._views:
            _arrange(view, cue)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if self._cue is None or self._cue not in snapshot.scenario.cues:
            return
        for problem, view in self._views:
            if problem in snapshot.frames:
                frame = snapshot.frames[problem]
                view.show_frame(frame.with_lanes(given(self._cue.lanes, tuple(frame.lanes))))
        for widget, text in ((self.title, self._cue.title), (self.caption, self._cue.caption)):
            try:
                widget.setText(with_figures(text, snapshot.frames, self.problem))
            except InputError:  # a lane that it quotes has been taken away
                widget.setText(text)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for _, view in self._views:
            _dress(view, theme)

    def panels(self) -> dict[str, QWidget]:
        return {view.accessibleName() or problem: view for problem, view in self._views}


def _dress(view: Picture, theme: Theme) -> None:
    is_plot = isinstance(view, RoundPlot)
    view.set_theme(theme.scaled(_PLOT_GROWTH * theme.scale) if is_plot else theme)


def _arrange(view: Picture, cue: Cue) -> None:
    if isinstance(view, RoundPlot):
        view.set_buttons_shown(False)
    elif isinstance(view, Diagram):
        view.set_colouring(cue.colouring)
        view.select(cue.lines, cue.buses)
        view.focus(cue.lines, cue.buses)
        if cue.region is not None:
            view.set_region(cue.region)
