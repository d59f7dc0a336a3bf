"""Tables as CSV or xlsx, in which text stays text, numbers stay numbers and NaN is empty."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from io import BytesIO
from itertools import chain, count, islice, zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import atomic_path

Table: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header, and rows that are read once."""

MAX_SHEET_ROWS = 1_048_575
_XLSX_CELL_CHARACTERS = 32_767
_XLSX_NAME_CHARACTERS = 31
_ROWS_MEASURED = 200
_NUMBERS = re.compile(r"[-+]?[\d. ]*")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save_table(path: Path, sheets: Mapping[str, Table]) -> None:
    """Write the tables, by name, as the suffix says. A CSV file holds only the first."""
    check_table_path(path)
    with atomic_path(path) as scratch:
        _WRITERS[path.suffix.lower()](scratch, sheets)


def check_table_path(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: a table's name must end in {' or '.join(_WRITERS)}.")


def inert(text: str) -> str:
    """A spreadsheet would run text that looks like a formula, unless an apostrophe leads it."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBERS.fullmatch(text)
    return f"'{text}" if is_formula else text


def _plain(value: object) -> str | int | float | None:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int):
        return int(value)
    return None if value is None else str(value)


def _write_csv(path: Path, sheets: Mapping[str, Table]) -> None:
    header, rows = next(iter(sheets.values()))
    # Excel needs the mark to read anything but ASCII, and scripts are better off without it.
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"
    with path.open("w", newline="", encoding=encoding, errors="replace") as file:
        csv.writer(file).writerows(map(_csv_cell, row) for row in chain([header], rows))


def _csv_cell(value: object) -> object:
    cell = _plain(value)
    return inert(cell) if isinstance(cell, str) else cell


def _write_xlsx(path: Path, sheets: Mapping[str, Table]) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    packed = BytesIO()
    try:
        for name, table in sheets.items():
            _add_sheets(book, name, table)
        book.save(packed)
    except BaseException as error:
        # Saving is the only way to have openpyxl close and delete its own scratch files.
        with suppress(Exception):
            book.save(packed)
        # With lxml installed, this is how openpyxl reports a full disk.
        if type(error).__name__ == "SerialisationError":
            raise OSError("no room for its scratch files") from None
        raise
    path.write_bytes(packed.getbuffer())


def _add_sheets(book: Any, name: str, table: Table) -> None:
    """Rows past the format's limit go on in another sheet."""
    header, rows = table[0], iter(table[1])
    title = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name).strip() or "Table"
    for part in count(1):
        first = list(islice(rows, min(_ROWS_MEASURED, MAX_SHEET_ROWS)))
        if part > 1 and not first:
            return
        ending = f" ({part})" if part > 1 else ""
        sheet = book.create_sheet(title[: _XLSX_NAME_CHARACTERS - len(ending)] + ending)
        sheet.freeze_panes = "A2"
        _fit_columns(sheet, [header, *first])
        sheet.append([_heading_cell(sheet, heading) for heading in header])
        for row in chain(first, islice(rows, MAX_SHEET_ROWS - len(first))):
            cells = map(_plain, row)
            sheet.append([_text_cell(sheet, c) if isinstance(c, str) else c for c in cells])


def _fit_columns(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    from openpyxl.utils import get_column_letter

    for column, cells in enumerate(zip_longest(*rows), 1):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(60, max(12, longest + 3))


def _heading_cell(sheet: Any, text: str) -> Any:
    from openpyxl.styles import Font

    cell = _text_cell(sheet, text)
    cell.font = Font(name="Calibri", size=11, bold=True)
    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if len(text) > _XLSX_CELL_CHARACTERS:
        raise InputError(
            f"a cell of {len(text):,} characters is over xlsx's limit of "
            f"{_XLSX_CELL_CHARACTERS:,}. Save the table as CSV."
        )
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    cell.data_type = "s"
    return cell


_WRITERS: dict[str, Callable[[Path, Mapping[str, Table]], None]] = {
    ".csv": _write_csv,
    ".xlsx": _write_xlsx,
}
