"""The window: a workspace with menus round it, and what is remembered between starts."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeySequence,
    QShortcut,
)
from PySide6.QtWidgets import QMainWindow

from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import DARK, LIGHT, THEMES, Theme
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.style import app_icon, apply_theme, presenting_scale
from tieline.app.window.exports import Exports
from tieline.app.window.files.study_files import StudyFiles
from tieline.app.window.help import show_about, show_shortcuts
from tieline.app.window.housekeeping import Housekeeper
from tieline.app.window.menus import (
    SEPARATOR,
    Command,
    MenuItems,
    Menus,
    StandardKey,
    Submenu,
    only_while,
)
from tieline.app.window.plugins import plugin_menu
from tieline.app.window.presenting.displays import fit_to_screen
from tieline.app.window.presenting.presenter import Presenter
from tieline.app.window.study_settings import edit_settings
from tieline.app.window.transport import DEFAULT_ROUNDS_PER_S
from tieline.app.window.workspace import TABS, Workspace
from tieline.engine.scenario.opening import in_opening_order
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.runner import Runner, Snapshot
from tieline.engine.simulation.study import Study

FIRST_SIZE = QSize(1280, 720)
_TYPE_STEP, _LARGEST_TYPE = 0.1, 2.0


@guarded
class MainWindow(QMainWindow):
    def __init__(
        self, scenario: Scenario, source: str | None = None, theme_name: str | None = None
    ) -> None:
        """`source` is the file or name that the scenario came from. The run starts paused."""
        runner = Runner(Study(scenario), DEFAULT_ROUNDS_PER_S)
        super().__init__()
        self._settings = QSettings(
            QSettings.Format.IniFormat, QSettings.Scope.UserScope, "tieline", "tieline"
        )
        self._base_theme = THEMES.get(
            theme_name or str(self._settings.value("theme")), _usual_theme()
        )
        self._type_scale = 1.0
        self.theme = self._base_theme
        apply_theme(self, self.theme)
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)
        self.engine = EngineLink(runner)
        self.engine.window = self
        self.workspace = Workspace(self.engine, self.theme)
        self.setCentralWidget(self.workspace)
        self.files = StudyFiles(self.workspace, self.engine, self._settings)
        self.presenter = Presenter(self, self.workspace, self.engine)
        self.exports = Exports(self.workspace, self.engine)
        self.menus = Menus(self, self._menus())
        for key, tab in zip("123456789", TABS, strict=False):
            QShortcut(QKeySequence(f"Ctrl+{key}"), self, partial(self.go_to_tab, tab))
        for number, key in enumerate("123456789"):
            QShortcut(QKeySequence(key), self, partial(self.workspace.enlarge_panel, number))
        self.engine.changed.connect(self._show_snapshot)
        self.engine.open_asked.connect(self.files.open)
        self.files.opened.connect(self._show_study)
        self.presenter.stage.changed.connect(self._dress)
        self.workspace.tab_changed.connect(lambda _: self.menus.refresh())
        geometry = self._settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            fit_to_screen(self, FIRST_SIZE)
        self.files.begin(scenario, source, play=False)
        self.files.offer_recovery()
        self._housekeeper = Housekeeper(self)
        self.files.opened.connect(self._housekeeper.expect_garbage)

    def toggle_theme(self) -> None:
        self._base_theme = LIGHT if self._base_theme.is_dark else DARK
        self._settings.setValue("theme", self._base_theme.name)
        self._dress()

    def enlarge_type(self, steps: int) -> None:
        fitting = min(self.screen().size().width() / 1100, self.screen().size().height() / 600)
        largest = max(1.0, min(_LARGEST_TYPE, fitting))
        self._type_scale = max(
            1 - 2 * _TYPE_STEP, min(largest, self._type_scale + steps * _TYPE_STEP)
        )
        self._dress()

    def toggle_full_screen(self) -> None:
        if self.presenter.is_presenting:
            self.presenter.stop()
        else:
            self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def back_out(self) -> None:
        """One layer at a time: a blank screen, a message, an enlarged panel, full screen."""
        if not self.presenter.stage.blank.isHidden():
            self.presenter.stage.blank.hide()
        elif not self.workspace.banner.isHidden():
            self.workspace.banner.hide()
        elif not self.workspace.enlarge(None) and self.isFullScreen():
            self.toggle_full_screen()

    def go_to_tab(self, tab: str) -> None:
        if tab != "talk" or self.engine.snapshot.scenario.cues:
            self.workspace.show_tab(tab)

    def focus_search(self) -> None:
        if self.workspace.page().pane is None:
            self.workspace.show_tab("network")
        if (pane := self.workspace.page().pane) is not None:
            pane.search.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # After the drop has ended, and a network before the loads that go on it.
        ordered = in_opening_order(paths)
        QTimer.singleShot(0, self, lambda: all(self.files.open(path) for path in ordered))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.presenter.stop()
        if self.engine.is_running and not self.files.saver.may_drop_work():
            event.ignore()
            return
        if not self.isFullScreen():
            self._settings.setValue("geometry", self.saveGeometry())
        self.shut_down()

    def shut_down(self) -> None:
        self.files.saver.close()
        self.presenter.set_looping(False)
        self.presenter.stage.hide_speaker()
        self.workspace.stop_work()
        self.engine.stop()
        self._housekeeper.stop()

    def _menus(self) -> dict[str, MenuItems]:
        return {
            "&File": (
                *self._off_stage(self.files.menu()),
                SEPARATOR,
                *self._off_stage(plugin_menu(self.engine)),
                SEPARATOR,
                Command("&Quit", self.close, "Ctrl+Q"),
            ),
            "&Edit": self._edit_menu(),
            "&Run": self.workspace.transport.menu(),
            "&View": self._view_menu(),
            "&Present": self.presenter.menu(),
            "E&xport": self._off_stage(self.exports.menu()),
            "&Help": (
                Command("&Keyboard shortcuts", lambda: show_shortcuts(self, self.actions()), "F1"),
                Command("&About tieline", partial(show_about, self)),
            ),
        }

    def _off_stage(self, items: MenuItems) -> MenuItems:
        """Their dialogs would show the audience the speaker's files."""
        return only_while(lambda: not self.presenter.is_presenting, items)

    def _edit_menu(self) -> MenuItems:
        engine, redo_keys = self.engine, ("Ctrl+Shift+Z", "Ctrl+Y")
        history = (
            Command(
                "&Undo", engine.undo, StandardKey.Undo, enabled=lambda: engine.snapshot.can_undo
            ),
            Command("&Redo", engine.redo, *redo_keys, enabled=lambda: engine.snapshot.can_redo),
        )

        def may_edit() -> bool:
            """On stage, a slip would undo the last edit of the talk itself."""
            return not (self.presenter.is_presenting and self.presenter.is_in_talk())

        return (
            *only_while(may_edit, history),
            SEPARATOR,
            Command("&Find a line or bus", self.focus_search, StandardKey.Find),
            *self._off_stage(
                [Command("&Study settings…", partial(edit_settings, engine), "Ctrl+,")]
            ),
        )

    def _view_menu(self) -> MenuItems:
        return (
            Command("&Dark theme", self.toggle_theme, "Ctrl+D", checked=lambda: self.theme.is_dark),
            Command("&Larger type", partial(self.enlarge_type, 1), "Ctrl++", "Ctrl+="),
            Command("&Smaller type", partial(self.enlarge_type, -1), "Ctrl+-"),
            SEPARATOR,
            Submenu("&Enlarge a panel", self.workspace.list_panels, "No panels on this tab"),
            Command("&Full screen", self.toggle_full_screen, "F11"),
            Command("&Back to the normal view", self.back_out, "Esc"),
        )

    def _dress(self) -> None:
        scale = self._type_scale
        if self.presenter.is_presenting:
            scale *= presenting_scale(self.screen().size())
        theme = self._base_theme.scaled(scale)
        if theme != self.theme:
            self.theme = theme
            apply_theme(self, theme)
            self.workspace.set_theme(theme)
        self.menus.refresh()

    def _show_study(self, scenario: Scenario) -> None:
        self.presenter.cue_number = 0
        self.workspace.show_study(scenario)
        self.presenter.begin_study()
        self._show_snapshot(self.engine.snapshot)

    def _show_snapshot(self, snapshot: Snapshot) -> None:
        self.menus.refresh()
        name = self.files.saver.path.name if self.files.saver.path else snapshot.main.title
        self.setWindowTitle(f"{name.replace('[*]', '')}[*] — tieline")
        self.setWindowModified(self.files.saver.is_unsaved)


def _usual_theme() -> Theme:
    is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if is_dark else LIGHT
