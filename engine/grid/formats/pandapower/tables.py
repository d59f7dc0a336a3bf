"""A saved pandapower network as plain tables, whose columns are checked as they are asked for."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.core.errors import InputError, listed, quoted

_LARGEST_NUMBER = 1e15
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_BLANKS = {"", "nan", "none", "null", "<na>", "n/a", "#n/a"}
_FLAGS = dict.fromkeys(("true", "1", "1.0", "yes", "wahr", "vrai"), True) | dict.fromkeys(
    ("false", "0", "0.0", "no", "falsch", "faux"), False
)


@dataclass(frozen=True)
class ElementTable:
    name: str
    ids: Sequence[Any] = ()
    columns: dict[str, list[Any]] = field(default_factory=dict)
    dtypes: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list, compare=False)
    """Where the empty cells that were filled in are reported."""
    read: set[str] = field(default_factory=set, compare=False)
    """Where the columns that were asked for are recorded."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def row_of(self) -> dict[int, int]:
        return {element: row for row, element in enumerate(self.ids)}

    def take(self, rows: list[int]) -> "ElementTable":
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return replace(self, ids=[self.ids[row] for row in rows], columns=columns)

    def where(self, keep: Mask) -> "ElementTable":
        return self if keep.all() else self.take(np.flatnonzero(keep).tolist())

    def with_column(self, column: str, cells: list[Any]) -> "ElementTable":
        return replace(self, columns=self.columns | {column: cells})

    def naming(self, chosen: Mask | None = None) -> str:
        """The chosen rows for a sentence, such as 'line 3, 8, 11'."""
        return f"{self.name} {listed(self.ids if chosen is None else compress(self.ids, chosen))}"

    def error(self, row: int, column: str, complaint: str) -> InputError:
        return InputError(f"{self.name} {self.ids[row]}: {column} {complaint}.")

    def require(self, holds: Mask, column: str, complaint: str) -> None:
        if not holds.all():
            raise self.error(int(np.argmin(holds)), column, complaint)

    def optional(self, column: str, default: float = math.nan) -> Floats:
        """A column in which an empty cell is ordinary."""
        self.read.add(column)
        values = [math.nan] * len(self)
        for row, cell in enumerate(self.columns.get(column, ())):
            try:
                values[row] = cell if type(cell) is float else number(cell)
            except ValueError as error:
                raise self.error(row, column, str(error)) from None
        return np.where(np.isnan(values), default, values)

    def numbers(self, column: str, default: float | None = None) -> Floats:
        """A column of finite numbers. Without a default, every cell must be filled."""
        if default is None:
            self._cells(column)
        values = self.optional(column)
        empty = np.isnan(values)
        if default is None:
            self.require(~empty, column, "is empty. Fill it in")
        elif empty.any():
            values[empty] = default
            self.notes.append(f"A missing {column} is taken as {default:g}: {self.naming(empty)}.")
        self.require(np.abs(values) < _LARGEST_NUMBER, column, "is too large. Correct it")
        return values

    def positive(self, column: str, default: float | None = None) -> Floats:
        values = self.numbers(column, default)
        self.require(values > 1 / _LARGEST_NUMBER, column, "must be above 0")
        return values

    def flags(self, column: str, default: bool | None = None) -> Mask:
        """A column of true and false. Without a default, every cell must be filled."""
        self.read.add(column)
        cells = self._cells(column) if default is None else self.columns.get(column, ())
        values = np.full(len(self), bool(default))
        for row, cell in enumerate(cells):
            value = flag(cell)
            if value is not None:
                values[row] = value
            elif default is None or not is_blank(cell):
                shown = "empty" if is_blank(cell) else quoted(cell)
                raise self.error(row, column, f"is {shown}. Write true or false")
        return values

    def in_service(self) -> Mask:
        if "in_service" in self.columns or not len(self):
            return self.flags("in_service")
        self.notes.append(f"The {self.name} table has no in_service column, so all are in service.")
        return np.ones(len(self), dtype=bool)

    def texts(self, column: str) -> list[str]:
        self.read.add(column)
        return [_text(cell) for cell in self.columns.get(column, [None] * len(self))]

    def words(self, column: str) -> list[str]:
        """A column of keywords, in lower case."""
        return ["" if is_blank(text) else text.strip().lower() for text in self.texts(column)]

    def rows_in(self, other: "ElementTable", column: str) -> Ints:
        """The rows of another table that this column refers to."""
        wanted = self.numbers(column).tolist()
        rows = np.array([other.row_of.get(element, -1) for element in wanted], dtype=np.intp)
        for row in np.flatnonzero(rows < 0).tolist():
            complaint = f"is {wanted[row]:.15g}, which is not in the {other.name} table. Correct it"
            raise self.error(row, column, complaint)
        return rows

    def _cells(self, column: str) -> list[Any]:
        if len(self) and column not in self.columns:
            raise InputError(f"the {self.name} table has no {column} column. Add it.")
        return self.columns.get(column, [])


@dataclass(frozen=True)
class SavedNet:
    tables: dict[str, ElementTable]
    """The tables of elements."""
    entries: dict[str, Any]
    """Everything else, as pandapower writes it in JSON."""
    notes: tuple[str, ...] = ()

    @property
    def major_version(self) -> int | None:
        version = self.entries.get("format_version", self.entries.get("version"))
        major = re.match(r"\d{1,3}", str(unwrapped(version)))
        return int(major[0]) if major else None


def table_of(
    name: str, ids: Sequence[Any], columns: dict[str, list[Any]], dtypes: dict[str, str]
) -> ElementTable:
    """A table whose ids are whole numbers, each used once."""
    seen: dict[int, None] = {}
    for cell in ids:
        try:
            value = cell if type(cell) is int and abs(cell) < 2**53 else number(cell)
        except ValueError:
            value = math.nan
        if not abs(value) < 2**53 or value % 1:
            raise InputError(
                f"the {name} table has the index {quoted(cell)}. "
                "Its first column must give each row a whole number."
            )
        if int(value) in seen:
            raise InputError(f"the {name} table has the index {int(value)} twice. Renumber one.")
        seen[int(value)] = None
    return ElementTable(name, list(seen), columns, dtypes)


def joined(real: Floats, imaginary: Floats | float = 0.0) -> Complexes:
    return np.asarray(real + 1j * imaginary, dtype=complex)


def unwrapped(cell: Any) -> Any:
    """The value inside pandapower's wrapping of a numpy scalar or a tuple."""
    return cell.get("_object", cell) if isinstance(cell, dict) else cell


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def flag(cell: Any) -> bool | None:
    return cell if type(cell) is bool else _FLAGS.get(str(unwrapped(cell)).strip().lower())


def number(cell: Any) -> float:
    """NaN for an empty cell. A ValueError's text ends the sentence that names the cell."""
    cell = unwrapped(cell)
    if type(cell) in (int, float):
        # A whole number in JSON may be too long for a float.
        return float(cell) if not abs(cell) > 1e300 else math.inf if cell > 0 else -math.inf
    if is_blank(cell):
        return math.nan
    text = cell.strip().lower().replace("−", "-") if isinstance(cell, str) else ""
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise ValueError(
            f"is {quoted(cell)}, whose comma may mark decimals or thousands. Retype it"
        )
    if text.lstrip("-") != "inf" and not (len(text) < 100 and _NUMBER.fullmatch(text)):
        raise ValueError(f"is {quoted(cell)}. Write a number")
    return float(text.replace(",", "."))


def _text(cell: Any) -> str:
    cell = unwrapped(cell)
    if not isinstance(cell, str):
        return "" if is_blank(cell) else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    # JSON can spell half a surrogate pair, which nothing can print.
    return cell.encode(errors="replace").decode()
