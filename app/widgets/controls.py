"""Small controls, made the same way everywhere: named, explained, and showing text as text."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import (
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSignalBlocker,
    QSize,
    Qt,
)
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.guard import guarded

GAP_PX = 6
_ROW_PADDING_PX = (12, 6)
STRETCH = None
"""In a row or column, the place that takes the spare room."""
_Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def explain(widget: QWidget, name: str, tip: str) -> None:
    """Give a control its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(tip))


def menu_text(text: str) -> str:
    """Qt takes a single & in a menu or button for a shortcut key."""
    return text.replace("&", "&&")


def set_role(widget: QWidget, role: str) -> None:
    """A role is a look that the style sheet defines."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    if wrap:
        widget.setWordWrap(True)
        # A long id or path must not widen the window.
        widget.setMinimumWidth(1)
    return widget


def button(text: str, tip: str, pressed: Callable[[], object], role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.setAutoDefault(True)  # Enter presses it, since Space plays and pauses
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    explain(widget, text.rstrip("…"), tip)
    widget.clicked.connect(lambda: commit_typing(widget))
    widget.clicked.connect(lambda: pressed())
    return widget


def commit_typing(near: QWidget) -> None:
    """A number counts once its box is left, and a click on a button does not leave it."""
    box = near.window().focusWidget()
    if isinstance(box, QAbstractSpinBox):
        box.interpretText()


def text_field(name: str, tip: str, placeholder: str = "") -> QLineEdit:
    widget = QLineEdit()
    widget.setPlaceholderText(placeholder)
    explain(widget, name, tip)
    return widget


class _RoomyRows(QStyledItemDelegate):
    """Qt wraps a row for its whole width, and then draws it inside the style sheet's padding."""

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        size, view = super().sizeHint(option, index), self.parent()
        assert isinstance(view, QListWidget)
        width_px = view.viewport().width()
        room = QRect(0, 0, max(1, width_px - _ROW_PADDING_PX[0]), 0)
        text = view.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, index.data() or "")
        return QSize(size.width(), max(size.height(), text.height() + _ROW_PADDING_PX[1]))


def wrapping_list(name: str, tip: str) -> QListWidget:
    widget = QListWidget()
    widget.setWordWrap(True)
    widget.setItemDelegate(_RoomyRows(widget))
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    widget.setResizeMode(QListWidget.ResizeMode.Adjust)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone)
    widget.setMinimumHeight(44)
    explain(widget, name, tip)
    return widget


def ids_in(text: str) -> tuple[str, ...]:
    """Ids typed with commas or semicolons between them, or else spaces."""
    separated = text.replace(";", ",")
    words = separated.split(",") if "," in separated else separated.split()
    return tuple(word.strip() for word in words if word.strip())


def row(*items: _Item, parent: QWidget | None = None) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, parent)


def column(*items: _Item, parent: QWidget | None = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, parent)


def _filled(layout: QBoxLayout, items: Iterable[_Item], parent: QWidget | None) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(GAP_PX)
    if parent is not None:
        parent.setLayout(layout)
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(holder(layout))
    return area


def split(across: bool, *shares: tuple[QWidget, int]) -> QSplitter:
    """Widgets side by side or stacked, each with its share of the room, which the user can drag."""
    splitter = QSplitter(Qt.Orientation.Horizontal if across else Qt.Orientation.Vertical)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(GAP_PX + 2)
    for widget, _ in shares:
        splitter.addWidget(widget)
    splitter.setSizes([share * 1000 for _, share in shares])
    return splitter


@guarded
class ElidedLabel(QLabel):
    """One line that ends in … where it does not fit, with the whole of it in the tooltip."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        one_line = " ".join(text.split())
        if one_line != self.text():
            super().setText(one_line)
            self.setToolTip(tooltip(one_line))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


@guarded
class Chooser(QComboBox):
    """Shows names and stands for keys. `chosen` hears the user, and never `show_key`."""

    def __init__(self, name: str, tip: str, chosen: Callable[[str], object] | None = None) -> None:
        super().__init__()
        explain(self, name, tip)
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        if chosen is not None:
            self.currentIndexChanged.connect(lambda _: chosen(self.key()))

    def offer(self, names: dict[str, str], tips: dict[str, str] | None = None) -> None:
        with QSignalBlocker(self):
            self.clear()
            for key, name in names.items():
                self.addItem(name, key)
                tip = tooltip((tips or {}).get(key, ""))
                self.setItemData(self.count() - 1, tip, Qt.ItemDataRole.ToolTipRole)

    def key(self) -> str:
        return str(self.currentData())

    def choose(self, key: str) -> None:
        self.setCurrentIndex(self.findData(key))

    def show_key(self, key: str) -> None:
        if key != self.key() and not self.view().isVisible():
            with QSignalBlocker(self):
                self.choose(key)

    def minimumSizeHint(self) -> QSize:
        wanted = self.sizeHint()
        return QSize(min(wanted.width(), 14 * self.fontMetrics().height()), wanted.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past it must not change the run
