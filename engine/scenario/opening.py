"""From whatever a user names or drops, to the scenario that it stands for."""

import zipfile
from dataclasses import replace
from pathlib import Path

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import (
    BUILT_IN_NETWORKS,
    NETWORK_SUFFIXES,
    load_network,
)
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, built_in_scenarios, load_scenario

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_SHEET_LIST_BYTES = 1_000_000
OVERVIEW = "overview"
"""The built-in scenario that the window opens on."""


def network_source(name: str | Path) -> str | Document:
    """A network's name as it stands, or the file that it names."""
    return Folder().read(name, may_be_name=isinstance(name, str))


def scenario_from(source: str | Path, blank: Scenario) -> Scenario:
    """A scenario, or else `blank` on that network. Either may be a file or a built-in name."""
    if Path(source).suffix.lower() == SUFFIX or str(source).lower() in built_in_scenarios():
        return load_scenario(source)
    network = network_source(source)
    if isinstance(network, str):
        try:
            load_network(network)
        except InputError:
            known = [*built_in_scenarios(), *BUILT_IN_NETWORKS]
            raise InputError(
                f"{unknown('scenario or network', network, known)} `tieline list` names them all."
            ) from None
    elif network.suffix not in NETWORK_SUFFIXES and b"format" in network.data[:4096]:
        return load_scenario(source)
    return replace(blank.with_settings(network=network), title="")


def holds_loads(path: Path) -> bool:
    """Whether this is a table of loads or a signal. A workbook may be that, or a network."""
    if path.suffix.lower() != ".xlsx":
        return path.suffix.lower() in TABLE_SUFFIXES
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as sheets:
            return b'name="bus"' not in sheets.read(_SHEET_LIST_BYTES)
    except Exception:  # whatever is wrong with it, its reader says so in better words
        return True
