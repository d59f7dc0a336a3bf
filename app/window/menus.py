"""The menus and their shortcuts. A shortcut still works while the menu bar is hidden."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QScreen, QShortcut
from PySide6.QtWidgets import QMenu

from tieline.app.panels.table_choice import ask_for_table
from tieline.app.widgets.controls import menu_text
from tieline.app.window.help import show_about, show_shortcuts
from tieline.app.window.study_settings import edit_settings
from tieline.app.window.workspace import TABS
from tieline.engine.grid.formats.pandapower.bundled import bundled_names
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION
from tieline.engine.scenario.opening import OVERVIEW
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario

if TYPE_CHECKING:
    from tieline.app.window.main_window import MainWindow

_Key = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        """By their text."""
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_run(bar.addMenu("&Run"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_present(bar.addMenu("&Present"))
        self._fill_export(bar.addMenu("E&xport"))
        menu = bar.addMenu("&Help")
        shortcuts = partial(show_shortcuts, window, self.actions.values())
        self._add(menu, "&Keyboard shortcuts", shortcuts, "F1")
        self._add(menu, "&About tieline", partial(show_about, window))
        for number, tab in enumerate(TABS, 1):
            QShortcut(QKeySequence(f"Ctrl+{number}"), window, partial(window.go_to_tab, tab))
        for number in range(9):
            QShortcut(
                QKeySequence(str(number + 1)),
                window,
                partial(window.workspace.enlarge_panel, number),
            )

    def _add(self, menu: QMenu, text: str, do: Callable[[], object], *keys: str | _Key) -> QAction:
        action = menu.addAction(text)
        sequences = (QKeySequence(key) for key in keys)
        action.setShortcuts(list({s.toString(): s for s in sequences if not s.isEmpty()}.values()))
        action.triggered.connect(lambda: do())
        self._window.addAction(action)
        self.actions[text.replace("&", "").rstrip("…")] = action
        return action

    def _listing(self, menu: QMenu, title: str, fill: Callable[[QMenu], None]) -> None:
        """A submenu that is filled each time it opens."""
        submenu = QMenu(title, menu)

        def refill() -> None:
            submenu.clear()
            for inner in submenu.findChildren(QMenu):
                inner.deleteLater()
            fill(submenu)

        submenu.aboutToShow.connect(refill)
        menu.addMenu(submenu)

    def _fill_file(self, menu: QMenu) -> None:
        files, engine = self._window.files, self._window.engine
        self._add(menu, "&New study", partial(files.open, OVERVIEW), _Key.New)
        self._add(menu, "&Open…", files.ask_to_open, _Key.Open)
        self._listing(menu, "Open &recent", self._list_recent)
        self._listing(menu, "Open a &built-in study", self._list_scenarios)
        self._listing(menu, "Open a ne&twork by name", self._list_networks)
        menu.addSeparator()
        self._add(menu, "Use a &load profile…", partial(ask_for_table, engine, RECONFIGURATION))
        self._add(
            menu, "Use a regulation si&gnal…", partial(ask_for_table, engine, DEMAND_RESPONSE)
        )
        self._add(menu, "&What was read from the network", files.report_network)
        menu.addSeparator()
        self._add(menu, "&Save", files.save, _Key.Save)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        engine = self._window.engine
        self._add(menu, "&Undo", engine.undo, _Key.Undo)
        self._add(menu, "&Redo", engine.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        self._add(menu, "&Find a line or bus", self._window.focus_search, _Key.Find)
        self._add(menu, "&Study settings…", partial(edit_settings, engine), "Ctrl+,")

    def _fill_run(self, menu: QMenu) -> None:
        engine, transport = self._window.engine, self._window.workspace.transport
        self._add(menu, "&Play or pause", engine.toggle, "Space")
        self._add(menu, "&Step", engine.runner.step, "Right")
        self._add(menu, "Step &back", partial(engine.runner.step, -1), "Left")
        self._add(menu, "&Restart", engine.restart, "Ctrl+R")
        menu.addSeparator()
        self._add(menu, "&Faster", partial(transport.change_speed, 1), "]")
        self._add(menu, "S&lower", partial(transport.change_speed, -1), "[")

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&Dark theme", window.toggle_theme, "Ctrl+D").setCheckable(True)
        self._add(menu, "&Larger type", partial(window.enlarge_type, 1), "Ctrl++", "Ctrl+=")
        self._add(menu, "&Smaller type", partial(window.enlarge_type, -1), "Ctrl+-")
        menu.addSeparator()
        self._listing(menu, "&Enlarge a panel", self._list_panels)
        self._add(menu, "&Full screen", window.toggle_full_screen, "F11")
        self._add(menu, "&Back to the normal view", window.back_out, "Esc")

    def _fill_present(self, menu: QMenu) -> None:
        presenter = self._window.presenter
        self._add(menu, "&Presenter mode", presenter.start, "F5", "Shift+F5")
        self._listing(menu, "&Display", self._list_screens)
        loop = self._add(menu, "&Loop unattended", lambda: presenter.set_looping(loop.isChecked()))
        loop.setCheckable(True)
        menu.addSeparator()
        self._add(menu, "&Next cue", partial(presenter.move, 1), "PgDown")
        self._add(menu, "Pre&vious cue", partial(presenter.move, -1), "PgUp")
        self._add(menu, "&First cue", partial(presenter.go_to, 0), "Home")
        self._add(menu, "&Blank the screen", presenter.toggle_blank, "B", ".")
        menu.addSeparator()
        self._add(menu, "&Add a cue here…", presenter.add_cue, "Ctrl+K")
        self._add(menu, "Open the built-in &talk", partial(self._window.files.open, "talk"))

    def _fill_export(self, menu: QMenu) -> None:
        window, exports = self._window, self._window.exports
        self._add(menu, "&Picture…", exports.picture, "Ctrl+E")
        self._add(menu, "&Copy a picture…", exports.copy, "Ctrl+Shift+C")
        self._add(menu, "&Strip of rounds…", lambda: exports.strip(window.theme))
        self._add(menu, "&Video…", exports.video)
        menu.addSeparator()
        self._add(menu, "&Data behind a panel…", exports.data)
        self._add(menu, "&Results of this study…", exports.results)
        self._add(menu, "This round's &network, for pandapower…", exports.network_state)

    def _list_recent(self, menu: QMenu) -> None:
        for name in self._window.files.recent:
            menu.addAction(menu_text(name), partial(self._window.files.open, Path(name)))
        if menu.isEmpty():
            menu.addAction("No files yet").setEnabled(False)

    def _list_scenarios(self, menu: QMenu) -> None:
        for name in built_in_scenarios():
            title = menu_text(load_scenario(name).title or name)
            menu.addAction(title, partial(self._window.files.open, name))

    def _list_networks(self, menu: QMenu) -> None:
        for name in BUILT_IN_NETWORKS:
            menu.addAction(name, partial(self._window.files.open, name))
        bundled = QMenu("From pandapower", menu)  # PySide never frees one made by addMenu(title)
        menu.addMenu(bundled)
        for name in bundled_names():
            bundled.addAction(name, partial(self._window.files.open, name))

    def _list_panels(self, menu: QMenu) -> None:
        for number, name in enumerate(self._window.workspace.page().panels()):
            menu.addAction(
                f"{menu_text(name)}\t{number + 1}",
                partial(self._window.workspace.enlarge_panel, number),
            )
        if menu.isEmpty():
            menu.addAction("No panels on this tab").setEnabled(False)

    def _list_screens(self, menu: QMenu) -> None:
        presenter = self._window.presenter

        def choose(screen: QScreen) -> None:
            presenter.screen = screen

        for number, screen in enumerate(QGuiApplication.screens(), 1):
            size = f"{screen.size().width()}×{screen.size().height()}"
            action = menu.addAction(menu_text(f"{number}: {screen.name()} ({size})"))
            action.triggered.connect(lambda _=False, screen=screen: choose(screen))
            action.setCheckable(True)
            action.setChecked(screen is (presenter.screen or self._window.screen()))
