"""Which of a table's columns hold power, and in what unit, with the user's choices taken in."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import (
    ColumnChoice,
    InDoubt,
    TableChoices,
    check_chosen,
    column_keys,
)
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import Hints, NumberTable
from tieline.engine.files.tables.rows import letters
from tieline.engine.files.tables.units import (
    ACTIVE,
    DIMENSIONS,
    ENERGY,
    KVAR_IN,
    KVARH_IN,
    KW_IN,
    KWH_IN,
    PER_UNIT_IN,
    UNCLEAR,
    dimension_of,
    reactive_like,
    unit_named,
)

_SURELY_RUNNING = frozenset(
    ("cumulative", "cum", "accumulated", "counter", "kumuliert", "zählerstand", "cumul")
)
_MOST_RISES = 96
"""No load goes up so many times and never down."""
_RUNNING_TOTAL = frozenset(("register", "reading", "index"))


def hints_from(
    choices: TableChoices, names: Container[str] = (), bare_time_unit_s: float | None = None
) -> Hints:
    return Hints(
        bare_time_unit_s=bare_time_unit_s,
        names=names,
        periods_across=choices.headings in (None, "time"),
        is_time={c.column: c.role == "time" for c in choices.columns if c.role},
        time_units={c.column: c.unit for c in choices.columns if c.unit},
    )


def chosen_columns(table: NumberTable, choices: TableChoices) -> dict[Column, ColumnChoice]:
    keys = column_keys(table.columns)
    check_chosen(choices, {*keys.values(), *(t.heading or letters(t.index) for t in table.times)})
    by_key = {choice.column: choice for choice in choices.columns}
    return {column: by_key[key] for column, key in keys.items() if key in by_key}


def chosen_unit(text: str) -> str:
    unit = "pu" if words.only_says(text, words.MULTIPLIER) else unit_named(text)
    if unit is None or not dimension_of(unit):
        known = [unit for sizes in DIMENSIONS for unit in sizes if unit.isascii()]
        raise InputError(f"unknown unit {quoted(text)}. Choose from: {', '.join(known)}.")
    return unit


def with_unit(columns: Sequence[Column], text: str | None) -> list[Column]:
    """The user's unit goes to the columns that give none or, if all give one, to all of them."""
    if text is None:
        return list(columns)
    unit = chosen_unit(text)
    bare = [column for column in columns if column.unit in (None, UNCLEAR)]
    given = set(bare or [column for column in columns if not column.is_reactive])
    return [
        replace(c, unit=reactive_like(unit) if c.is_reactive else unit) if c in given else c
        for c in columns
    ]


def likeliest(columns: Sequence[Column]) -> list[Column]:
    """The columns that may be the one series of power in the table. More than one is a doubt."""
    numeric = [column for column in columns if column.has_numbers]
    found = [column for column in numeric if not column.is_empty] or numeric
    found = [c for c in found if not c.is_reactive and not c.is_other_quantity] or found
    loads = [column for column in found if words.says(column.name, words.LOAD)]
    if loads and all(c in loads or words.says(c.name, words.GENERATION) for c in found):
        found = loads
    in_power = [column for column in found if column.unit in ACTIVE]
    rivals = (
        [c for c in found if c not in in_power and _may_be_power(c)]
        if len(in_power) == 1
        else found
    )
    is_clear = not rivals and not words.says(in_power[0].name, words.GENERATION) if found else False
    return in_power if is_clear else found


def _may_be_power(column: Column) -> bool:
    """Whether a column may be the series too, beside one that gives a unit of power."""
    if column.unit is not None:
        return column.unit in (*PER_UNIT_IN, UNCLEAR)
    return not column.name or words.says(
        column.name, words.POWER | words.MULTIPLIER | words.MEASURED
    )


def which_column(candidates: Sequence[Column], what: str, flag: str = "--profile") -> str:
    """The choice to make between these, as a message."""
    labels = listed([column.label for column in candidates])
    example = candidates[-1].heading or letters(candidates[-1].index)
    return (
        f"any of columns {labels} could be the {what}. "
        f'Choose one with {flag}-column, as in {flag}-column "{example[:60]}".'
    )


def kilo_in(column: Column, round_s: float | None, flag: str = "--profile") -> float:
    """How many kW, or kvar, one of the column's units is."""
    unit = column.unit or ""
    if unit in ENERGY:
        _check_not_running_total(column)
        if not round_s:
            raise InputError(
                f"column {column.label} is in {unit}, which does not tell its kW. "
                "Add a column of times."
            )
        return (KWH_IN | KVARH_IN)[unit] * 3600 / round_s
    if unit in KW_IN or unit in KVAR_IN:
        return (KW_IN | KVAR_IN)[unit]
    problem = (
        "has a unit that is not clear, or more than one"
        if unit == UNCLEAR
        else f"is in {unit}, which does not tell its kW"
    )
    raise InDoubt(
        f"column {column.label} {problem}. Give its unit with {flag}-unit, or take only its "
        f"shape with {flag}-peak KW."
    )


def _check_not_running_total(column: Column) -> None:
    known = column.values[~np.isnan(column.values)]
    if len(known) < 3:
        return
    rises = np.diff(known)
    never_falls = known[-1] > known[0] and (rises >= 0).all()
    if words.says(column.name, _SURELY_RUNNING):
        # A counter may start again from nothing, as at each midnight.
        is_total = rises.any() and (rises >= 0).mean() > 0.9
    elif never_falls and np.count_nonzero(rises) >= _MOST_RISES:
        is_total = True
    else:
        is_far_on = known[0] > 10 * rises.max()
        is_total = never_falls and is_far_on and words.says(column.name, _RUNNING_TOTAL)
    if is_total:
        raise InputError(
            f"column {column.label} keeps rising, as a meter's running total does. Give the "
            "energy of each step: each reading less the one before it."
        )
