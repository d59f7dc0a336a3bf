"""Giving a talk: moving between its cues, on stage or off, and a loop."""

from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMainWindow

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.window.menus import SEPARATOR, Command, MenuItems, Submenu
from tieline.app.window.presenting.stage import PresentingStage
from tieline.app.window.transport import speed_for
from tieline.app.window.workspace import Workspace
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.rehearsal import take_back
from tieline.engine.simulation.runner import Snapshot

# What draws and edits slides is imported when it is first needed, and not before the first frame.
if TYPE_CHECKING:
    from tieline.app.pages.talk import TalkPage

LOOP_DWELL_MS = 12_000
_LONGEST_PLAY_S = 10
_TABS_PRESENTED = ("overview", "network", "demand-response", "lab")


class Presenter(QObject):
    def __init__(self, window: QMainWindow, workspace: Workspace, engine: EngineLink) -> None:
        super().__init__(window)
        self._workspace, self._engine = workspace, engine
        self.stage = PresentingStage(window, workspace, engine)
        self.is_looping = False
        self.cue_number = 0
        self._talk: Scenario | None = None
        """The talk on stage, as it was before anything was done to it there."""
        self._skipped: set[int] = set()
        self._cues_shown: tuple[Cue, ...] = ()
        self.dwell = QTimer(self, singleShot=True, interval=LOOP_DWELL_MS)
        self.dwell.timeout.connect(self._loop_on)
        engine.changed.connect(self._show_snapshot)
        self.stage.changed.connect(self._show_place)
        workspace.page_made.connect(self._adopt)
        workspace.tab_changed.connect(self._show_tab)

    @property
    def is_presenting(self) -> bool:
        return self.stage.is_open

    def is_in_talk(self) -> bool:
        """Whether the arrows and Space change the slide, and not the round."""
        return bool(self._cues) and (self.is_presenting or self._workspace.tab == "talk")

    def menu(self) -> MenuItems:
        def keys(usual: str, *in_talk: str) -> tuple[str, ...]:
            return (usual, *in_talk) if self.is_in_talk() else (usual,)

        def is_off_stage() -> bool:
            return not self.is_presenting

        forward = partial(keys, "PgDown", "Right", "Down", "Space")
        back = partial(keys, "PgUp", "Left", "Up", "Backspace")
        built_in = partial(self._engine.open_asked.emit, "talk")
        return (
            Command("&Presenter mode", self.start, "F5", "Shift+F5"),
            Submenu("&Display", lambda: self.stage.displays.items(bool(self._cues))),
            Command(
                "&Speaker's notes",
                self.stage.show_speaker,
                enabled=lambda: bool(self._cues) and is_off_stage(),
            ),
            Command("&Loop unattended", self._toggle_looping, checked=lambda: self.is_looping),
            SEPARATOR,
            Command("&Next cue", partial(self.move, 1), keys_now=forward),
            Command("Pre&vious cue", partial(self.move, -1), keys_now=back),
            Command("&First cue", partial(self.go_to, 0), "Home"),
            Command("&Reset this cue", self._reset, "R", enabled=self.is_in_talk),
            SEPARATOR,
            *self.stage.menu(),
            SEPARATOR,
            Command("&Add a cue here…", self.add_cue, "Ctrl+K", enabled=is_off_stage),
            Command("Open the built-in &talk", built_in, enabled=is_off_stage),
        )

    def start(self) -> None:
        """A talk with a flaw waits, off stage, until the speaker has read of it."""
        if self.is_presenting:
            return
        self._engine.catch_up()
        snapshot, flaws = self._engine.snapshot, []
        if self._cues:
            from tieline.app.panels.talk.checks import flaws_of

            flaws = flaws_of(snapshot.scenario, snapshot.frames)
        if not flaws:
            self._go_on_stage(set())
            return
        skipped = {flaw.number for flaw in flaws if flaw.is_fatal}
        choices = {"Show the cue": partial(self.go_to, flaws[0].number)}
        if len(skipped) < len(self._cues):
            name = "Present the others" if skipped else "Present anyway"
            choices[name] = partial(self._start_despite, snapshot.scenario, skipped)
        self._workspace.banner.offer(" ".join(map(str, flaws)), choices)

    def stop(self) -> None:
        if self.is_presenting:
            if self._talk is not None:
                take_back(self._engine.runner, self._talk)
            self._talk, self._skipped = None, set()
            self.stage.close()

    def set_looping(self, looping: bool) -> None:
        self.is_looping = looping
        self._mind_loop(self._engine.snapshot)

    def move(self, steps: int) -> None:
        """Between cues or, in a study that has none, between tabs."""
        tab = self._workspace.tab
        if not self.stage.blank.isHidden():
            self.stage.blank.hide()
        elif not self._cues:
            place = _TABS_PRESENTED.index(tab) + steps if tab in _TABS_PRESENTED else 0
            self._workspace.show_tab(_TABS_PRESENTED[place % len(_TABS_PRESENTED)])
        elif tab != "talk":
            self._workspace.show_tab("talk")
        elif (number := self._neighbour(steps)) is not None:
            self.go_to(number, play=steps > 0)

    def go_to(self, number: int, play: bool = False) -> None:
        """On stage, this takes back what was done there, so that every cue is as rehearsed."""
        from tieline.app.panels.talk.cue_views import cue_studies

        shown = [n for n in range(len(self._cues)) if n not in self._skipped]
        if not shown:
            return
        self.cue_number = number = next((n for n in shown if n >= number), shown[-1])
        if self._workspace.tab != "talk":
            self._workspace.show_tab("talk")
            return
        engine, cue, page = self._engine, self._cues[number], self._talk_page()
        self._cues_shown, runner = self._cues, engine.runner
        self.dwell.stop()
        self._workspace.enlarge(None)
        play_from = cue.play_from if play else None
        runner.seek(play_from or cue.round)
        if self._talk is not None:
            take_back(runner, self._talk)
        with engine.reporting():
            page.show_cue(number)
            if page.slide.cue is not None:
                studies = cue_studies(cue, engine.snapshot.scenario)
                runner.call(lambda study: study.watch(*studies))
        if play_from is not None:
            runner.set_speed(speed_for((cue.round - play_from) / _LONGEST_PLAY_S))
            runner.play(until=cue.round)
        self._show_place()

    def begin_study(self) -> None:
        if self._cues:
            from tieline.app.panels.talk.checks import check_cues

            with self._engine.reporting():
                check_cues(self._engine.snapshot.scenario, self._engine.snapshot.frames)

    def add_cue(self) -> None:
        """For the present round. It offers this tab's panels, just as they are."""
        from tieline.app.panels.talk.editor import CueEditor
        from tieline.app.panels.talk.offers import panel_offers

        workspace, page = self._workspace, self._workspace.page()
        if workspace.tab == "talk":
            self._talk_page().add_cue()
            return
        panels = {name: p for name, p in page.panels().items() if p.isVisibleTo(workspace)}
        diagram = page.pane.diagram if page.pane else None
        frames = self._engine.snapshot.frames
        on_screen = panel_offers({**panels, "The whole tab": page}, page.problem, frames, diagram)
        editor = CueEditor(workspace, self._engine)
        editor.edited.connect(lambda number: setattr(self, "cue_number", number))
        editor.add(len(self._cues), page.problem, on_screen)
        editor.deleteLater()

    @property
    def _cues(self) -> tuple[Cue, ...]:
        return self._engine.snapshot.scenario.cues

    def _talk_page(self) -> "TalkPage":
        return cast("TalkPage", self._workspace.page("talk"))

    def _start_despite(self, checked: Scenario, skipped: set[int]) -> None:
        if checked == self._engine.snapshot.scenario:
            self._go_on_stage(skipped)
        else:
            self.start()

    def _go_on_stage(self, skipped: set[int]) -> None:
        self._skipped = skipped
        self._talk = self._engine.snapshot.scenario if self._cues else None
        self.stage.open()
        if self._cues or self._workspace.tab not in _TABS_PRESENTED:
            self._workspace.show_tab("talk" if self._cues else "overview")

    def _neighbour(self, step: int) -> int | None:
        numbers = range(self.cue_number + step, len(self._cues) if step > 0 else -1, step)
        return next((number for number in numbers if number not in self._skipped), None)

    def _reset(self) -> None:
        self.go_to(self.cue_number)

    def _toggle_looping(self) -> None:
        self.set_looping(not self.is_looping)

    def _adopt(self, page: Page) -> None:
        if page is self._workspace.made_page("talk"):
            talk = cast("TalkPage", page)
            talk.moved.connect(self.move)
            talk.chosen.connect(self.go_to)
            talk.present.connect(self.start)

    def _show_tab(self, tab: str) -> None:
        if tab == "talk":
            self.go_to(self.cue_number)
        self._show_place()

    def _show_snapshot(self, snapshot: Snapshot) -> None:
        if self._workspace.tab == "talk" and snapshot.scenario.cues != self._cues_shown:
            self.go_to(self.cue_number)  # an edit has been made, or undone
        self._mind_loop(snapshot)
        self._show_place()

    def _show_place(self) -> None:
        """On the overlay, and in the speaker's window."""
        snapshot, speaker, count = self._engine.snapshot, self.stage.speaker, len(self._cues)
        if self.is_presenting:
            frame = snapshot.frames.get(self._workspace.page().problem)
            is_slide = self._workspace.tab == "talk"
            is_live = not is_slide or self._talk_page().slide.is_live
            self.stage.show_frame(frame if is_live else None, is_slide)
        if speaker is not None and speaker.isVisible():
            if not count:
                speaker.hide()
                return
            speaker.set_theme(self._workspace.theme)
            number = min(self.cue_number, count - 1)
            speaker.show_cue(self._talk or snapshot.scenario, number, self._neighbour(1))

    def _mind_loop(self, snapshot: Snapshot) -> None:
        if not self.is_looping or snapshot.playing or snapshot.lagging_round is not None:
            self.dwell.stop()
        elif not self.dwell.isActive():
            self.dwell.start()

    def _loop_on(self) -> None:
        if self._cues:
            self.go_to(self._neighbour(1) or 0, play=True)
        else:
            self._engine.runner.play()
