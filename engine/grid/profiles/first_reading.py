"""A table as release 1.0.0 read it, for a saved study whose profile would now be refused.

That release had one row of headings, took a unit only where it was plainly written, and matched a
bus only by its whole id or name. It took a lone column for the network's load, whatever it said.
"""

import re
from dataclasses import replace

import numpy as np

from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import ColumnChoice, TableChoices, column_keys
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import NumberTable
from tieline.engine.files.tables.units import (
    NOT_POWER,
    REACTIVE,
    split_heading,
    unit_named,
)
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.matching import headed_by_bus, names_a_bus
from tieline.engine.grid.profiles.roles import CLASS_ACTIVE, CLASS_REACTIVE

_PLAIN_UNIT = (
    re.compile(r"[(\[{]([^()\[\]{}]+)[)\]}]"),
    re.compile(
        r"(?:^|[\s_/,:-]|(?=%))(?:in[\s_])?(per unit|[^\s_/,:()-]{2,}|[W%])$", re.IGNORECASE
    ),
    re.compile(r"^([kM]Wh?|[kM]var|%)[\s_:]", re.IGNORECASE),
)
_NOT_KNOWN_THEN = ("A", "kA", *NOT_POWER)
_LARGEST_LIKELY_MULTIPLIER = 2


def as_first_read(table: NumberTable, network: Network) -> tuple[NumberTable, TableChoices] | None:
    """The table and the choices that give that reading. None if there was none, or a wrong one."""
    if any(column.parts or column.runs_across for column in table.columns):
        return None  # the release played several series as one
    if any(
        name + CLASS_ACTIVE == c.heading for name in network.load_classes for c in table.columns
    ):
        return table, TableChoices(as_first_read=True)
    plain = {column: _with_plain_unit(column) for column in table.columns}
    active = [
        column
        for column in plain.values()
        if column.unit not in REACTIVE and not column.heading.endswith(CLASS_REACTIVE)
    ]
    used = headed_by_bus(active, network)
    is_total = not used
    if is_total:
        used = [column for column in active if not column.is_empty]
        if len(used) != 1 or _is_for_a_bus(used[0]):
            return None
    if any(_is_misread(column, now) for column, now in plain.items() if now in used):
        return None
    columns = [replace(c, name="") if is_total and c in used else c for c in plain.values()]
    roles = [
        ColumnChoice(key, "total" if column in used else "unused")
        for column, key in column_keys(list(plain.values())).items()
        if is_total or column not in used
    ]
    return replace(table, columns=columns), TableChoices(columns=tuple(roles), as_first_read=True)


def _with_plain_unit(column: Column) -> Column:
    """`GW Rail` is a name, and `Load x10 (kW)` is in kW."""
    heading = column.heading
    name, unit = heading, None
    for found in (found for pattern in _PLAIN_UNIT for found in pattern.finditer(heading[:300])):
        if (named := unit_named(found[1])) and named not in _NOT_KNOWN_THEN:
            name = f"{heading[: found.start()]} {heading[found.end() :]}".strip(" _/,:-")
            unit = named
            break
    is_from_heading = column.unit == split_heading(heading)[1]
    return replace(column, name=name, unit=unit if is_from_heading else column.unit)


def _is_for_a_bus(column: Column) -> bool:
    """`Bus 18 load` was never the network's."""
    said = {word for word in words.words_of(column.name) if not word.isdecimal()}
    return names_a_bus(column) and said <= words.BUS | words.POWER


def _is_misread(column: Column, plain: Column) -> bool:
    """Whether the unit that was passed over is surely meant, as in `LoadMW` or 200 amps."""
    if column.unit is None or plain.unit is not None or column.unusable():
        return False
    if column.unit in _NOT_KNOWN_THEN:
        return bool(np.nanmax(np.abs(column.values)) > _LARGEST_LIKELY_MULTIPLIER)
    return words.says(column.name, words.POWER | words.MEASURED | {"total"})
