"""MATPOWER case files, `.m` or `.mat`, read as MATPOWER's own power flow reads their tables."""

from collections import Counter
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.case import KVA_PER_MVA, Case
from tieline.engine.grid.formats.parts import ASSUMED_KV, load_buses, switched_lines
from tieline.engine.grid.formats.validation import chosen, validated
from tieline.engine.grid.network import (
    BASE_KVA,
    DEFAULT_VOLTAGE_LIMITS_PU,
    Branches,
    Buses,
    Network,
    Sources,
)

_PQ, _PV, _REFERENCE, _ISOLATED = 1, 2, 3, 4
_PLACEHOLDER_MARGIN = 2.0
"""A rating that all lines share is a placeholder if it is this many times the whole demand."""
_MOST_MVA_PER_KV_SQUARED = 3.0
"""No real network carries this much load for its highest voltage: 570 MVA at 13.8 kV."""


def read_matpower(document: Document) -> Network:
    case = Case(document)
    with np.errstate(all="ignore"):  # validation names whatever overflows
        buses = _buses(case)
        bus_numbers = {bus_id: number for number, bus_id in enumerate(case.bus["BUS_I"].tolist())}
        buses, sources = _with_generators(case, buses, case.gen.buses("GEN_BUS", bus_numbers))
        branches = _branches(case, buses, bus_numbers)
    # A tap of 1 marks a transformer, unless the file writes it for its lines too.
    tapped = case.branch["TAP"] != 0
    network = Network(case.name, buses, branches, sources, tuple(case.notes))
    return validated(network, case.name, None if tapped.all() else tapped)


def _buses(case: Case) -> Buses:
    table = case.bus
    numbers, types = table["BUS_I"], table["BUS_TYPE"]
    table.require((numbers == np.round(numbers)) & (abs(numbers) < 1e15), "the id is not whole")
    table.require(np.isin(types, (_PQ, _PV, _REFERENCE, _ISOLATED)), "the type is not 1 to 4")
    ids = [str(int(number)) for number in numbers]
    if len(set(ids)) < len(ids):
        first_rows = np.unique(numbers, return_index=True)[1]
        table.require(np.isin(np.arange(len(ids)), first_rows), "this bus id is listed above")
    load_kva = table.pair("PD", "QD") * KVA_PER_MVA
    if (isolated := types == _ISOLATED).any():
        load_kva[isolated] = 0
        case.notes.append(
            "Buses of type 4 are out of service, with their loads, generators and branches: "
            f"{chosen(ids, isolated)}."
        )
    base_kv = table["BASE_KV"]
    total_mva = abs(load_kva.sum()) / KVA_PER_MVA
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
        shunt_pu=table.pair("GS", "BS") * KVA_PER_MVA / BASE_KVA,
        min_voltage_pu=low_pu,
        max_voltage_pu=high_pu,
    )


def _voltage_limits(case: Case, ids: list[str]) -> tuple[Floats, Floats]:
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


def _names(case: Case) -> tuple[str, ...]:
    names = case.fields.get("bus_name")
    if isinstance(names, list):
        texts = tuple(name.strip() for name in names if isinstance(name, str))
        if len(texts) == len(names) == len(case.bus):
            return texts
    if names is not None:
        case.notes.append("bus_name is left out: it does not hold one name for each bus.")
    return ("",) * len(case.bus)


def _with_generators(case: Case, buses: Buses, at_bus: Ints) -> tuple[Buses, Sources]:
    types, running = case.bus["BUS_TYPE"], case.gen["GEN_STATUS"] > 0
    if stopped := np.count_nonzero(~running):
        case.notes.append(
            f"Generators out of service are left out: {stopped:,} of {len(running):,}."
        )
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
    is_held = (types == _PV) & ~idle
    if not (is_reference & ~idle).any() and is_held.any():
        first = int(is_held.argmax())
        types[first], is_reference[first] = _REFERENCE, True
        case.notes.append(
            "No reference bus has a generator in service, so the first PV bus is the source, as "
            f"in MATPOWER: {buses.ids[first]}."
        )
    # A source's output, and a PV bus's reactive power, are results and not data.
    output_mw = case.gen["PG"][running] * np.isin(types[at_bus], (_PQ, _PV))
    output_mvar = case.gen["QG"][running] * (types[at_bus] == _PQ)
    generation_kva = np.zeros(len(buses), complex)
    np.add.at(generation_kva, at_bus, (output_mw + 1j * output_mvar) * KVA_PER_MVA)
    source_bus = np.flatnonzero(is_reference & ~idle)
    voltage_pu = set_pu[source_bus] * np.exp(1j * np.radians(case.bus["VA"][source_bus]))
    held_pu = np.where(types == _PV, set_pu, np.nan)
    buses = replace(buses, generation_kva=generation_kva, held_voltage_pu=held_pu)
    return buses, Sources(source_bus, voltage_pu)


def _branches(case: Case, buses: Buses, bus_numbers: dict[float, int]) -> Branches:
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
        table.pair("BR_R", "BR_X") * rebase,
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


def _ratings_kva(case: Case, buses: Buses) -> Floats:
    rating_kva = case.branch["RATE_A"] * KVA_PER_MVA
    rated = (rating_kva != 0) & (rating_kva != np.inf)
    figures = np.unique(rating_kva[rated])
    demand_kva = np.abs(buses.load_kva).sum() + np.abs(buses.generation_kva).sum()
    if len(figures) == 1 and rated.all() and figures[0] > _PLACEHOLDER_MARGIN * demand_kva:
        case.notes.append(
            f"Every branch is rated {figures[0] / KVA_PER_MVA:g} MVA, far above any flow. "
            "That is taken for a placeholder, and raises no alarms."
        )
        rated[:] = False
    elif not rated.all():
        case.notes.append(
            f"No rating is given for {(~rated).sum():,} of the {len(rated):,} branches."
        )
    return np.where(rated, rating_kva, np.nan)
