"""Finding and naming the controls that the soak's random user can work."""

import gc
import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QHeaderView,
    QLineEdit,
    QMenuBar,
    QMessageBox,
    QPlainTextEdit,
    QSlider,
    QSplitterHandle,
    QStackedWidget,
    QTabBar,
    QTabWidget,
    QWidget,
)

from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.drawing import PaintedView
from tieline.app.window.timeline import Timeline
from tieline.app.window.workspace import TABS, Workspace

_POINTED_AT = (QSlider, QTabBar, QSplitterHandle, PaintedView, Chart, Diagram, Timeline)
_FIELDS = (QComboBox, QDoubleSpinBox, QLineEdit, QPlainTextEdit)
_CONTROLS = (QAbstractButton, QAbstractItemView, *_FIELDS, *_POINTED_AT)


def controls_in(parent: QWidget, with_hidden: bool = False) -> list[QWidget]:
    """Without the parts that Qt makes for a box or a table."""
    return [
        widget
        for widget in parent.findChildren(QWidget)
        if isinstance(widget, _CONTROLS)
        and (with_hidden or widget.isVisible())
        and not isinstance(widget.parent(), (QDoubleSpinBox, QTabBar, QMenuBar, QLineEdit))
        and not widget.window().inherits("QComboBoxPrivateContainer")
        and not widget.inherits("QTableCornerButton")
        and (widget.isVisible() or not isinstance(widget, (QHeaderView, QSplitterHandle)))
    ]


def is_usable(control: QWidget) -> bool:
    is_read_only = isinstance(control, (QLineEdit, QPlainTextEdit)) and control.isReadOnly()
    return control.isVisible() and control.isEnabled() and not is_read_only


def name_of(control: QWidget) -> str:
    """With the class of ours that it lies in, since two parts may each have an Add. A question
    is the same whoever asks it."""
    owner = control.parentWidget()
    while owner is not None and not type(owner).__module__.startswith("tieline"):
        owner = owner.parentWidget()
    owner = control.window() if isinstance(control.window(), QMessageBox) else owner
    text = control.text() if isinstance(control, QAbstractButton) else ""
    is_view = isinstance(control, (PaintedView, Chart))
    name = "" if is_view else without_numbers(control.accessibleName() or text)
    return f"{type(owner).__name__}: {type(control).__name__} {name}".strip()


def without_numbers(text: str) -> str:
    """The many drills count as one, or they would crowd out the other studies. So do the columns
    of a table, a cue's lanes, and the curves that an export can rename."""
    alike = r"(Drill \d+(?=:)|^Role of|^Unit of|^(?:Lane|Curve)(?= )).*"
    return re.sub(r"\d+", "#", re.sub(alike, r"\1", text))


def way_to(control: QWidget, window: QWidget) -> list[Callable[[], None]]:
    """The tabs to choose so that it shows. There are none if more than tabs hide it."""
    steps: list[Callable[[], None]] = []
    widget = control
    while widget is not window and (outer := widget.parentWidget()) is not None:
        tabs = outer.parentWidget()
        if isinstance(outer, QStackedWidget) and isinstance(tabs, Workspace):
            tab = next(tab for tab in TABS if tabs.made_page(tab) is widget)
            return [partial(tabs.show_tab, tab), *steps]
        if isinstance(outer, QStackedWidget) and isinstance(tabs, QTabWidget):
            if not (tabs.isTabVisible(place := tabs.indexOf(widget)) and tabs.isTabEnabled(place)):
                return []
            steps.append(partial(tabs.setCurrentIndex, place))
        elif widget.isHidden():
            return []
        widget = outer
    return steps


def strays() -> list[str]:
    """Widgets of ours that belong to no window, and so may never be freed."""
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    alone = (w for w in QApplication.topLevelWidgets() if w.parent() is None and w.isHidden())
    ours = (w for w in alone if type(w).__module__.startswith("tieline"))
    return sorted(f"{type(widget).__name__} {widget.accessibleName()}".strip() for widget in ours)


def widest_parts(widget: QWidget) -> list[str]:
    """From the outside in, the parts that ask for the most width."""
    inner = [c for c in widget.children() if isinstance(c, QWidget) and not c.isWindow()]
    if not isinstance(widget, QStackedWidget):
        inner = [child for child in inner if not child.isHidden()]
    if not inner:
        return []
    widest = max(inner, key=lambda child: child.minimumSizeHint().width())
    return [f"{type(widest).__name__} {widest.minimumSizeHint().width()}", *widest_parts(widest)]
