"""Which display the audience sees, and which the speaker."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from tieline.app.widgets.controls import menu_text
from tieline.app.window.menus import Command, MenuItems

_FRAME = QSize(8, 40)
"""Borders and a title bar, which cannot be measured until the window is shown."""


class Displays:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        self.chosen: QScreen | None = None

    def stage(self, has_notes: bool) -> QScreen:
        """Unless one is chosen, the window's own. But notes belong on the primary display, which is
        the laptop's, so a talk goes to another if there is one."""
        screens, own = QGuiApplication.screens(), self._window.screen()
        if self.chosen is not None and self.chosen in screens:
            return self.chosen
        if has_notes and own is QGuiApplication.primaryScreen():
            return self.other_than(own) or own
        return own

    def other_than(self, stage: QScreen) -> QScreen | None:
        """A display that mirrors the stage is no other."""
        screens = (QGuiApplication.primaryScreen(), *QGuiApplication.screens())
        return next((s for s in screens if not s.geometry().intersects(stage.geometry())), None)

    def items(self, has_notes: bool) -> MenuItems:
        def choose(screen: QScreen) -> None:
            self.chosen = screen

        def is_chosen(screen: QScreen) -> bool:
            return screen is self.stage(has_notes)

        for number, screen in enumerate(QGuiApplication.screens(), 1):
            size = f"{screen.size().width()}×{screen.size().height()}"
            text = menu_text(f"{number}: {screen.name()} ({size})")
            yield Command(text, partial(choose, screen), checked=partial(is_chosen, screen))


def fit_to_screen(window: QWidget, size: QSize) -> None:
    """Where that size and a title bar would not fit, the window opens maximised."""
    window.resize(size)
    room = window.screen().availableSize() - _FRAME
    is_real = QGuiApplication.platformName() != "offscreen"
    if is_real and size.boundedTo(room) != size:
        window.setWindowState(Qt.WindowState.WindowMaximized)


def fill_screen(window: QWidget, screen: QScreen) -> None:
    if window.screen() is not screen:
        if window.isFullScreen():
            window.showNormal()
        window.setScreen(screen)
        window.move(screen.geometry().topLeft())
    window.showFullScreen()
