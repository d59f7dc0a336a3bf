"""The networks that ship with tieline, each a TOML table in `assets/networks`."""

import tomllib
from importlib.resources import files

import numpy as np

from tieline.engine.grid.formats.parts import base_ohm, load_buses, switched_lines
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.network import Network, Sources

BUILT_IN_NETWORKS = {
    "135b8f": "135 buses on 8 feeders at 13.8 kV, with 21 ties (Mantovani, Casari and Romero 2000)",
    "33b1f": "33 buses on 1 feeder at 12.66 kV, with 5 ties (Baran and Wu 1989)",
}


def built_in_network(name: str) -> Network:
    table = tomllib.loads(
        (files("tieline.assets") / "networks" / f"{name}.toml").read_text("utf-8")
    )
    bus_ids, kw, kvar = zip(*table["buses"], strict=True)
    line_ids, from_ids, to_ids, r_ohm, x_ohm = zip(*table["lines"], strict=True)
    buses = load_buses(
        bus_ids, table["base_kv"], np.array(kw) + 1j * np.array(kvar), table["voltage_limits_pu"]
    )
    from_bus, to_bus, source_bus = (
        np.array([buses.index[bus_id] for bus_id in ids])
        for ids in (from_ids, to_ids, table["sources"])
    )
    impedance_pu = (np.array(r_ohm) + 1j * np.array(x_ohm)) / base_ohm(table["base_kv"])
    closed = np.array([line_id not in table["open"] for line_id in line_ids])
    lines = switched_lines(line_ids, from_bus, to_bus, impedance_pu, closed)
    sources = Sources(source_bus, np.ones(len(source_bus), complex))
    return validated(Network(name, buses, lines, sources), name)
