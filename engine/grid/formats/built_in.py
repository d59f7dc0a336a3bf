"""The networks that ship with tieline, each a table or an OpenDSS script in `assets/networks`."""

import tomllib
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.parts import base_ohm, load_buses, switched_lines
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.network import Devices, Network, Sources

BUILT_IN_NETWORKS = {
    "135b8f": "135 buses on 8 feeders at 13.8 kV, with 21 ties (Mantovani, Casari and Romero 2000)",
    "33b1f": "33 buses on 1 feeder at 12.66 kV, with 5 ties (Baran and Wu 1989)",
    "town": "120 buses on 6 feeders at 11 kV, with devices and customers (invented, for training)",
    "ieee123": "130 buses on 1 unbalanced feeder at 4.16 kV, with 2 ties (IEEE test feeder)",
}


@cache
def built_in_network(name: str) -> Network:
    folder = files("tieline.assets") / "networks"
    if (script := folder / f"{name}.dss").is_file():
        from tieline.engine.grid.formats.opendss.reader import read_opendss

        return read_opendss(Document(script.name, script.read_bytes()), is_ours=True)
    table = tomllib.loads((folder / f"{name}.toml").read_text("utf-8"))
    bus_ids, kw, kvar, *bus_extras = zip(*table["buses"], strict=True)
    line_ids, from_ids, to_ids, r_ohm, x_ohm, *line_extras = zip(*table["lines"], strict=True)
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
    sources = Sources(source_bus, np.full(len(source_bus), table.get("source_voltage_pu", 1) + 0j))
    network = Network(name, buses, lines, sources)
    if "devices" in table:
        network = _for_training(network, table, *bus_extras, *line_extras)
    return validated(network, name)


def _for_training(network: Network, table: dict[str, Any], *columns: tuple[Any, ...]) -> Network:
    """With the devices, names, customers and ratings that only a control room's network has."""
    customers, bus_names, ratings_a = columns
    buses, lines = network.buses, network.branches
    names, line_ids, bus_ids, kinds, controls = zip(*table["devices"], strict=True)
    branch = np.array([lines.index[line_id] for line_id in line_ids])
    devices = Devices(
        names=names,
        branch=branch,
        at_from=lines.from_bus[branch] == [buses.index[bus_id] for bus_id in bus_ids],
        kinds=kinds,
        remote=np.array(controls) == "remote",
        normally_open=~lines.normally_closed[branch],
    )
    switchable = np.isin(np.arange(len(lines)), branch)
    sites = [buses.index[bus_id] for bus_id in table["critical_sites"]]
    return replace(
        network,
        buses=replace(buses, names=bus_names),
        branches=replace(lines, rating_a=np.array(ratings_a, float), switchable=switchable),
        devices=devices,
        customers=np.array(customers, float),
        critical_sites={bus: bus_names[bus] for bus in sites},
    )
