"""The buses and branches found so far, while a saved pandapower network is converted."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.grid.formats.pandapower.tables import (
    ElementTable,
    SavedNet,
    flag,
    number,
    unwrapped,
)


@dataclass(slots=True)
class Bus:
    id: str
    name: str
    base_kv: float
    load_kva: complex = 0j
    generation_kva: complex = 0j
    shunt_pu: complex = 0j
    held_voltage_pu: float = math.nan
    source_pu: complex | None = None


@dataclass(frozen=True, slots=True)
class Switch:
    index: int
    """In the switch table."""
    bus: int
    closed: bool


@dataclass(slots=True)
class Branch:
    id: str
    name: str
    kind: str
    table: str
    element: int
    """With `table`, where the element is in the file."""
    from_bus: int
    to_bus: int
    impedance_pu: complex
    shunt_pu: complex = 0j
    ratio: complex = 1 + 0j
    rating_a: float = math.nan
    switches: tuple[Switch, ...] = ()
    switchable: bool = False
    closed: bool = True
    opens_at_from: bool = True
    opens_at_to: bool = True
    length_km: float = math.nan


class Model:
    def __init__(self, saved: SavedNet) -> None:
        self.saved = saved
        self.notes = list(saved.notes)
        self.branches: list[Branch] = []
        self.columns_read: dict[str, set[str]] = {}
        self.bus_table = self.table("bus")
        in_service = self.bus_table.in_service()
        self._bus_of_row = np.where(in_service, np.cumsum(in_service) - 1, -1)
        self.note("Left out as out of service", self.bus_table, ~in_service)
        self.live_buses = live = self.bus_table.where(in_service)
        rows = zip(live.ids, live.texts("name"), live.positive("vn_kv").tolist(), strict=True)
        self.buses = [Bus(str(bus_id), name, base_kv) for bus_id, name, base_kv in rows]
        options = saved.entries.get("user_pf_options")
        self.options: dict[str, Any] = options if isinstance(options, dict) else {}

    def table(self, name: str) -> ElementTable:
        table = self.saved.tables.get(name, ElementTable(name))
        return replace(table, notes=self.notes, read=self.columns_read.setdefault(name, set()))

    def buses_of(self, table: ElementTable, column: str) -> Ints:
        """Bus numbers; -1 for a bus that is out of service."""
        return self._bus_of_row[table.rows_in(self.bus_table, column)]

    def working(self, name: str, *bus_columns: str) -> ElementTable:
        """The rows that are in service at buses that are. The others are named in a note."""
        table = self.table(name)
        works = table.in_service()
        for column in bus_columns:
            works[works] = self.buses_of(table.where(works), column) >= 0
        self.note("Left out as out of service, or at a bus that is", table, ~works)
        return table.where(works)

    def at_steps(self, table: ElementTable, step_column: str, name: str) -> ElementTable:
        """For each row of `table`, the row of a table of characteristics at its present step."""
        steps = self.table(name) if len(table) else ElementTable(name)
        keys = zip(steps.numbers("id_characteristic"), steps.numbers("step"), strict=True)
        row_of = {key: row for row, key in enumerate(keys)}
        wanted = zip(
            table.numbers("id_characteristic_table"), table.numbers(step_column), strict=True
        )
        rows = [row_of.get(key, -1) for key in wanted]
        table.require(np.array(rows) >= 0, step_column, f"has no row in {name}. Add one")
        return steps.take(rows)

    def allowed_share(self, table: ElementTable) -> Floats:
        """The share of its rating that each branch may carry."""
        percent = table.optional("max_loading_percent", 100.0)
        is_limit = (percent > 0) & (percent < np.inf) & (percent != 100)
        scaled = "The rating is scaled by max_loading_percent, so a loading of 100 % is that limit"
        self.note(scaled, table, is_limit)
        return np.where(is_limit, percent / 100, 1.0)

    def add_bus(self, bus_id: str, beside: int) -> int:
        """A bus that the file does not have, at the voltage level of one that it does."""
        self.buses.append(Bus(bus_id, "", self.buses[beside].base_kv))
        return len(self.buses) - 1

    def note(self, sentence: str, table: ElementTable, chosen: Mask | None = None) -> None:
        if len(table) and (chosen is None or chosen.any()):
            self.notes.append(f"{sentence}: {table.naming(chosen)}.")

    def option_is(self, name: str, value: bool) -> bool:
        return flag(self.options.get(name)) is value

    def option_word(self, name: str, default: str) -> str:
        return str(self.options.get(name, default)).lower()


def positive_setting(settings: dict[str, Any], name: str, default: float) -> float:
    cell = settings.get(name, default)
    try:
        value = number(cell)
    except ValueError:
        value = math.nan
    if not 0 < value < 1e6:
        raise InputError(f"{name} is {quoted(unwrapped(cell))}. Write a number above 0.")
    return value
