"""The drawings that ship with the built-in networks."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from tieline.engine.grid.formats.built_in import built_in_network
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.network import Network

DRAWN_NETWORKS = ("135b8f", "33b1f", "town")


def schematic_of(network: Network) -> Layout | None:
    """The drawing of the built-in network that has these same buses and lines, if one does."""
    for name in DRAWN_NETWORKS:
        table = _table(name)
        buses, bends = table["buses"], table["bends"]
        same_size = len(buses) == len(network.buses)
        if same_size and _wiring(network) == _wiring(built_in_network(name)):
            return Layout(
                np.array([buses[bus_id] for bus_id in network.buses.ids], float),
                {network.branches.index[line]: np.array(bends[line], float) for line in bends},
                "schematic",
            )
    return None


@cache
def _table(name: str) -> dict[str, Any]:
    asset = files("tieline.assets") / "networks" / f"{name}.layout.toml"
    return tomllib.loads(asset.read_text("utf-8"))


def _wiring(network: Network) -> set[tuple[str, str, str]]:
    branches, ids = network.branches, network.buses.ids
    rows = zip(branches.ids, branches.from_bus.tolist(), branches.to_bus.tolist(), strict=True)
    return {(line, ids[start], ids[end]) for line, start, end in rows}
