"""The window on a projector: full screen, a small overlay, and the speaker's window elsewhere."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QMainWindow, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.talk.stage_bar import StageBar
from tieline.app.views.diagram.widget import Diagram
from tieline.app.window.menus import Command, MenuItems
from tieline.app.window.presenting.displays import Displays, fill_screen
from tieline.app.window.workspace import Workspace
from tieline.engine.simulation.frame import AnyFrame

if TYPE_CHECKING:
    from tieline.app.panels.talk.speaker import SpeakerWindow


class PresentingStage(QObject):
    changed = Signal()
    """It has opened or closed, or has moved to another display."""

    def __init__(self, window: QMainWindow, workspace: Workspace, engine: EngineLink) -> None:
        super().__init__(window)
        self._window, self._workspace, self._engine = window, workspace, engine
        self.is_open = False
        self.displays = Displays(window)
        self.speaker: SpeakerWindow | None = None
        self._screen: QScreen | None = None
        self._has_bar = True
        self.blank = QWidget(window)
        self.blank.setStyleSheet("background: black")
        self.blank.hide()
        self.bar = StageBar(engine, self._marked_lines)
        self.bar.setParent(window)
        self.bar.hide()
        workspace.banner.held_back.connect(self._tell_speaker)
        window.installEventFilter(self)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenRemoved.connect(self._screens_changed)
        application.screenAdded.connect(self._screens_changed)

    def menu(self) -> MenuItems:
        def is_open() -> bool:
            return self.is_open

        return (
            Command("&Inject noise on stage", self.bar.inject_noise, "N", enabled=is_open),
            Command("Next al&gorithm on stage", self.bar.next_algorithm, "A", enabled=is_open),
            Command("Fa&ult or repair on stage", self.bar.toggle_fault, "F", enabled=is_open),
            Command("&Overlay on stage", self._toggle_bar, "O", checked=lambda: self._has_bar),
            Command("S&wap the displays", self.swap, "X", enabled=is_open),
            Command("&Blank the screen", self.toggle_blank, "B", ".", enabled=is_open),
        )

    def open(self) -> None:
        self._geometry = self._window.saveGeometry()
        self.is_open = True
        self._dress()
        self._take(self.displays.stage(self._has_cues))
        if self.speaker is not None:
            self.speaker.reset_timer()

    def close(self) -> None:
        self.is_open = False
        self.blank.hide()
        self.hide_speaker()
        self._dress()
        self._window.showNormal()
        self._window.restoreGeometry(self._geometry)

    def swap(self) -> None:
        if self._screen is not None and (other := self.displays.other_than(self._screen)):
            self.displays.chosen = other
            self._take(other)

    def show_frame(self, frame: AnyFrame | None, is_slide: bool) -> None:
        """A slide shows its own round, and has room for the overlay at its foot."""
        bar, window = self.bar, self._window
        bar.show_frame(frame, has_round=not is_slide)
        bar.setVisible(self._has_bar and frame is not None)
        size, side = bar.sizeHint(), self._workspace.theme.px(20) if is_slide else 8
        self._workspace.set_foot(None if is_slide else size.height() * self._has_bar)
        width = size.width() if is_slide else window.width() - 2 * side
        bar.setGeometry(side, window.height() - size.height() - 3, width, size.height())

    def toggle_blank(self) -> None:
        self.blank.setGeometry(self._window.rect())
        self.blank.setVisible(self.blank.isHidden())
        self.blank.raise_()

    def show_speaker(self) -> None:
        """As an ordinary window, to rehearse with."""
        speaker = self._made_speaker()
        speaker.swap.hide()
        speaker.showNormal()
        speaker.raise_()
        self.changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.blank.setGeometry(self._window.rect())
            if self.is_open:
                QTimer.singleShot(0, self, self.changed.emit)  # it may be on another screen now
        return False

    @property
    def _has_cues(self) -> bool:
        return bool(self._engine.snapshot.scenario.cues)

    def _take(self, screen: QScreen) -> None:
        self._screen = screen
        self.hide_speaker()
        fill_screen(self._window, screen)
        if self._has_cues and (other := self.displays.other_than(screen)):
            speaker = self._engine.window = self._made_speaker()
            speaker.swap.show()
            fill_screen(speaker, other)
        self.changed.emit()

    def _made_speaker(self) -> "SpeakerWindow":
        from tieline.app.panels.talk.speaker import SpeakerWindow

        if self.speaker is None:
            theme = self._workspace.theme
            self.speaker = SpeakerWindow(self._window, self._engine, theme, self.swap)
            self.speaker.addActions(self._window.actions())  # the clicker works on either
        return self.speaker

    def hide_speaker(self) -> None:
        self._engine.window = self._window
        if self.speaker is not None:
            self.speaker.hide()

    def _screens_changed(self, _: QScreen) -> None:
        """A cable has been pulled or put back. The notes must not land on the stage."""
        if self.is_open:
            self.hide_speaker()
            QTimer.singleShot(0, self, self._take_again)

    def _take_again(self) -> None:
        if self.is_open:
            self._take(self.displays.stage(self._has_cues))

    def _tell_speaker(self, text: str) -> None:
        if self.speaker is not None:
            self.speaker.message.setText(text)

    def _toggle_bar(self) -> None:
        self._has_bar = not self._has_bar
        self.changed.emit()

    def _marked_lines(self) -> list[str]:
        diagrams = self._workspace.page().findChildren(Diagram)
        return [line for one in diagrams if one.isVisible() for line in one.look().lines]

    def _dress(self) -> None:
        self._window.menuBar().setVisible(not self.is_open)
        self._window.setAcceptDrops(not self.is_open)
        self._workspace.banner.set_held(self.is_open)
        self._workspace.set_presenting(self.is_open)
        self.bar.hide()
        self.changed.emit()
