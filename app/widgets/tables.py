"""What the tables of results share: their rows, their columns' widths, and copying them."""

import re
from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QApplication, QTableView

from tieline.app.theme import Theme
from tieline.engine.files.spreadsheets import inert

_ROW_PX = 22


def set_up_rows(table: QTableView) -> None:
    """For a table that is read, and chosen from, one row at a time."""
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.horizontalHeader().setHighlightSections(False)


def size_rows(table: QTableView, theme: Theme) -> None:
    table.verticalHeader().setMinimumSectionSize(1)
    table.verticalHeader().setDefaultSectionSize(theme.px(_ROW_PX))


def fit_columns(
    table: QTableView, needs_px: Iterable[int], widest_px: int, share_spare: bool = False
) -> None:
    """Each gets what it needs, up to the widest, and perhaps an even share of the rest."""
    widths = [min(need, widest_px) for need in needs_px]
    spare = max(0, table.viewport().width() - sum(widths)) // max(1, len(widths))
    for number, width in enumerate(widths):
        table.setColumnWidth(number, width + spare * share_spare)


def copy_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """To the clipboard, for a spreadsheet, which must take no text for a formula."""
    lines = ("\t".join(map(_pasted, row)) for row in (header, *rows))
    QApplication.clipboard().setText("\n".join(lines))


def _pasted(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:.10g}"
    return "" if value is None else inert(re.sub(r'[\s"]+', " ", str(value)))
