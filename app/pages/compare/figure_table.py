"""A table of figures with intervals, which can be copied into a spreadsheet."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from tieline.app.reports.comparison import Cell, Table, cell_text
from tieline.app.theme import Theme
from tieline.app.widgets.controls import explain
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.tables import copy_table, fit_columns, set_up_rows, size_rows
from tieline.engine.analysis.compare.estimates import Estimate

_GAP_PX = 10
_WIDEST_COLUMN_PX = 260
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@guarded
class FigureTable(QTableWidget):
    def __init__(self, name: str, tip: str, theme: Theme) -> None:
        super().__init__()
        self._content: Table = ([], [])
        explain(self, name, f"{tip} Ctrl+C copies the table.")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        set_up_rows(self)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        size_rows(self, theme)
        self._widest_px = theme.px(_WIDEST_COLUMN_PX)
        self._fit_columns()

    def show_table(self, table: Table) -> None:
        """A difference whose interval leaves out zero is bold."""
        self._content = header, rows = table
        self.clear()
        self.setColumnCount(len(header))
        self.setRowCount(len(rows))
        for across, heading in enumerate(header):
            cells = [row[across] for row in rows]
            is_text = all(isinstance(cell, str) and not cell.endswith(" %") for cell in cells)
            alignment = _LEFT if is_text or across == 0 else _RIGHT
            self.setHorizontalHeaderItem(across, _item(heading, alignment))
            for down, cell in enumerate(cells):
                self.setItem(down, across, _item(cell, alignment))
        self._fit_columns()

    def table(self) -> tuple[list[str], list[list[object]]]:
        """As numbers, with a column for each mean and one for its interval."""
        header, rows = self._content
        is_figure = [any(isinstance(row[n], Estimate) for row in rows) for n in range(len(header))]
        headings = [
            text
            for heading, has_interval in zip(header, is_figure, strict=True)
            for text in (heading, f"{heading}: ±")[: 1 + has_interval]
        ]
        return headings, [[value for cell in row for value in _values(cell)] for row in rows]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            copy_table(*self.table())
        else:
            super().keyPressEvent(event)

    def _fit_columns(self) -> None:
        header, columns = self.horizontalHeader(), range(self.columnCount())
        needs = (
            max(header.sectionSizeHint(n), self.sizeHintForColumn(n) + _GAP_PX) for n in columns
        )
        fit_columns(self, needs, self._widest_px, share_spare=True)


def _item(cell: Cell, alignment: Qt.AlignmentFlag) -> QTableWidgetItem:
    item = QTableWidgetItem(" ".join(cell_text(cell).split()))
    item.setTextAlignment(alignment)
    if isinstance(cell, Estimate) and cell.is_difference and cell.excludes_zero:
        bold = item.font()
        bold.setBold(True)
        item.setFont(bold)
    return item


def _values(cell: Cell) -> tuple[object, ...]:
    return (cell,) if isinstance(cell, str) else (cell.mean, cell.margin)
