"""Which files or sheets hold a network's tables. They are known by their headings, then by name."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document, read_document
from tieline.engine.files.tables.csv_sheet import csv_sheet
from tieline.engine.files.tables.rows import Cell, Row
from tieline.engine.files.tables.xlsx_sheet import xlsx_sheets
from tieline.engine.grid.formats.tables.columns import COLUMNS, column_headed
from tieline.engine.grid.formats.tables.headings import words

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
REQUIRED = ("buses", "lines")
ROWS_SEARCHED = 12
_NAMES = {
    "buses": re.compile(r"bus(?:bars?|s?es)?|nodes?|knoten"),
    "lines": re.compile(r"lines?|branch(?:es)?|cables?|sections?|edges|leitungen"),
    "transformers": re.compile(r"transformers?|trafos?|xfmrs?"),
    "devices": re.compile(r"devices?|switch(?:es|gear)?"),
}
_TIMES = {"time", "timestamp", "date", "datetime", "round", "hour", "period", "step", "algorithm"}
_PANDAPOWER_SHEETS = {"ext_grid", "parameters", "dtypes", "line_std_types"}
_MOST_COLUMNS = 200
_HEAD_BYTES = 16_000
_MOST_FILES_SEARCHED = 500


@dataclass(frozen=True)
class Candidate:
    """A file or sheet that may be one of the tables."""

    name: str
    table: str
    is_sure: bool
    """Whether its headings show it, and not only its name."""

    @property
    def family(self) -> str:
        """What is left of its name without the table's: `north` for `north_lines`."""
        return _NAMES[self.table].sub("", "".join(words(_stem(self.name))), 1)


def _stem(name: str) -> str:
    return name.rpartition(".")[0] if name.lower().endswith(TEXT_SUFFIXES) else name


def keys_in(table: str, cells: list[Cell]) -> set[str]:
    headings = (cell for cell in cells[:_MOST_COLUMNS] if isinstance(cell, str))
    return {found[0] for heading in headings if (found := column_headed(table, heading))}


def candidate(name: str, rows: Iterable[Row]) -> Candidate | None:
    named = [
        table
        for table, pattern in _NAMES.items()
        if any(map(pattern.fullmatch, words(_stem(name))))
    ]
    with suppress(InputError):
        for _, cells in islice(rows, ROWS_SEARCHED):
            if any(map(_is_time, cells[:3])):  # a profile, or results
                if keys_in("buses", cells) & {"id", "p"}:
                    return None
            elif fitting := [table for table in COLUMNS if _is_header(table, cells)]:
                # A table of lines may have an Impedance column too.
                fitting += ["lines"] * ("transformers" in fitting)
                return Candidate(name, next((t for t in named if t in fitting), fitting[0]), True)
    return Candidate(name, named[0], False) if len(named) == 1 else None


def _is_time(cell: Cell) -> bool:
    return "".join(words(str(cell))) in _TIMES


def _is_header(table: str, cells: list[Cell]) -> bool:
    keys = keys_in(table, cells)
    is_named = bool(keys & {"id", "name"})
    if table == "buses":
        return is_named and ("kv" in keys or ("p" in keys and bool(keys & {"type", "source"})))
    if table == "devices":
        return "line" in keys and bool(keys & {"kind", "control", "bus"}) and not _has_ends(cells)
    is_unit = bool(keys_in("transformers", cells) & {"z", "copper", "iron", "tap", "ratio"}) or any(
        isinstance(cell, str) and (column_headed("transformers", cell) or "  ")[1] == "%"
        for cell in cells[:_MOST_COLUMNS]
    )
    if table == "lines":
        return (
            keys >= {"from", "to"} and bool(keys & {"r", "x"}) and (not is_unit or "length" in keys)
        )
    return keys >= {"from", "to"} and (is_unit or keys >= {"rating", "x"})


def _has_ends(cells: list[Cell]) -> bool:
    return keys_in("transformers", cells) >= {"from", "to"}


def chosen_tables(candidates: list[Candidate], opened: Candidate | None = None) -> dict[str, str]:
    """The name of each table's file or sheet. Of several, it is the one named like the others."""
    chosen = {} if opened is None else {opened.table: opened}
    by_table = {table: [each for each in candidates if each.table == table] for table in COLUMNS}
    has_several = any(sum(each.is_sure for each in by_table[table]) > 1 for table in REQUIRED)
    for table, found in by_table.items():
        if table in chosen:
            continue
        families = [each.family for each in chosen.values()] + [""] * (table in REQUIRED)
        alike = (akin for family in families if (akin := [e for e in found if e.family == family]))
        others = [each for each in found if each.is_sure and (table in REQUIRED or not has_several)]
        fitting = next(alike, others)
        fitting = [each for each in fitting if each.is_sure] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"both {fitting[0].name} and {fitting[1].name} could be the table of {table}. Keep "
                "one, or name each network's tables alike, as in north_buses and north_lines."
            )
        if fitting:
            chosen[table] = fitting[0]
    return {table: each.name for table, each in chosen.items()}


def text_candidate(document: Document) -> Candidate | None:
    return _head_candidate(document.name, document.data[:_HEAD_BYTES])


def _head_candidate(name: str, head: bytes) -> Candidate | None:
    def rows() -> Iterator[Row]:
        # Cut at a line end, and not inside a letter of two or more bytes.
        end = head.rfind(b"\n") if len(head) == _HEAD_BYTES else -1
        yield from csv_sheet(
            Document(
                name, head[: end - end % 4 if b"\0" in head else end] if end > 0 else head
            ).text()
        ).rows

    return candidate(name, rows())


def _file_candidate(path: Path) -> Candidate | None:
    """Only the head is read, and a file that is passed over does not count as an input."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return _head_candidate(path.name, file.read(_HEAD_BYTES))
    return None


def _beside(path: Path) -> list[Candidate]:
    try:
        texts = [each for each in path.parent.iterdir() if each.suffix.lower() in TEXT_SUFFIXES]
    except OSError:
        return []
    texts = [each for each in texts if not each.name.startswith((".", "~"))]
    texts.sort(key=lambda each: (candidate(each.name, ()) is None, each.name))
    return list(filter(None, map(_file_candidate, texts[:_MOST_FILES_SEARCHED])))


def other_tables(document: Document) -> tuple[Document, ...]:
    """The rest of the network's files, from the folder that this one is in."""
    opened = text_candidate(document)
    if document.path is None or opened is None:
        return ()
    try:
        names = chosen_tables(_beside(document.path), opened).values()
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None
    folder = document.path.parent
    return tuple(read_document(folder / name) for name in names if name != document.name)


def is_pandapowers(data: bytes) -> bool:
    sheets = {title.strip().lower(): rows for title, rows in xlsx_sheets(data).items()}
    if "bus" not in sheets:
        return False
    if sheets.keys() & _PANDAPOWER_SHEETS:
        return True
    top = [cells for _, cells in islice(sheets["bus"], ROWS_SEARCHED)]
    return not any(_is_header("buses", cells) and "vn_kv" not in cells for cells in top)


def sheet_candidates(data: bytes) -> list[Candidate]:
    return [found for name, rows in xlsx_sheets(data).items() if (found := candidate(name, rows))]


def holds_network(path: Path) -> bool:
    """Whether a CSV file or a workbook is a network's, as opposed to a table of loads."""
    if path.suffix.lower() != ".xlsx":
        if (found := _file_candidate(path)) is None:
            return False
        return found.is_sure or any(
            each.is_sure and each.family == found.family for each in _beside(path)
        )
    try:
        data = read_document(path).data
        return is_pandapowers(data) or any(each.is_sure for each in sheet_candidates(data))
    except InputError:  # whatever is wrong with it, its reader says so
        return False
