"""A file's rows before they are understood, and how messages point at them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BUSES, MAX_PROFILE_CELLS, MAX_ROUNDS

Cell: TypeAlias = str | float
"""A float only where the file itself says that the cell is a number."""
Row: TypeAlias = tuple[int, list[Cell]]
"""The number that the user's editor shows for a row, and its cells."""

_ROOM_FOR_TITLES = 1000


class Block(NamedTuple):
    """Some lines of a text file, not yet parted into cells."""

    first_row: int
    text: str


class Blocks(Protocol):
    """A quicker way through the rows that a sheet has not yet given."""

    def peek(self) -> Block | None: ...

    def skip(self, block: Block, lines: int) -> None: ...


@dataclass(frozen=True)
class RawSheet:
    rows: Iterator[Row]
    """Those that are not blank."""
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    name: str = ""
    decimal_mark: str = ""
    """Where the way that the file is saved leaves no choice."""
    filled_rows: int = 0
    """How many rows there are down to the last figure, where that is known before reading them."""
    blocks: Blocks | None = None
    shown_units: dict[int, dict[str, list[int]]] = field(default_factory=dict)
    """For each column, the units in its cells' number formats, with some rows that have each. It
    fills as the rows are read."""


def check_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for what, count, limit, spare in (
        ("rows", rows, MAX_ROUNDS, _ROOM_FOR_TITLES),
        ("columns", columns, MAX_BUSES, _ROOM_FOR_TITLES),
        ("cells", cells, MAX_PROFILE_CELLS, 0),
    ):
        if count > limit + spare:
            raise _over(limit, what)


def is_over_cells(count: int) -> bool:
    return count > MAX_PROFILE_CELLS


def check_rounds(rows: int) -> None:
    """For rows that are known to be data, so that titles need no room."""
    if rows > MAX_ROUNDS:
        raise _over(MAX_ROUNDS, "rows")


def _over(limit: int, what: str) -> InputError:
    return InputError(
        f"the table is over the limit of {limit:,} {what}. "
        "Split it, or leave out what is not needed."
    )


def as_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def place(row: int, column: int) -> str:
    return f"row {row}, column {letters(column)}"
