"""A table as release 1.0.0 read it, for a saved study whose profile would now be refused.

That release had one row of headings, took a unit only where it was plainly written, and matched a
bus only by its whole id or name. It took a lone column for the network's load, whatever it said.
"""

from dataclasses import replace

from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import ColumnChoice, TableChoices, column_keys
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import NumberTable
from tieline.engine.files.tables.plain_units import is_misread, with_plain_unit
from tieline.engine.files.tables.units import REACTIVE
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.matching import headed_by_bus, names_a_bus
from tieline.engine.grid.profiles.roles import CLASS_ACTIVE, CLASS_REACTIVE


def as_first_read(table: NumberTable, network: Network) -> tuple[NumberTable, TableChoices] | None:
    """The table and the choices that give that reading. None if there was none, or a wrong one."""
    if any(column.parts or column.runs_across for column in table.columns):
        return None  # the release played several series as one
    if any(
        name + CLASS_ACTIVE == c.heading for name in network.load_classes for c in table.columns
    ):
        return table, TableChoices(as_first_read=True)
    plain = {column: with_plain_unit(column) for column in table.columns}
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
    if any(is_misread(column, now) for column, now in plain.items() if now in used):
        return None
    columns = [replace(c, name="") if is_total and c in used else c for c in plain.values()]
    roles = [
        ColumnChoice(key, "total" if column in used else "unused")
        for column, key in column_keys(list(plain.values())).items()
        if is_total or column not in used
    ]
    return replace(table, columns=columns), TableChoices(columns=tuple(roles), as_first_read=True)


def _is_for_a_bus(column: Column) -> bool:
    """`Bus 18 load` was never the network's."""
    said = {word for word in words.words_of(column.name) if not word.isdecimal()}
    return names_a_bus(column) and said <= words.BUS | words.POWER
