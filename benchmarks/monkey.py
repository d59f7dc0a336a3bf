"""Seeded random use of whatever controls the window is showing, dialogs and menus included."""

import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QSplitterHandle,
    QTabBar,
    QWidget,
)

from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.drawing import PaintedView
from tieline.app.window.main_window import MainWindow
from tieline.app.window.timeline import Timeline

_POINTED_AT = (QSlider, QTabBar, QSplitterHandle, PaintedView, Diagram, Timeline)
_CONTROLS = (QAbstractButton, QAbstractItemView, QComboBox, QDoubleSpinBox, QLineEdit)
_TEXTS = ("7", "line 11", "bus 20", "14, 17", "", "=1+1", "<b>x</b>", "{loss_kw}", "no such", "-1")
_KEYS = ("1", "2", "3", "Esc", "Esc", "Tab", "PgDown", "PgUp", "Right", "Left", "+", "0", "Ctrl+Z")
_NETWORKS_OPENED = ("135b8f", "33b1f", "mv_oberrhein", "case33bw")
_LARGEST_NUMBER = 2000
_LEFT = Qt.MouseButton.LeftButton


class Monkey:
    def __init__(self, window: MainWindow, seed: int, folder: Path) -> None:
        """The system's file dialogs are answered with files in `folder`."""
        self._window, self._random, self._folder = window, random.Random(seed), folder
        self.used: Counter[str] = Counter()
        self.last = ""
        (folder / "loads.csv").write_text("load\n" + "0.6\n0.9\n1.2\n" * 200)
        (folder / "broken.m").write_text("mpc.bus = [1 2\n")
        QFileDialog.getSaveFileName = self._name_to_save  # type: ignore[assignment,method-assign]
        QFileDialog.getOpenFileName = self._name_to_open  # type: ignore[assignment,method-assign]

    def act(self) -> None:
        chance, modal = self._random.random(), QApplication.activeModalWidget()
        sheets = [w for w in QApplication.topLevelWidgets() if w.isVisible() and w.parent()]
        if modal is not None:
            if modal.objectName() != "waiting" or chance < 0.02:
                self._use_one_of(modal)
        elif sheets:
            sheets[0].close()
        elif chance < 0.08:
            self._trigger_one_of(self._window.menuBar().actions())
        elif chance < 0.16:
            key = self._random.choice(_KEYS)
            self._note(f"key {key}")
            self._window.activateWindow()
            QTest.keySequence(self._window.focusWidget() or self._window, QKeySequence(key))
        elif chance < 0.22:
            self._window.workspace.transport.speed.choose("full")
            self._window.engine.runner.play()
        elif chance < 0.23:
            self._window.resize(self._random.randint(1000, 1280), self._random.randint(620, 720))
        else:
            self._use_one_of(self._window)

    def _note(self, what: str) -> None:
        self.used[what] += 1
        self.last = what

    def _use_one_of(self, parent: QWidget) -> None:
        controls = [
            widget
            for widget in parent.findChildren(QWidget)
            if isinstance(widget, (*_CONTROLS, *_POINTED_AT, QPlainTextEdit))
            and widget.isVisible()
            and widget.isEnabled()
            and not isinstance(widget.parent(), QDoubleSpinBox)
        ]
        if controls:
            # The less a control has been used, the likelier it is.
            weights = [1 / (10 + self.used[_name(control)]) for control in controls]
            self._use(self._random.choices(controls, weights)[0])

    def _use(self, control: QWidget) -> None:
        self._note(_name(control))
        choose = self._random
        if isinstance(control, QPushButton) and control.menu() is not None:
            self._trigger_one_of([control.menu().menuAction()])
        elif isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            control.setCurrentIndex(choose.randrange(max(1, control.count())))
        elif isinstance(control, QDoubleSpinBox):
            most = min(_LARGEST_NUMBER, 2 * abs(control.value()) + 5 * control.singleStep())
            control.setValue(choose.uniform(max(control.minimum(), -most), most))
        elif isinstance(control, QLineEdit):
            control.setText(choose.choice(_TEXTS))
            QTest.keyClick(control, Qt.Key.Key_Return)
        elif isinstance(control, QPlainTextEdit):
            control.setPlainText(choose.choice(_TEXTS))
        else:
            self._point_at(
                control.viewport() if isinstance(control, QAbstractItemView) else control
            )

    def _point_at(self, widget: QWidget) -> None:
        first, second = (
            QPoint(
                self._random.randint(1, widget.width()), self._random.randint(1, widget.height())
            )
            for _ in range(2)
        )
        chance, plain = self._random.random(), Qt.KeyboardModifier.NoModifier
        QTest.mouseMove(widget, first)
        if chance < 0.6:
            QTest.mouseClick(widget, _LEFT, plain, first)
        elif chance < 0.65:
            QTest.mouseDClick(widget, _LEFT, plain, first)
        elif chance < 0.8:
            QTest.mousePress(widget, _LEFT, plain, first)
            QTest.mouseMove(widget, second)
            QTest.mouseRelease(widget, _LEFT, plain, second)
        else:
            place = (QPointF(first), QPointF(widget.mapToGlobal(first)))
            turn = (QPoint(), QPoint(0, 120 * self._random.randint(-4, 6)))
            state = (Qt.MouseButton.NoButton, plain, Qt.ScrollPhase.NoScrollPhase, False)
            QApplication.sendEvent(widget, QWheelEvent(*place, *turn, *state))

    def _trigger_one_of(self, actions: list[QAction]) -> None:
        items = list(_items(actions, self._window))
        weights = [1 / (1 + self.used[f"menu {item.iconText()}"]) for item in items]
        for item in self._random.choices(items, weights) if items else ():
            self._note(f"menu {item.iconText()}")
            item.trigger()

    def _name_to_save(self, _: QWidget, title: str, start: str, filters: str) -> tuple[str, str]:
        name = self._folder / f"file-{self._random.randrange(4)}"
        return str(name), self._random.choice(filters.split(";;"))

    def _name_to_open(self, *_: object) -> tuple[str, str]:
        return str(self._random.choice(sorted(self._folder.iterdir()))), ""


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


def _name(control: QWidget) -> str:
    text = control.text() if isinstance(control, QAbstractButton) else ""
    return f"{type(control).__name__} {control.accessibleName() or text}"
