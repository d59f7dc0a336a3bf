"""Any network as tables that read back to the same flows."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import Table, check_table_path, save_table
from tieline.engine.grid.formats.tables.columns import COLUMNS
from tieline.engine.grid.formats.tables.switchgear import parted_by
from tieline.engine.grid.network import BASE_KVA, Network

_Cells: TypeAlias = dict[str, Sequence[Any] | Floats]

_ALWAYS_SAVED = {
    "id", "kv", "p", "q", "type", "customers", "critical", "generation_p", "from", "to", "r",
    "rating", "status", "iron", "line", "bus", "control",
}  # fmt: skip
"""Other columns are saved only if they hold something."""
_DIGITS = 14
"""Enough for the same flows, and few enough that 0.1 Ω is not saved as 0.0999…."""


def save_network_tables(network: Network, path: Path) -> list[Path]:
    """Write a workbook or, for `grid.csv`, `grid_buses.csv` and the others. Gives what was written.

    A table with no rows is written too: it is a template, and replaces one from an earlier save.
    """
    network.check_balanced("saving as tables")
    paths = table_paths(path)
    transforms = _transforms(network)
    tables = {
        kind: _table(kind, cells, rows)
        for kind, cells, rows in (
            ("buses", _buses(network), None),
            ("lines", _lines(network), ~transforms),
            ("transformers", _transformers(network), transforms),
            ("devices", _devices(network), None),
        )
    }
    for target in paths:
        check_writable(target)
    if paths == [path]:
        save_table(path, {kind.capitalize(): table for kind, table in tables.items()})
    else:
        for target, (kind, table) in zip(paths, tables.items(), strict=True):
            save_table(target, {kind: table})
    return paths


def table_paths(path: Path) -> list[Path]:
    """The files that saving under this name writes."""
    check_table_path(path)
    if path.suffix.lower() == ".xlsx":
        return [path]
    return [path.with_name(f"{path.stem}_{kind}{path.suffix}") for kind in COLUMNS]


def _table(kind: str, cells: _Cells, rows: Mask | None) -> Table:
    columns = {}
    for key, column in cells.items():
        values = list(column) if rows is None else list(compress(column, rows))
        values = [_rounded(value) if isinstance(value, float) else value for value in values]
        is_needed = key in _ALWAYS_SAVED or (key, kind) in (
            ("x", "lines"),
            ("x", "transformers"),
            ("kind", "devices"),
        )
        if is_needed or any(value not in ("", None) for value in values):
            columns[COLUMNS[kind][key].heading] = values
    return list(columns), zip(*columns.values(), strict=True)


def _rounded(value: float) -> float | None:
    if not np.isfinite(value):
        return None
    rounded = float(f"{value:.{_DIGITS}g}")
    return int(rounded) if rounded.is_integer() else rounded


def _unless(default: float, values: Floats) -> Floats:
    return np.where(values == default, np.nan, values)


def _transforms(network: Network) -> Mask:
    branches, base_kv = network.branches, network.buses.base_kv
    kinds = np.array(branches.kinds)
    transforms = (kinds == "transformer") | (branches.ratio != 1)
    transforms |= base_kv[branches.from_bus] != base_kv[branches.to_bus]
    # MATPOWER's transformers may change no voltage, and must still be known to run in parallel.
    if not (branches.paralleled & transforms).any():
        transforms |= branches.paralleled & (kinds == "line")
    return transforms


def _buses(network: Network) -> _Cells:
    buses, sources = network.buses, network.sources
    types = np.where(np.isfinite(buses.held_voltage_pu), "regulated", "")
    set_pu, angle_deg = buses.held_voltage_pu.copy(), np.zeros(len(buses))
    types[sources.bus], set_pu[sources.bus] = "source", np.abs(sources.voltage_pu)
    angle_deg[sources.bus] = np.angle(sources.voltage_pu, deg=True)
    return {
        "id": buses.ids,
        "name": buses.names,
        "kv": buses.base_kv,
        "p": buses.load_kva.real,
        "q": buses.load_kva.imag,
        "type": types.tolist(),
        "set_voltage": set_pu,
        "angle": _unless(0, angle_deg),
        "generation_p": _unless(0, buses.generation_kva.real),
        "generation_q": _unless(0, buses.generation_kva.imag),
        "shunt_p": _unless(0, buses.shunt_pu.real * BASE_KVA),
        "capacitor": _unless(0, buses.shunt_pu.imag * BASE_KVA),
        "min_voltage": buses.min_voltage_pu,
        "max_voltage": buses.max_voltage_pu,
        "customers": [None] * len(buses) if network.customers is None else network.customers,
        "critical": [network.critical_sites.get(bus, "") for bus in range(len(buses))],
        "x": buses.position[:, 0],
        "y": buses.position[:, 1],
    }


def _branches(network: Network, figures: _Cells) -> _Cells:
    branches, ids, devices = network.branches, network.buses.ids, network.devices
    at_from, at_to = branches.opens_at_from, branches.opens_at_to
    ends = np.where(at_from & at_to, "both", np.where(at_from, "from", "to"))
    if devices is None:
        ends = np.where(branches.switchable, np.where(ends == "both", "", ends), "none")
        says_status = np.ones(len(branches), dtype=bool)
    else:
        usual_from, usual_to = parted_by(devices, len(branches))
        ends = np.where((at_from == usual_from) & (at_to == usual_to), "", ends)
        says_status = ~branches.switchable & ~branches.normally_closed
    status = np.where(branches.normally_closed, "closed", "open")
    return {
        "id": branches.ids,
        "name": branches.names,
        "from": [ids[bus] for bus in branches.from_bus],
        "to": [ids[bus] for bus in branches.to_bus],
        **figures,
        "status": np.where(says_status, status, "").tolist(),
        "opens_at": ends.tolist(),
    }


def _lines(network: Network) -> _Cells:
    branches = network.branches
    base_ohm = network.buses.base_kv[branches.from_bus] ** 2 * 1000 / BASE_KVA
    ohms, microsiemens = branches.impedance_pu * base_ohm, branches.shunt_pu / base_ohm * 1e6
    figures: _Cells = {
        "r": ohms.real,
        "x": ohms.imag,
        "g": _unless(0, microsiemens.real),
        "b": _unless(0, microsiemens.imag),
        "rating": branches.rating_a,
        "kind": [kind if kind == "coupler" else "" for kind in branches.kinds],
    }
    return _branches(network, figures)


def _transformers(network: Network) -> _Cells:
    branches = network.branches
    rating_kva = branches.rating_a / network.base_current_a * BASE_KVA
    percent = 100 * branches.impedance_pu * np.nan_to_num(rating_kva / BASE_KVA, nan=1)
    figures: _Cells = {
        "rating": rating_kva,
        "base": np.where(np.isnan(rating_kva), BASE_KVA, np.nan),
        "r": percent.real,
        "x": percent.imag,
        "iron": _unless(0, branches.shunt_pu.real * BASE_KVA),
        "magnetising": _unless(0, -branches.shunt_pu.imag * BASE_KVA),
        "ratio": _unless(1, np.abs(branches.ratio)),
        "shift": _unless(0, np.angle(branches.ratio, deg=True)),
    }
    return _branches(network, figures)


def _devices(network: Network) -> _Cells:
    if (devices := network.devices) is None:
        return dict.fromkeys(("id", "line", "bus", "kind", "control", "status"), ())
    branches = network.branches
    at_bus = np.where(
        devices.at_from, branches.from_bus[devices.branch], branches.to_bus[devices.branch]
    )
    return {
        "id": devices.names,
        "line": [branches.ids[branch] for branch in devices.branch],
        "bus": [network.buses.ids[bus] for bus in at_bus],
        "kind": devices.kinds,
        "control": np.where(devices.remote, "remote", "manual").tolist(),
        "status": np.where(devices.normally_open, "open", "closed").tolist(),
    }
