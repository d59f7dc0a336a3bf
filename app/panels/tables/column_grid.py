"""A table's first rows, under a role and a unit for each column that the user can change."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from tieline.app.theme import Theme
from tieline.app.widgets.controls import Chooser, explain
from tieline.app.widgets.drawing import tooltip
from tieline.engine.files.tables.preview import ShownColumn

BUS = "bus:"
"""Begins the key of a role that is one bus."""
_ROLE_ROW, _UNIT_ROW, _FIRST_VALUES_ROW = 0, 1, 2
_COLUMN_PX, _WIDEST_COLUMN_PX, _ROW_PX, _CHOICE_ROW_PX = 150, 260, 22, 32
_AS_WIDE_AS_ITS_COLUMN = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
_Chosen = Callable[[str, str], object]


class ColumnGrid(QTableWidget):
    def __init__(
        self,
        total_name: str,
        buses: Mapping[str, str],
        role_chosen: _Chosen,
        unit_chosen: _Chosen,
        theme: Theme,
    ) -> None:
        super().__init__()
        self._total_name, self._buses, self._theme = total_name, buses, theme
        self._role_chosen, self._unit_chosen = role_chosen, unit_chosen
        self._offers: list[object] = []
        self._role_lists: dict[tuple[bool, bool, str], QStandardItemModel] = {}
        explain(self, "First rows", "The table's first rows, with each column's role and unit")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setStyleSheet(
            f"QTableCornerButton::section {{ background: {theme.panel}; border: 0 }}"
        )
        self.setTabKeyNavigation(False)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionsClickable(False)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def show_columns(self, columns: Sequence[ShownColumn]) -> None:
        """The choosers stay, and keep the focus, while they have the same to offer."""
        offers: list[object] = [(c.key, c.heading, c.units, _roles_of(c)) for c in columns]
        rows = _FIRST_VALUES_ROW + max((len(column.cells) for column in columns), default=0)
        if offers != self._offers or rows != self.rowCount():
            self._offers = offers
            self._lay_out(columns, rows)
        for across, column in enumerate(columns):
            role, unit, bus, _ = column.reading
            for row, key in ((_ROLE_ROW, BUS + bus if bus else role), (_UNIT_ROW, unit or "")):
                if isinstance(chooser := self.cellWidget(row, across), Chooser):
                    chooser.blockSignals(True)
                    if chooser.findData(key) < 0:
                        chooser.addItem(key, key)
                    chooser.choose(key)
                    chooser.blockSignals(False)
            colour = self._theme.muted if role == "unused" else self._theme.text
            for down, cell in enumerate(column.cells, _FIRST_VALUES_ROW):
                self.setItem(down, across, _item(cell, colour))

    def _lay_out(self, columns: Sequence[ShownColumn], rows: int) -> None:
        px = self._theme.px
        self.setColumnCount(0)
        self.setRowCount(rows)
        self.setColumnCount(len(columns))
        self.setVerticalHeaderLabels(["Role", "Unit", *map(str, range(1, rows - 1))])
        for row in range(rows):
            self.setRowHeight(row, px(_CHOICE_ROW_PX if row < _FIRST_VALUES_ROW else _ROW_PX))
        for across, column in enumerate(columns):
            heading = QTableWidgetItem(column.heading)
            heading.setToolTip(tooltip(column.heading))
            self.setHorizontalHeaderItem(across, heading)
            texts = (column.heading, *column.cells)
            widest = max(map(self.fontMetrics().horizontalAdvance, texts)) + px(24)
            self.setColumnWidth(across, min(max(widest, px(_COLUMN_PX)), px(_WIDEST_COLUMN_PX)))
            if column.key is None:
                self.setItem(_ROLE_ROW, across, _item("Time", self._theme.text))
                continue
            self.setCellWidget(_ROLE_ROW, across, self._role_chooser(column, column.key))
            if column.units:
                self.setCellWidget(_UNIT_ROW, across, self._unit_chooser(column, column.key))
        self.updateGeometries()
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        bars = self.horizontalHeader().sizeHint(), self.horizontalScrollBar().sizeHint()
        self.setFixedHeight(self.verticalHeader().length() + sum(b.height() for b in bars) + 4)

    def _role_chooser(self, column: ShownColumn, key: str) -> Chooser:
        chooser = Chooser(f"Role of {column.heading}", "What this column's values stand for")
        # A large network has many buses, so the columns share one list of them.
        chooser.setSizeAdjustPolicy(_AS_WIDE_AS_ITS_COLUMN)
        offered = _roles_of(column)
        if offered not in self._role_lists:
            self._role_lists[offered] = self._role_list(*offered)
        chooser.setModel(self._role_lists[offered])
        chooser.currentIndexChanged.connect(lambda _: self._role_chosen(key, chooser.key()))
        return chooser

    def _role_list(self, may_be_time: bool, may_be_power: bool, remark: str) -> QStandardItemModel:
        names = {"unused": "Not used", **({"time": "Time"} if may_be_time else {})}
        if may_be_power:
            names["total"] = remark or self._total_name
            names |= {BUS + bus: f"Bus {bus} {name}".strip() for bus, name in self._buses.items()}
        model = QStandardItemModel(self)
        for key, name in names.items():
            item = QStandardItem(name)
            item.setData(key, Qt.ItemDataRole.UserRole)
            model.appendRow(item)
        return model

    def _unit_chooser(self, column: ShownColumn, key: str) -> Chooser:
        chooser = Chooser(
            f"Unit of {column.heading}",
            "The unit of this column's values. With pu they multiply the base load.",
            lambda unit: self._unit_chosen(key, unit),
        )
        chooser.setSizeAdjustPolicy(_AS_WIDE_AS_ITS_COLUMN)
        unsaid = "As written" if column.reading.role == "time" else "Not given"
        chooser.offer({"": unsaid, **{unit: unit for unit in column.units}})
        return chooser


def _roles_of(column: ShownColumn) -> tuple[bool, bool, str]:
    return column.may_be_time, column.may_be_power, column.reading.remark


def _item(text: str, colour: str) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    item.setForeground(QColor(colour))
    return item
