"""A study's edits, written into the tables of the user's own pandapower network."""

from dataclasses import replace
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats.pandapower.model import Model
from tieline.engine.grid.formats.pandapower.tables import ElementTable
from tieline.engine.grid.network import Network

_NO_RATING_KA = 99_999.0
_REFERENCE_CELSIUS = 20.0


def with_edited_lines(
    tables: dict[str, ElementTable], model: Model, network: Network, closed: Mask
) -> dict[str, ElementTable]:
    """`model` is of the network before its edits."""
    tables = dict(tables)
    for branch in network.edited_branches:
        if branch < len(model.branches):
            tables["line"] = _changed(tables["line"], model, network, branch)
        else:
            tables |= _added(tables, model, network, branch, bool(closed[branch]))
    return tables


def with_rows(
    table: ElementTable, added: dict[str, list[Any]], old: dict[str, Any]
) -> ElementTable:
    """More rows, given by column. In a column that is new, the earlier rows get `old`'s cell."""
    count, columns = len(next(iter(added.values()))), {}
    for column in dict.fromkeys([*table.columns, *added]):
        cells = table.columns.get(column, [old.get(column)] * len(table))
        columns[column] = cells + added.get(column, [_unset(table, column)] * count)
    first = max(table.ids, default=-1) + 1
    return replace(table, ids=[*table.ids, *range(first, first + count)], columns=columns)


def _unset(table: ElementTable, column: str) -> Any:
    """pandas' plain true-or-false and whole-number columns have no empty cell."""
    dtype = table.dtypes.get(column, "")
    return False if dtype == "bool" else 0 if dtype.startswith(("int", "uint")) else None


def _changed(line: ElementTable, model: Model, network: Network, branch: int) -> ElementTable:
    before = model.branches[branch]
    if before.table != "line":
        raise _not_exported(network, branch)
    row = line.row_of[before.element]
    own = line.take([row])
    parallel = float(own.optional("parallel", 1.0)[0])
    per_km = network.impedance_ohm(branch) * parallel / float(own.numbers("length_km")[0])
    cells: dict[str, Any] = {"r_ohm_per_km": per_km.real, "x_ohm_per_km": per_km.imag}
    cells |= {"std_type": None, "temperature_degree_celsius": _REFERENCE_CELSIUS}
    rating_a = float(network.branches.rating_a[branch])
    if np.isfinite(rating_a) and rating_a != before.rating_a:
        share = float((own.optional("df", 1.0) * model.allowed_share(own))[0])
        cells["max_i_ka"] = rating_a / 1000 / parallel / share
    for column in cells.keys() & line.columns.keys():
        old = line.columns[column]
        line = line.with_column(column, [*old[:row], cells[column], *old[row + 1 :]])
    return line


def _added(
    tables: dict[str, ElementTable], model: Model, network: Network, branch: int, is_closed: bool
) -> dict[str, ElementTable]:
    branches, ohms = network.branches, network.impedance_ohm(branch)
    ends = int(branches.from_bus[branch]), int(branches.to_bus[branch])
    if max(ends) >= len(model.live_buses):
        raise _not_exported(network, branch)
    start, end = (model.live_buses.ids[bus] for bus in ends)
    switch = tables.get("switch", ElementTable("switch"))
    defaults = {"g_us_per_km": 0.0, "df": 1.0, "parallel": 1, "in_service": True}
    cells = defaults | {
        "name": branches.ids[branch],
        "from_bus": start,
        "to_bus": end,
        "length_km": 1.0,
        "r_ohm_per_km": ohms.real,
        "x_ohm_per_km": ohms.imag,
        "c_nf_per_km": 0.0,
        "max_i_ka": float(np.nan_to_num(branches.rating_a[branch] / 1000, nan=_NO_RATING_KA)),
        "in_service": is_closed or bool(len(switch)),
    }
    line = tables.get("line", ElementTable("line"))
    if "temperature_degree_celsius" in line.columns:
        cells["temperature_degree_celsius"] = _REFERENCE_CELSIUS
    line = with_rows(line, {column: [cell] for column, cell in cells.items()}, defaults)
    if not len(switch):
        return {"line": line}
    cells = {"bus": start, "element": line.ids[-1], "et": "l", "closed": is_closed, "z_ohm": 0.0}
    added = {column: [cell] for column, cell in cells.items()}
    return {"line": line, "switch": with_rows(switch, added, {"z_ohm": 0.0})}


def _not_exported(network: Network, branch: int) -> InputError:
    return InputError(
        f"the edit of line {network.branches.ids[branch]} has no place in pandapower's table of "
        "lines. Export the network as tables, or remove that edit."
    )
