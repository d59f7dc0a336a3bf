"""Numbers in any common spelling. Whether `1,234` is a thousand is decided by the whole file."""

import math
import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.rows import Cell, letters, place
from tieline.engine.files.tables.units import DIMENSIONS, unit_named

GAPS = frozenset(
    ("", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none")
)
_IN_CELLS = {"°C", "kVA", "MVA"}.union(*DIMENSIONS)
_LARGEST = 1e15
_LONGEST = 60
_ROWS_TURNED_AT_ONCE = 512
"""Few enough to stay in the processor's cache."""
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_DRESSED = re.compile(r"""(?:'|=")?(\(?[-+−–]?[\d.,][-+\d.,eE'’\s]*?\)?)\s*([^\d\s")]{1,6})?"?""")
_SPACED = re.compile(r"[-+]?\d{1,3}(?:['’\s]\d{3})+(?:[.,]\d*)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}((?:\1\d{3})*(?:(?!\1)[.,]\d*)?)")
_PLAIN = re.compile(r"[-+]?(?=[.,]?\d)\d*([.,]?)\d*(?:[eE][-+]?\d+)?")
_ONLY_PLAIN = {mark: re.compile(rf"[-+0-9eE\t{mark}]*") for mark in ("", ".", ",")}


class Number(NamedTuple):
    value: float
    decimal_mark: str = ""
    """Empty where the spelling says nothing of it."""
    in_doubt: bool = False
    """Whether that mark may as well separate thousands."""
    unit: str | None = None


def parse_number(text: str) -> Number | None:
    dressed = (
        _DRESSED.fullmatch(unicodedata.normalize("NFKC", text)) if len(text) <= _LONGEST else None
    )
    if dressed is None:
        return None
    digits = dressed[1].replace("−", "-").replace("–", "-")
    unit = unit_named(dressed[2]) if dressed[2] else None
    if dressed[2] and (unit not in _IN_CELLS or "(" in dressed[2]):
        return None
    if digits[0] == "(" and digits[-1] == ")":
        digits = "-" + digits[1:-1]
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        if not grouped[2]:
            return Number(float(digits.replace(",", ".")), mark, True, unit)
        value = float(digits.replace(mark, "").replace(",", "."))
        return Number(value, _OTHER_MARK[mark], False, unit)
    if _SPACED.fullmatch(digits):
        digits = re.sub(r"['’\s]", "", digits)
    plain = _PLAIN.fullmatch(digits)
    return Number(float(digits.replace(",", ".")), plain[1], False, unit) if plain else None


class NumberGrid:
    """Takes the cells of some columns a row at a time. A gap becomes NaN. So does a cell that is
    no number, which is held against its column in case that column is ever used."""

    def __init__(self, columns: Sequence[int], separator: str, decimal_mark: str = "") -> None:
        self._columns, self._separator = columns, separator
        self._values = array("d")
        self.decimal_mark, self._proof = decimal_mark, "the rest of the file"
        self._doubtful = {mark: array("q") for mark in _OTHER_MARK}
        self._first_doubt: dict[str, str] = {}
        self._cells_with_unit: Counter[int] = Counter()
        self.units: dict[int, str] = {}
        self.faults: dict[int, str] = {}
        self.notes: list[str] = []

    def add(self, row: int, cells: list[Cell]) -> None:
        try:
            self._values.fromlist(self._plain(cells))
        except (TypeError, ValueError):
            for column, cell in zip(self._columns, cells, strict=True):
                value = self._read(cell.strip(), row, column) if isinstance(cell, str) else cell
                self._values.append(value)

    def extend(self, values: Floats) -> None:
        """Takes many rows that are already read."""
        self._values.frombytes(np.ascontiguousarray(values).data.cast("B"))

    def finish(self, rows: Sequence[int]) -> Floats:
        """A row for each row, with each column in one piece of memory."""
        values = np.frombuffer(self._values)
        for mark, doubtful in self._doubtful.items():
            if doubtful and mark != (self.decimal_mark or self._settle(mark, values)):
                values[doubtful] = np.round(1000 * values[doubtful])
        table = np.empty((len(rows), len(self._columns)), order="F")
        by_row = values.reshape(table.shape)
        for start in range(0, len(rows), _ROWS_TURNED_AT_ONCE):
            some = slice(start, start + _ROWS_TURNED_AT_ONCE)
            table[some] = by_row[some]
        for column, numbers in zip(self._columns, table.T, strict=True):
            if (too_large := np.abs(numbers) > _LARGEST).any():
                where = place(rows[int(too_large.argmax())], column)
                self.faults.setdefault(column, f"{where}: the number is far too large. Mend it.")
            if column in self.units and self._cells_with_unit[column] < np.isfinite(numbers).sum():
                self.faults.setdefault(
                    column,
                    f"only some cells of column {letters(column)} are in {self.units[column]}. "
                    "Write them all alike.",
                )
        return table

    def _plain(self, cells: list[Cell]) -> list[float]:
        """The quick way, for a row that is all floats or all plainly spelled. Others raise."""
        if isinstance(cells[0], float):
            return cast("list[float]", cells)
        texts = cast("list[str]", cells)
        joined = "\t".join(texts)
        if not _ONLY_PLAIN[self.decimal_mark].fullmatch(joined):
            raise ValueError
        if self.decimal_mark == ",":
            texts = [text.replace(",", ".") for text in texts]
        return list(map(float, texts))

    def _read(self, text: str, row: int, column: int) -> float:
        if self.decimal_mark and _ONLY_PLAIN[self.decimal_mark].fullmatch(text):
            with suppress(ValueError):
                return float(text.replace(",", "."))
        number = parse_number(text)
        if number is None or (
            number.unit and self.units.setdefault(column, number.unit) != number.unit
        ):
            if text.casefold() not in GAPS and column not in self.faults:
                problem = (
                    "is not a number" if number is None else "is in another unit than the rest"
                )
                self.faults[column] = (
                    f"{_cited(text, row, column)} {problem}. Mend it, or empty the cell."
                )
            return math.nan
        if number.unit:
            self._cells_with_unit[column] += 1
        mark = number.decimal_mark
        if number.in_doubt:
            self._doubtful[mark].append(len(self._values))
            if mark not in self._first_doubt:
                self._first_doubt[mark] = _cited(text, row, column)
        elif mark and not self.decimal_mark:
            self.decimal_mark, self._proof = mark, _cited(text, row, column)
        elif mark and mark != self.decimal_mark:
            raise InputError(
                f"{_cited(text, row, column)} has a decimal {_MARK_NAMES[mark]}, but {self._proof} "
                f"has a decimal {_MARK_NAMES[self.decimal_mark]}. Use one throughout."
            )
        return number.value

    def _settle(self, mark: str, values: Floats) -> str:
        """The decimal mark of a file whose every mark has three digits after it.

        The separator suggests one reading, and bare numbers in the hundreds suggest thousands.
        The two must agree.
        """
        is_alone = not self._doubtful[_OTHER_MARK[mark]]
        if is_alone and mark == "." and self._separator == ",":
            return mark
        bare = np.abs(np.delete(values, self._doubtful[mark]))
        looks_grouped = bool(((bare >= 100) & (bare < 1000)).any())
        usual_mark = "," if self._separator == ";" else "."
        if not is_alone or looks_grouped == (mark == usual_mark):
            raise InputError(
                f"{self._first_doubt[mark]} may have a decimal {_MARK_NAMES[mark]} or a thousands "
                "separator, and nothing in the file tells which. Save it with no thousands "
                "separators, and with more or fewer than three decimals."
            )
        meaning = "separates thousands" if looks_grouped else "is the decimal mark"
        self.notes.append(
            f"Assumed that the {_MARK_NAMES[mark]} in {self._first_doubt[mark]} {meaning}."
        )
        return usual_mark


def _cited(text: str, row: int, column: int) -> str:
    return f"{quoted(text)} in {place(row, column)}"
