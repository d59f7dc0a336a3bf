"""Which reader takes which name or file."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.built_in import BUILT_IN_NETWORKS, built_in_network
from tieline.engine.grid.network import Network

__all__ = ["BUILT_IN_NETWORKS", "NETWORK_SUFFIXES", "load_network", "with_companions"]

_TEXT_TABLES = (".csv", ".tsv", ".txt")
# Named rather than imported, because some take seconds to import.
_READERS = {
    ".m": "matpower.reader.read_matpower",
    ".mat": "matpower.reader.read_matpower",
    ".pos": "reds.read_reds",
    ".dss": "opendss.reader.read_opendss",
    ".json": "pandapower.json_file.read_pandapower_json",
    ".xlsx": "workbooks.read_workbook",
    **dict.fromkeys(_TEXT_TABLES, "tables.reader.read_text_tables"),
}
_COMPANION_FINDERS = {
    ".dss": "opendss.script.other_files",
    **dict.fromkeys(_TEXT_TABLES, "tables.finding.other_tables"),
}
"""For a network of several files: from the one that was opened to the others, read from disk."""
NETWORK_SUFFIXES = tuple(_READERS)
_PICKLE_SUFFIXES = (".p", ".pkl", ".pickle")


def load_network(source: str | Document) -> Network:
    """A built-in network, one of pandapower's by name, or a file by path or in memory."""
    if isinstance(source, Document):
        return _read(source)
    path = Path(source)
    if not path.suffix and path.name == source:
        return _named(source)
    _reader_for(path.name)  # the wrong kind of file is refused unopened
    return _read(with_companions(read_document(path)))


def with_companions(document: Document) -> Document:
    """A network's file as read from disk, together with any others that it needs."""
    if (finder := _COMPANION_FINDERS.get(document.suffix)) is None:
        return document
    return replace(document, companions=_function(finder)(document))


@lru_cache(maxsize=4)
def _named(name: str) -> Network:
    if name.lower() in BUILT_IN_NETWORKS:
        return built_in_network(name.lower())
    bundled = _function("pandapower.bundled.bundled_names")()
    if name not in bundled:
        raise InputError(
            f"{unknown('network', name, [*BUILT_IN_NETWORKS, *bundled])} Name a built-in network "
            f"({', '.join(BUILT_IN_NETWORKS)}), one of pandapower's, or a file "
            f"({', '.join(NETWORK_SUFFIXES)})."
        )
    return _function("pandapower.bundled.bundled_network")(name)


@lru_cache(maxsize=4)
def _read(document: Document) -> Network:
    return _function(_reader_for(document.name))(document)


def _reader_for(file_name: str) -> str:
    suffix = Path(file_name).suffix.lower()
    if suffix in _PICKLE_SUFFIXES:
        raise InputError(
            f"{file_name}: this is a pickle, and opening one can run any code. "
            "Save the network with pandapower.to_json, and open that."
        )
    if suffix not in _READERS:
        raise InputError(
            f"{file_name}: this is not a kind of network file that tieline reads. Use MATPOWER "
            "(.m, .mat), REDS (.pos), pandapower (.json, .xlsx), OpenDSS (.dss), or tables "
            "(.xlsx, .csv)."
        )
    return _READERS[suffix]


def _function(name: str) -> Callable[..., Any]:
    module, function = name.rsplit(".", 1)
    return getattr(import_module(f"tieline.engine.grid.formats.{module}"), function)
