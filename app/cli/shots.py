"""Pictures taken with no display, from the same views as the window's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.cli.output import progress_bar
from tieline.app.export.pictures import picture, save_picture
from tieline.app.export.sizing import sized
from tieline.app.export.strip import Strip
from tieline.app.export.video import save_video
from tieline.app.pages.talk import TalkPage
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.scenes import NamedView, Picture
from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.style import apply_theme, presenting_scale
from tieline.app.window.transport import DEFAULT_ROUNDS_PER_S
from tieline.app.window.workspace import Workspace
from tieline.engine.scenario.scenario import WindowState
from tieline.engine.simulation.runner import Runner, Snapshot
from tieline.engine.simulation.study import Study

_LARGEST_PLAIN_WINDOW = QSize(1920, 1080)
_PLAIN_PANEL = QSize(960, 540)


@dataclass(frozen=True, kw_only=True)
class Shot:
    theme: Theme
    size: tuple[int, int] = (1280, 720)
    look: WindowState | None = None
    bound: bool = False
    log: bool = False

    def growth(self, plain: QSize) -> float:
        """How many times the picture is larger than one that has plain-sized type."""
        return max(1.0, min(self.size[0] / plain.width(), self.size[1] / plain.height()))


class _Camera:
    """Use it in a `with` block, which stops its engine."""

    widget: QWidget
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

    def record(self, path: Path, rounds: range, fps: float) -> None:
        with progress_bar("Recording") as progress:
            save_video(self._images(rounds), path, fps, progress, len(rounds))

    def _images(self, rounds: range) -> Iterator[QImage]:
        for round_number in rounds:
            self._reach(round_number)
            with sized(self.widget, QSize(*self.shot.size), self.zoom) as ratio:
                yield picture(self.widget, ratio)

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
    def __init__(self, study: Study, shot: Shot, cue: int | None = None) -> None:
        """With a cue, as presenter mode shows it."""
        super().__init__(study, shot)
        theme = shot.theme.scaled(1 if cue is None else presenting_scale(QSize(*shot.size)))
        self.zoom = shot.growth(_LARGEST_PLAIN_WINDOW) if cue is None else 1.0
        workspace = Workspace(self.engine, theme)
        apply_theme(workspace, theme)
        workspace.set_presenting(cue is not None)
        workspace.show_study(replace(study.scenario, window=shot.look))
        if isinstance(page := workspace.page(), TalkPage):
            page.show_cue(cue or 0)
        self.engine.catch_up()
        self._stage(workspace)


class ViewShot(_Camera):
    def __init__(self, study: Study, shot: Shot, scene: NamedView) -> None:
        super().__init__(study, shot)
        self._scene = scene
        self._view = self._build(shot.theme.scaled(shot.growth(_PLAIN_PANEL)))
        self.engine.changed.connect(self._show)
        self._stage(self._view)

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
            view.set_colouring(shot.look.colouring)
            view.set_width_by_current(shot.look.width_by_current)
            view.set_region(shot.look.region)
        elif isinstance(view, RoundPlot):
            view.set_bound(shot.bound or view.spec.is_about_bound)
            view.set_log(shot.log or view.spec.is_about_bound)
        return view
