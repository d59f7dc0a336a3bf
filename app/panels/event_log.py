"""Who did what, and when."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QCheckBox, QHeaderView, QTableView

from tieline.app.views.group import Group
from tieline.app.widgets.controls import GAP_PX, column, explain, label
from tieline.app.widgets.drawing import tooltip
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.simulation.frame import Frame

_Index = QModelIndex | QPersistentModelIndex
_HEADINGS = ("Round", "Who", "What")
_MOST_SHOWN = 300
_ROOT = QModelIndex()


class _Entries(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[LogEntry] = []
        self.clock: Callable[[int], str] | None = None

    def replace(self, entries: list[LogEntry]) -> None:
        self.beginResetModel()
        self.entries = entries
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.entries)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_heading = (
            orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        )
        headings = ("Time", *_HEADINGS[1:]) if self.clock else _HEADINGS
        return headings[section] if is_heading else None

    def data(self, index: _Index, role: int = 0) -> Any:
        entry = self.entries[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            who = entry.by[:1].upper() + entry.by[1:]
            if self.clock is not None:  # a time leaves no room for a column of names
                return (self.clock(entry.round), "", f"{who}: {entry.text}")[index.column()]
            return (f"{entry.round:,}", who, entry.text)[index.column()]
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(entry.text)
        if role == Qt.ItemDataRole.FontRole and entry.kind in ("trip", "unsafe", "refused"):
            bold = QFont()
            bold.setBold(True)
            return bold
        return None


class EventLog(Group):
    def __init__(self, locate: Callable[[tuple[str, ...]], None]) -> None:
        super().__init__()
        self._model = _Entries()
        self.table = table = QTableView()
        table.setAccessibleName("Event log")
        table.setModel(self._model)
        table.setShowGrid(False)
        table.setTextElideMode(Qt.TextElideMode.ElideNone)
        table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.verticalHeader().hide()
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        table.verticalScrollBar().valueChanged.connect(self._fit_rows)
        table.horizontalHeader().sectionResized.connect(
            self._fit_rows, Qt.ConnectionType.QueuedConnection
        )
        table.clicked.connect(lambda index: locate(self._model.entries[index.row()].lines))
        self.switching = QCheckBox("Show the controller's own switching")
        self.switching.setChecked(True)
        explain(self.switching, "Show switching", "Each switch that it moved, and why")
        self.switching.toggled.connect(lambda: self.draw(self.frame) if self.frame else None)
        self._footnote = label(role="small", wrap=True)
        column(self.switching, (table, 1), self._footnote, parent=self)

    @property
    def entries(self) -> list[LogEntry]:
        return self._model.entries

    def draw(self, frame: Frame) -> None:
        self.switching.setVisible(frame.scenario.drill is None)
        keeps_time = frame.keeps_time
        self._model.clock = frame.moment if keeps_time else None
        entries = frame.log(_MOST_SHOWN, self.switching.isChecked())[::-1]
        if entries != self.entries:
            self._model.replace(entries)
            first = frame.moment(1) if keeps_time else "Round"
            for number, widest in enumerate((first, "Protection")):
                self.table.setColumnWidth(number, self.fontMetrics().horizontalAdvance(widest) + 22)
            self.table.setColumnHidden(1, keeps_time)
            self._fit_rows()
        whole = "Newest first. Click an entry to find it on the diagram."
        cut = f"The newest {_MOST_SHOWN}. Results exported as xlsx hold them all."
        empty = "Nothing has happened yet."
        self._footnote.setText(cut if len(entries) == _MOST_SHOWN else whole if entries else empty)

    def _fit_rows(self) -> None:
        """Only the rows in view: measuring wrapped text is slow."""
        table = self.table
        for number in range(max(0, table.rowAt(0)), len(self.entries)):
            if table.rowViewportPosition(number) > table.height():
                break
            table.setRowHeight(number, table.sizeHintForRow(number) + GAP_PX)
