"""A table of figures with intervals, which can be copied into a spreadsheet."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from tieline.app.reports.comparison import Cell, Table, cell_text
from tieline.app.theme import Theme
from tieline.app.widgets.controls import explain, set_up_rows
from tieline.app.widgets.guard import guarded
from tieline.engine.analysis.compare.estimates import Estimate
from tieline.engine.files.spreadsheets import inert

_ROW_PX = 22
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
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(theme.px(_ROW_PX))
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
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        header, rows = self.table()
        lines = ["\t".join(map(_pasted, header)), *("\t".join(map(_pasted, row)) for row in rows)]
        QApplication.clipboard().setText("\n".join(lines))

    def _fit_columns(self) -> None:
        """Each gets what its text needs, and an even share of the rest."""
        header, columns = self.horizontalHeader(), range(self.columnCount())
        needs = (
            max(header.sectionSizeHint(n), self.sizeHintForColumn(n) + _GAP_PX) for n in columns
        )
        widths = [min(need, self._widest_px) for need in needs]
        spare = max(0, self.viewport().width() - sum(widths)) // max(1, len(widths))
        for number, width in enumerate(widths):
            self.setColumnWidth(number, width + spare)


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


def _pasted(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else inert(re.sub(r'[\s"]+', " ", str(value)))
