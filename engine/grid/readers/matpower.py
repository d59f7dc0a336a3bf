"""MATPOWER `.m` case files, read as MATPOWER's own power flow reads their tables."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError
from tieline.engine.core.files import Document
from tieline.engine.grid.network import (
    BASE_KVA,
    DEFAULT_VOLTAGE_LIMITS_PU,
    Branches,
    Buses,
    Network,
    Sources,
)
from tieline.engine.grid.readers.matlab_expressions import Value
from tieline.engine.grid.readers.matlab_statements import INDEX_FUNCTIONS, Workspace, interpret
from tieline.engine.grid.readers.parts import ASSUMED_KV, load_buses, switched_lines
from tieline.engine.grid.readers.validation import check_size, chosen, listed, validated

_PQ, _PV, _REFERENCE, _ISOLATED = 1, 2, 3, 4
_KVA_PER_MVA = 1000.0
_FIELDS_READ = ("version", "baseMVA", "bus", "gen", "branch", "bus_name")
_MOST_CHANGES_NOTED = 12
_PLACEHOLDER_MARGIN = 2.0
"""A rating that all lines share is a placeholder if it is this many times the whole demand."""
_MOST_MVA_PER_KV_SQUARED = 3.0
"""No real network carries this much load for its highest voltage: 570 MVA at 13.8 kV."""


@dataclass(frozen=True)
class _Table:
    place: str
    values: Floats
    columns: dict[str, int]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        values = self.values[:, self.columns[column] - 1].copy()
        self.require(~np.isnan(values), f"{column} is not a number")
        return values

    def require(self, sound: Mask, complaint: str) -> None:
        if not sound.all():
            raise InputError(f"{self.place}, row {sound.argmin() + 1}: {complaint}. Correct it.")

    def buses(self, column: str, bus_numbers: dict[float, int]) -> Ints:
        found = np.array([bus_numbers.get(bus, -1) for bus in self[column].tolist()], np.intp)
        if (found < 0).any():
            self.require(
                found >= 0, f"bus {self[column][found.argmin()]:g} is not in the bus table"
            )
        return found


class _Case:
    def __init__(self, document: Document) -> None:
        self.name = document.name
        workspace = interpret(document)
        self._prefix = prefix = f"{workspace.result}." if workspace.result else ""
        self.fields: dict[str, Value] = {
            name.removeprefix(prefix): value
            for name, value in workspace.variables.items()
            if name.startswith(prefix)
        }
        self.bus = self._table("bus", "idx_bus", "VMIN")
        self.gen = self._table("gen", "idx_gen", "GEN_STATUS")
        self.branch = self._table("branch", "idx_brch", "BR_STATUS")
        check_size(self.name, len(self.bus), len(self.branch))
        base_mva = self._matrix("baseMVA")
        if base_mva.size != 1 or not 0 < base_mva.item() < np.inf:
            raise InputError(f"{self.name}: baseMVA must be one positive number. Correct it.")
        self.base_kva = base_mva.item() * _KVA_PER_MVA
        self._check_conversions(document.text(), workspace)
        changes = [change.text for change in workspace.changes if change.name.startswith(prefix)]
        self.notes = [f"Applied the file's `{text}`." for text in changes[:_MOST_CHANGES_NOTED]]
        if unnoted := changes[_MOST_CHANGES_NOTED:]:
            self.notes.append(f"Applied {len(unnoted):,} more of the file's statements.")
        if prefix and (unused := [name for name in self.fields if name not in _FIELDS_READ]):
            self.notes.append(f"Left out, as MATPOWER's plain power flow does: {listed(unused)}.")

    def _matrix(self, name: str) -> Floats:
        if not isinstance(value := self.fields.get(name), np.ndarray):
            raise InputError(
                f"{self.name}: {self._prefix}{name} is missing, or is not numbers. "
                "Check that this is a complete MATPOWER case."
            )
        return value

    def _table(self, name: str, index_function: str, last_column: str) -> _Table:
        values, columns = self._matrix(name), INDEX_FUNCTIONS[index_function]
        place, width = f"{self.name}: {self._prefix}{name}", columns[last_column]
        if values.size and values.shape[1] < width:
            raise InputError(f"{place} has {values.shape[1]} columns. Give at least {width}.")
        return _Table(place, values if values.size else np.empty((0, width)), columns)

    def _check_conversions(self, text: str, workspace: Workspace) -> None:
        """A file cut off before its conversions is still valid, but wrong a thousandfold."""
        changes = Counter(change.name for change in workspace.changes)
        for table, remark in re.findall(r"\b(bus|branch) ?= ?\[[ \t]{0,9}%([^\n]{0,200})", text):
            # From kVA and a power factor, both P and Q must be worked out.
            needed = 2 if "power factor" in remark else 1
            if re.search("converted.*below", remark) and changes[self._prefix + table] < needed:
                raise InputError(
                    f"{self.name}: the comment on {self._prefix}{table} says that its units are "
                    "converted below, but the statements that do so are missing. Check that the "
                    "file is complete or, if the table is in MW and per-unit, delete the comment."
                )


def read_matpower(document: Document) -> Network:
    case = _Case(document)
    with np.errstate(all="ignore"):  # validation names whatever overflows
        buses = _buses(case)
        bus_numbers = {bus_id: number for number, bus_id in enumerate(case.bus["BUS_I"].tolist())}
        buses, sources = _with_generators(case, buses, case.gen.buses("GEN_BUS", bus_numbers))
        branches = _branches(case, buses, bus_numbers)
    return validated(Network(case.name, buses, branches, sources, tuple(case.notes)), case.name)


def _buses(case: _Case) -> Buses:
    table = case.bus
    numbers, types = table["BUS_I"], table["BUS_TYPE"]
    table.require((numbers == np.round(numbers)) & (abs(numbers) < 1e15), "the id is not whole")
    table.require(np.isin(types, (_PQ, _PV, _REFERENCE, _ISOLATED)), "the type is not 1 to 4")
    ids = [str(int(number)) for number in numbers]
    if len(set(ids)) < len(ids):
        first_rows = np.unique(numbers, return_index=True)[1]
        table.require(np.isin(np.arange(len(ids)), first_rows), "this bus id is listed above")
    load_kva = (table["PD"] + 1j * table["QD"]) * _KVA_PER_MVA
    if (isolated := types == _ISOLATED).any():
        load_kva[isolated] = 0
        case.notes.append(
            "Buses of type 4 are out of service, with their loads, generators and branches: "
            f"{chosen(ids, isolated)}."
        )
    base_kv = table["BASE_KV"]
    total_mva = abs(load_kva.sum()) / _KVA_PER_MVA
    if base_kv.any() and total_mva > _MOST_MVA_PER_KV_SQUARED * base_kv.max() ** 2:
        case.notes.append(
            f"The load, {total_mva:,.0f} MVA, is implausible at {base_kv.max():g} kV. MATPOWER "
            "tables are in MW and per-unit: check that these are not in kW and ohms."
        )
    if (unset := base_kv == 0).any():
        base_kv[unset] = ASSUMED_KV if unset.all() else np.median(base_kv[~unset])
        case.notes.append(
            f"baseKV is 0 at buses {chosen(ids, unset)}, so {base_kv[unset][0]:g} kV is assumed. "
            "Only amperes change."
        )
    low_pu, high_pu = _voltage_limits(case, ids)
    return replace(
        load_buses(ids, base_kv, load_kva),
        names=_names(case),
        shunt_pu=(table["GS"] + 1j * table["BS"]) * _KVA_PER_MVA / BASE_KVA,
        min_voltage_pu=low_pu,
        max_voltage_pu=high_pu,
    )


def _voltage_limits(case: _Case, ids: list[str]) -> tuple[Floats, Floats]:
    """Limits with no room between them pin a voltage for optimal flows, and would always alarm."""
    low, high = case.bus["VMIN"], case.bus["VMAX"]
    if (pinned := low == high).any():
        others = Counter(zip(low[~pinned], high[~pinned], strict=True))
        usual = others.most_common(1)[0][0] if others else DEFAULT_VOLTAGE_LIMITS_PU
        low[pinned], high[pinned] = usual
        case.notes.append(
            f"Vmin equals Vmax at bus {chosen(ids, pinned)}, so {usual[0]:g}–{usual[1]:g} pu "
            "is used there."
        )
    return low, high


def _names(case: _Case) -> tuple[str, ...]:
    names = case.fields.get("bus_name")
    if isinstance(names, list):
        texts = tuple(name.strip() for name in names if isinstance(name, str))
        if len(texts) == len(names) == len(case.bus):
            return texts
    if names is not None:
        case.notes.append("bus_name is left out: it does not hold one name for each bus.")
    return ("",) * len(case.bus)


def _with_generators(case: _Case, buses: Buses, at_bus: Ints) -> tuple[Buses, Sources]:
    types, running = case.bus["BUS_TYPE"], case.gen["GEN_STATUS"] > 0
    if stopped := np.count_nonzero(~running):
        case.notes.append(f"{stopped:,} generator(s) out of service are left out.")
    at_bus = at_bus[running]
    set_pu = np.full(len(buses), np.nan)
    set_pu[at_bus] = case.gen["VG"][running]
    is_reference = types == _REFERENCE
    if not len(case.gen):
        set_pu[is_reference] = case.bus["VM"][is_reference]
        case.notes.append("There are no generators, so each reference bus is held at its own Vm.")
    if (idle := np.isin(types, (_PV, _REFERENCE)) & np.isnan(set_pu)).any():
        case.notes.append(
            f"With no generator in service, these are load buses: {chosen(buses.ids, idle)}."
        )
    # A source's output, and a PV bus's reactive power, are results and not data.
    output_mw = case.gen["PG"][running] * np.isin(types[at_bus], (_PQ, _PV))
    output_mvar = case.gen["QG"][running] * (types[at_bus] == _PQ)
    generation_kva = np.zeros(len(buses), complex)
    np.add.at(generation_kva, at_bus, (output_mw + 1j * output_mvar) * _KVA_PER_MVA)
    source_bus = np.flatnonzero(is_reference & ~idle)
    voltage_pu = set_pu[source_bus] * np.exp(1j * np.radians(case.bus["VA"][source_bus]))
    held_pu = np.where(types == _PV, set_pu, np.nan)
    buses = replace(buses, generation_kva=generation_kva, held_voltage_pu=held_pu)
    return buses, Sources(source_bus, voltage_pu)


def _branches(case: _Case, buses: Buses, bus_numbers: dict[float, int]) -> Branches:
    table = case.branch
    from_bus, to_bus = table.buses("F_BUS", bus_numbers), table.buses("T_BUS", bus_numbers)
    table.require(np.isin(table["BR_STATUS"], (0, 1)), "the status is neither 0 nor 1")
    table.require(table["TAP"] >= 0, "the tap ratio is negative")
    in_service = case.bus["BUS_TYPE"] != _ISOLATED
    usable = in_service[from_bus] & in_service[to_bus]
    rebase = BASE_KVA / case.base_kva
    ratio = np.where(table["TAP"] == 0, 1, table["TAP"]) * np.exp(1j * np.radians(table["SHIFT"]))
    transforms = (ratio != 1) | (buses.base_kv[from_bus] != buses.base_kv[to_bus])
    lines = switched_lines(
        [str(number + 1) for number in range(len(table))],
        from_bus,
        to_bus,
        (table["BR_R"] + 1j * table["BR_X"]) * rebase,
        closed=(table["BR_STATUS"] == 1) & usable,
    )
    return replace(
        lines,
        kinds=tuple("transformer" if flag else "line" for flag in transforms),
        shunt_pu=1j * table["BR_B"] / rebase,
        ratio=ratio,
        rating_a=_ratings_kva(case, buses) / (np.sqrt(3) * buses.base_kv[from_bus]),
        switchable=usable,
    )


def _ratings_kva(case: _Case, buses: Buses) -> Floats:
    rating_kva = case.branch["RATE_A"] * _KVA_PER_MVA
    rated = (rating_kva != 0) & (rating_kva != np.inf)
    figures = np.unique(rating_kva[rated])
    demand_kva = np.abs(buses.load_kva).sum() + np.abs(buses.generation_kva).sum()
    if len(figures) == 1 and rated.all() and figures[0] > _PLACEHOLDER_MARGIN * demand_kva:
        case.notes.append(
            f"Every branch is rated {figures[0] / _KVA_PER_MVA:g} MVA, far above any flow. "
            "That is taken for a placeholder, and raises no alarms."
        )
        rated[:] = False
    elif not rated.all():
        case.notes.append(f"{np.count_nonzero(~rated):,} branch(es) have no rating (rateA is 0).")
    return np.where(rated, rating_kva, np.nan)
