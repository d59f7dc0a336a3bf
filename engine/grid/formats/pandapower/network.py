"""A saved pandapower network in tieline's model, with the meaning that `runpp` gives it."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.grid.formats.naming import naming
from tieline.engine.grid.formats.pandapower.geo import read_geography
from tieline.engine.grid.formats.pandapower.injections import (
    add_injections,
    generators,
    load_classes,
    numbered_loads,
)
from tieline.engine.grid.formats.pandapower.legacy import upgraded
from tieline.engine.grid.formats.pandapower.lines import add_couplers, add_impedances, add_lines
from tieline.engine.grid.formats.pandapower.model import Model
from tieline.engine.grid.formats.pandapower.switches import devices_of, place_switches
from tieline.engine.grid.formats.pandapower.tables import SavedNet, is_blank
from tieline.engine.grid.formats.pandapower.transformers import add_transformers
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.network import DEFAULT_VOLTAGE_LIMITS_PU, Branches, Buses, Network, Sources

_NOT_MODELLED = (
    "svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bus_dc", "line_dc",
    "load_dc", "source_dc",
)  # fmt: skip
ELEMENT_TABLES = frozenset((
    "bus", "line", "trafo", "trafo3w", "impedance", "switch", "ext_grid", "gen", "sgen", "load",
    "motor", "storage", "shunt", "ward", "xward", "dcline", "asymmetric_load", "asymmetric_sgen",
    "controller", "protection", "bus_geodata", "line_geodata", "trafo_characteristic_table",
    "shunt_characteristic_table", *_NOT_MODELLED,
))  # fmt: skip
_IGNORED_OPTIONS = ("enforce_q_lims", "enforce_p_lims", "distributed_slack", "tdpf", "run_control")
_BESIDE_THE_FLOW = re.compile(
    r"name|std_type|type|zone|geo|coords|controllable|current_source|generator_type|slack_weight"
    r"|sn_mva|scaling|(min|max)_(p_mw|q_mvar|e_mwh|vm_pu|q_(from|to)_mvar|step)|soc_percent|k|rx"
    r"|(s_sc|rx|r0x0|x0x)_m(ax|in)(_mva)?|\w*0_(ohm_per_km|nf_per_km|us_per_km|percent|rx)"
    r"|si0_hv_partial|vector_group|endtemp_degree|tap2?_(min|max|phase_shifter)|oltc|step|alpha"
    r"|temperature_degree_celsius|id_\w*characteristic\w*|reactive_capability_curve|curve_style"
    r"|subnet|voltLvl|substation|phys_type|profile"
)
"""pandapower's and SimBench's own columns for labels, short circuits and optimal flows."""
_NO_LIMITS_PU = (0.0, 2.0)
"""What pandapower writes for a bus that was given none."""
_NEWEST_VERSION = 3
_PROFILE_KINDS = ("load", "renewables", "powerplants", "storage")
_TWO_COLUMNS = re.compile(r'\s*\{\s*"columns"\s*:\s*\[\s*"[^"]*"\s*,')


def to_network(saved: SavedNet, file_name: str) -> Network:
    model = to_model(saved, file_name)
    with naming(file_name), np.errstate(all="ignore"):
        position, bends = read_geography(model)
        buses, classes = _buses(model, position), load_classes(model)
        devices, loads = devices_of(model), numbered_loads(model)
        generating = generators(model)
    _note_unread_columns(model)
    supplied = [number for number, bus in enumerate(model.buses) if bus.source_pu is not None]
    voltage_pu = np.array([model.buses[bus].source_pu for bus in supplied], dtype=complex)
    network = Network(
        name=Path(file_name).stem,
        buses=buses,
        branches=_branches(model),
        sources=Sources(np.array(supplied, dtype=np.intp), voltage_pu),
        notes=tuple(model.notes),
        bends=bends,
        load_classes=classes,
        devices=devices,
        numbered_loads=loads,
        generators=generating,
        saved_profiles=_saved_profiles(saved),
        length_km={each.id: each.length_km for each in model.branches if each.table == "line"},
    )
    return validated(network, file_name)


def to_model(saved: SavedNet, file_name: str) -> Model:
    # Values that overflow are refused by name when the network is validated.
    with naming(file_name), np.errstate(all="ignore"):
        model = Model(upgraded(saved))
        if not model.buses:
            raise InputError("the network has no buses in service. Check the file.")
        add_lines(model)
        add_transformers(model)
        add_impedances(model)
        add_couplers(model)
        add_injections(model)
        place_switches(model)
        _note_what_is_left_out(model)
    return model


def _saved_profiles(saved: SavedNet) -> dict[str, str]:
    """SimBench saves a table of each kind, with only a column of times if nothing follows it."""
    profiles, found = saved.entries.get("profiles"), {}
    for kind in _PROFILE_KINDS:
        match profiles.get(kind) if isinstance(profiles, dict) else None:
            case {"_object": str(content)} if _TWO_COLUMNS.match(content):
                found[kind] = content
    return found


def _note_what_is_left_out(model: Model) -> None:
    for table in map(model.table, _NOT_MODELLED):
        model.note("Cannot be modelled, so losses may differ from pandapower's", table)
    for table in map(model.table, ("controller", "protection")):
        model.note("Is not run, so settings stay as saved", table)
    if unknown := [name for name, entry in model.saved.entries.items() if _has_elements(entry)]:
        model.notes.append(
            f"Tables of unknown elements are left out: {listed(map(quoted, unknown))}."
        )
    model.notes += [
        f"The saved power-flow option {option} is not applied."
        for option in _IGNORED_OPTIONS
        if model.option_is(option, True)
    ]
    if "profiles" in model.saved.entries and not _saved_profiles(model.saved):
        model.notes.append("The profiles in the file are not played. Open a load profile for that.")
    if (model.saved.major_version or 0) > _NEWEST_VERSION:
        model.notes.append(
            f"The file is newer than pandapower {_NEWEST_VERSION}, and read as that."
        )


def _note_unread_columns(model: Model) -> None:
    """A misspelt column would otherwise be lost without a word."""
    unread = []
    for name, read in model.columns_read.items():
        columns = [
            quoted(column)
            for column, cells in model.table(name).columns.items()
            if column not in read
            and not _BESIDE_THE_FLOW.fullmatch(column)
            and not all(map(is_blank, cells))
        ]
        if columns and read:
            unread.append(f"{', '.join(columns)} in the {name} table")
    if unread:
        model.notes.append(f"These columns are not used: {'; '.join(unread)}.")


def _has_elements(entry: Any) -> bool:
    match entry:
        case {"dtype": {"in_service": _}, "_object": str(content)}:
            return not re.search(r'"data":\s*\[\s*\]', content)
    return False


def _column(rows: list[Any], name: str, dtype: type) -> Any:
    return np.array([getattr(row, name) for row in rows], dtype=dtype)


def _buses(model: Model, position: Floats) -> Buses:
    buses = model.buses
    lowest, highest = _voltage_limits(model)
    return Buses(
        ids=tuple(bus.id for bus in buses),
        names=tuple(bus.name for bus in buses),
        base_kv=_column(buses, "base_kv", float),
        load_kva=_column(buses, "load_kva", complex),
        generation_kva=_column(buses, "generation_kva", complex),
        shunt_pu=_column(buses, "shunt_pu", complex),
        min_voltage_pu=lowest,
        max_voltage_pu=highest,
        held_voltage_pu=_column(buses, "held_voltage_pu", float),
        position=position,
    )


def _voltage_limits(model: Model) -> tuple[Floats, Floats]:
    """The file's own, else the default. A bus that the file does not have gets none."""
    table, (low, high) = model.live_buses, DEFAULT_VOLTAGE_LIMITS_PU
    lowest, highest = table.optional("min_vm_pu"), table.optional("max_vm_pu")
    no_lowest, no_highest = ~(lowest > _NO_LIMITS_PU[0]), ~(highest < _NO_LIMITS_PU[1])
    lowest[no_lowest] = np.fmin(low, highest[no_lowest])
    highest[no_highest] = np.fmax(high, lowest[no_highest])
    if (no_lowest & no_highest).all():
        model.notes.append(
            f"The file has no voltage limits, so {low}–{high} pu is assumed unless you set others."
        )
    else:
        assumed = f"A missing voltage limit is taken from {low}–{high} pu"
        model.note(assumed, table, no_lowest | no_highest)
    added = (0, len(model.buses) - len(table))
    return (
        np.pad(lowest, added, constant_values=_NO_LIMITS_PU[0]),
        np.pad(highest, added, constant_values=_NO_LIMITS_PU[1]),
    )


def _branches(model: Model) -> Branches:
    branches = model.branches
    return Branches(
        ids=tuple(branch.id for branch in branches),
        names=tuple(branch.name for branch in branches),
        kinds=tuple(branch.kind for branch in branches),
        from_bus=_column(branches, "from_bus", np.intp),
        to_bus=_column(branches, "to_bus", np.intp),
        impedance_pu=_column(branches, "impedance_pu", complex),
        shunt_pu=_column(branches, "shunt_pu", complex),
        ratio=_column(branches, "ratio", complex),
        rating_a=_column(branches, "rating_a", float),
        switchable=_column(branches, "switchable", bool),
        normally_closed=_column(branches, "closed", bool),
        opens_at_from=_column(branches, "opens_at_from", bool),
        opens_at_to=_column(branches, "opens_at_to", bool),
        paralleled=np.zeros(len(branches), dtype=bool),
    )
