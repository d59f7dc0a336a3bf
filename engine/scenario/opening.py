"""From whatever a user names or drops, to the scenario that it stands for."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.registry import (
    BUILT_IN_NETWORKS,
    NETWORK_SUFFIXES,
    load_network,
    with_companions,
)
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, built_in_scenarios, load_scenario

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_ONLY_NETWORKS = set(NETWORK_SUFFIXES) - {".txt"}
"""A study may have been saved as text."""
_FORMAT_KEY = re.compile(rb"""format["']?\s*=""")
OVERVIEW = "overview"
"""The built-in scenario that the window opens on."""


def network_source(name: str | Path) -> str | Document:
    """A network's name as it stands, or the file that it names."""
    if isinstance(name, str):
        return Folder().read(name, may_be_name=True)
    return with_companions(read_document(name.expanduser() if name.parts[:1] == ("~",) else name))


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
    elif network.suffix not in _ONLY_NETWORKS and _FORMAT_KEY.search(network.data[:4096]):
        return load_scenario(source)
    return replace(blank.with_settings(network=network), title="")


def in_opening_order(paths: list[Path]) -> list[Path]:
    """Files dropped together: networks before the loads that go on them, and each network once."""
    networks: list[Path] = []
    loads = [path for path in paths if holds_loads(path)]
    gathered: set[Path] = set()
    for path in paths:
        if path not in loads and path.absolute() not in gathered:
            networks.append(path)
            if path.suffix.lower() in TABLE_SUFFIXES:
                with suppress(InputError):  # opening it says what is wrong
                    gathered.update(with_companions(read_document(path)).paths)
    return networks + loads


def holds_loads(path: Path) -> bool:
    """Whether this is a table of loads or a signal. A table may be that, or a network's."""
    if path.suffix.lower() not in TABLE_SUFFIXES:
        return False
    from tieline.engine.grid.formats.tables.finding import holds_network

    return not holds_network(path)
