"""pandapower's Excel workbooks: a sheet for each table, read as plain cells."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.rows import Cell, Row
from tieline.engine.files.tables.xlsx_sheet import xlsx_row_count, xlsx_sheets
from tieline.engine.grid.formats.naming import naming
from tieline.engine.grid.formats.pandapower.json_file import checked_net, frame_entry
from tieline.engine.grid.formats.pandapower.network import ELEMENT_TABLES, to_network
from tieline.engine.grid.formats.pandapower.tables import (
    ElementTable,
    SavedNet,
    flag,
    is_blank,
    number,
    table_of,
)
from tieline.engine.grid.formats.validation import check_size
from tieline.engine.grid.network import Network

_Rows: TypeAlias = list[list[Any]]
_Columns: TypeAlias = dict[str, list[Any]]

_SMALL_BYTES = 500_000
"""A workbook under this size is as quickly read as counted."""
_STANDARD_TYPES = "_std_types"
_CONSTANTS = {"TRUE": True, "FALSE": False}
_JSON_COLUMNS = ("object", "recycle", "geo")
_SETTINGS = ("name", "f_hz", "sn_mva", "sn_kva", "version", "format_version")


def read_pandapower_excel(document: Document) -> Network:
    return to_network(parse_excel(document), document.name)


def parse_excel(document: Document) -> SavedNet:
    with naming(document.name):
        titled = xlsx_sheets(document.data)
        sheets = {title.strip().lower(): rows for title, rows in titled.items()}
        counts = {
            name: xlsx_row_count(document.data, title) - 1
            for title in titled
            if (name := title.strip().lower()) in ("bus", "line")
            and len(document.data) > _SMALL_BYTES
        }
        check_size(document.name, counts.get("bus", 0), counts.get("line", 0))
        if "bus" not in sheets:
            raise InputError(
                "this workbook has no sheet named bus, so it is not a pandapower network. "
                "Save one with pandapower.to_excel."
            )
        return _saved_net({name: rows for name, rows in sheets.items() if name[:4] != "res_"})


def _saved_net(sheets: dict[str, Iterator[Row]]) -> SavedNet:
    def take(name: str) -> tuple[list[Any], _Columns]:
        return _ids_and_columns(name, _cells(name, sheets.pop(name, ())))

    dtypes = _dtypes(take("dtypes")[1])
    entries = _settings(*take("parameters"))
    entries["user_pf_options"] = _first_row(take("user_pf_options")[1])
    entries["std_types"] = {kind: {} for kind in ("line", "trafo", "trafo3w")}
    tables = {}
    for name in list(sheets):
        if name.endswith(_STANDARD_TYPES):
            entries["std_types"][name.removesuffix(_STANDARD_TYPES)] = _standard_types(*take(name))
        elif name in ELEMENT_TABLES:
            tables[name] = _typed(table_of(name, *take(name), dtypes.get(name, {})))
        elif name in dtypes:
            entries[name] = frame_entry(_typed(ElementTable(name, *take(name), dtypes[name])))
    saved = checked_net(tables, entries)
    unread = (f"These sheets are not read: {listed(sheets)}.",) if sheets else ()
    return replace(saved, notes=saved.notes + unread)


def _cells(name: str, rows: Iterable[Row]) -> _Rows:
    found = []
    with naming(f"sheet {name}"):
        for _, cells in rows:
            found.append([_plain(cell) for cell in cells])
            count = len(found) - 1
            check_size(f"sheet {name}", count * (name == "bus"), count * (name == "line"))
    return found


def _plain(cell: Cell) -> Any:
    if isinstance(cell, str):
        return _CONSTANTS.get(cell, cell) if cell.strip() else None
    return int(cell) if cell.is_integer() else cell


def _ids_and_columns(name: str, rows: _Rows) -> tuple[list[Any], _Columns]:
    """The index is the column with no heading, or else the first."""
    while len(rows) > 1 and _is_title(rows[0], rows[1]):
        rows = rows[1:]
    if len(rows) < 2:
        return [], {}
    header, *body = rows
    columns: _Columns = {}
    indexes = []
    for place, heading in enumerate(header + [None] * (len(rows[-1]) - len(header))):
        cells = [row[place] if place < len(row) else None for row in body]
        column = "" if heading is None else "_".join(str(heading).lower().split())
        if column in columns:
            raise InputError(f"the {name} sheet has two {quoted(column)} columns. Remove one.")
        if column:
            columns[column] = cells
        elif any(cell is not None for cell in cells):
            indexes.append(cells)
    return indexes[0] if indexes else columns.pop(next(iter(columns))), columns


def _is_title(row: list[Any], below: list[Any]) -> bool:
    """A header of one cell stands to the right of an index; a title does not."""
    filled = [place for place, cell in enumerate(row) if cell is not None]
    return len(filled) == 1 and (filled[0] == 0 or below[0] is None)


def _dtypes(columns: _Columns) -> dict[str, dict[str, str]]:
    dtypes: dict[str, dict[str, str]] = {}
    listing = (columns.get(heading, ()) for heading in ("element", "column", "dtype"))
    for element, column, dtype in zip(*listing, strict=False):
        dtypes.setdefault(str(element).lower(), {})[str(column).lower()] = str(dtype)
    return dtypes


def _typed(table: ElementTable) -> ElementTable:
    """Cells as pandapower's JSON would hold them. One that cannot be is refused when it is used."""
    columns = {}
    for column, cells in table.columns.items():
        dtype = table.dtypes.get(column, "").lower()
        columns[column] = [_typed_cell(cell, column, dtype) for cell in cells]
    return replace(table, columns=columns)


def _typed_cell(cell: Any, column: str, dtype: str) -> Any:
    if dtype.startswith("bool") and flag(cell) is not None:
        return flag(cell)
    if isinstance(cell, str):
        with suppress(ValueError, RecursionError):
            if column in _JSON_COLUMNS:
                return json.loads(cell)
            if dtype.startswith(("float", "int", "uint")):
                return number(cell)
    return cell


def _first_row(columns: _Columns) -> dict[str, Any]:
    return {name: cells[0] for name, cells in columns.items() if cells and not is_blank(cells[0])}


def _settings(ids: list[Any], columns: _Columns) -> dict[str, Any]:
    if "parameter" in columns:  # before version 2, a row for each
        columns = {str(name): [cell] for name, cell in zip(ids, columns["parameter"], strict=True)}
    return {
        name: _typed_cell(cell, name, "float" if name.startswith(("f_", "sn_")) else "")
        for name, cell in _first_row(columns).items()
        if name in _SETTINGS
    }


def _standard_types(ids: list[Any], columns: _Columns) -> dict[str, dict[str, Any]]:
    return {
        str(name): {key: cells[row] for key, cells in columns.items() if not is_blank(cells[row])}
        for row, name in enumerate(ids)
    }
