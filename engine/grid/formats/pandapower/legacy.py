"""Tables saved by older pandapower versions, under the names and units of today's."""

from collections.abc import Collection
from dataclasses import replace

from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats.pandapower.tables import ElementTable, SavedNet

_RENAMED = {"imax_ka": "max_i_ka", "tp_mid": "tap_neutral"}
_RENAMED_PARTS = {"tp_st_": "tap_step_", "tp_": "tap_", "vscr_": "vkr_", "vsc_": "vk_"}
_KILO_UNITS = {"kw": "mw", "kvar": "mvar", "kva": "mva"}
_COUNTED_AS_LOAD = {("sgen", "p_kw"), ("sgen", "q_kvar"), ("gen", "p_kw")}


def upgraded(saved: SavedNet) -> SavedNet:
    version, notes = saved.major_version, saved.notes
    if is_version_1(saved):
        tables = {name: _in_mega(table, _COUNTED_AS_LOAD) for name, table in saved.tables.items()}
        notes += ("Converted from pandapower 1, which counts in kW and generation as negative.",)
    else:
        tables = in_todays_units(saved).tables
        if any(_kilo_columns(table) for table in saved.tables.values()):
            notes += ("Columns in kW, kvar and kVA are converted, with generation as positive.",)
    if version is None or version < 3:
        tables = {name: _renamed(table) for name, table in tables.items()}
        for name in tables.keys() & {"trafo", "trafo3w"}:
            if version is not None or "tap_changer_type" not in tables[name].columns:
                tables[name] = _with_tap_changer_types(tables[name])
    return replace(saved, tables=tables, notes=notes)


def is_version_1(saved: SavedNet) -> bool:
    """Columns in kW do not show it: people who make a workbook by hand write those too."""
    if not any(map(_kilo_columns, saved.tables.values())):
        return False
    if saved.major_version is not None:
        return saved.major_version < 2
    columns = (column for table in saved.tables.values() for column in table.columns)
    return any(column.startswith(tuple(_RENAMED_PARTS)) for column in columns)


def in_todays_units(saved: SavedNet) -> SavedNet:
    """A net that is not version 1, with any columns in kW turned to MW."""
    for name in ("sgen", "gen"):
        table = saved.tables.get(name, ElementTable(name))
        if "p_kw" in _kilo_columns(table) and table.optional("p_kw", 0.0).sum() < 0:
            raise InputError(
                f"the {name} table's p_kw is negative, which is generation in pandapower 1 and "
                "load today, and nothing tells which is meant. Write generation as positive, or "
                "give the column as p_mw."
            )
    return replace(saved, tables={name: _in_mega(table) for name, table in saved.tables.items()})


def _kilo_columns(table: ElementTable) -> dict[str, str]:
    """Today's name for each column in kW, kvar or kVA that has no twin under that name."""
    names = {}
    for old in table.columns:
        quantity, _, unit = old.rpartition("_")
        name = f"{quantity}_{_KILO_UNITS.get(unit)}"
        if unit in _KILO_UNITS and old != "pfe_kw" and name not in table.columns:
            names[old] = name
    return names


def _in_mega(table: ElementTable, negated: Collection[tuple[str, str]] = ()) -> ElementTable:
    columns = dict(table.columns)
    for old, name in _kilo_columns(table).items():
        factor = -1e-3 if (table.name, old) in negated else 1e-3
        columns[name] = (table.optional(old) * factor).tolist()
        del columns[old]
    return replace(table, columns=columns)


def _todays_name(old: str) -> str:
    name = _RENAMED.get(old, old)
    for before, after in _RENAMED_PARTS.items():
        name = after + name.removeprefix(before) if name.startswith(before) else name
    return name


def _renamed(table: ElementTable) -> ElementTable:
    return replace(table, columns={_todays_name(old): c for old, c in table.columns.items()})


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
