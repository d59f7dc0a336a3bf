"""One round's switch states and loads as pandapower JSON, on which `runpp` gives tieline's loss."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.pandapower.bundled import bundled_document, bundled_names, quietly
from tieline.engine.grid.formats.pandapower.edited import with_edited_lines, with_rows
from tieline.engine.grid.formats.pandapower.excel_file import parse_excel
from tieline.engine.grid.formats.pandapower.injections import voltage_dependence
from tieline.engine.grid.formats.pandapower.json_file import parse_json, write_json
from tieline.engine.grid.formats.pandapower.legacy import in_todays_units, is_version_1
from tieline.engine.grid.formats.pandapower.model import Model
from tieline.engine.grid.formats.pandapower.network import to_model
from tieline.engine.grid.formats.pandapower.tables import ElementTable, SavedNet
from tieline.engine.grid.formats.tables.finding import is_pandapowers
from tieline.engine.grid.network import Network

_PARSERS = {".json": parse_json, ".xlsx": parse_excel}
_POWER_OF = {"load": "load_kva", "sgen": "generation_kva", "storage": "generation_kva"}
_NEGLIGIBLE_KVA = 1e-9
_NEW_ROW = {"name": "added by tieline", "scaling": 1.0, "in_service": True}


def state_as_json(
    source: str | Document,
    network: Network,
    closed: Mask,
    load_kva: Complexes,
    demand_kva: Complexes,
) -> str:
    """The user's own net if `source` is pandapower's, and otherwise `network` converted.

    `demand_kva` is `load_kva` less generation.
    """
    network.check_balanced("the export to pandapower")
    generation_kva = load_kva - demand_kva
    saved = _saved_net(source)
    if saved is None:
        with quietly():
            import pandapower

            from tieline.engine.grid.flow.pandapower_net import as_pandapower

            return str(
                pandapower.to_json(as_pandapower(network, closed, demand_kva, generation_kva))
            )
    saved = saved if is_version_1(saved) else in_todays_units(saved)
    model = to_model(saved, network.name)
    tables = saved.tables | _switched(model, saved, closed[: len(model.branches)])
    tables["load"] = _at_constant_power(tables.get("load", ElementTable("load")))
    targets = {"load": load_kva, "sgen": generation_kva}
    for name, target_kva in targets.items():
        tables[name] = _scaled(model, tables.get(name, ElementTable(name)), target_kva)
    if "storage" in tables:
        tables["storage"] = _scaled(model, tables["storage"], generation_kva)
    scaled = to_model(replace(saved, tables=tables), network.name)
    for name, target_kva in targets.items():
        tables[name] = _topped_up(scaled, tables[name], target_kva)
    tables = with_edited_lines(tables, model, network, closed)
    # Results saved with the file are those of another state.
    entries = {key: entry for key, entry in saved.entries.items() if not key.startswith("res_")}
    filled = {name: table for name, table in tables.items() if table.columns}
    return write_json(SavedNet(filled, entries | {"converged": False}))


def _saved_net(source: str | Document) -> SavedNet | None:
    if isinstance(source, str) and source in bundled_names():
        return parse_json(bundled_document(source))
    parse = _PARSERS.get(Path(source if isinstance(source, str) else source.name).suffix.lower())
    if parse is None:
        return None
    document = read_document(Path(source)) if isinstance(source, str) else source
    return None if parse is parse_excel and not is_pandapowers(document.data) else parse(document)


def _switched(model: Model, saved: SavedNet, closed: Mask) -> dict[str, ElementTable]:
    """A branch moves by its own switches, and by `in_service` only where those cannot do it."""
    changes: dict[tuple[str, str], dict[int, bool]] = {}
    for branch, is_closed in zip(model.branches, closed.tolist(), strict=True):
        if is_closed == branch.closed:
            continue
        for switch in branch.switches:
            changes.setdefault(("switch", "closed"), {})[switch.index] = is_closed
        if branch.table != "switch" and (is_closed or not branch.switches):
            changes.setdefault((branch.table, "in_service"), {})[branch.element] = is_closed
    tables = {}
    for (name, column), states in changes.items():
        table = saved.tables[name]
        before = zip(table.ids, table.flags(column, True).tolist(), strict=True)
        tables[name] = table.with_column(column, [states.get(key, state) for key, state in before])
    return tables


def _at_constant_power(load: ElementTable) -> ElementTable:
    for column in voltage_dependence(load):
        load = load.with_column(column, [0.0] * len(load))
    return load


def _power_columns(table: ElementTable) -> tuple[str, str, float]:
    """The active and reactive columns, and their value for one kW."""
    if "p_kw" in table.columns and "p_mw" not in table.columns:
        return "p_kw", "q_kvar", -1.0 if table.name == "sgen" else 1.0
    return "p_mw", "q_mvar", 1e-3


def _at_buses(model: Model, table: ElementTable) -> Complexes:
    return np.array([getattr(bus, _POWER_OF[table.name]) for bus in model.buses], dtype=complex)


def _scaled(model: Model, table: ElementTable, target_kva: Complexes) -> ElementTable:
    """Each row in service keeps its share of its bus's power."""
    if not len(table):
        return table
    base_kva, works = _at_buses(model, table), table.in_service()
    bus = np.full(len(table), -1)
    bus[works] = model.buses_of(table.where(works), "bus")
    for column, part in zip(_power_columns(table)[:2], (np.real, np.imag), strict=True):
        base, target = part(base_kva), part(target_kva)
        moves = (np.abs(base) > _NEGLIGIBLE_KVA) & (np.abs(target - base) > _NEGLIGIBLE_KVA)
        factor = np.divide(target, base, out=np.ones(len(base)), where=moves)
        values = table.optional(column, 0.0) * np.where(bus >= 0, factor[bus], 1.0)
        table = table.with_column(column, values.tolist())
    return table.with_column("scaling", table.optional("scaling", 1.0).tolist())


def _topped_up(model: Model, table: ElementTable, target_kva: Complexes) -> ElementTable:
    """A new row carries what scaling could not, such as load put on a bus that had none."""
    active, reactive, per_kw = _power_columns(table)
    missing_kva = (target_kva - _at_buses(model, table))[: len(model.live_buses)]
    buses = np.flatnonzero(np.abs(missing_kva) > _NEGLIGIBLE_KVA).tolist()
    if not buses:
        return table
    added: dict[str, list[Any]] = {
        "bus": [model.live_buses.ids[bus] for bus in buses],
        active: (missing_kva.real[buses] * per_kw).tolist(),
        reactive: (missing_kva.imag[buses] * per_kw).tolist(),
        **{column: [cell] * len(buses) for column, cell in _NEW_ROW.items()},
        **{column: [0.0] * len(buses) for column in voltage_dependence(table)},
    }
    return with_rows(table, added, _NEW_ROW)
