"""A cue as a slide. Its type grows with it, so it looks the same at any size."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QHideEvent, QPainter, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from tieline.app.panels.talk.cue_views import PLAIN_VIEWS, cue_problem, cue_scenes
from tieline.app.theme import Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.slides.equation import EquationView
from tieline.app.views.slides.image import ImageView
from tieline.app.views.slides.words import Words, set_in
from tieline.app.widgets.drawing import CENTRE, RIGHT, PaintedView, Type
from tieline.app.widgets.guard import guarded
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import with_figures, without_figures
from tieline.engine.simulation.frame import AnyFrame

SLIDE_SIZE = QSize(1280, 720)
_SCALE = 1.4
"""A theme's, at that size."""
_PLOT_GROWTH, _LONE_PLOT_GROWTH = 1.4, 1.5
"""A plot has a slide nearly to itself, so its type and lines can be larger than in a tab."""
_TITLE_PX, _OPENING_PX, _TEXT_PX, _CAPTION_PX, _FOOTER_PX = 28, 46, 26, 21, 13
_FOOT_PX = 26
"""On stage, the overlay lies here."""
_MOST_CAPTION_LINES = 3
_View = TypeVar("_View", bound=QWidget)


@guarded
class _Ground(PaintedView):
    """The paper, with the round and the slide's number at its foot."""

    footer = ""
    uncovered = Signal()
    """It has been hidden or shown, as when one view is enlarged or put back."""

    def hideEvent(self, event: QHideEvent) -> None:
        self.uncovered.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self.uncovered.emit()

    def draw(self, painter: QPainter) -> None:
        size, theme = Type(self.theme.px(_FOOTER_PX)), self.theme
        x, y = self.width() - theme.px(20), self.height() - theme.px(_FOOT_PX) / 2
        size.draw(painter, x, y, self.footer, theme.muted, RIGHT)


@guarded
class Slide(QWidget):
    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName("Slide")
        self.cue: Cue | None = None
        self.problem = ""
        self.views: list[QWidget] = []
        """In the order of the cue's."""
        self._theme, self._growth, self._caption_px = theme, 1.0, 0
        self._live: list[tuple[str, QWidget]] = []
        self._position = ""
        self._ground = _Ground(theme, self)
        self._ground.show()
        self._ground.uncovered.connect(self._arrange, Qt.ConnectionType.QueuedConnection)
        self.title = self._adopt(Words(theme, _TITLE_PX, bold=True))
        self.caption = self._adopt(Words(theme, _CAPTION_PX))
        self.text: Words | None = None
        self._opening: Words | None = None
        self.resize(SLIDE_SIZE)

    def show_cue(
        self, cue: Cue, scenario: Scenario, frames: Mapping[str, AnyFrame], position: str = ""
    ) -> None:
        """The views are made anew, so that nothing done since is left on them."""
        self.clear()
        scenes = cue_scenes(cue, scenario)
        self.problem, self._position = cue_problem(cue, scenario), position
        for name, scene in zip(cue.views, scenes, strict=True):
            made = self._adopt(scene.build(self._theme)) if scene else self._plain(name, cue)
            self.views.append(made)
            if scene:
                self._live.append((scene.problem, made))
        if cue.text and self.text is None and not all(scenes):
            self.text = self._adopt(Words(self._theme, _TEXT_PX, down=0))
        self.cue = cue
        self._arrange()
        self.show_frames(frames)
        for view, look in zip(self.views, (cue.view_look, cue.plot_look), strict=False):
            if isinstance(view, Diagram):
                view.set_look(cue)
            elif isinstance(view, Chart):
                view.set_buttons_shown(False)
                view.lists_hidden = False
                view.set_look(look)
                if hasattr(view, "select"):
                    view.select(cue.lines, cue.buses)

    def clear(self, message: str = "") -> None:
        for view in {*self.views, *filter(None, (self.text, self._opening))}:
            view.setParent(None)
            view.deleteLater()
        self.cue = self.text = self._opening = None
        self.views, self._live, self._ground.footer = [], [], ""
        self.title.set_text("")
        self.caption.set_text(message)
        self._arrange()

    def show_frames(self, frames: Mapping[str, AnyFrame], is_on_its_way: bool = False) -> None:
        """While the run is on its way to the cue's round, no figure is given."""
        cue = self.cue
        if cue is None or self.problem not in frames:
            return
        for problem, view in self._live:
            if (frame := frames.get(problem)) is not None:
                # An abandoned run is not saved, so it would be gone when the talk was next opened.
                frame = replace(frame, ghosts=tuple(g for g in frame.ghosts if g.pinned))
                view.show_frame(frame.with_lanes(given(cue.lanes, tuple(frame.lanes))))  # type: ignore[attr-defined]
        title = self._opening or self.title
        for words, text in ((title, cue.title), (self.caption, cue.caption), (self.text, cue.text)):
            if words is not None:
                words.set_text(filled(text, {} if is_on_its_way else frames, self.problem))
        if self._caption_height(cue, self.caption.width()) != self._caption_px:
            self._arrange()
        now = [f"Round {frames[self.problem].round:,}"] if self._live else []
        footer = "  ·  ".join(filter(None, (*now, self._position)))
        if footer != self._ground.footer:
            self._ground.footer = footer
            self._ground.update()

    @property
    def is_live(self) -> bool:
        return bool(self._live)

    def is_cut(self) -> bool:
        """Whether some of its words have no room."""
        blocks = (self.title, self._opening, self.text, self.caption)
        return any(words.block().is_cut for words in blocks if words and words.text())

    def set_theme(self, theme: Theme, growth: float = 1.0) -> None:
        """The theme's own scale is ignored. `growth` enlarges all type."""
        self._theme, self._growth = theme, growth
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _adopt(self, view: _View) -> _View:
        view.setParent(self)
        view.setMinimumSize(1, 1)
        view.show()
        return view

    def _plain(self, name: str, cue: Cue) -> QWidget:
        theme = self._theme
        view: QWidget
        match name.rpartition("/")[2]:
            case "title":
                view = self._opening = Words(theme, _OPENING_PX, bold=True, align=CENTRE, down=0.85)
                self.text = self._adopt(Words(theme, _TEXT_PX, align=CENTRE, down=0.1))
            case "text":
                view = self.text = Words(theme, _TEXT_PX, down=0.4)
            case "equation":
                view = EquationView(theme, cue.equation)
            case _:
                view = ImageView(theme, cue.image)
        view.setAccessibleName(PLAIN_VIEWS[name.rpartition("/")[2]])
        return self._adopt(view)

    def _arrange(self) -> None:
        fit = min(self.width() / SLIDE_SIZE.width(), self.height() / SLIDE_SIZE.height())
        theme = self._theme.scaled(round(max(0.1, _SCALE * fit * self._growth), 3))
        growth = _PLOT_GROWTH if len(self.views) > 1 else _LONE_PLOT_GROWTH
        for view in {self._ground, self.title, self.caption, self.text, *self.views} - {None}:
            scale = theme.scale * (growth if isinstance(view, Canvas) else 1)
            view.set_theme(theme.scaled(scale))  # type: ignore[union-attr]
        self._ground.setGeometry(self.rect())
        if self._ground.isHidden():
            for view in self.views:
                view.setGeometry(self.rect())
            return
        gap, side = theme.px(6), theme.px(20)
        room = self.rect().adjusted(side, 2 * gap, -side, -theme.px(_FOOT_PX))
        if self.cue is None:
            self.title.hide()
            self.caption.show()
            self.caption.setGeometry(room)
            return
        heading = self.title.type.line if self.cue.title and not self._opening else 0
        below = self._caption_px = self._caption_height(self.cue, room.width())
        self.title.setGeometry(room.left(), room.top(), room.width(), heading)
        self.caption.setGeometry(room.left(), room.bottom() + 1 - below, room.width(), below)
        self.title.setVisible(heading > 0)
        self.caption.setVisible(below > 0)
        self._share(room.adjusted(0, heading + gap, 0, -below - gap), self.cue, 2 * gap)

    def _caption_height(self, cue: Cue, width: int) -> int:
        """A figure can bring a sentence of caution with it."""
        heights = (
            _height(self.caption, text, width) for text in (cue.caption, self.caption.text())
        )
        return min(max(heights), _MOST_CAPTION_LINES * self.caption.type.line)

    def _share(self, room: QRect, cue: Cue, gap: int) -> None:
        """Text that is not a view of its own goes under the first plain view."""
        shares = [3 if isinstance(view, Diagram) else 2.4 for view in self.views]
        width, left = room.width() - gap * (len(shares) - 1), room.left()
        under = None if self.text in self.views else self.text
        for view, share in zip(self.views, shares, strict=True):
            box = QRect(left, room.top(), round(width * share / sum(shares)), room.height())
            left += box.width() + gap
            if under is not None and not any(view is live for _, live in self._live):
                needed = _height(under, cue.text, box.width()) + 2 * gap
                height = min(needed, round(0.6 * box.height()))
                height = box.height() // 2 if view is self._opening else height
                under.setGeometry(box.adjusted(0, box.height() - height, 0, 0))
                box, under = box.adjusted(0, 0, 0, -height - gap), None
            is_resized = view.size() != box.size()
            view.setGeometry(box)
            is_zoomed = (cue.lines or cue.buses) and cue.zoom_to_marked and cue.region is None
            if isinstance(view, Diagram) and is_resized and is_zoomed:
                view.set_look(cue)


def filled(text: str, frames: Mapping[str, AnyFrame], problem: str) -> str:
    """A figure that cannot be had is left as dots."""
    now = frames[problem].round if problem in frames else None
    try:
        return with_figures(text, {n: f for n, f in frames.items() if f.round == now}, problem)
    except InputError:
        return without_figures(text, "…")


def _height(words: Words, text: str, width: int) -> int:
    """With room for any usual figure, so that nothing moves as the figures change."""
    return round(set_in(without_figures(text, "000.0"), words.type, width).height + 0.5)
