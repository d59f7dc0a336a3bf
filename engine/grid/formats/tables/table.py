"""One of a network's tables, whose cells are checked as they are asked for."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, listed, quoted, unknown
from tieline.engine.files.tables.numbers import NumberGrid
from tieline.engine.files.tables.rows import Cell, RawSheet, Row, letters
from tieline.engine.grid.formats.tables.cells import (
    MOST_ROWS,
    TOTALS,
    are_units,
    cell_text,
    header_among,
    too_many,
)
from tieline.engine.grid.formats.tables.columns import COLUMNS, column_headed
from tieline.engine.grid.formats.tables.finding import ROWS_SEARCHED
from tieline.engine.grid.formats.tables.headings import unit_spelled, words

_Meaning = TypeVar("_Meaning")

YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"), True) | (
    dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False)
)
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s*([^\d\s.,)\"].{0,15})")
_MOST_IDS_COMPARED = 2000


@dataclass(frozen=True)
class _Found:
    column: int
    heading: str
    unit: str | None


class NetworkTable:
    """Refusals begin with `place`, which is the file and, in a workbook, the sheet."""

    def __init__(self, kind: str, place: str, sheet: RawSheet) -> None:
        rows = sheet.rows
        self.kind, self.place = kind, place
        self.notes: list[str] = []
        self._used: set[int] = set()
        try:
            top = list(islice(rows, ROWS_SEARCHED))
            at = header_among(kind, top)
            self._header_row, header = top[at] if top else (1, [])
            if (
                sheet.filled_rows - at - 1 - any(are_units(c) for _, c in top[at + 1 :][:1])
                > MOST_ROWS[kind]
            ):
                raise too_many(kind)
            body = list(islice(chain(top[at + 1 :], rows), MOST_ROWS[kind] + ROWS_SEARCHED))
            self._headings = [cell_text(cell) for cell in header]
            if body and are_units(body[0][1]):
                for column, cell in enumerate(body.pop(0)[1][: len(header)]):
                    self._headings[column] += f" ({cell})" if unit_spelled(cell_text(cell)) else ""
            if len(body) > MOST_ROWS[kind]:
                raise too_many(kind)
            self._found = self._match()
            self._rows = self._without_remarks(body, header)
            self._read_numbers(sheet)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _match(self) -> dict[str, _Found]:
        found: dict[str, _Found] = {}
        for column, heading in enumerate(self._headings):
            if (meant := column_headed(self.kind, heading)) is None:
                continue
            other = found.get(meant[0])
            if other is not None and meant[0] == "id":
                # Of `No`, `Line` and `Cable`, the one that the table is about; the rest are unused.
                if COLUMNS[self.kind]["id"].heading.lower() not in words(heading) or (
                    COLUMNS[self.kind]["id"].heading.lower() in words(other.heading)
                ):
                    continue
            elif other is not None:
                raise InputError(
                    f"row {self._header_row}, columns {letters(other.column)} and "
                    f"{letters(column)}: {quoted(other.heading)} and {quoted(heading)} both mean "
                    f"{COLUMNS[self.kind][meant[0]].heading}. Rename or remove one."
                )
            found[meant[0]] = _Found(column, heading, meant[1])
        if "id" not in found and "name" in found:
            found["id"] = found.pop("name")
        return found

    def _without_remarks(self, body: list[Row], header: list[Cell]) -> list[Row]:
        """Leaves out totals, a repeated header, and a remark that stands alone in its row."""
        kept, width = [], len(header)
        for row, cells in body:
            first = cell_text(cells[0])
            is_remark = (
                first.startswith(("#", "```")) or first.count(" ") > 2 or ": " in first
            ) and not any(map(cell_text, cells[1:]))
            if is_remark or cells == header or first.lower().strip(":") in TOTALS:
                self.notes.append(f"{self.place}: row {row}, {quoted(first)}, is left out.")
            elif len(cells) > width and (extra := "".join(map(cell_text, cells[width:]))):
                raise InputError(
                    f"row {row}, column {letters(len(cells) - 1)}: {quoted(extra)} has no heading. "
                    "Give it one, or look in that row for a comma that parts one cell in two."
                )
            else:
                kept.append((row, cells + [""] * (width - len(cells))))
        return kept

    def _read_numbers(self, sheet: RawSheet) -> None:
        """All at once, since the whole file decides what its commas mean."""
        columns = COLUMNS[self.kind]
        keys = [key for key in self._found if columns[key].units is not None]
        places = [self._found[key].column for key in keys]
        grid = NumberGrid(places, sheet.separator, sheet.decimal_mark)
        self._cell_units: dict[str, dict[int, str]] = {key: {} for key in keys}
        for number, (row, cells) in enumerate(self._rows if keys else ()):
            figures = [cells[column] for column in places]
            for at, cell in enumerate(figures):
                if isinstance(cell, str) and cell and not cell[-1].isdigit():
                    parts = _WITH_UNIT.fullmatch(cell.strip())
                    if parts and (unit := unit_spelled(parts[2])):
                        figures[at], self._cell_units[keys[at]][number] = parts[1], unit
            grid.add(row, figures)
        values = grid.finish([row for row, _ in self._rows]) if keys and self._rows else None
        self._numbers = {} if values is None else dict(zip(keys, values.T, strict=True))
        self._faults = grid.faults
        self.notes += [f"{self.place}: {note}" for note in grid.notes]

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, key: str) -> bool:
        return key in self._found

    def need(self, *keys: str) -> None:
        for key in keys:
            if key not in self and len(self):
                raise InputError(
                    f"{self.place}: row {self._header_row} has no column headed "
                    f"{quoted(COLUMNS[self.kind][key].heading)}. Add one, or rename the one meant."
                )

    def error(self, number: int | None, key: str, complaint: str) -> InputError:
        """About a cell or, with no row's number, about the column's heading."""
        self.need(key)
        row, found = self._header_row if number is None else self._rows[number][0], self._found[key]
        column = f"column {letters(found.column)} ({found.heading[:40]})"
        return InputError(f"{self.place}: row {row}, {column}: {complaint}.")

    def require(self, holds: Mask, key: str, complaint: str) -> None:
        if not holds.all():
            raise self.error(int(holds.argmin()), key, complaint)

    def texts(self, key: str) -> list[str]:
        if key not in self:
            return [""] * len(self)
        self._used.add(column := self._found[key].column)
        return [cell_text(cells[column]) for _, cells in self._rows]

    def ids(self, taken: Mapping[str, int] | None = None) -> list[str]:
        self.need("id")
        ids, seen = self.texts("id"), set(taken or ())
        for number, each in enumerate(ids):
            if not each or each in seen:
                problem = f"{quoted(each)} is already in use" if each else "the cell is empty"
                raise self.error(number, "id", f"{problem}. Give each row an id of its own")
            seen.add(each)
        return ids

    def references(self, key: str, index: Mapping[str, int], what: str) -> Ints:
        """The numbers of the ids that a column names, in any letter case if that is enough."""
        self.need(key)
        names = self.texts(key)
        found = np.array([index.get(name, -1) for name in names], dtype=np.intp)
        loose: dict[str, int] = {}
        for name, number in index.items() if (found < 0).any() else ():
            loose[_loosely(name)] = -1 if _loosely(name) in loose else number
        for row in np.flatnonzero(found < 0).tolist():
            found[row] = loose.get(_loosely(names[row]), -1)
            if found[row] < 0:
                advice = unknown(what, names[row], islice(index, _MOST_IDS_COMPARED))
                raise self.error(row, key, advice.rstrip(".") if names[row] else f"name a {what}")
        return found

    def choices(
        self, key: str, meanings: Mapping[str, _Meaning], advice: str
    ) -> list[_Meaning | None]:
        """A column of keywords, with None for an empty cell."""
        texts = self.texts(key)
        spelled = {text: "".join(words(text)).replace("/", "") for text in dict.fromkeys(texts)}
        for text, word in spelled.items():
            if word and word not in meanings:
                raise self.error(
                    texts.index(text), key, f"{quoted(text)} is not understood. Write {advice}"
                )
        return [meanings.get(spelled[text]) for text in texts]

    def units(self, key: str) -> list[str]:
        """Each cell's unit: its own, else the heading's, else empty."""
        unit = (self._found[key].unit if key in self else None) or ""
        own = self._cell_units.get(key, {})
        return [own.get(number, unit) for number in range(len(self))]

    def numbers(self, key: str, default: float = np.nan, assumed: str | None = None) -> Floats:
        """In the column's first unit. `assumed` is the unit of cells for which none is given."""
        if key not in self._numbers:
            return np.full(len(self), default)
        found, values = self._found[key], self._numbers[key]
        self._used.add(found.column)
        if fault := self._faults.get(found.column):
            raise InputError(f"{self.place}: {fault}")
        sizes, units = COLUMNS[self.kind][key].units or {}, self.units(key)
        for unit in dict.fromkeys(units):
            if unit and unit not in sizes:
                known = ", ".join(islice(sizes, 4)) or "a plain number"
                place = None if unit == found.unit else units.index(unit)
                raise self.error(place, key, f"it cannot be read in {quoted(unit)}. Use {known}")
        assumed = assumed or next(iter(sizes), "")
        is_bare = (np.array(units) == "") & (np.nan_to_num(values) != 0)
        if assumed not in ("", "pu", "deg") and is_bare.any():
            self.notes.append(
                f"{self.place}: {quoted(found.heading)} gives no unit, so "
                f"{_SHOWN.get(assumed, assumed)} is assumed."
            )
        missing = (self._rows[number] for number in np.flatnonzero(np.isnan(values)).tolist())
        if worded := [row for row, cells in missing if words(cell_text(cells[found.column]))]:
            self.notes.append(
                f"{self.place}: {quoted(found.heading)} has no number in row {listed(worded)}, "
                "which is taken for an empty cell."
            )
        values = values * np.array([sizes.get(unit or assumed, 1.0) for unit in units])
        return np.where(np.isnan(values), default, values)

    def filled(self, key: str, assumed: str | None = None) -> Floats:
        self.need(key)
        values = self.numbers(key, assumed=assumed)
        self.require(~np.isnan(values), key, "the cell is empty. Fill it in")
        return values

    def positive(self, key: str, default: float = np.nan) -> Floats:
        values = self.numbers(key, default)
        self.require(~(values <= 0), key, "the number must be above 0")
        return values

    def unused(self) -> list[str]:
        return [
            quoted(heading) if heading else f"column {letters(column)}"
            for column, heading in enumerate(self._headings)
            if column not in self._used
            and len(self)
            and (heading or any(cell_text(cells[column]) for _, cells in self._rows))
        ]


_SHOWN = {"kw": "kW", "kv": "kV", "kva": "kVA", "a": "A", "us": "µS", "nf": "nF", "hz": "Hz"}


def _loosely(name: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", unicodedata.normalize("NFKC", name).casefold())
