"""The rows of a CSV or xlsx file, before anything is made of them."""

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.csv_sheet import csv_sheet
from tieline.engine.files.tables.rows import RawSheet, Row
from tieline.engine.files.tables.xlsx_sheet import xlsx_sheet

_OTHER_SUFFIXES = {".json": "network", ".m": "network", ".pos": "network", ".toml": "study"}
_ZIP_MARK = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
_ROWS_LOOKED_AT = (25, 200)
_CELLS_LOOKED_AT, _CELLS_WITH_PADDING = 10_000, 30_000


def open_sheet(document: Document) -> RawSheet:
    if document.data.startswith(_ZIP_MARK):
        return xlsx_sheet(document.data)
    if document.data.startswith(_OLD_OR_LOCKED_WORKBOOK_MARK):
        raise InputError(
            "this is an old xls workbook, or has a password. Save it as xlsx or CSV, with none."
        )
    if document.suffix in _OTHER_SUFFIXES:
        raise InputError(
            f"a {document.suffix} file is a {_OTHER_SUFFIXES[document.suffix]}, not a table. Open "
            "it as one, and give a CSV or xlsx file here."
        )
    return csv_sheet(document.text())


def first_rows(sheet: RawSheet) -> list[Row]:
    """Enough to find the table in. The sheet goes on from after them."""
    head: list[Row] = []
    widest = cells = 0
    fewest, most = _ROWS_LOOKED_AT
    for row in sheet.rows:
        head.append(row)
        widest, cells = max(widest, len(row[1])), cells + len(row[1])
        is_enough = cells > _CELLS_LOOKED_AT or len(head) * widest > _CELLS_WITH_PADDING
        if len(head) == most or (len(head) >= fewest and is_enough):
            break
    return head
