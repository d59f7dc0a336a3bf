"""Presenter mode: full screen, large type, cues, a blank screen and a loop."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QFormLayout, QMainWindow, QPlainTextEdit, QWidget

from tieline.app.pages.page import Page
from tieline.app.pages.talk import TalkPage, check_cues
from tieline.app.panels.engine_link import EngineLink
from tieline.app.problems.registry import views_of
from tieline.app.views.fleet import FleetView
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.controls import Chooser, explain, menu_text, text_field
from tieline.app.widgets.dialogs import confirmed
from tieline.app.window.menus import SEPARATOR, Command, Listing, MenuItems
from tieline.app.window.transport import speed_for
from tieline.app.window.workspace import Workspace
from tieline.engine.scenario.cues import Cue
from tieline.engine.simulation.runner import Snapshot

LOOP_DWELL_MS = 12_000
_LONGEST_PLAY_S = 10
_TABS_PRESENTED = ("overview", "network", "demand-response", "lab")


class Presenter(QObject):
    changed = Signal()
    """Presenting has begun or ended."""

    def __init__(self, window: QMainWindow, workspace: Workspace, engine: EngineLink) -> None:
        super().__init__(window)
        self._window, self._workspace, self._engine = window, workspace, engine
        self.is_presenting = False
        self.is_looping = False
        self.cue_number = 0
        self.screen: QScreen | None = None
        """None is the one that the window is on."""
        self.blank = QWidget(window)
        self.blank.setStyleSheet("background: black")
        self.blank.hide()
        self.dwell = QTimer(self, singleShot=True, interval=LOOP_DWELL_MS)
        self.dwell.timeout.connect(self._loop_on)
        window.installEventFilter(self)
        engine.changed.connect(self._mind_loop)
        workspace.page_made.connect(self._adopt)
        workspace.tab_changed.connect(self._return_to_talk)

    def menu(self) -> MenuItems:
        return (
            Command("&Presenter mode", self.start, "F5", "Shift+F5"),
            Listing("&Display", self._list_screens),
            Command("&Loop unattended", self._toggle_looping, checked=lambda: self.is_looping),
            SEPARATOR,
            Command("&Next cue", partial(self.move, 1), "PgDown"),
            Command("Pre&vious cue", partial(self.move, -1), "PgUp"),
            Command("&First cue", partial(self.go_to, 0), "Home"),
            Command("&Blank the screen", self.toggle_blank, "B", "."),
            SEPARATOR,
            Command("&Add a cue here…", self.add_cue, "Ctrl+K"),
            Command("Open the built-in &talk", partial(self._engine.open_asked.emit, "talk")),
        )

    def start(self) -> None:
        if self.is_presenting:
            return
        self.is_presenting = True
        self._geometry = self._window.saveGeometry()
        self._dress()
        if self.screen is not None:
            self._window.setScreen(self.screen)
            self._window.move(self.screen.geometry().topLeft())
        self._window.showFullScreen()
        if self._cues or self._workspace.tab not in _TABS_PRESENTED:
            self._workspace.show_tab("talk" if self._cues else "overview")

    def stop(self) -> None:
        if self.is_presenting:
            self.is_presenting = False
            self.blank.hide()
            self._dress()
            self._window.showNormal()
            self._window.restoreGeometry(self._geometry)

    def toggle_blank(self) -> None:
        self.blank.setGeometry(self._window.rect())
        self.blank.setVisible(self.blank.isHidden())
        self.blank.raise_()

    def set_looping(self, looping: bool) -> None:
        self.is_looping = looping
        self._mind_loop(self._engine.snapshot)

    def move(self, steps: int) -> None:
        """Between cues or, in a study that has none, between tabs."""
        tab = self._workspace.tab
        if not self.blank.isHidden():
            self.blank.hide()
        elif not self._cues:
            place = _TABS_PRESENTED.index(tab) + steps if tab in _TABS_PRESENTED else 0
            self._workspace.show_tab(_TABS_PRESENTED[place % len(_TABS_PRESENTED)])
        elif tab != "talk":
            self._workspace.show_tab("talk")
        elif 0 <= self.cue_number + steps < len(self._cues):
            self.go_to(self.cue_number + steps, play=steps > 0)

    def go_to(self, number: int, play: bool = False) -> None:
        if not self._cues:
            return
        self.cue_number = number = max(0, min(number, len(self._cues) - 1))
        if self._workspace.tab != "talk":
            self._workspace.show_tab("talk")
            return
        cue, page, runner = self._cues[number], self._workspace.page(), self._engine.runner
        assert isinstance(page, TalkPage)
        self.dwell.stop()
        self._workspace.enlarge(None)
        with self._engine.reporting():
            page.show_cue(number)
            self._engine.watch(page.problem)
        if play and cue.play_from is not None:
            runner.seek(cue.play_from)
            runner.set_speed(speed_for((cue.round - cue.play_from) / _LONGEST_PLAY_S))
            runner.play(until=cue.round)
        else:
            runner.seek(cue.round)

    def begin_study(self) -> None:
        with self._engine.reporting():
            check_cues(self._engine.snapshot.scenario, self._engine.snapshot.frames)

    def add_cue(self) -> None:
        """A cue for the present round, showing what the user picks from this tab."""
        self._engine.runner.pause()
        page = self._workspace.page()
        cue = _ask_for_cue(self._window, page, self._workspace.look().round)
        if cue is not None:
            main = self._engine.snapshot.scenario.problem
            if self._engine.revise(main, lambda part: replace(part, cues=(*part.cues, cue))):
                self._engine.told.emit(f"Added cue {len(self._cues)}. The Talk tab shows it.")
                self.begin_study()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.blank.setGeometry(self._window.rect())
            if self.is_presenting:
                QTimer.singleShot(0, self, self.changed.emit)  # it may be on another screen now
        return False

    @property
    def _cues(self) -> tuple[Cue, ...]:
        return self._engine.snapshot.scenario.cues

    def _toggle_looping(self) -> None:
        self.set_looping(not self.is_looping)

    def _list_screens(self) -> MenuItems:
        def choose(screen: QScreen) -> None:
            self.screen = screen

        def is_chosen(screen: QScreen) -> bool:
            return screen is (self.screen or self._window.screen())

        for number, screen in enumerate(QGuiApplication.screens(), 1):
            size = f"{screen.size().width()}×{screen.size().height()}"
            text = menu_text(f"{number}: {screen.name()} ({size})")
            yield Command(text, partial(choose, screen), checked=partial(is_chosen, screen))

    def _dress(self) -> None:
        self._window.menuBar().setVisible(not self.is_presenting)
        self._workspace.set_presenting(self.is_presenting)
        self.changed.emit()

    def _adopt(self, page: Page) -> None:
        if isinstance(page, TalkPage):
            page.moved.connect(self.move)
            page.present.connect(self.start)

    def _return_to_talk(self, tab: str) -> None:
        if tab == "talk":
            self.go_to(self.cue_number)

    def _mind_loop(self, snapshot: Snapshot) -> None:
        if not self.is_looping or snapshot.playing or snapshot.lagging_round is not None:
            self.dwell.stop()
        elif not self.dwell.isActive():
            self.dwell.start()

    def _loop_on(self) -> None:
        if self._cues:
            self.go_to((self.cue_number + 1) % len(self._cues), play=True)
        else:
            self._engine.runner.play()


def _ask_for_cue(parent: QWidget, page: Page, round_number: int) -> Cue | None:
    names = {spec.title: key for key, spec in views_of(page.problem).plots.items()}
    views = {"network": "Diagram"} if page.pane is not None else {}
    for panel in page.panels().values():
        if isinstance(panel, RoundPlot) and panel.spec.title in names:
            views[names[panel.spec.title]] = panel.spec.title
        elif isinstance(panel, FleetView):
            views["fleet"] = "Fleet"
    view = Chooser("View", "What the cue shows")
    view.offer(views or {"network": "Diagram"})
    title = text_field("Title", "The heading of the slide")
    caption = QPlainTextEdit(tabChangesFocus=True)
    explain(caption, "Caption", "A figure's name in braces is filled in from the run")
    caption.setPlaceholderText("As in: The network now loses {loss_kw} kW.")
    form = QFormLayout()
    for name, field in (("Show", view), ("Title", title), ("Caption", caption)):
        form.addRow(name, field)
    if not confirmed(parent, f"Add a cue at round {round_number:,}", form, "Add"):
        return None
    cue = Cue(
        round=round_number,
        view=view.key(),
        problem=page.problem,
        title=title.text(),
        caption=caption.toPlainText(),
    )
    if page.pane is None:
        return cue
    return replace(cue, colouring=page.pane.colouring_shown(), region=page.pane.diagram.region())
