"""Where the table is in a sheet: its titles, header, units, and what each column holds."""

import re
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables import words
from tieline.engine.files.tables.numbers import GAPS, parse_number
from tieline.engine.files.tables.rows import Cell, Row, as_text, letters
from tieline.engine.files.tables.shape.header import Header, find_header, is_units, spans_columns
from tieline.engine.files.tables.times.dates import looks_like_time, month_named
from tieline.engine.files.tables.times.headings import (
    calendar_part,
    names_time,
    names_time_or_count,
    period_in,
    times_across,
)

_ROWS_CHECKED = 5
_SPOILT_NUMBER = re.compile(r"(?:\S{1,7}\s)?\W?\d+[.,]\d+\S{0,2}|#[A-Z]\S+|[-+]?(?i:inf|infinity)")


class CellKind(Enum):
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()
    BLANK = auto()


@dataclass(frozen=True)
class TableLayout:
    titles: list[Row]
    header: Header
    first_data: int
    """An index into the rows that were looked at."""
    times: list[int]
    numbers: list[int]
    texts: list[int]
    key: int
    """The column that every row of data fills: the last of times, or else the first of numbers."""


def kind_of(cell: Cell) -> CellKind:
    if not isinstance(cell, str):
        return CellKind.NUMBER
    text = cell.strip()
    if text.isascii() and text.replace(".", "", 1).isdecimal():
        return CellKind.NUMBER
    if text.casefold() in GAPS:
        return CellKind.BLANK
    if parse_number(text) is not None:
        return CellKind.NUMBER
    return CellKind.TIME if looks_like_time(text) else CellKind.TEXT


def find_layout(
    head: list[Row],
    separator: str,
    is_time: Mapping[str, bool],
    names: Container[str],
    is_literal: bool,
) -> TableLayout:
    """From a sheet's first rows. `is_time` is the user's word, by a column's heading or letter.
    A column with one of these `names`, such as a bus's, is a series."""
    sample = _Sample(head)
    first_data = sample.first_data()
    header = find_header(
        sample.texts[:first_data], sample.numbers, sample.times, sample.width, is_literal
    )
    headings = header.headings
    numbers = [
        c
        for c, kind in enumerate(sample.column_kinds)
        if kind is CellKind.NUMBER or (kind is CellKind.BLANK and headings[c])
    ]
    if separator == "," and header.rows:
        # A few rows that run past the header have a decimal comma, and the body refuses them.
        width = max(len(head[row][1]) for row in header.rows)
        numbers = [c for c in numbers if c < width or sample.is_mostly_filled(c)] or numbers
    times = _time_columns(sample, first_data, headings, numbers, names)
    for column, heading in enumerate(headings if is_time else ()):
        if (chosen := is_time.get(heading or letters(column))) is not None:
            times = times | {column} if chosen else times - {column}
    numbers = [column for column in numbers if column not in times]
    ids = [c for c in numbers if sample.holds_ids(c, first_data, headings[c])]
    numbers = [column for column in numbers if column not in ids] or numbers
    if not numbers:
        raise InputError("every column of numbers is taken for times. Leave one for the values.")
    filled = {*sample.of_kind(CellKind.TEXT), *sample.times, *ids}
    return TableLayout(
        titles=[row for index, row in enumerate(head[:first_data]) if index not in header.rows],
        header=header,
        first_data=first_data,
        times=sorted(times),
        numbers=numbers,
        texts=sorted(filled - times - set(numbers)),
        key=max(times - set(sample.of_kind(CellKind.TEXT)) or times or numbers[:1]),
    )


def _time_columns(
    sample: "_Sample",
    first_data: int,
    headings: list[str],
    numbers: list[int],
    names: Container[str],
) -> set[int]:
    times, texts = set(sample.times), sample.of_kind(CellKind.TEXT)
    runs_across = bool(times_across(headings))
    months = {
        column
        for column in texts
        if calendar_part(headings[column]) == "month" and month_named(sample.texts[-1][column])
    }
    if not times and not months and not runs_across:
        # Dates in a spelling that is not known must be refused, not passed over as remarks.
        times = set([column for column in texts if names_time(headings[column])][:1])
    if times:
        times |= {
            column
            for column in texts
            if names_time_or_count(headings[column])
            and period_in(sample.texts[first_data][column]) is not None
        }
    leading = True
    for column in numbers:
        heading = headings[column]
        if not names_time(heading) and (heading in names or sample.has_fractions(column)):
            leading = False
            continue
        leading = leading and (
            names_time_or_count(heading)
            or (not heading and not runs_across and sample.counts_up(column, first_data))
        )
        # Further right, `T` and `min` are more likely a temperature and a minimum.
        is_time = leading or (
            (len(heading) > 3 or calendar_part(heading) == "day") and names_time_or_count(heading)
        )
        if is_time and len(set(numbers) - times) > 1:
            times.add(column)
    return times | months


class _Sample:
    def __init__(self, head: list[Row]) -> None:
        self.width = max((len(cells) for _, cells in head), default=0)
        padded = [cells + [""] * (self.width - len(cells)) for _, cells in head]
        self.texts = [[as_text(cell) for cell in cells] for cells in padded]
        self._kinds = [[kind_of(cell) for cell in cells] for cells in padded]
        self._mark_headings_with_units()
        with_numbers = [kinds for kinds in self._kinds if CellKind.NUMBER in kinds]
        self.column_kinds = [_commonest(column) for column in zip(*with_numbers, strict=True)]
        self.numbers, self.times = self.of_kind(CellKind.NUMBER), self.of_kind(CellKind.TIME)
        if not self.numbers:
            found = (
                f" (row {head[-1][0]} reads {quoted(' '.join(self.texts[-1]).strip())})"
                if head
                else ""
            )
            raise InputError(
                f"there is no column of numbers{found}. Give a row for each round, with commas, "
                "semicolons or tabs between the columns."
            )

    def of_kind(self, wanted: CellKind) -> list[int]:
        return [column for column, kind in enumerate(self.column_kinds) if kind is wanted]

    def first_data(self) -> int:
        rows = range(len(self.texts))
        first = next((row for row in rows if self._is_full_of_data(row)), None)
        if first is None:
            first = next(row for row in rows if CellKind.NUMBER in self._kinds[row])
        if first + 2 in rows and self._is_upper_header(first):
            return first + 2
        if first + 1 in rows and self._is_header_of_ids(first):
            return first + (2 if first + 2 in rows and self._is_units(first + 1) else 1)
        # Rows with gaps or mistakes in them are data too, and must not pass for titles.
        while first and self._may_be_data(first - 1):
            first -= 1
        return first

    def holds_ids(self, column: int, first_row: int, heading: str) -> bool:
        """Whether a column of numbers is of buses, or of ids of which some are text."""
        if not words.only_says(heading, words.SERIES):
            return False
        cells = [row[column] for row in self.texts[first_row:]]
        if words.says(heading, words.BUS):
            return not any(map(_is_fraction, cells))
        return sum(kind_of(cell) is CellKind.TEXT for cell in cells) > max(1, len(cells) // 10)

    def has_fractions(self, column: int) -> bool:
        return any(_is_fraction(row[column]) for row in self.texts[-_ROWS_CHECKED:])

    def is_mostly_filled(self, column: int) -> bool:
        return 2 * sum(bool(row[column]) for row in self.texts) >= len(self.texts)

    def counts_up(self, column: int, first_row: int) -> bool:
        texts = [row[column] for row in self.texts[first_row:] if row[column].isdecimal()]
        steps = {float(later) - float(earlier) for earlier, later in pairwise(texts)}
        return 2 * len(texts) > len(self.texts) - first_row and steps in ({1.0}, {-1.0})

    def _mark_headings_with_units(self) -> None:
        """`17 kW` is a value in a column of such cells, and a heading over plain numbers."""
        for column, texts in enumerate(zip(*self.texts, strict=True)):
            rows = [
                row for row, kinds in enumerate(self._kinds) if kinds[column] is CellKind.NUMBER
            ]
            with_unit = [row for row in rows if _has_unit(texts[row])]
            if 2 * len(with_unit) <= len(rows):
                for row in with_unit:
                    self._kinds[row][column] = CellKind.TEXT

    def _is_full_of_data(self, row: int) -> bool:
        kinds = self._kinds[row]
        found = Counter(kinds[column] for column in self.numbers)
        has_time = not self.times or any(kinds[column] is CellKind.TIME for column in self.times)
        return (
            has_time and not found[CellKind.TEXT] and 2 * found[CellKind.NUMBER] > len(self.numbers)
        )

    def _may_be_data(self, row: int) -> bool:
        kinds, texts = self._kinds[row], self.texts[row]
        if any(_is_fraction(texts[column]) for column in self.numbers):
            return True
        if self.times:
            has_time = any(kinds[column] is CellKind.TIME for column in self.times)
            return has_time and not all(kinds[column] is CellKind.TIME for column in self.numbers)
        if row and any(_SPOILT_NUMBER.fullmatch(texts[column]) for column in self.numbers):
            return True
        is_under_header = row and names_time_or_count(self.texts[row - 1][self.numbers[0]])
        if (
            is_under_header
            and 2 * kinds.count(CellKind.NUMBER) >= len(self.numbers) > 1
            and texts[self.numbers[0]]
        ):
            return True
        lacks_its_number = not texts[self.numbers[0]] and self.counts_up(self.numbers[0], row + 1)
        is_heading = lacks_its_number or self._is_units(row)
        return not is_heading and all(kind in (CellKind.NUMBER, CellKind.BLANK) for kind in kinds)

    def _is_upper_header(self, row: int) -> bool:
        """Whether a row of numbers stands over one of words, as `2,2,3,3` over `P,Q,P,Q`."""
        below = [self._kinds[row + 1][column] for column in self.numbers]
        is_whole = not any(_is_fraction(self.texts[row][column]) for column in self.numbers)
        return not self.times and len(below) > 1 and set(below) == {CellKind.TEXT} and is_whole

    def _is_header_of_ids(self, row: int) -> bool:
        """Whether a row of numbers names the columns, as `17,18,19` does."""
        if self.times:
            return False
        if self._is_units(row + 1):
            return True
        if len(self.numbers) == 1 or any(
            spans_columns(texts, self.numbers, self.times) for texts in self.texts[:row]
        ):
            return False
        ids = [self.texts[row][column] for column in self.numbers if self.texts[row][column]]
        is_numbered_series = len(self.numbers) == 2 and self.counts_up(self.numbers[0], row)
        if is_numbered_series and len(ids) == 2:
            return False
        return all(map(str.isdecimal, ids)) and len(set(ids)) == len(ids)

    def _is_units(self, row: int) -> bool:
        return is_units(self.texts[row], self.numbers) and CellKind.NUMBER not in self._kinds[row]


def _commonest(kinds: tuple[CellKind, ...]) -> CellKind:
    counts = Counter(kinds)
    filled = [kind for kind in (CellKind.TIME, CellKind.NUMBER, CellKind.TEXT) if counts[kind]]
    return max(filled, key=counts.__getitem__, default=CellKind.BLANK)


def _is_fraction(text: str) -> bool:
    number = parse_number(text)
    return number is not None and number.value % 1 != 0


def _has_unit(text: str) -> bool:
    number = None if text[-1].isdigit() else parse_number(text)
    return number is not None and number.unit is not None
