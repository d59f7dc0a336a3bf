"""What holds for every control on every tab."""

import pytest
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollBar,
    QTabWidget,
    QWidget,
)

from tieline.app.widgets.tasks import wait_for
from tieline.app.window.workspace import TABS
from tieline.engine.core.errors import Cancelled

CONTROLS = (QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)


def shown(driver, tab):
    """Every widget of the tab, with each of its side panels brought forward in turn."""
    page = driver.tab(tab)
    sides = [(tabs, n) for tabs in page.findChildren(QTabWidget) for n in range(tabs.count())]
    for tabs, number in sides or [(None, 0)]:
        if tabs is not None:
            tabs.setCurrentIndex(number)
            driver.settle()
        yield from (w for w in driver.workspace.findChildren(QWidget) if w.isVisible())


@pytest.mark.parametrize("tab", TABS)
def test_controls_are_named_and_nothing_is_clipped_at_1280_by_720(start, tab):
    driver = start("talk")
    for widget in shown(driver, tab):
        is_part = isinstance(widget.parent(), (*CONTROLS, QAbstractItemView))
        if isinstance(widget, CONTROLS) and not is_part and not isinstance(widget, QScrollBar):
            assert widget.accessibleName() and widget.toolTip(), widget
        if isinstance(widget, QLabel):
            assert widget.textFormat() == Qt.PlainText or widget.buddy(), widget.text()
        if type(widget) in (QPushButton, QLabel) and not widget.hasHeightForWidth():
            assert widget.width() >= widget.minimumSizeHint().width(), widget.text()
    assert driver.window.size().toTuple() == (1280, 720)


def test_no_part_of_a_tab_flashes_up_as_a_window(start, qapp):
    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Show and watched.isWidgetType() and watched.isWindow():
                windows.append(type(watched).__name__)
            return False

    windows, watcher = [], Watcher()
    qapp.installEventFilter(watcher)
    driver = start("talk")
    for tab in TABS:
        driver.tab(tab)
    qapp.removeEventFilter(watcher)
    assert windows == ["MainWindow"]


def test_help_names_the_paper_the_data_and_the_keys(start):
    driver = start()
    driver.menu("About tieline")
    driver.menu("Keyboard shortcuts")
    dialogs = driver.window.findChildren(QDialog)
    text = " ".join(label.text() for dialog in dialogs for label in dialog.findChildren(QLabel))
    for words in ("Lesage-Landry", "Baran and Wu", "Mantovani", "Play or pause", "Space", "F11"):
        assert words in text


def test_no_two_menu_items_share_a_key(start):
    actions = start().window.menus.actions.values()
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_long_work_shows_progress_and_can_be_cancelled(start):
    def cancel():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(20, cancel)
        else:
            driver.click(dialog.findChild(QPushButton))

    def endless(progress):
        while True:
            progress(0.5)

    driver = start()
    cancel()
    with pytest.raises(Cancelled):
        wait_for(driver.window, "Working", endless)
