"""Menus made from the items that each part of the window offers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

StandardKey = QKeySequence.StandardKey


class Command:
    def __init__(
        self,
        text: str,
        do: Callable[[], object],
        *keys: str | StandardKey,
        enabled: Callable[[], bool] | None = None,
        checked: Callable[[], bool] | None = None,
        keys_now: Callable[[], tuple[str, ...]] | None = None,
    ) -> None:
        """`enabled`, `checked` and `keys_now` are asked again at each `Menus.refresh`. Other
        commands do without a key for as long as `keys_now` gives it."""
        self.text, self.do, self.keys = text, do, keys
        self.enabled, self.checked, self.keys_now = enabled, checked, keys_now


@dataclass(frozen=True)
class Submenu:
    """A submenu that is filled each time it opens."""

    text: str
    items: Callable[[], "MenuItems"]
    if_empty: str = ""


SEPARATOR = None
MenuItems: TypeAlias = Iterable[Command | Submenu | None]


def only_while(is_allowed: Callable[[], bool], items: MenuItems) -> MenuItems:
    for item in items:
        if isinstance(item, Command):
            item.enabled = partial(_both, is_allowed, item.enabled)
        yield item


def _both(first: Callable[[], bool], second: Callable[[], bool] | None) -> bool:
    return first() and (second is None or second())


class Menus:
    """A shortcut still works while the menu bar is hidden."""

    def __init__(self, window: QMainWindow, menus: Mapping[str, MenuItems]) -> None:
        self._commands: dict[QAction, Command] = {}
        for title, items in menus.items():
            self._commands |= self._fill(window.menuBar().addMenu(title), items)
        window.addActions(list(self._commands))
        self.actions = {c.text.replace("&", "").rstrip("…"): a for a, c in self._commands.items()}
        """By their text."""
        self._taken: list[str] = []
        self.refresh()

    def refresh(self) -> None:
        for action, command in self._commands.items():
            _show_state(action, command)
        taken = [key for one in self._commands.values() if one.keys_now for key in one.keys_now()]
        if taken != self._taken:
            self._taken = taken
            for action, one in self._commands.items():
                kept = [key for key in one.keys if key not in taken]
                _set_keys(action, one.keys_now() if one.keys_now else kept)

    def _fill(self, menu: QMenu, items: MenuItems) -> dict[QAction, Command]:
        commands = {}
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, Submenu):
                self._add_listing(menu, item)
            else:
                commands[self._add_command(menu, item)] = item
        return commands

    def _add_command(self, menu: QMenu, command: Command) -> QAction:
        action = menu.addAction(command.text)
        _set_keys(action, command.keys)
        action.triggered.connect(lambda: command.do())
        action.setCheckable(command.checked is not None)
        _show_state(action, command)
        return action

    def _add_listing(self, menu: QMenu, listing: Submenu) -> None:
        submenu = QMenu(listing.text, menu)  # PySide never frees one made by addMenu(title)

        def refill() -> None:
            submenu.clear()
            for inner in submenu.findChildren(QMenu):
                inner.deleteLater()
            self._fill(submenu, listing.items())
            if submenu.isEmpty():
                submenu.addAction(listing.if_empty).setEnabled(False)

        submenu.aboutToShow.connect(refill)
        menu.addMenu(submenu)


def _set_keys(action: QAction, keys: Iterable[str | StandardKey]) -> None:
    sequences = (QKeySequence(key) for key in keys)
    action.setShortcuts(list({s.toString(): s for s in sequences if not s.isEmpty()}.values()))


def _show_state(action: QAction, command: Command) -> None:
    if command.enabled is not None:
        action.setEnabled(command.enabled())
    if command.checked is not None:
        action.setChecked(command.checked())
