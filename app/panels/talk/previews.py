"""Small pictures of a talk's slides, drawn one at a time while the run is at rest."""

from collections.abc import Callable
from concurrent.futures import Future
from time import monotonic

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QImage

from tieline.app.export.pictures import picture
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.talk.checks import Frames, check_cue
from tieline.app.panels.talk.slide import SLIDE_SIZE, Slide
from tieline.app.theme import Theme
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import Cancelled, InputError
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.rehearsal import Rehearsal, run_of
from tieline.engine.simulation.runner import Snapshot

_PAUSE_MS = 10
_TURN_S = 0.05


def _one_turn() -> Progress:
    """Gives the engine back after a moment, so that it never keeps the user waiting."""
    started: list[float] = []

    def check(_: float) -> None:
        started.append(monotonic())
        if started[-1] - started[0] > _TURN_S:
            raise Cancelled

    return check


class Previews(QObject):
    changed = Signal()

    def __init__(
        self, parent: QObject, engine: EngineLink, theme: Theme, is_wanted: Callable[[], bool]
    ) -> None:
        super().__init__(parent)
        self._engine, self._theme, self._is_wanted = engine, theme, is_wanted
        self._scenario: Scenario | None = None
        self._rehearsal: Rehearsal | None = None
        self._images: dict[Cue, QImage | None] = {}
        """None for a cue that cannot be shown."""
        self._asked: tuple[Rehearsal, Cue, Future[Frames]] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._work)
        engine.changed.connect(self._forget_closed_talk)

    def image(self, cue: Cue) -> QImage | None:
        return self._images.get(cue)

    def follow(self, scenario: Scenario) -> None:
        """Call it at each snapshot, which also takes up work that had to wait."""
        if scenario is not self._scenario:
            self._scenario = scenario
            if self._rehearsal is None or self._rehearsal.scenario != run_of(scenario):
                self._rehearsal, self._images = Rehearsal(scenario), {}
            self._images = {c: self._images[c] for c in scenario.cues if c in self._images}
            self.changed.emit()
        self._timer.start()

    def draw_all(self) -> None:
        """At once, for a picture of the window."""
        scenario, rehearsal = self._scenario, self._rehearsal
        assert scenario is not None and rehearsal is not None
        for cue in scenario.cues:
            frames = rehearsal.ask(self._engine.runner, cue.round).result()
            self._images[cue] = self._drawn(cue, scenario, frames)
        self.changed.emit()

    def set_theme(self, theme: Theme) -> None:
        if theme.name != self._theme.name:
            self._theme, self._images = theme, {}
            self._timer.start()

    def _forget_closed_talk(self, snapshot: Snapshot) -> None:
        """Its rehearsal is a whole run, and its tab, being hidden, hears of no other study."""
        if not snapshot.scenario.cues:
            self._scenario = self._rehearsal = self._asked = None
            self._images = {}

    def _work(self) -> None:
        scenario, rehearsal, runner = self._scenario, self._rehearsal, self._engine.runner
        if scenario is None or rehearsal is None or not self._engine.is_running:
            return
        if self._asked is not None:
            self._take(scenario, *self._asked)
            self._timer.start()
            return
        is_busy = runner.snapshot.playing or runner.snapshot.lagging_round is not None
        waiting = [cue for cue in scenario.cues if cue not in self._images]
        if waiting and not is_busy and self._is_wanted():
            cue = min(waiting, key=lambda one: one.round)
            self._asked = rehearsal, cue, rehearsal.ask(runner, cue.round, _one_turn())
            self._timer.start()

    def _take(
        self, scenario: Scenario, rehearsal: Rehearsal, cue: Cue, answer: Future[Frames]
    ) -> None:
        if answer.done():
            self._asked, error = None, answer.exception()
            if rehearsal is self._rehearsal and not isinstance(error, Cancelled):
                self._images[cue] = None if error else self._drawn(cue, scenario, answer.result())
                self.changed.emit()

    def _drawn(self, cue: Cue, scenario: Scenario, frames: Frames) -> QImage | None:
        try:
            check_cue(cue, scenario, frames)
        except InputError:
            return None
        slide = Slide(self._theme)
        slide.show_cue(cue, scenario, frames)
        image = picture(slide)
        slide.deleteLater()
        return image.scaled(SLIDE_SIZE / 2, mode=Qt.TransformationMode.SmoothTransformation)
