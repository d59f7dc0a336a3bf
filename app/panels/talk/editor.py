"""Changes to a talk's list of cues. Each is one step that Undo takes back."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.talk.checks import cautions_of
from tieline.app.panels.talk.cue_views import cue_scenes
from tieline.app.panels.talk.offers import ViewOffer
from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.looks import DiagramLook
from tieline.engine.scenario.scenario import Scenario


class CueEditor(QObject):
    """Cues count from 0."""

    edited = Signal(int)
    """With the cue to show now."""

    def __init__(self, parent: QWidget, engine: EngineLink) -> None:
        super().__init__(parent)
        self._parent, self._engine = parent, engine

    def add(self, place: int, problem: str, on_screen: Mapping[str, ViewOffer]) -> None:
        """For the present round."""
        self._come_to_rest()
        now = self._engine.snapshot.clock
        draft = Cue(round=now, view="text", problem=problem)
        if cue := self._ask(f"Add a cue at round {now:,}", draft, on_screen):
            news = f"Added cue {place + 1}. The Talk tab shows it."
            self._store([*self._cues[:place], cue, *self._cues[place:]], place, cue, news)

    def edit(self, number: int) -> None:
        self._come_to_rest()
        if cue := self._ask(f"Cue {number + 1}", self._cues[number], {}):
            self._replace(number, cue)

    def keep_view(self, number: int, views: Sequence[QWidget]) -> None:
        """The round, and its views as the user has left them on the slide."""
        self._come_to_rest()
        cue, now = self._cues[number], self._engine.snapshot.clock
        keys = {"round": now, "play_from": cue.play_from and min(cue.play_from, now)}
        for key, view in zip(("view_look", "plot_look"), views, strict=False):
            if isinstance(view, Diagram):
                keys |= {each.name: getattr(view.look(), each.name) for each in fields(DiagramLook)}
            elif isinstance(view, Chart):
                keys[key] = view.look()  # type: ignore[assignment]
        news = f"Cue {number + 1} now keeps this view of round {now:,}."
        self._replace(number, replace(cue, **keys), news)  # type: ignore[arg-type]

    def copy(self, number: int) -> None:
        self._store([*self._cues[: number + 1], *self._cues[number:]], number + 1)

    def move(self, number: int, place: int) -> None:
        cues = list(self._cues)
        cues.insert(place, cues.pop(number))
        self._store(cues, place)

    def delete(self, number: int) -> None:
        news = f"Deleted cue {number + 1}. Undo (Ctrl+Z) brings it back."
        self._store([*self._cues[:number], *self._cues[number + 1 :]], number, news=news)

    @property
    def _cues(self) -> tuple[Cue, ...]:
        return self._engine.snapshot.scenario.cues

    def _come_to_rest(self) -> None:
        if self._engine.runner.snapshot.playing:
            self._engine.runner.pause()
        self._engine.catch_up()

    def _ask(self, title: str, cue: Cue, on_screen: Mapping[str, ViewOffer]) -> Cue | None:
        from tieline.app.panels.talk.cue_form import CueForm

        form = CueForm(self._parent, title, cue, self._engine.snapshot, on_screen)
        is_accepted = form.exec() == QDialog.DialogCode.Accepted
        form.deleteLater()
        return form.cue if is_accepted else None

    def _replace(self, number: int, cue: Cue, news: str = "") -> None:
        self._store([*self._cues[:number], cue, *self._cues[number + 1 :]], number, cue, news)

    def _store(self, cues: list[Cue], number: int, new: Cue | None = None, news: str = "") -> None:
        engine = self._engine
        scenario = replace(engine.snapshot.scenario, cues=tuple(cues))
        with engine.reporting():
            scenario = _with_lanes_for(new, scenario) if new else scenario
            engine.change(scenario)
            self.edited.emit(number)
            cautions = cautions_of(new, scenario, engine.snapshot.frames) if new else ()
            if text := " ".join((news, *(f"Cue {number + 1}: {c}" for c in cautions))).strip():
                engine.told.emit(text)


def _with_lanes_for(cue: Cue, scenario: Scenario) -> Scenario:
    """With any lane that one of the cue's plots means little without."""
    for scene, look in zip(cue_scenes(cue, scenario), (cue.view_look, cue.plot_look), strict=False):
        if scene is not None:
            view = scene.build(LIGHT)
            if isinstance(view, RoundPlot):
                view.set_look(look)
                part = scenario.parts[scene.problem].with_lane(view.needs_lane())
                scenario = scenario.with_part(part)
            view.deleteLater()
    return scenario
