"""The rows of a workbook.

The sheet's XML is streamed and its cells matched directly: openpyxl takes several times as long
over a year of readings, and cannot tell a formula that has no saved value from an empty cell.
"""

import html
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, cached_property, partial
from itertools import islice
from typing import NamedTuple, TypeAlias
from xml.etree import ElementTree

from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.core.limits import MAX_ROUNDS, MAX_UNPACKED_BYTES
from tieline.engine.files.tables.rows import Cell, RawSheet, Row, check_size, place
from tieline.engine.files.tables.units import unit_in_format

_CHUNK_CHARACTERS = 1 << 20
_MOST_PART_BYTES = 30_000_000
"""Of a part that is parsed whole, or of one row."""
_PREFIX = re.compile(r"<(/?)\w++:")
_ROW_NUMBER = re.compile(r"""<row\b[^<>]*?\sr=["'](\d+)[^<>]*(?<!/)>""")
_CELL = re.compile(
    r"""<c\b((?:\s++(?!r=)[^\s<>/]++)*+)(?:\s++r=["']([A-Z]{1,3})\d++["'])?([^<>/]*+)"""
    r"(?:/>|>(?:<v>([^<]*+)</v>|((?:[^<]++|<(?!/?c\b))*+))</c>)"
)
_ROW_IN_REFERENCE = re.compile(r'( r="[A-Z]*)\d+')
_ATTRIBUTE = re.compile(r"""\b([st])\s*=\s*["'](\w+)""")
_VALUE = re.compile(r"<[vt](?:\s[^<>]*)?>([^<]+)</")
_FIGURE = re.compile(r"""(?<!t="s")>\s*<v>|<t>[-\d]|<f\b""")
_LAST_ROW = re.compile(rb'dimension ref="[A-Z]+\d+:[A-Z]+(\d{1,9})"')
_LEAST_BYTES_IN_A_ROW = 25
_ROWS_KEPT_FOR_A_UNIT = 250
_ROWS_SAMPLED = 50
_LITERALS = re.compile(r'"[^"]*"|\\.')
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, OSError, LookupError,
    ValueError, OverflowError, RuntimeError,
)  # fmt: skip
_DAYS_OF_A_DURATION = 367
"""A date-styled number under this is a length of time, not a day in 1900."""


_Reader: TypeAlias = Callable[[str], Cell]


class _Shape(NamedTuple):
    """Most rows are the row above with other values, and are read without matching each cell."""

    markup: str
    """The row's XML without its values, and with a NUL for its number."""
    readers: list[_Reader]


def xlsx_sheets(data: bytes) -> dict[str, Iterator[Row]]:
    """Every sheet by name, hidden ones too. Rows are read as they are asked for."""
    with _refusing_damage():
        workbook = _Workbook(zipfile.ZipFile(io.BytesIO(data)))
    return {name: workbook.rows(name) for name in workbook.paths}


def xlsx_row_count(data: bytes, sheet: str) -> int:
    """How many of a sheet's rows end in a value, counted without parsing them."""
    with _refusing_damage():
        return _Workbook(zipfile.ZipFile(io.BytesIO(data))).count_rows(sheet)


def xlsx_sheet(data: bytes) -> RawSheet:
    """The sheet that holds the workbook's table."""
    with _refusing_damage():
        workbook = _Workbook(zipfile.ZipFile(io.BytesIO(data)))
        name, others = workbook.main_sheet()
        filled_rows = workbook.filled_rows(name)
    check_size(rows=filled_rows)
    notes = [f"Read sheet {quoted(name)}, and not {listed(others)}."] if others else []
    return RawSheet(
        workbook.rows(name),
        notes=notes,
        name=name,
        filled_rows=filled_rows,
        shown_units=workbook.shown_units,
    )


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            "this is not an xlsx workbook, or it is damaged. Save it again as xlsx or CSV."
        ) from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Split it, or leave out what is not needed."
            )
        self._archive = archive
        book = self._part("xl/workbook.xml")
        links = self._part("xl/_rels/workbook.xml.rels")
        paths = {link.attrib["Id"]: _path(link) for link in links}
        by_type = {posixpath.basename(link.attrib["Type"]): _path(link) for link in links}
        sheets = book.findall("{*}sheets/{*}sheet")
        self.paths = {
            sheet.attrib["name"]: paths[link]
            for sheet in sheets
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        self._visible = [s.attrib["name"] for s in sheets if s.get("state", "visible") == "visible"]
        from_1904 = any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        self._strings_path = by_type.get("sharedStrings")
        self._formats = self._number_formats(by_type.get("styles"))
        self._reader_for = cache(self._choose_reader)
        self._unit_for = cache(self._shown_unit)
        self.shown_units: dict[int, dict[str, list[int]]] = {}

    def main_sheet(self) -> tuple[str, list[str]]:
        """The first visible sheet that is more than a cover for the others, and those others."""
        counts = {name: self._rows_of_figures(name) for name in self._visible}
        most = max(counts.values())
        name = next(name for name, count in counts.items() if 2 * count > most or not most)
        return name, [quoted(other) for other, count in counts.items() if count and other != name]

    def filled_rows(self, sheet: str) -> int:
        """Counted without parsing, and only in a sheet that may be over the limit."""
        path = self.paths[sheet]
        if self._archive.getinfo(path).file_size < _LEAST_BYTES_IN_A_ROW * MAX_ROUNDS:
            return 0
        with self._archive.open(path) as stream:
            last = _LAST_ROW.search(stream.read(_CHUNK_CHARACTERS))
        return 0 if last and int(last[1]) <= MAX_ROUNDS else self.count_rows(sheet)

    def count_rows(self, sheet: str) -> int:
        count, rest = 0, b""
        with self._archive.open(self.paths[sheet]) as stream:
            while chunk := stream.read(_CHUNK_CHARACTERS):
                whole, end, rest = (rest[-20:] + chunk).rpartition(b"</row>")
                count += sum(
                    (whole + end).count(last + b"</c></row>") for last in (b"</v>", b"</is>")
                )
        return count

    @cached_property
    def _strings(self) -> list[str]:
        return self._shared_strings(self._strings_path)

    def _rows_of_figures(self, sheet: str) -> int:
        first_rows = islice(self._row_elements(self.paths[sheet]), _ROWS_SAMPLED)
        return sum(bool(_FIGURE.search(xml)) for xml in first_rows)

    def rows(self, sheet: str) -> Iterator[Row]:
        row = cells_read = 0
        shape = _Shape("", [])
        with _refusing_damage():
            for rows_read, xml in enumerate(self._row_elements(self.paths[sheet])):
                numbered = _ROW_NUMBER.search(xml)
                row = int(numbered[1]) if numbered else row + 1
                pieces = xml.replace("</v>", "<v>").split("<v>")
                markup, values = "<v>".join(pieces[::2]), pieces[1::2]
                if all(values) and markup == shape.markup.replace("\0", str(row)):
                    cells = [read(value) for read, value in zip(shape.readers, values, strict=True)]
                else:
                    cells, readers = self._cells(xml, row)
                    if len(readers) == len(cells) == len(values):
                        shape = _Shape(_ROW_IN_REFERENCE.sub("\\1\0", markup), readers)
                cells_read += len(cells)
                check_size(rows_read // 2, len(cells), cells_read)
                if any(not isinstance(cell, str) or cell.strip() for cell in cells):
                    yield row, cells

    def _row_elements(self, path: str) -> Iterator[str]:
        with io.TextIOWrapper(self._archive.open(path), encoding="utf-8") as stream:
            rest, prefixed = "", None
            while chunk := stream.read(_CHUNK_CHARACTERS):
                if prefixed is None:
                    prefixed = ":sheetData" in chunk
                rest = _PREFIX.sub(r"<\1", rest + chunk) if prefixed else rest + chunk
                *whole, rest = rest.split("</row>")
                if len(rest) > _MOST_PART_BYTES:
                    raise ValueError("a row with no end")
                yield from whole
            if "sheetData" not in rest:
                raise ValueError("a sheet cut short")

    def _cells(self, xml: str, row: int) -> tuple[list[Cell], list[_Reader]]:
        """A row's cells, and the readers of those that hold a value and nothing else."""
        cells: list[Cell] = []
        readers = []
        for before, column, after, value, content in _CELL.findall(xml):
            if column and (skipped := _column_number(column) - len(cells)):
                if skipped < 0:
                    raise ValueError("cells out of order")
                if value or content:
                    cells += [""] * skipped
                else:
                    continue
            read = self._reader_for(before + after)
            if value:
                readers.append(read)
            elif content:
                value = "".join(_VALUE.findall(content))
                if not value and "<f" in content and '"str"' not in before + after:
                    raise InputError(
                        f"{place(row, len(cells))} is a formula with no saved value. Open the "
                        "workbook in a spreadsheet program and save it, so that it is worked out."
                    )
            if value and read is float and (unit := self._unit_for(before + after)):
                rows = self.shown_units.setdefault(len(cells), {}).setdefault(unit, [])
                if len(rows) < _ROWS_KEPT_FOR_A_UNIT:
                    rows.append(row)
            cells.append(read(value) if value else "")
        return cells, readers

    def _format(self, attributes: str) -> str:
        return self._formats.get(int(dict(_ATTRIBUTE.findall(attributes)).get("s", 0)), "")

    def _shown_unit(self, attributes: str) -> str | None:
        return unit_in_format(self._format(attributes))

    def _choose_reader(self, attributes: str) -> _Reader:
        """What turns a cell's value into a number, or into text as a CSV file would have it."""
        from openpyxl.styles.numbers import is_date_format

        kind, shown = dict(_ATTRIBUTE.findall(attributes)).get("t", "n"), self._format(attributes)
        if kind == "s":
            return lambda value: self._strings[int(value)]
        if kind == "b":
            return lambda value: "FALSE" if value == "0" else "TRUE"
        if kind != "n":
            return html.unescape
        if is_date_format(shown) and not unit_in_format(shown):
            return partial(_moment, self._epoch)
        if "%" in _LITERALS.sub("", shown):
            return lambda value: f"{100 * float(value):#.15g}%"
        return float

    def _part(self, path: str) -> ElementTree.Element:
        if self._archive.getinfo(path).file_size > _MOST_PART_BYTES:
            raise InputError(
                f"the workbook's text or styles are over the limit of "
                f"{_MOST_PART_BYTES / 1e6:.0f} MB. Save the sheet as CSV."
            )
        return ElementTree.fromstring(self._archive.read(path))

    def _shared_strings(self, path: str | None) -> list[str]:
        return [
            "".join(run.text or "" for run in (*item.findall("{*}t"), *item.findall("{*}r/{*}t")))
            for item in (self._part(path) if path else ())
        ]

    def _number_formats(self, path: str | None) -> dict[int, str]:
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        if path is None:
            return {}
        styles = self._part(path)
        codes = BUILTIN_FORMATS | {
            int(own.attrib["numFmtId"]): own.attrib["formatCode"]
            for own in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            number: codes.get(int(style.get("numFmtId", 0)), "")[:255]
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }


def _path(link: ElementTree.Element) -> str:
    return posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")


@cache
def _column_number(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name[::-1])) - 1


def _moment(epoch: datetime, value: str) -> str:
    days = float(value)
    milliseconds = round(days * 86_400_000)
    if 0 <= days < _DAYS_OF_A_DURATION:
        minutes, milliseconds = divmod(milliseconds, 60_000)
        return f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"
    return (epoch + timedelta(milliseconds=milliseconds)).isoformat(" ")
