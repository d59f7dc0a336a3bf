"""Working the real window as a user does: by clicks and keys."""

from time import monotonic, sleep

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QWidget

from tieline.app.window.workspace import TABS

PATIENCE_S = 60
_LAYOUT_DEPTH = 10
"""A change of size climbs one parent with each round of events."""


class Driver:
    def __init__(self, window):
        self.window = window
        self.workspace = window.workspace
        self.transport = window.workspace.transport

    @property
    def snapshot(self):
        return self.window.engine.snapshot

    @property
    def network(self):
        return self.snapshot.frames["reconfiguration"]

    @property
    def fleet(self):
        return self.snapshot.frames["demand-response"]

    @property
    def message(self):
        banner = self.workspace.banner
        return "" if banner.isHidden() else banner.message.text()

    def until(self, condition):
        deadline = monotonic() + PATIENCE_S
        while not condition():
            assert monotonic() < deadline, f"waited in vain; the window says: {self.message!r}"
            pump(0.004)

    def settle(self):
        """Until the engine has done all it was asked, has stopped, and the window shows it."""
        engine = self.window.engine
        heard = []
        engine.when_heard(lambda: heard.append(True))
        self.until(lambda: heard)
        self.until(lambda: self.snapshot is engine.runner.snapshot and self._is_still())
        for _ in range(_LAYOUT_DEPTH):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    def click(self, widget, point=None):
        assert widget.isVisible() and widget.isEnabled(), f"cannot click {widget.accessibleName()}"
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point or widget.rect().center())

    def press(self, widget):
        self.click(widget)
        self.settle()

    def keys(self, sequence):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(sequence))

    def choose(self, chooser, key):
        assert chooser.isVisible() and chooser.findData(key) >= 0
        chooser.showPopup()
        chooser.view().setCurrentIndex(chooser.model().index(chooser.findData(key), 0))
        QTest.keyClick(chooser.view(), Qt.Key.Key_Enter)
        chooser.hidePopup()

    def enter(self, field, text):
        assert field.isVisible() and field.isEnabled()
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, str(text))
        QTest.keyClick(field, Qt.Key.Key_Return)
        field.clearFocus()

    def tab(self, name):
        tabs = self.workspace.tabs
        self.click(tabs, tabs.tabRect(list(TABS).index(name)).center())
        self.settle()
        return self.workspace.page()

    def side_tab(self, tabs, panel):
        self.click(tabs.tabBar(), tabs.tabBar().tabRect(tabs.indexOf(panel)).center())
        return panel

    def step(self, rounds=1):
        for _ in range(rounds):
            self.click(self.transport.step)
        self.settle()

    def seek(self, round_number):
        """Click the timeline as near as its pixels allow, then use the arrow keys."""
        timeline = self.transport.timeline
        self.click(timeline, QPoint(round(timeline.x_of(round_number)), timeline.height() // 2))
        self.settle()
        away = round_number - self.snapshot.clock
        for _ in range(abs(away)):
            self.keys("Right" if away > 0 else "Left")
        self.settle()

    def play_to_end(self):
        self.settle()  # while the engine catches up with a change, the button is Pause
        self.choose(self.transport.speed, "full")
        self.press(self.transport.play)

    def select(self, pane, desk, line):
        self.enter(pane.search, f"line {line}")
        self.until(lambda: desk.line.preview is not None and desk.line.preview.line == str(line))
        return desk.line.preview

    def operate(self, pane, desk, line):
        self.select(pane, desk, line)
        self.press(desk.line.confirm)

    def menu(self, name):
        self.window.menus.actions[name].trigger()

    def answer_form(self, **fields):
        """Fill in the next modal form, by its fields' accessible names, and accept it."""

        def fill():
            dialog = QApplication.activeModalWidget()
            if dialog is None or dialog.objectName() == "waiting":
                QTimer.singleShot(5, fill)
                return
            named = {w.accessibleName(): w for w in dialog.findChildren(QWidget)}
            try:
                for name, value in fields.items():
                    _set(named[name.replace("_", " ")], value)
            finally:
                dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.Ok).click()

        QTimer.singleShot(0, fill)

    def _is_still(self):
        return not self.snapshot.playing and self.snapshot.lagging_round is None


def pump(seconds):
    """QTest.qWait holds the interpreter lock, which would starve the engine."""
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    sleep(seconds)


def _set(field, value):
    setter = next(n for n in ("choose", "setValue", "setPlainText", "setText") if hasattr(field, n))
    getattr(field, setter)(value)
