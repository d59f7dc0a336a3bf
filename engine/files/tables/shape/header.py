"""A table's headings, from one row or from several that share the work."""

from dataclasses import dataclass

from tieline.engine.files.tables import words
from tieline.engine.files.tables.times.headings import names_time
from tieline.engine.files.tables.units import unit_named

_MOST_ROWS = 4


@dataclass(frozen=True)
class Header:
    rows: list[int]
    """Which of the rows above the data it is made of. The others are titles."""
    cells: list[list[str]]
    """Those rows as they stand, to know them if they come again."""
    headings: list[str]
    """One for each column of the sheet. Empty where there is none."""
    parts: list[tuple[str, ...]]
    """For each column, the cells that its heading is made of, if there are several."""
    units: list[str]
    """The row that gives units, if there is one."""


def spans_columns(texts: list[str], numbers: list[int], times: list[int]) -> bool:
    """Whether a row reaches over the numbers, where a title stays in the first column."""
    first = min(numbers + times)
    others = [column for column in numbers if column != first] or numbers
    return 2 * sum(bool(texts[column]) for column in others) >= len(others)


def is_units(texts: list[str], numbers: list[int]) -> bool:
    cells = [texts[column] for column in numbers]
    units = sum(unit_named(cell) is not None or cell in ("-", "[-]", "(-)") for cell in cells)
    if any(words.only_says(cell, words.SERIES) for cell in cells):
        return False
    # Columns may be called A, B and V.
    return 2 * units >= len(cells) and not all(cell in ("A", "B", "V", "a", "b") for cell in cells)


def find_header(
    above: list[list[str]], numbers: list[int], times: list[int], width: int, is_literal: bool
) -> Header:
    """A literal header is the last row of headings alone, with any units under it."""
    blank = [""] * width
    spanning = [row for row, texts in enumerate(above) if spans_columns(texts, numbers, times)]
    if not spanning:
        return Header([], [], blank, [()] * width, blank)
    if is_literal:
        units = spanning[-1] if spanning[1:] and is_units(above[spanning[-1]], numbers) else None
    else:
        units = _units_row(above, spanning, numbers)
    named = [[row for row in spanning if row != units][-1]]
    for row in range(named[0] - 1, -1, -1)[: 0 if is_literal else _MOST_ROWS]:
        if row != units:
            if not _is_needed(above[row], [above[below] for below in named], numbers, times):
                break
            named.insert(0, row)
    filled = [*(_merged(above[row], numbers) for row in named[:-1]), above[named[-1]]]
    parts = [tuple(filter(None, cells)) for cells in zip(*filled, strict=True)]
    for column in times:
        parts[column] = parts[column][-1:]
    rows = named if units is None else [*named, units]
    return Header(
        rows=rows,
        cells=[above[row] for row in rows],
        headings=[" ".join(each) for each in parts],
        parts=[each if len(each) > 1 else () for each in parts],
        units=blank if units is None else above[units],
    )


def _units_row(above: list[list[str]], spanning: list[int], numbers: list[int]) -> int | None:
    if len(spanning) < 2:
        return None
    upper, lower = above[spanning[-2]], above[spanning[-1]]
    if is_units(lower, numbers):
        # `Feeder,12` over `time,kW` is a title, and says nothing of bus 12.
        is_title = (
            len(numbers) == 1
            and upper[numbers[0]].isdecimal()
            and names_time(lower[0])
            and words.says(upper[0], words.SERIES - words.BUS)
        )
        if is_title:
            del spanning[:-1]
        return None if is_title else spanning[-1]
    return next((row for row in spanning[-_MOST_ROWS:-1] if is_units(above[row], numbers)), None)


def _is_needed(
    upper: list[str], below: list[list[str]], numbers: list[int], times: list[int]
) -> bool:
    """Whether a row belongs to the header, which does not tell the columns apart without it."""
    if not any(upper[column] for column in numbers):
        return False
    filled = [*(_merged(texts, numbers) for texts in below[:-1]), below[-1]]
    headings = [each for c in numbers if any(each := tuple(texts[c] for texts in filled))]
    heads_the_times = any(
        names_time(upper[column]) and not any(texts[column] for texts in below) for column in times
    )
    names_buses = words.only_says(upper[0], words.BUS) and 0 not in numbers
    return len(set(headings)) < len(headings) or heads_the_times or names_buses


def _merged(texts: list[str], numbers: list[int]) -> list[str]:
    """A cell that is merged across columns is saved in the first of them only."""
    filled, last = list(texts), ""
    for column in numbers:
        filled[column] = last = texts[column] or last
    return filled
