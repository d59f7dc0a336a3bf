"""A file's rows before they are understood, and how messages point at them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BUSES, MAX_PROFILE_CELLS, MAX_ROUNDS

Cell: TypeAlias = str | float
"""A float only where the file itself says that the cell is a number."""
Row: TypeAlias = tuple[int, list[Cell]]
"""The number that the user's editor shows for a row, and its cells."""

_ROOM_FOR_TITLES = 1000
_MOST_LISTED = 5


@dataclass(frozen=True)
class RawSheet:
    rows: Iterator[Row]
    """Those that are not blank."""
    separator: str = ""
    notes: list[str] = field(default_factory=list)


def check_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for what, count, limit, spare in (
        ("rows", rows, MAX_ROUNDS, _ROOM_FOR_TITLES),
        ("columns", columns, MAX_BUSES, _ROOM_FOR_TITLES),
        ("cells", cells, MAX_PROFILE_CELLS, 0),
    ):
        if count > limit + spare:
            raise InputError(
                f"the table is over the limit of {limit:,} {what}. "
                "Split it, or leave out what is not needed."
            )


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def place(row: int, column: int) -> str:
    return f"row {row}, column {letters(column)}"


def listed(items: Sequence[object]) -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MOST_LISTED
    named = ", ".join(str(item) for item in items[:_MOST_LISTED])
    return f"{named} and {more:,} more" if more > 0 else named
