"""A result's table, which sorts by any column and copies into a spreadsheet."""

import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView

from tieline.app.theme import Theme
from tieline.app.widgets.controls import explain
from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.tables import copy_table, fit_columns, set_up_rows, size_rows
from tieline.engine.analysis.planning.report.tables import Cell, Listing, ListingColumn

_Index = QModelIndex | QPersistentModelIndex
_WIDEST_COLUMN_PX, _SORT_MARK_PX = 340, 24
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag
_INDENT = "  "
"""Keeps text clear of the figures in the column before it."""
_NO_PARENT = QModelIndex()


class _ListingModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.listing = Listing("", [], [])
        self.order: list[int] = []
        """The listing's row at each place."""

    def fill(self, listing: Listing, column: int = -1, descending: bool = False) -> None:
        self.beginResetModel()
        self.listing, self.order = listing, list(range(len(listing.rows)))
        if 0 <= column < len(listing.columns):
            self.order.sort(key=lambda n: _sort_key(listing.rows[n][column]), reverse=descending)
        self.endResetModel()

    def rowCount(self, parent: _Index = _NO_PARENT) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index = _NO_PARENT) -> int:
        return len(self.listing.columns)

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> Any:
        column = self.listing.columns[index.column()]
        if role in (_ROLE.DisplayRole, _ROLE.ToolTipRole):
            text = column.text(self.listing.rows[self.order[index.row()]][index.column()])
            shown = _INDENT * (column.decimals is None) + text
            return shown if role == _ROLE.DisplayRole else tooltip(text) * (len(text) > 20)
        return self.headerData(index.column(), Qt.Orientation.Horizontal, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.listing.columns):
            return None
        column = self.listing.columns[section]
        side = _ALIGN.AlignLeft if column.decimals is None else _ALIGN.AlignRight
        answers = {
            _ROLE.DisplayRole: _heading(column),
            _ROLE.TextAlignmentRole: side | _ALIGN.AlignVCenter,
        }
        return answers.get(_ROLE(role))


def _heading(column: ListingColumn) -> str:
    """On two lines, so that a column is no wider than its figures need."""
    if column.decimals is None:
        return _INDENT + column.title
    return (
        column.title.replace(", ", ",\n")
        if ", " in column.title
        else column.title.replace(" ", "\n", 1)
    )


def _sort_key(cell: Cell) -> tuple[object, ...]:
    """Line 9 comes before line 10, and an empty cell before both."""
    if isinstance(cell, str):
        return (1, re.sub(r"\d+", lambda digits: digits[0].zfill(12), cell.casefold()))
    return (0,) if cell is None else (1, cell)


@guarded
class ListingTable(QTableView):
    chosen = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._rows = _ListingModel()
        self.setModel(self._rows)
        tip = "Choose a row to see its state, or a heading to sort. Ctrl+C copies the table."
        explain(self, "Results", tip)
        set_up_rows(self)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setResizeContentsPrecision(100)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(lambda *_: self.chosen.emit())
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        size_rows(self, theme)
        self._widest_px = theme.px(_WIDEST_COLUMN_PX)
        self._fit_columns()

    def show_listing(self, listing: Listing) -> None:
        """The order is kept for another listing of the same kind."""
        if listing.columns != self._rows.listing.columns:
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._fill(listing)
        self._fit_columns()

    def chosen_row(self) -> int | None:
        """Its number in the listing, however the table is sorted."""
        return next((self._rows.order[i.row()] for i in self.selectionModel().selectedRows()), None)

    def choose_row(self, number: int) -> None:
        self.selectRow(self._rows.order.index(number))

    def table(self) -> tuple[list[str], list[list[Cell]]]:
        listing = self._rows.listing
        return [c.title for c in listing.columns], [listing.rows[n] for n in self._rows.order]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            copy_table(*self.table())
        else:
            super().keyPressEvent(event)

    def _sort(self, *_: object) -> None:
        chosen = self.chosen_row()
        self._fill(self._rows.listing)
        if chosen is not None:
            self.choose_row(chosen)

    def _fill(self, listing: Listing) -> None:
        header = self.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._rows.fill(listing, header.sortIndicatorSection(), descending)

    def _fit_columns(self) -> None:
        header, columns = self.horizontalHeader(), self._rows.listing.columns
        # A last column of figures would be stretched far from the rest.
        header.setStretchLastSection(bool(columns) and columns[-1].decimals is None)
        headings_px = (header.fontMetrics().size(0, _heading(c)).width() for c in columns)
        needs = (
            max(heading_px + _SORT_MARK_PX, self.sizeHintForColumn(number) + 4)
            for number, heading_px in enumerate(headings_px)
        )
        fit_columns(self, needs, self._widest_px)
