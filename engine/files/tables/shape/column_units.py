"""Each column's unit, from wherever in the file it is given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.files.tables import words
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.numbers import parse_number
from tieline.engine.files.tables.rows import RawSheet, as_text
from tieline.engine.files.tables.shape.body import Body
from tieline.engine.files.tables.shape.layout import TableLayout
from tieline.engine.files.tables.units import (
    UNCLEAR,
    agreed,
    dimension_of,
    reactive_like,
    split_heading,
    unit_in_titles,
    unit_named,
)

_LONGEST_UNIT = 6


def columns_of(layout: TableLayout, sheet: RawSheet, body: Body, values: Floats) -> list[Column]:
    """With the units that their own headings, cells and number formats give."""
    header, series = layout.header, dict(zip(layout.numbers, values.T, strict=True))
    columns = []
    for index in sorted((*layout.numbers, *layout.texts)):
        heading, parts = header.headings[index], header.parts[index]
        pieces = [split_heading(part) for part in parts or (heading,)]
        name = " ".join(name for name, _ in pieces if name)
        if index not in series:
            known = {cell: _as_id(as_text(cell), heading) for cell in set(body.cells[index])}
            texts = [known[cell] for cell in body.cells[index]]
            columns.append(Column(index, heading, name, None, np.empty(0), texts=texts))
            continue
        in_heading = next((unit for _, unit in reversed(pieces) if unit), None)
        in_row = unit_named(header.units[index]) or split_heading(header.units[index])[1]
        stated = body.grid.units.get(index) or in_row or in_heading
        shown = [
            unit
            for unit, rows in sheet.shown_units.get(index, {}).items()
            if any(body.rows[0] <= row <= body.rows[-1] for row in rows)
        ]
        unit = agreed(stated, *shown)
        fault = body.grid.faults.get(index)
        columns.append(Column(index, heading, name, unit, series[index], fault, parts=parts))
    return columns


def _as_id(text: str, heading: str) -> str:
    """A spreadsheet may save bus 24 as `24.0`."""
    if (text.isascii() and text.isdecimal()) or not words.only_says(heading, words.BUS):
        return text
    number = parse_number(text)
    is_whole = number and not number.in_doubt and number.value.is_integer()
    return as_text(number.value) if number and is_whole else text


def is_unit_column(column: Column) -> bool:
    """Whether a column of text gives each row's unit."""
    cells = set(column.texts) - {"", "-"}
    if not cells:
        return False
    if words.says(column.heading, words.UNIT):
        return any(map(unit_named, cells)) or (len(cells) == 1 and len(min(cells)) <= _LONGEST_UNIT)
    return all(dimension_of(unit_named(cell)) and len(cell) > 1 for cell in cells)


def with_units_of_rows(columns: list[Column], is_literal: bool) -> list[Column]:
    """Gives each column of units to the numbers that it stands beside, and leaves it out.
    Read literally, it counts only if it names a unit, and the numbers have none."""
    of_units = [column for column in columns if is_unit_column(column)]
    rest = [column for column in columns if column not in of_units]
    numbers = [column for column in rest if column.has_numbers and not column.is_other_quantity]
    changed = {}
    for units in of_units:
        nearest = sorted(numbers, key=lambda c: abs(c.index - units.index + 0.1))[:1]
        bare = [column for column in numbers if column.unit is None]
        for column in (bare if len(of_units) == 1 else []) or nearest:
            if not is_literal or (column.unit is None and any(map(unit_named, set(units.texts)))):
                changed[column] = in_one_unit(column, units.texts)
    return [changed.get(column, column) for column in rest]


def in_one_unit(column: Column, cells: Sequence[str]) -> Column:
    """The column, whose rows are each in the unit of their cell, in the first of those units."""
    units = {cell: unit_named(cell) or UNCLEAR for cell in dict.fromkeys(cells) if cell not in "-"}
    if not units:
        return column
    first = next(iter(units.values()))
    sizes = dimension_of(first) or {first: 1.0}
    if len(set(units.values())) == 1:
        return replace(column, unit=agreed(column.unit, first))
    if not sizes.keys() >= set(units.values()) or column.unit:
        mixed = " and ".join(sorted(units)[:3])
        fault = f"column {column.label} mixes values in {mixed}. Give each unit its own column."
        return replace(column, unit=first, fault=column.fault or fault)
    factors = {cell: sizes[unit] / sizes[first] for cell, unit in units.items()}
    by_row = np.array([factors.get(cell, np.nan) for cell in cells])
    return replace(column, unit=first, values=column.values * by_row)


def with_unit_of_titles(
    columns: list[Column], titles: list[str], notes: list[str], is_literal: bool
) -> list[Column]:
    """`titles` is all the text around the table."""
    bare = [
        column
        for column in columns
        if column.has_numbers
        and column.unit is None
        and not column.is_other_quantity
        and not words.says(column.name, words.MULTIPLIER)
    ]
    unit = unit_in_titles(titles, is_literal) if bare else None
    if unit is None:
        return columns
    if unit != UNCLEAR:
        notes.append(f"Took the unit, {unit}, from the text around the table.")
    changed = {c: replace(c, unit=reactive_like(unit) if c.is_reactive else unit) for c in bare}
    return [changed.get(column, column) for column in columns]
