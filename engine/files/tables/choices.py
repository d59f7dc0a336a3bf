"""What a user may say about a table, where the file leaves its reading in doubt."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Protocol, TypeAlias, TypeVar

from tieline.engine.core.contract.fields import Between, Id
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.rows import letters

if TYPE_CHECKING:
    from tieline.engine.files.tables.column import Column

Role: TypeAlias = Literal["time", "total", "bus", "unused"]
"""`total` is the whole network's load, or the fleet's signal."""
Headings: TypeAlias = Literal["bus", "load", "time"]
Peak: TypeAlias = Annotated[float, Between(0.001, 1e9)]
_SUFFIXES = {
    "column": "column", "unit": "unit", "peak_kw": "peak_kw", "headings": "headings",
    "columns": "roles",
}  # fmt: skip
"""The key of each choice is the table's own key, such as `profile`, and then this."""


class InDoubt(InputError):
    """A table that could be read in more than one way. The message names the choice to make."""


class UnitInDoubt(InDoubt):
    """A table of generation whose unit is all that must be chosen."""

    advice = "Put the unit in its heading, as in 'bus 7 (kW)', or give --generation-unit kW or pu."


@dataclass(frozen=True)
class ColumnChoice:
    column: Id
    """Its heading, or its letter if the heading is missing or is not its alone."""
    role: Role | None = None
    bus: Id | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if (self.role == "bus") != (self.bus is not None):
            raise InputError(
                f"column {quoted(self.column)} needs both role = 'bus' and a bus, or neither."
            )


@dataclass(frozen=True)
class TableChoices:
    column: str | None = None
    """The only column to use."""
    unit: str | None = None
    """Of the columns that give none or, if all give one, in place of theirs."""
    peak_kw: float | None = None
    """What the table is scaled to."""
    headings: Headings | None = None
    """What numbered headings stand for."""
    columns: tuple[ColumnChoice, ...] = ()
    as_first_read: bool = False
    """For a study saved before a doubt could be settled: keep that reading, with a warning."""


def choices_in(settings: object, table_key: str) -> TableChoices:
    """From a problem's settings. A study's own table with no choices is read as it first was."""
    keys = {name: f"{table_key}_{suffix}" for name, suffix in _SUFFIXES.items()}
    made = {name: value for name, key in keys.items() if (value := getattr(settings, key, None))}
    document = getattr(settings, table_key)
    return TableChoices(**made, as_first_read=not made and document.is_from_study)


class _Noted(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def notes(self) -> tuple[str, ...]:
        """The first says how the table was read."""


_Read = TypeVar("_Read", bound=_Noted)


def first_reading_or_raise(
    refusal: InputError, choices: TableChoices, file_name: str, read: Callable[[], _Read | None]
) -> _Read:
    """A saved study keeps the reading that its table first had, if any, with a warning."""
    first = read() if choices.as_first_read else None
    if first is None:
        raise refusal
    kept = (
        f"{file_name}: Check this reading, which is kept from the saved study. On its own the file "
        f"is refused: {refusal}"
    )
    return replace(first, notes=(first.notes[0], kept, *first.notes[1:]))


def as_keys(choices: TableChoices, settings: object, table_key: str) -> dict[str, Any]:
    """The same the other way, for each of the keys that these settings have."""
    keys = {f"{table_key}_{suffix}": getattr(choices, name) for name, suffix in _SUFFIXES.items()}
    return {key: value or None for key, value in keys.items() if hasattr(settings, key)}


def column_keys(columns: Sequence["Column"]) -> dict["Column", str]:
    """What a `ColumnChoice` calls each column."""
    counts = Counter(column.heading for column in columns)
    return {
        column: column.heading
        if column.heading and counts[column.heading] == 1
        else letters(column.index)
        for column in columns
    }


def check_chosen(choices: TableChoices, keys: Container[str]) -> None:
    for choice in choices.columns:
        if choice.column not in keys:
            raise InDoubt(
                f"the study says how to read a column {quoted(choice.column)}, which the table "
                "does not have. Choose the columns again, or put that heading back."
            )
