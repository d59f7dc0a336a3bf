"""pandapower's JSON, read and written as plain data.

pandapower's own loader builds whatever class a file names, so it never sees a user's file.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.naming import naming
from tieline.engine.grid.formats.pandapower.network import ELEMENT_TABLES, to_network
from tieline.engine.grid.formats.pandapower.tables import ElementTable, SavedNet, table_of
from tieline.engine.grid.formats.validation import check_size
from tieline.engine.grid.network import Network

_NET = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}
_FRAME = {"_module": "pandas.core.frame", "_class": "DataFrame"}
_TABLE_TYPES = re.compile(
    r"(geo)?pandas(\.core\.frame|\.core\.series|\.geodataframe)?:\w*(Frame|Series)"
)
_VALUE_TYPES = re.compile(
    r"builtins:(tuple|set|frozenset|complex|bool)"
    r"|numpy:(array|bool_?|str_|u?int(\d*|c)|(float|complex)\d*)"
    r"|pandas(\.core\.indexes\.\w+)?:\w*Index"
    r"|shapely:(Point|LineString|Polygon)"
    r"|networkx:MultiGraph"
    r"|pandapower\.auxiliary:pandapowerNet"
    r"|pandapower\.(control|protection|timeseries)(\.\w+)*:[A-Z]\w*"
)
_NOT_A_NETWORK = "this is not a pandapower network. Save one with pandapower.to_json."


def read_pandapower_json(document: Document) -> Network:
    return to_network(parse_json(document), document.name)


def parse_json(document: Document) -> SavedNet:
    text = document.text()
    with naming(document.name):
        return _saved_net(_decoded(text, "the file"), document.name)


def write_json(saved: SavedNet) -> str:
    tables = {name: frame_entry(table) for name, table in saved.tables.items()}
    return json.dumps({**_NET, "_object": tables | saved.entries}, indent=2, default=str)


def frame_entry(table: ElementTable) -> dict[str, Any]:
    rows = list(zip(*table.columns.values(), strict=True)) or [() for _ in table.ids]
    content = {"columns": list(table.columns), "index": list(table.ids), "data": rows}
    typed = {"dtype": table.dtypes} if table.dtypes else {}
    return {**_FRAME, "_object": json.dumps(content, default=str), "orient": "split", **typed}


def checked_net(tables: dict[str, ElementTable], entries: dict[str, Any]) -> SavedNet:
    """Refuse what a network does not need, so that an export cannot hand it on to pandapower."""
    notes = _drop_own_controllers(tables)
    for name, table in tables.items():
        _check_types(list(table.columns.values()), quoted(name))
    for name, entry in entries.items():
        _check_types(entry, quoted(name))
    return SavedNet(tables, entries, notes)


def _check_types(value: Any, place: str) -> None:
    for name in _foreign_types(value):
        raise InputError(
            f"{place} holds an object of type {quoted(name)}, which a network does not "
            "need and which could run code. Remove it and save the network again."
        )


def _saved_net(root: Any, file_name: str) -> SavedNet:
    if isinstance(root, dict) and root.get("_class") == _NET["_class"]:
        _check_types({**root, "_object": None}, "the file")
        root = root.get("_object")
        root = _decoded(root, "the network") if isinstance(root, str) else root
    if not isinstance(root, dict) or not isinstance(root.get("bus"), dict) or "branch" in root:
        _check_types(root, "the file")
        raise InputError(_NOT_A_NETWORK)
    tables = {
        name: _table(name, entry, file_name)
        for name, entry in root.items()
        if name in ELEMENT_TABLES and entry is not None
    }
    entries = {name: e for name, e in root.items() if name not in tables and name[:1] != "_"}
    match entries.get("parameters"):
        case {"parameter": dict(settings)}:  # where versions 1.4 and 1.5 keep them
            del entries["parameters"]
            entries |= {
                name: value for name, value in settings.items() if name not in ELEMENT_TABLES
            }
            entries.pop("dtypes", None)
    return checked_net(tables, entries)


def _decoded(text: str, what: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
    except ValueError:
        place = "a number with thousands of digits"
    raise InputError(
        f"{what} is not valid JSON, at {place}. It may be cut short or encrypted: "
        "save it again with pandapower.to_json."
    )


def _table(name: str, entry: Any, file_name: str) -> ElementTable:
    damaged = InputError(f"the {name} table is damaged. Save it again with pandapower.to_json.")
    if not isinstance(entry, dict):
        raise damaged
    content: Any = entry
    if "_class" in entry:
        if not _TABLE_TYPES.fullmatch(_type_of(entry)):
            _check_types(entry, quoted(name))
            raise damaged
        content = entry.get("_object")
        content = _decoded(content, f"the {name} table") if isinstance(content, str) else content
    try:
        ids, columns = _ids_and_columns(content)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise damaged from None
    check_size(file_name, len(ids) * (name == "bus"), len(ids) * (name == "line"))
    dtypes = entry["dtype"] if isinstance(entry.get("dtype"), dict) else {}
    return table_of(name, ids, columns, {c: t for c, t in dtypes.items() if isinstance(t, str)})


def _ids_and_columns(content: Any) -> tuple[list[Any], dict[str, list[Any]]]:
    """From pandas' 'split' layout, a GeoDataFrame's features, or a mapping for each column."""
    if "data" in content:
        ids, names, rows = content["index"], content["columns"], content["data"]
        if not all(isinstance(part, list) for part in (ids, names, rows, *rows)):
            raise TypeError
        if len(ids) != len(rows) or len(set(names)) != len(names):
            raise ValueError
        cells = zip(*rows, strict=True) if rows else [()] * len(names)
        return ids, {str(name): list(column) for name, column in zip(names, cells, strict=True)}
    if "features" in content:
        rows = [feature["properties"] for feature in content["features"]]
        ids = [feature["id"] for feature in content["features"]]
        return ids, {name: [row[name] for row in rows] for name in (rows[0].keys() if rows else ())}
    ids = list(next(iter(content.values()), {}).keys())
    if any(len(column) != len(ids) for column in content.values()):
        raise ValueError
    return ids, {name: [column[key] for key in ids] for name, column in content.items()}


def _drop_own_controllers(tables: dict[str, ElementTable]) -> tuple[str, ...]:
    """A controller of the user's own class is ordinary in a file, and no reason to refuse it."""
    table = tables.get("controller", ElementTable("controller"))
    own = np.zeros(len(table), dtype=bool)
    for row, cell in enumerate(table.columns.get("object", ())):
        state = cell.get("_object") if isinstance(cell, dict) else None
        is_instance = isinstance(state, str) and state.lstrip().startswith("{")
        own[row] = is_instance and not _VALUE_TYPES.fullmatch(_type_of(cell))
    if not own.any():
        return ()
    tables["controller"] = table.where(~own)
    return (f"Left out, exports included, as its class is not pandapower's: {table.naming(own)}.",)


def _type_of(node: dict[str, Any]) -> str:
    return f"{node.get('_module')}:{node.get('_class')}"


def _foreign_types(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        if "_module" in value and "_class" in value:
            yield from _foreign_types_in_object(value)
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            if isinstance(item, dict | list):
                yield from _foreign_types(item)


def _foreign_types_in_object(node: dict[str, Any]) -> Iterator[str]:
    name, content = _type_of(node), node.get("_object")
    is_table = _TABLE_TYPES.fullmatch(name)
    if not is_table and not _VALUE_TYPES.fullmatch(name):
        yield name.replace(":", ".")
    if not isinstance(content, str):
        return
    if content.lstrip().startswith(("{", "[")):
        # A year of profiles is megabytes of numbers, with no way to spell an object in them.
        if "_class" in content or "\\u" in content:
            yield from _foreign_types(_decoded(content, "an object in the file"))
    elif is_table or node["_class"] == _NET["_class"]:
        yield "a path or address in place of a table"
