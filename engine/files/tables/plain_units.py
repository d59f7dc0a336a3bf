"""A heading's unit as release 1.0.0 read it: only where it is plainly written."""

import re
from dataclasses import replace

import numpy as np

from tieline.engine.files.tables import words
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.units import (
    NOT_POWER,
    split_heading,
    unit_named,
)

_PLAIN_UNIT = (
    re.compile(r"[(\[{]([^()\[\]{}]+)[)\]}]"),
    re.compile(
        r"(?:^|[\s_/,:-]|(?=%))(?:in[\s_])?(per unit|[^\s_/,:()-]{2,}|[W%])$", re.IGNORECASE
    ),
    re.compile(r"^([kM]Wh?|[kM]var|%)[\s_:]", re.IGNORECASE),
)
_NOT_KNOWN_THEN = ("A", "kA", *NOT_POWER)
_LARGEST_LIKELY_MULTIPLIER = 2


def with_plain_unit(column: Column) -> Column:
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


def is_misread(column: Column, plain: Column) -> bool:
    """Whether the unit that was passed over is surely meant, as in `LoadMW` or 200 amps."""
    if column.unit is None or plain.unit is not None or column.unusable():
        return False
    if column.unit in _NOT_KNOWN_THEN:
        return bool(np.nanmax(np.abs(column.values)) > _LARGEST_LIKELY_MULTIPLIER)
    return words.says(column.name, words.POWER | words.MEASURED | {"total"})
