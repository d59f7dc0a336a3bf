"""Where the table is in a sheet: its titles, header, units, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.dates import looks_like_time
from tieline.engine.files.tables.numbers import GAPS, parse_number
from tieline.engine.files.tables.rows import Cell, Row
from tieline.engine.files.tables.timeline import names_time, names_time_or_count
from tieline.engine.files.tables.units import unit_named

_SPOILT_NUMBER = re.compile(r"(?:\S{1,7}\s)?\W?\d+[.,]\d+\S{0,2}|#[A-Z]\S+|[-+]?(?i:inf|infinity)")


class Kind(Enum):
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()
    BLANK = auto()


@dataclass(frozen=True)
class TableLayout:
    titles: list[Row]
    headings: list[str]
    """One for each column of the sheet. Empty where there is none."""
    units: list[str]
    """The row under the header, if it gives units."""
    first_data: int
    """An index into the rows that were looked at."""
    times: list[int]
    numbers: list[int]
    texts: list[int]


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str):
        return Kind.NUMBER
    text = cell.strip()
    if text.casefold() in GAPS:
        return Kind.BLANK
    if parse_number(text) is not None:
        return Kind.NUMBER
    return Kind.TIME if looks_like_time(text) else Kind.TEXT


def as_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def find_layout(head: list[Row]) -> TableLayout:
    """From a sheet's first rows."""
    sample = _Sample(head)
    first_data = sample.first_data()
    header, units = sample.header_and_units(first_data)
    blank = [""] * sample.width
    headings = blank if header is None else sample.texts[header]
    kinds = sample.column_kinds

    times = [column for column, kind in enumerate(kinds) if kind is Kind.TIME]
    if not times:
        # Dates in a spelling that is not known must be refused, not passed over as remarks.
        times = [c for c in sample.of_kind(Kind.TEXT) if names_time(headings[c])][:1]
    numbers = [
        c
        for c, kind in enumerate(kinds)
        if kind is Kind.NUMBER or (kind is Kind.BLANK and headings[c])
    ]
    while len(numbers) > 1 and (
        names_time_or_count(headings[numbers[0]])
        or (not headings[numbers[0]] and sample.counts_up(numbers[0], first_data))
    ):
        times.append(numbers.pop(0))
    return TableLayout(
        titles=[row for index, row in enumerate(head[:first_data]) if index not in (header, units)],
        headings=headings,
        units=blank if units is None else sample.texts[units],
        first_data=first_data,
        times=sorted(times),
        numbers=numbers,
        texts=[column for column in sample.of_kind(Kind.TEXT) if column not in times],
    )


class _Sample:
    def __init__(self, head: list[Row]) -> None:
        self.width = max((len(cells) for _, cells in head), default=0)
        padded = [cells + [""] * (self.width - len(cells)) for _, cells in head]
        self.texts = [[as_text(cell) for cell in cells] for cells in padded]
        self._kinds = [[kind_of(cell) for cell in cells] for cells in padded]
        self._mark_headings_with_units()
        with_numbers = [kinds for kinds in self._kinds if Kind.NUMBER in kinds]
        self.column_kinds = [_commonest(column) for column in zip(*with_numbers, strict=True)]
        self._numbers, self._times = self.of_kind(Kind.NUMBER), self.of_kind(Kind.TIME)
        if not self._numbers:
            found = (
                f" (row {head[-1][0]} reads {quoted(' '.join(self.texts[-1]).strip())})"
                if head
                else ""
            )
            raise InputError(
                f"there is no column of numbers{found}. Give a row for each round, with commas, "
                "semicolons or tabs between the columns."
            )

    def of_kind(self, wanted: Kind) -> list[int]:
        return [column for column, kind in enumerate(self.column_kinds) if kind is wanted]

    def first_data(self) -> int:
        rows = range(len(self.texts))
        first = next((row for row in rows if self._is_full_of_data(row)), None)
        if first is None:
            first = next(row for row in rows if Kind.NUMBER in self._kinds[row])
        if first + 1 in rows and self._is_header_of_ids(first):
            return first + (2 if first + 2 in rows and self._is_units(first + 1) else 1)
        # Rows with gaps or mistakes in them are data too, and must not pass for titles.
        while first and self._may_be_data(first - 1):
            first -= 1
        return first

    def header_and_units(self, first_data: int) -> tuple[int | None, int | None]:
        spanning = [row for row in range(first_data) if self._spans_columns(row)]
        if len(spanning) > 1 and self._is_units(spanning[-1]):
            return spanning[-2], spanning[-1]
        return (spanning[-1] if spanning else None), None

    def counts_up(self, column: int, first_row: int) -> bool:
        texts = [row[column] for row in self.texts[first_row:] if row[column].isdecimal()]
        steps = {float(later) - float(earlier) for earlier, later in pairwise(texts)}
        return 2 * len(texts) > len(self.texts) - first_row and steps in ({1.0}, {-1.0})

    def _mark_headings_with_units(self) -> None:
        """`17 kW` is a value in a column of such cells, and a heading over plain numbers."""
        for column, texts in enumerate(zip(*self.texts, strict=True)):
            rows = [row for row, kinds in enumerate(self._kinds) if kinds[column] is Kind.NUMBER]
            with_unit = [row for row in rows if texts[row][-1] in "Wh%u"]
            if 2 * len(with_unit) <= len(rows):
                for row in with_unit:
                    self._kinds[row][column] = Kind.TEXT

    def _is_full_of_data(self, row: int) -> bool:
        kinds = self._kinds[row]
        found = Counter(kinds[column] for column in self._numbers)
        has_time = not self._times or any(kinds[column] is Kind.TIME for column in self._times)
        return has_time and not found[Kind.TEXT] and 2 * found[Kind.NUMBER] > len(self._numbers)

    def _may_be_data(self, row: int) -> bool:
        kinds, texts = self._kinds[row], self.texts[row]
        if any(_is_fraction(texts[column]) for column in self._numbers):
            return True
        if self._times:
            return any(kinds[column] is Kind.TIME for column in self._times)
        if row and any(_SPOILT_NUMBER.fullmatch(texts[column]) for column in self._numbers):
            return True
        lacks_its_number = not texts[self._numbers[0]] and self.counts_up(self._numbers[0], row + 1)
        is_heading = lacks_its_number or self._is_units(row)
        return not is_heading and all(kind in (Kind.NUMBER, Kind.BLANK) for kind in kinds)

    def _is_header_of_ids(self, row: int) -> bool:
        """Whether a row of numbers names the columns, as `17,18,19` does."""
        if self._times:
            return False
        if self._is_units(row + 1):
            return True
        if len(self._numbers) == 1 or any(map(self._spans_columns, range(row))):
            return False
        ids = [self.texts[row][column] for column in self._numbers if self.texts[row][column]]
        is_numbered_series = len(self._numbers) == 2 and self.counts_up(self._numbers[0], row)
        if is_numbered_series and len(ids) == 2:
            return False
        return all(map(str.isdecimal, ids)) and len(set(ids)) == len(ids)

    def _spans_columns(self, row: int) -> bool:
        """Whether a row reaches over the numbers, where a title stays in the first column."""
        first = min(self._numbers + self._times)
        others = [column for column in self._numbers if column != first] or self._numbers
        return 2 * sum(bool(self.texts[row][column]) for column in others) >= len(others)

    def _is_units(self, row: int) -> bool:
        texts = [self.texts[row][column] for column in self._numbers]
        units = sum(unit_named(text) is not None or text in ("-", "[-]", "(-)") for text in texts)
        return 2 * units >= len(texts) and Kind.NUMBER not in self._kinds[row]


def _commonest(kinds: tuple[Kind, ...]) -> Kind:
    counts = Counter(kinds)
    filled = [kind for kind in (Kind.TIME, Kind.NUMBER, Kind.TEXT) if counts[kind]]
    return max(filled, key=counts.__getitem__, default=Kind.BLANK)


def _is_fraction(text: str) -> bool:
    number = parse_number(text)
    return number is not None and number.value % 1 != 0
