"""Tables saved by older pandapower versions, under the names and units of today's."""

from dataclasses import replace

from tieline.engine.grid.formats.pandapower.tables import ElementTable, SavedNet

_RENAMED = {"imax_ka": "max_i_ka", "tp_mid": "tap_neutral"}
_RENAMED_PARTS = {"tp_st_": "tap_step_", "tp_": "tap_", "vscr_": "vkr_", "vsc_": "vk_"}
_KILO_UNITS = {"kw": "mw", "kvar": "mvar", "kva": "mva"}
_COUNTED_AS_LOAD = {("sgen", "p_kw"), ("sgen", "q_kvar"), ("gen", "p_kw")}


def upgraded(saved: SavedNet) -> SavedNet:
    version = saved.major_version
    if version is not None and version >= 3:
        return saved
    tables = {name: _in_todays_terms(table) for name, table in saved.tables.items()}
    for name in tables.keys() & {"trafo", "trafo3w"}:
        if version is not None or "tap_changer_type" not in tables[name].columns:
            tables[name] = _with_tap_changer_types(tables[name])
    notes = saved.notes
    if any("p_kw" in table.columns for table in saved.tables.values()):
        notes += ("Converted from pandapower 1, which counts in kW and generation as negative.",)
    return replace(saved, tables=tables, notes=notes)


def _in_todays_terms(table: ElementTable) -> ElementTable:
    columns = {}
    for old, cells in table.columns.items():
        name = _RENAMED.get(old, old)
        for before, after in _RENAMED_PARTS.items():
            name = after + name.removeprefix(before) if name.startswith(before) else name
        quantity, _, unit = name.rpartition("_")
        if unit in _KILO_UNITS and name != "pfe_kw":
            factor = -1e-3 if (table.name, old) in _COUNTED_AS_LOAD else 1e-3
            name, cells = f"{quantity}_{_KILO_UNITS[unit]}", (table.optional(old) * factor).tolist()
        columns[name] = cells
    return replace(table, columns=columns)


def _with_tap_changer_types(table: ElementTable) -> ElementTable:
    """Before version 3, a tap changer's type followed from the steps that were given."""
    columns = dict(table.columns)
    for tap in ("tap", "tap2"):
        steps = zip(
            table.optional(f"{tap}_step_percent", 0.0),
            table.optional(f"{tap}_step_degree", 0.0),
            strict=True,
        )
        columns[f"{tap}_changer_type"] = [
            "Ratio" if percent else "Ideal" if degrees else None for percent, degrees in steps
        ]
    return replace(table, columns=columns)
