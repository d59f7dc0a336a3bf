"""Marking a class: one table, the commonest findings, and a way into each attempt."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from tieline.app.pages.drills.texts import Paragraphs
from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.class_results import (
    HEADINGS,
    Cell,
    cell_text,
    cells_of,
    commonest_lines,
    save_marks,
    summary,
)
from tieline.app.reports.debrief import byline, marking_lines, verdict
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    ElidedLabel,
    button,
    column,
    explain,
    label,
    row,
    scrolling,
    split,
)
from tieline.app.widgets.dialogs import ask_folder, ask_open_path, ask_save_path
from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.tables import set_up_rows
from tieline.app.widgets.tasks import wait_for
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX
from tieline.engine.training.class_results import ClassRow, attempt_files, load_drill, mark_class

_PLACE = Qt.ItemDataRole.UserRole
_WIDEST_COLUMN_CHARACTERS = 24
_OF_WORDS = ("trainee", "date", "result", "findings", "file")
_FINDINGS = list(HEADINGS).index("findings")
_HOW = "Choose the drill as you handed it out, and then the folder that holds the attempts."


class _Item(QTableWidgetItem):
    """Sorts by its value, and not by its text."""

    def __init__(self, key: str, cell: Cell, place: int) -> None:
        super().__init__(cell_text(key, cell))
        is_number = isinstance(cell, float | int)
        self.order = (cell if isinstance(cell, float | int) else -1.0, self.text().casefold())
        side = Qt.AlignmentFlag.AlignHCenter if is_number else Qt.AlignmentFlag.AlignLeft
        self.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        self.setToolTip(tooltip(self.text()))
        self.setData(_PLACE, place)

    def __lt__(self, other: QTableWidgetItem) -> bool:
        return isinstance(other, _Item) and self.order < other.order


class ClassView(Group):
    closed = Signal()
    replay_asked = Signal(object)
    """With the attempt's path."""

    def __init__(self, engine: EngineLink, built_in: dict[str, str]) -> None:
        """`built_in` holds the drills' titles, by name."""
        super().__init__()
        self._engine, self._drills = engine, dict(built_in)
        self._folder: Path | None = None
        self.master: Scenario | None = None
        self.rows: list[ClassRow] = []
        self.drill = Chooser("Drill", "Your own copy, whose rules count", lambda _: self._mark())
        self.drill.offer(self._drills)
        self.drill_file = button("Your own drill…", "A drill file that you made", self._ask_drill)
        self.folder = button(
            "Folder…", "Mark every attempt in a folder", self._ask_folder, "primary"
        )
        self.again = button("Mark again", "Read the folder afresh", self._mark)
        self.export = button("Export…", "Save the table as CSV or xlsx", self._export)
        self.back = button("All drills", "Back to the list. The marks stay here.", self.closed.emit)
        self.summary, self._place = label(_HOW, "heading", wrap=True), ElidedLabel("muted")
        self.table = table = QTableWidget(0, len(HEADINGS))
        explain(table, "Marks", "Click a heading to sort. Double-click an attempt to replay it.")
        table.setHorizontalHeaderLabels(list(HEADINGS.values()))
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        set_up_rows(table)
        table.horizontalHeader().setSectionResizeMode(_FINDINGS, QHeaderView.ResizeMode.Stretch)
        for across, key in enumerate(HEADINGS):
            if key in _OF_WORDS and (heading := table.horizontalHeaderItem(across)):
                heading.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        table.itemSelectionChanged.connect(self._show_chosen)
        table.itemDoubleClicked.connect(lambda _: self._replay())
        marks = Card()
        tools = (label("Drill"), self.drill, self.drill_file, self.folder, self.again, self.export)
        top = row((label("Mark a class", "title"), 1), *tools, self.back)
        marks.fill(column(top, self.summary, self._place, (table, 1)), margin_px=10)

        self.commonest, self.details = Paragraphs(), Paragraphs()
        self.replay = button("Replay", "Open this attempt at its start", self._replay, "primary")
        self._chosen_name = ElidedLabel("heading")
        common, chosen = Card(), Card()
        common.fill(
            column(
                label("Commonest findings", "heading"), scrolling(column(self.commonest, STRETCH))
            )
        )
        details = scrolling(column(self.details, STRETCH))
        chosen.fill(column(row((self._chosen_name, 1), self.replay), (details, 1)))
        below = split(True, (common, 38), (chosen, 62))
        column(split(False, (marks, 64), (below, 36)), parent=self)
        self._show_rows()

    @property
    def chosen(self) -> ClassRow | None:
        items = self.table.selectedItems()
        return self.rows[items[0].data(_PLACE)] if items else None

    def mark_folder(self, folder: Path) -> None:
        self._folder = folder
        self._mark()

    def _ask_drill(self) -> None:
        if path := ask_open_path(self, "The drill as you handed it out", {"Drills": [SUFFIX]}):
            with self._engine.reporting():
                title = wait_for(self, "Opening", lambda _: load_drill(path)).title
                self._drills[str(path)] = f"{title} ({path.name})"
                self.drill.offer(self._drills)
                self.drill.show_key(str(path))
                self._mark()

    def _ask_folder(self) -> None:
        if folder := ask_folder(self, "The folder of attempts"):
            self.mark_folder(folder)

    def _mark(self) -> None:
        """Should it fail, no marks are left standing under the name of another drill."""
        if (folder := self._folder) is None:
            return
        self.rows, self.master, source = [], None, self.drill.key()
        with self._engine.reporting():
            master = wait_for(self, "Opening", lambda _: load_drill(source))
            paths = attempt_files([folder], Path(source))
            self.rows = wait_for(self, "Marking", lambda told: mark_class(paths, master, told))
            self.master = master
        self._show_rows()

    def _show_rows(self) -> None:
        table = self.table
        table.setSortingEnabled(False)
        table.setRowCount(0)
        table.setRowCount(len(self.rows))
        for place, each in enumerate(self.rows):
            for across, (key, cell) in enumerate(cells_of(each).items()):
                table.setItem(place, across, _Item(key, cell, place))
        table.setSortingEnabled(True)
        table.resizeColumnsToContents()
        widest_px = _WIDEST_COLUMN_CHARACTERS * self.fontMetrics().averageCharWidth()
        for across in set(range(len(HEADINGS))) - {_FINDINGS}:
            table.setColumnWidth(across, min(widest_px, table.columnWidth(across) + 4))
        self.summary.setText(summary(self.rows) if self.rows else _HOW)
        self._place.setText(str(self._folder or ""))
        lines = commonest_lines(self.rows) or ["No attempt has a finding."] * bool(self.rows)
        self.commonest.show_texts([(text, "") for text in lines])
        self.export.setEnabled(bool(self.rows))
        self.again.setEnabled(self._folder is not None)
        self._show_chosen()

    def _show_chosen(self) -> None:
        chosen = self.chosen
        self.replay.setEnabled(chosen is not None and chosen.mark is not None)
        if chosen is None:
            self._chosen_name.setText("Click an attempt to read its findings")
            self.details.show_texts([])
        elif chosen.mark is None:
            self._chosen_name.setText(chosen.path.name)
            self.details.show_texts([(chosen.error, "danger")])
        else:
            name = byline(chosen.mark) or chosen.path.name
            self._chosen_name.setText(f"{name}. {verdict(chosen.mark)}")
            self.details.show_texts(marking_lines(chosen.mark))

    def _replay(self) -> None:
        if (chosen := self.chosen) and chosen.mark:
            self.replay_asked.emit(chosen.path)

    def _export(self) -> None:
        assert self.master is not None
        items = (self.table.item(place, 0) for place in range(len(self.rows)))
        rows = [self.rows[item.data(_PLACE)] for item in items if item]
        kinds = {"CSV": [".csv"], "Workbook": [".xlsx"]}
        if chosen := ask_save_path(self, "Export the marks", f"marks {self.master.title}", kinds):
            with self._engine.reporting():
                save_marks(chosen[0], rows)
                self._engine.told.emit(f"Saved {chosen[0]}.")
