"""Pictures taken with no display, from the same views as the window's."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.cli.output import note, progress_bar
from tieline.app.export.clips import Clip
from tieline.app.export.for_papers import PaperStyle, save_for_paper
from tieline.app.export.pictures import save_picture
from tieline.app.export.sizing import sized
from tieline.app.export.strip import Strip
from tieline.app.export.video import save_video
from tieline.app.pages.talk import TalkPage
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.scenes import NamedView, Picture
from tieline.app.panels.talk.booklet import position, save_talk
from tieline.app.panels.talk.checks import flaws_of
from tieline.app.panels.talk.cue_views import cue_studies
from tieline.app.panels.talk.slide import Slide
from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.style import apply_theme
from tieline.app.window.transport import DEFAULT_ROUNDS_PER_S
from tieline.app.window.workspace import Workspace
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.rehearsal import Rehearsal
from tieline.engine.simulation.runner import Runner, Snapshot
from tieline.engine.simulation.study import Study

_LARGEST_PLAIN_WINDOW = QSize(1920, 1080)
_PLAIN_PANEL = QSize(960, 540)


@dataclass(frozen=True, kw_only=True)
class Shot:
    theme: Theme
    size: tuple[int, int] = (1280, 720)
    look: WindowState | None = None
    plot: PlotLook = field(default_factory=PlotLook)

    def growth(self, plain: QSize) -> float:
        """How many times the picture is larger than one that has plain-sized type."""
        return max(1.0, min(self.size[0] / plain.width(), self.size[1] / plain.height()))


class _Camera:
    """Use it in a `with` block, which stops its engine."""

    widget: QWidget
    problem: str
    """Whose figures a caption quotes."""
    zoom = 1.0

    def __init__(self, study: Study, shot: Shot) -> None:
        self.engine, self.shot = EngineLink(Runner(study, DEFAULT_ROUNDS_PER_S)), shot

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.stop()
        self._holder.close()

    def save(self, path: Path, round_number: int) -> None:
        self._reach(round_number)
        with sized(self.widget, QSize(*self.shot.size), self.zoom) as ratio:
            save_picture(self.widget, path, ratio)

    def record(self, path: Path, rounds: range, fps: float, caption: str | None = None) -> None:
        def filled() -> str:
            return with_figures(caption or "", self.engine.snapshot.frames, self.problem)

        filled()  # a mistake in it is found before the long work
        size, theme = QSize(*self.shot.size), self.shot.theme
        clip = Clip(self.widget, size, self.zoom, theme, self._visit, filled if caption else None)
        with progress_bar("Recording") as progress:
            save_video(clip.images(rounds), path, fps, progress, len(rounds))

    def _visit(self, rounds: range) -> Iterator[None]:
        for round_number in rounds:
            self._reach(round_number)
            yield

    def _reach(self, round_number: int) -> None:
        with progress_bar("Running") as progress:
            self.engine.runner.reach(round_number, progress).result()
        self.engine.refresh()
        QApplication.sendPostedEvents()

    def _stage(self, widget: QWidget) -> None:
        """Inside a holder with no layout, so that no screen or window manager limits its size."""
        self.widget, self._holder = widget, QWidget()
        self._holder.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        widget.setParent(self._holder)
        widget.resize(QSize(*self.shot.size) / self.zoom)
        self._holder.show()


class WindowShot(_Camera):
    def __init__(self, study: Study, shot: Shot) -> None:
        super().__init__(study, shot)
        self.zoom = shot.growth(_LARGEST_PLAIN_WINDOW)
        workspace = Workspace(self.engine, shot.theme)
        apply_theme(workspace, shot.theme)
        workspace.show_study(replace(study.scenario, window=shot.look))
        self.engine.catch_up()
        self._stage(workspace)
        if isinstance(page := workspace.page(), TalkPage):
            page.show_cue(0)
            page.previews.draw_all()
        self.problem = workspace.page().problem


def save_slides(scenario: Scenario, shot: Shot, path: Path) -> None:
    """The whole talk as a PDF."""
    rehearsal = Rehearsal(scenario)
    for flaw in flaws_of(scenario, rehearsal.frames_at(1)):
        if flaw.is_fatal:
            raise InputError(str(flaw))
        note(str(flaw))
    with progress_bar("Drawing the slides") as progress:
        save_talk(path, scenario, rehearsal.frames_at, shot.theme, progress, QSize(*shot.size))


class SlideShot(_Camera):
    def __init__(self, study: Study, shot: Shot, number: int) -> None:
        """Cues count from 0."""
        scenario = study.scenario
        study.watch(*cue_studies(scenario.cues[number], scenario))
        super().__init__(study, shot)
        slide = Slide(shot.theme)
        self._stage(slide)
        slide.show_cue(
            scenario.cues[number], scenario, self.engine.snapshot.frames, position(number, scenario)
        )
        self.problem = slide.problem
        self.engine.changed.connect(lambda snapshot: slide.show_frames(snapshot.frames))


class ViewShot(_Camera):
    def __init__(self, study: Study, shot: Shot, scene: NamedView) -> None:
        super().__init__(study, shot)
        self._scene, self.problem = scene, scene.problem
        self._view = self._build(shot.theme.scaled(shot.growth(_PLAIN_PANEL)))
        self.engine.changed.connect(self._show)
        self._stage(self._view)

    def save_for_paper(self, path: Path, round_number: int, style: PaperStyle) -> None:
        self._reach(round_number)
        save_for_paper(self._view, self.shot.theme, style, path)

    def save_strip(self, path: Path, rounds: range) -> None:
        frames = []
        for round_number in rounds:
            self._reach(round_number)
            frames.append(self.engine.snapshot.frames[self._scene.problem])
        width, height = self.shot.size
        columns = len(rounds) if width > 2.5 * height else round(len(rounds) ** 0.5)
        strip = Strip.of_rounds(frames, self._build, self.shot.theme, columns)
        strip.resize(width, height)
        save_picture(strip, path)

    def _show(self, snapshot: Snapshot) -> None:
        self._view.show_frame(snapshot.frames[self._scene.problem])

    def _build(self, theme: Theme) -> Picture:
        view, shot = self._scene.build(theme), self.shot
        if isinstance(view, Diagram) and shot.look is not None:
            view.restyle(**shot.look.style())
            view.set_region(shot.look.region)
        elif isinstance(view, RoundPlot):
            view.set_look(shot.plot)
        return view
