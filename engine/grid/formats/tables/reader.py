"""A network from its tables."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.core.limits import MAX_BUSES
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.csv_sheet import csv_sheet
from tieline.engine.files.tables.rows import RawSheet
from tieline.engine.files.tables.xlsx_sheet import xlsx_row_count, xlsx_sheets
from tieline.engine.grid.formats.naming import naming
from tieline.engine.grid.formats.tables.branches import (
    one_after_another,
    read_ends,
    read_lengths,
    read_lines,
    read_transformers,
)
from tieline.engine.grid.formats.tables.buses import read_buses, read_critical_sites, read_customers
from tieline.engine.grid.formats.tables.columns import COLUMNS
from tieline.engine.grid.formats.tables.finding import (
    REQUIRED,
    chosen_tables,
    sheet_candidates,
    text_candidate,
)
from tieline.engine.grid.formats.tables.switchgear import read_devices, with_switches
from tieline.engine.grid.formats.tables.table import NetworkTable
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.network import Network

_FILLED_LINE = re.compile(r"\n[^\w\n]*+\w")
_HEADINGS = {"buses": "Bus, kV, P (kW) and Type", "lines": "Line, From, To, R (ohm) and X (ohm)"}


def read_text_tables(document: Document) -> Network:
    files = {file.name: file for file in (document, *document.companions)}
    if (opened := text_candidate(document)) is None:
        raise InputError(
            f"{document.name}: this is not a network's table of buses, headed "
            f"{_HEADINGS['buses']}, nor one of lines, headed {_HEADINGS['lines']}. If it holds "
            "loads over time, open it as a profile."
        )
    found = [opened, *filter(None, map(text_candidate, document.companions))]
    names = {each.table: each.name for each in found}
    _check_complete(document.name, names, "Add a file to its folder")
    tables = {}
    for kind, name in ((kind, names[kind]) for kind in COLUMNS if kind in names):
        with naming(name):
            text = files[name].text()
            sheet = csv_sheet(text)
        if text.count("\n") >= MAX_BUSES and '"' not in text:  # a quoted cell may span lines
            sheet = replace(sheet, filled_rows=len(_FILLED_LINE.findall(f"\n{text}")))
        tables[kind] = NetworkTable(kind, name, sheet)
    # The name must not depend on which file was opened, nor on the folder, which a study forgets.
    family = next(each.family for each in found if each.table == "buses")
    return _network(names["buses"], family or "Your network", tables, [])


def read_sheets(document: Document) -> Network:
    with naming(document.name):
        names, sheets = chosen_tables(sheet_candidates(document.data)), xlsx_sheets(document.data)
        counts = {name: xlsx_row_count(document.data, name) for name in names.values()}
    _check_complete(
        document.name,
        names,
        "It has no sheet named bus, as pandapower's have. Add a sheet"
        if "buses" not in names
        else "Add a sheet",
    )
    tables = {
        kind: NetworkTable(
            kind,
            f"{document.name}, sheet {name}",
            RawSheet(sheets.pop(name), filled_rows=counts[name]),
        )
        for kind, name in names.items()
    }
    notes = [f"These sheets are not read: {listed(map(quoted, sheets))}."] if sheets else []
    return _network(document.name, Path(document.name).stem, tables, notes)


def _check_complete(file_name: str, names: dict[str, str], advice: str) -> None:
    for kind in REQUIRED:
        if kind not in names:
            raise InputError(
                f"{file_name}: the network has no table of {kind}. {advice} named {kind}, "
                f"headed {_HEADINGS[kind]}."
            )


def _network(
    file_name: str, name: str, tables: dict[str, NetworkTable], notes: list[str]
) -> Network:
    bus_table, line_table = tables["buses"], tables["lines"]
    if not len(bus_table):
        raise InputError(f"{bus_table.place}: there are no rows under the header. List the buses.")
    if not len(line_table) and not tables.get("transformers"):
        raise InputError(f"{line_table.place}: there are no rows under the header. List the lines.")
    notes = [f"Read from {'; '.join(table.place for table in tables.values())}.", *notes]
    with np.errstate(all="ignore"):  # validation names whatever overflows
        ids = bus_table.ids()
        ends = read_ends(line_table, {bus_id: number for number, bus_id in enumerate(ids)})
        buses, sources = read_buses(bus_table, ids, ends)
        branches, branch_tables = read_lines(line_table, buses, ends), [line_table]
        if unit_table := tables.get("transformers"):
            branches = one_after_another(branches, read_transformers(unit_table, buses, branches))
            branch_tables.append(unit_table)
        device_table = tables.get("devices")
        devices = read_devices(device_table, buses, branches) if device_table else None
        branches = with_switches(branches, branch_tables, devices, notes)
        length_km = read_lengths(line_table, branches.ids)
        customers, sites = read_customers(bus_table), read_critical_sites(bus_table, buses)
    for table in tables.values():
        notes += table.notes
        if unused := table.unused():
            notes.append(f"{table.place}: these columns are not used: {', '.join(unused)}.")
    network = Network(
        name,
        buses,
        branches,
        sources,
        tuple(notes),
        devices=devices,
        customers=customers,
        critical_sites=sites,
        length_km=length_km,
    )
    return validated(network, file_name)
