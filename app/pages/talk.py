"""The Talk tab: the list of cues, and one of them as a slide."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.flow_motion import FlowMotion
from tieline.app.panels.talk.booklet import position
from tieline.app.panels.talk.checks import flaws_of
from tieline.app.panels.talk.cue_list import CueList
from tieline.app.panels.talk.editor import CueEditor
from tieline.app.panels.talk.previews import Previews
from tieline.app.panels.talk.slide import SLIDE_SIZE, Slide, filled
from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.controls import ElidedLabel, button, column, holder, row
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.style import presenting_scale
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.runner import Snapshot

_LIST_PX = 290


@guarded
class _Mount(QWidget):
    """Holds the slide in a screen's proportions or, on stage, lets it fill the room."""

    def __init__(self, slide: Slide) -> None:
        super().__init__()
        self._slide, self.is_filled = slide, False
        slide.setParent(self)
        self.setMinimumSize(QSize(320, 180))

    def place(self) -> None:
        size = SLIDE_SIZE.scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        size = self.size() if self.is_filled else size
        spare = (self.size() - size) / 2
        self._slide.setGeometry(spare.width(), spare.height(), size.width(), size.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.place()


class TalkPage(Page):
    problem = RECONFIGURATION
    moved = Signal(int)
    """By this many cues."""
    chosen = Signal(int)
    present = Signal()

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine, self._theme = engine, theme
        self._number, self._is_presenting = 0, False
        self._scenario: Scenario | None = None
        self._left_behind: Snapshot | None = None
        """Of another round, from before the engine heard of this cue."""
        self._faults: dict[int, str] = {}
        self.slide = Slide(theme)
        self._mount = _Mount(self.slide)
        self.editor = editor = CueEditor(self, engine)
        editor.edited.connect(self.chosen)
        self.cues = CueList(editor, self.add_cue)
        self.cues.chosen.connect(self.chosen)
        self.cues.setFixedWidth(_LIST_PX)
        self.previews = Previews(self, engine, theme, self.cues.isVisible)
        self.previews.changed.connect(self._list_cues)
        self.notes = ElidedLabel("muted")
        self.keep = button(
            "Keep this view",
            "Zoom the slide, hide a curve or go to another round. Then this stores it in the cue.",
            lambda: editor.keep_view(self._number, self.slide.views),
        )
        self.back = button("Back", "The cue before (←)", lambda: self.moved.emit(-1))
        self.next = button("Next", "The next cue (→ or Space)", lambda: self.moved.emit(1))
        start = button("Present", "Full screen (F5)", self.present.emit, "primary")
        tools = holder(row((self.notes, 1), self.keep, self.back, self.next, start))
        self.controls += [self.cues, tools]
        row(self.cues, (column((self._mount, 1), tools), 1), parent=self)

    def add_cue(self) -> None:
        self.editor.add(self._number + 1, self._engine.snapshot.scenario.problem, {})

    def show_cue(self, number: int) -> None:
        snapshot, self._number = self._engine.snapshot, number
        scenario = snapshot.scenario
        self._follow(snapshot)
        self.cues.show_number(number)
        self.back.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < len(scenario.cues))
        self.keep.setEnabled(number not in self._faults)
        if number in self._faults:
            self.slide.clear("" if self._is_presenting else self._faults[number])
        else:
            cue = scenario.cues[number]
            self._left_behind = snapshot if snapshot.clock != cue.round else None
            self.slide.show_cue(cue, scenario, snapshot.frames, position(number, scenario))
            self.problem = self.slide.problem
            for diagram in self.slide.findChildren(Diagram):
                FlowMotion(self._engine, diagram)
        self.show_snapshot(snapshot)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._follow(snapshot)
        is_seeking = snapshot.lagging_round is not None and not snapshot.playing
        is_on_its_way = is_seeking or snapshot is self._left_behind
        self.slide.show_frames(snapshot.frames, is_on_its_way)
        notes = self.slide.cue.notes if self.slide.cue else ""
        frames = {} if is_on_its_way else snapshot.frames
        self.notes.setText(notes and f"Notes: {filled(notes, frames, self.problem)}")

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        # What the user has added with Larger type.
        growth = theme.scale / presenting_scale(self.screen().size()) if self._is_presenting else 1
        self.slide.set_theme(theme, growth)
        self.previews.set_theme(theme)

    def set_presenting(self, presenting: bool) -> None:
        self._is_presenting = self._mount.is_filled = presenting
        for control in self.controls:
            control.setVisible(not presenting)
        self._mount.place()
        self.set_theme(self._theme)

    def panels(self) -> dict[str, QWidget]:
        views = {}
        for view in self.slide.views:
            name = view.accessibleName()
            views[f"{name}, on the right" if name in views else name] = view
        return {**views, "Slide": self.slide}

    def _follow(self, snapshot: Snapshot) -> None:
        if snapshot.scenario is not self._scenario:
            self._scenario = snapshot.scenario
            flaws = flaws_of(snapshot.scenario, snapshot.frames, thorough=False)
            self._faults = {flaw.number: str(flaw) for flaw in flaws}
            self._list_cues()
        if not self._is_presenting:
            self.previews.follow(snapshot.scenario)

    def _list_cues(self) -> None:
        if self._scenario is not None:
            self.cues.show_cues(self._scenario.cues, self.previews.image, self._faults, self._theme)
