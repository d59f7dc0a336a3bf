"""One column of a table, and how a user names it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.files.tables import words
from tieline.engine.files.tables.rows import letters, place
from tieline.engine.files.tables.units import ACTIVE, NOT_POWER, REACTIVE, split_heading


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    """Where it is in the file. Series that the file holds one under another share an index."""
    heading: str
    name: str
    """The heading without its unit."""
    unit: str | None
    values: Floats
    """Oldest first, with NaN for a gap. Empty in a column of text."""
    fault: str | None = None
    """What is wrong with its cells, which matters only if it is used."""
    texts: Sequence[str] = ()
    """The cells of a column of text."""
    parts: tuple[str, ...] = ()
    """The pieces of a heading that was put together from several cells."""
    runs_across: bool = False
    """Whether the file holds it along its rows."""

    @property
    def label(self) -> str:
        return quoted(self.heading) if self.heading else letters(self.index)

    @property
    def has_numbers(self) -> bool:
        return bool(len(self.values))

    @property
    def is_empty(self) -> bool:
        return not self.has_numbers or bool(
            np.isnan(self.values[0]) and np.isnan(self.values).all()
        )

    @property
    def is_reactive(self) -> bool:
        return self.unit in REACTIVE or (
            self.unit not in NOT_POWER and words.says(self.name, words.REACTIVE - {"q"})
        )

    @property
    def is_other_quantity(self) -> bool:
        """Whether it is a temperature, a price or the like."""
        return self.unit in NOT_POWER or (
            self.unit not in (*ACTIVE, *REACTIVE)
            and words.says(self.name, words.OTHER_QUANTITY)
            and not words.says(self.name, words.MULTIPLIER | words.LOAD)
        )

    def place(self, row: int) -> str:
        return f"row {row}" if self.runs_across else place(row, self.index)

    def unusable(self) -> str | None:
        """Why it cannot be played as a series, if it cannot."""
        where = self.label if self.parts or self.runs_across else letters(self.index)
        if self.fault:
            return self.fault
        if not self.has_numbers:
            return f"column {where} holds text, not numbers. Mend it, or remove it."
        if 2 * np.count_nonzero(np.isnan(self.values)) > len(self.values):
            return f"most of column {where} is empty. Fill it, with 0 if that is meant."
        return None


def columns_named(columns: Sequence[Column], name: str) -> list[Column]:
    """Those with this heading, with or without its unit, or with it as a part; or this letter."""
    wanted = _folded(name)
    for matches in (
        lambda column: column.heading == name,
        lambda column: _folded(column.heading) == wanted,
        lambda column: _folded(column.name) == wanted,
        lambda column: any(
            wanted in (_folded(p), _folded(split_heading(p)[0])) for p in column.parts
        ),
        lambda column: letters(column.index).casefold() == wanted,
    ):
        if wanted and (found := list(filter(matches, columns))):
            return found
    known = [column.heading or letters(column.index) for column in columns if column.has_numbers]
    raise InputError(unknown("column", name, known))


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())
