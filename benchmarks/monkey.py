"""Seeded random use of whatever controls the window is showing, dialogs and menus included."""

import random
import time
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QPushButton,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

from benchmarks.soak_approaches import APPROACHES, Step
from benchmarks.soak_controls import controls_in, is_usable, name_of, way_to, without_numbers
from benchmarks.soak_files import SoakFiles
from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.window.main_window import MainWindow

_TEXTS = ("7", "line 11", "bus 20", "14, 17", "", "=1+1", "<b>x</b>", "{loss_kw}", "no such", "-1")
_KEYS = (
    *("1", "2", "3", "Esc", "Esc", "Tab", "PgDown", "PgUp", "Right", "Left", "+", "0", "Ctrl+Z"),
    *("Up", "Down", "Return", "Del", "Space"),
)
_NETWORKS_OPENED = ("135b8f", "33b1f", "mv_oberrhein", "case33bw")
_LARGEST_NUMBER = 2000
_ACTIONS_A_STUDY = 150
_ACTIONS_AFTER_AN_APPROACH = 60
_PATIENCE_S = 15
_BY_MOUSE = QContextMenuEvent.Reason.Mouse
_LEFT = Qt.MouseButton.LeftButton


class Monkey:
    def __init__(self, window: MainWindow, seed: int, folder: Path) -> None:
        """The system's file dialogs are answered with files in `folder`."""
        self._window, self._random, self._folder = window, random.Random(seed), folder
        self._files = SoakFiles(folder, self._random)
        self.used: Counter[str] = Counter()
        self._known: set[str] = set()
        self._next_study_at = _ACTIONS_A_STUDY
        self._approaches: list[str] = []
        self._steps: deque[Step] = deque()
        self._give_up_at = 0.0
        self._half_tried: list[QWidget] = []
        """The buttons whose menus have entries left to try, and the menu bar if it has."""
        self._always_in_bar: set[str] = set()
        self.given_up: list[str] = []
        """The steps of approaches whose control never became usable."""
        self.last = ""

    def never_reached(self) -> list[str]:
        """The controls and menu items that the window has made, shown or not, and that were
        never used. A dialog's are known only once it has been opened."""
        self._known.update(map(name_of, controls_in(self._window, with_hidden=True)))
        return sorted(self._known - set(self.used))

    def act(self) -> None:
        chance, modal = self._random.random(), QApplication.activeModalWidget()
        sheets = [w for w in QApplication.topLevelWidgets() if w.isVisible() and w.parent()]
        if isinstance(popup := QApplication.activePopupWidget(), QMenu):
            self._choose_from(popup)
        elif modal is not None and modal.objectName() == "waiting":
            if chance < 0.02 and not self._steps:
                self._use_one_of(modal)
        elif self._steps:
            self._take_step(modal)
        elif (opener := self._menu_to_finish(modal)) is not None:
            self._use(opener)
        elif modal is not None:
            self._use_one_of(modal)
        elif sheets and chance < 0.5:
            self._use_one_of(sheets[0])
        elif sheets:
            sheets[0].close()
        elif self.used.total() >= self._next_study_at:
            self._move_on()
        elif chance < 0.1:
            self._use(self._window.menuBar())
        elif chance < 0.16:
            key = self._random.choice(_KEYS)
            self._note(f"key {key}")
            self._window.activateWindow()
            QTest.keySequence(self._window.focusWidget() or self._window, QKeySequence(key))
        elif chance < 0.19:
            self._window.workspace.transport.speed.choose("full")
            self._window.engine.runner.play()
        elif chance < 0.2:
            self._window.resize(self._random.randint(1000, 1280), self._random.randint(620, 720))
        else:
            self._use_one_of(self._window)

    def _choose_from(self, popup: QMenu) -> None:
        """It is a plot's menu, or else a key has opened a button's."""
        popup.close()
        buttons = (each for each in self._window.findChildren(QPushButton) if each.menu() is popup)
        if isinstance(chart := popup.parent(), Chart):
            self._trigger_one_of(popup.actions(), "plot menu", chart.menu_button)
        elif (button := next(buttons, None)) is not None:
            self._use(button)
        else:
            self._trigger_one_of(popup.actions(), "other menu")

    def _menu_to_finish(self, modal: QWidget | None) -> QWidget | None:
        """Entries that name a study's curves or panels may never be offered again."""
        self._half_tried = [each for each in self._half_tried if isValid(each)]
        within = (each for each in self._half_tried if modal in (None, each.window()))
        opener = next(within, None)
        if opener is not None:
            self._half_tried.remove(opener)
        return opener if opener is not None and is_usable(opener) else None

    def _move_on(self) -> None:
        """Many controls belong to one kind of study, which chance alone would seldom open."""
        self._window.presenter.stop()
        if self._random.random() < 0.6:
            self._approaches = self._approaches or self._random.sample(
                [*APPROACHES], len(APPROACHES)
            )
            self.approach(self._approaches.pop())
            return
        self._next_study_at = self.used.total() + _ACTIONS_A_STUDY
        studies = next(m for m in self._window.findChildren(QMenu) if "&built-in" in m.title())
        self._trigger_one_of([studies.menuAction()], "menu")

    def approach(self, name: str) -> None:
        """The next actions follow this script."""
        approach = APPROACHES[name]
        self._note(f"approaching {name}")
        self._next_study_at = self.used.total() + len(approach.steps) + _ACTIONS_AFTER_AN_APPROACH
        file = self._folder / approach.study
        if self._window.files.open(file if file.suffix else approach.study):
            self._window.engine.runner.pause()
            self._window.workspace.show_tab(approach.tab)
            self._steps.extend(approach.steps)
            self._give_up_at = time.monotonic() + _PATIENCE_S

    def _take_step(self, modal: QWidget | None) -> None:
        step, parent = self._steps[0], modal or self._window
        everywhere = controls_in(parent, with_hidden=True)
        named = [c for c in everywhere if name_of(c).startswith(step.control)]
        control = next(filter(is_usable, named), None)
        item = self._window.menus.actions.get(step.control.removeprefix("menu > "))
        if control is None and item is None:
            page = self._window.workspace.page()
            # One that is out of sight may still be disabled for an earlier study.
            for each in sorted(filter(page.isAncestorOf, named), key=QWidget.isEnabled):
                for turn in way_to(each, page):
                    turn()
            if time.monotonic() > self._give_up_at:
                self.given_up.append(step.control)
                self._steps.clear()
            return
        self._steps.popleft()  # first, since the step may wait in a dialog for the next
        self._give_up_at = time.monotonic() + _PATIENCE_S
        if control is not None:
            self._use(control, step.value)
        elif item is not None:
            self._note(step.control)
            item.trigger()

    def _note(self, what: str) -> None:
        self.used[what] += 1
        self.last = what

    def _least_used(self, names: list[str]) -> int:
        """A place in the list. The less a name has been used, the likelier it is."""
        self._known.update(names)
        unused = [place for place, name in enumerate(names) if not self.used[name]]
        if unused and self._random.random() < 0.6:  # it may not be there for long
            return self._random.choice(unused)
        alike = Counter(names)
        weights = [(0.02 + 1 / (1 + self.used[name]) ** 3) / alike[name] for name in names]
        return self._random.choices(range(len(names)), weights)[0]

    def _use_one_of(self, parent: QWidget) -> None:
        usable = [control for control in controls_in(parent) if is_usable(control)]
        if parent is not self._window:
            self._known.update(map(name_of, controls_in(parent, with_hidden=True)))
        staying = [c for c in usable if not isinstance(c.parent(), QDialogButtonBox)]
        if all(self.used[name_of(control)] for control in staying):
            share = 0.5 if parent is self._window else 0.9
            if self._random.random() < share and self._seek_unused(parent):
                return
        elif self._random.random() < 0.95:
            usable = staying
        if usable:
            self._use(usable[self._least_used([name_of(control) for control in usable])])

    def _seek_unused(self, parent: QWidget) -> bool:
        """Go to the tab of a control that has not been used, or else to any of the window's."""
        tabs, controls = self._window.workspace.tabs, controls_in(parent, with_hidden=True)
        is_window = parent is self._window
        if is_window and not tabs.isVisible():
            return False
        self._random.shuffle(controls)
        hidden = (c for c in controls if c.isEnabled() and not c.isVisible())
        ways = (way_to(c, parent) for c in hidden if not self.used[name_of(c)])
        way = next(filter(None, ways), [lambda: self._use(tabs)] * is_window)
        self._note("seeking")
        for step in way:
            step()
        return bool(way)

    def _use(self, control: QWidget, value: str | float | None = None) -> None:
        """With no `value`, chance gives one."""
        if isinstance(control, QMenuBar):
            self._trigger_one_of(control.actions(), "menu", control)
            return
        self._note(name_of(control))
        choose = self._random
        if isinstance(control, QPushButton) and control.menu() is not None:
            self._trigger_one_of([control.menu().menuAction()], name_of(control), control)
        elif isinstance(control, QAbstractButton) and isinstance(value, bool):
            control.setChecked(value)
        elif isinstance(control, QAbstractButton):
            self._files.next_choice = None if value is None else str(value)
            control.click()
        elif isinstance(control, QComboBox):
            anywhere = choose.randrange(max(1, control.count()))
            control.setCurrentIndex(anywhere if value is None else control.findData(value))
        elif isinstance(control, QDoubleSpinBox):
            most = min(_LARGEST_NUMBER, 2 * abs(control.value()) + 5 * control.singleStep())
            control.setValue(float(value or choose.uniform(max(control.minimum(), -most), most)))
        elif isinstance(control, QLineEdit):
            control.setText(str(value or choose.choice(_TEXTS)))
            if control.window() is self._window or choose.random() < 0.2:  # it ends a dialog
                QTest.keyClick(control, Qt.Key.Key_Return)
        elif isinstance(control, QPlainTextEdit):
            control.setPlainText(choose.choice(_TEXTS))
        elif isinstance(control, QAbstractItemView) and value is not None:
            control.setCurrentIndex(control.model().index(int(value), 0))
        elif isinstance(control, QAbstractItemView):
            self._use_rows(control)
        elif isinstance(control, QTabBar):
            anywhere = choose.randrange(max(1, control.count()))
            tab = control.tabRect(anywhere if value is None else int(value))
            QTest.mouseClick(control, _LEFT, pos=tab.center())
        elif isinstance(control, Diagram) and choose.random() < 0.6:
            self._pick_in(control)
        else:
            self._point_at(control.viewport() if isinstance(control, Chart) else control)

    def _use_rows(self, view: QAbstractItemView) -> None:
        places = (self._place_in(view.viewport()) for _ in range(20))
        place = next((at for at in places if view.indexAt(at).isValid()), None)
        if place is None or self._random.random() < 0.2:
            self._point_at(view.viewport())
            return
        QTest.mouseClick(view.viewport(), _LEFT, pos=place)
        if self._random.random() < 0.3 and isValid(view):
            QTest.mouseDClick(view.viewport(), _LEFT, pos=place)

    def _pick_in(self, diagram: Diagram) -> None:
        """A right click picks a line or a bus, and is turned down anywhere else."""
        for _ in range(60):
            place = self._place_in(diagram)
            event = QContextMenuEvent(_BY_MOUSE, place, diagram.mapToGlobal(place))
            diagram.contextMenuEvent(event)
            if event.isAccepted():
                return

    def _place_in(self, widget: QWidget) -> QPoint:
        x, y = (self._random.randint(1, max(1, side)) for side in (widget.width(), widget.height()))
        return QPoint(x, y)

    def _point_at(self, widget: QWidget) -> None:
        first, second = self._place_in(widget), self._place_in(widget)
        chance, plain = self._random.random(), Qt.KeyboardModifier.NoModifier
        QTest.mouseMove(widget, first)
        if not isValid(widget):  # a move lets the window run, which may have closed its dialog
            return
        if chance < 0.4:
            QTest.mouseClick(widget, _LEFT, plain, first)
        elif chance < 0.5:
            QTest.mouseDClick(widget, _LEFT, plain, first)
        elif chance < 0.8:
            QTest.mousePress(widget, _LEFT, plain, first)
            QTest.mouseMove(widget, second)
            if isValid(widget):
                QTest.mouseRelease(widget, _LEFT, plain, second)
        else:
            place = (QPointF(first), QPointF(widget.mapToGlobal(first)))
            turn = (QPoint(), QPoint(0, 120 * self._random.randint(-4, 6)))
            state = (Qt.MouseButton.NoButton, plain, Qt.ScrollPhase.NoScrollPhase, False)
            QApplication.sendEvent(widget, QWheelEvent(*place, *turn, *state))

    def _trigger_one_of(
        self, actions: list[QAction], menu: str, opener: QWidget | None = None
    ) -> None:
        """With an `opener`, the next actions come back for the entries that were never used."""
        if not (items := list(_items(actions, self._window))):
            return
        names = [f"{menu} > {without_numbers(item.iconText())}" for item in items]
        if isinstance(opener, QMenuBar):
            self._always_in_bar = self._always_in_bar or set(names)
        new = [name for name in names if not self.used[name] and name not in self._always_in_bar]
        place = self._least_used(names)
        if new and opener is not None:
            place = names.index(self._random.choice(new))
            self._half_tried += [opener] * (len(new) > 1)
        self._note(names[place])
        items[place].trigger()


def _items(actions: list[QAction], window: QWidget) -> Iterator[QAction]:
    """Every menu item but Quit, and only a few of the many networks."""
    menus = {menu.menuAction(): menu for menu in window.findChildren(QMenu)}
    for action in actions:
        if action in menus:
            menus[action].aboutToShow.emit()
            inner = _items(menus[action].actions(), window)
            is_networks = action.iconText() == "From pandapower"
            yield from (i for i in inner if not is_networks or i.iconText() in _NETWORKS_OPENED)
        elif action.isEnabled() and not action.isSeparator() and action.iconText() != "Quit":
            yield action
