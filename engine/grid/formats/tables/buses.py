"""The table of buses: loads, generation, sources, limits and customers."""

from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.grid.formats.parts import load_buses
from tieline.engine.grid.formats.tables.headings import KV, words
from tieline.engine.grid.formats.tables.table import YES_OR_NO, NetworkTable
from tieline.engine.grid.network import BASE_KVA, DEFAULT_VOLTAGE_LIMITS_PU, Buses, Sources
from tieline.engine.grid.topology import components

_SOURCES = {
    "source", "slack", "swing", "ref", "reference", "grid", "extgrid", "externalgrid", "infeed",
    "supply", "sourcebus", "slackbus", "swingbus",
}  # fmt: skip
_REGULATED = {"regulated", "pv", "generator", "gen"}
_PLAIN = {"", "load", "pq", "bus", "node", "junction"}


def read_buses(
    table: NetworkTable, ids: list[str], line_ends: tuple[Ints, Ints]
) -> tuple[Buses, Sources]:
    base_kv = _base_kv(table, line_ends)
    types = ["".join(words(text)) for text in table.texts("type")]
    is_source = _is_source(table, types)
    set_pu = table.positive("set_voltage")
    table.require(~((set_pu < 0.5) | (set_pu > 1.5)), "set_voltage", "give 0.5 to 1.5 pu")
    is_held = np.array([word in _REGULATED for word in types]) & ~is_source
    if (np.isfinite(set_pu) & ~is_source & ~is_held).any():
        table.notes.append("A set voltage is used only at a bus of type source or regulated.")
    low_pu, high_pu = _limits_pu(table, base_kv)
    shunt_kva = table.numbers("shunt_p", 0) + 1j * table.numbers("capacitor", 0)
    buses = replace(
        load_buses(ids, base_kv, _load_kva(table)),
        names=tuple(table.texts("name")),
        generation_kva=table.numbers("generation_p", 0) + 1j * table.numbers("generation_q", 0),
        shunt_pu=shunt_kva * (1 / BASE_KVA + 0j),
        min_voltage_pu=low_pu,
        max_voltage_pu=high_pu,
        held_voltage_pu=np.where(is_held, set_pu, np.nan),
        position=_positions(table),
    )
    if np.isnan(set_pu[is_source]).any():
        table.notes.append("A source with no set voltage is held at 1 pu.")
    turn: Complexes = np.exp(1j * np.radians(table.numbers("angle", 0)))
    return buses, Sources(
        np.flatnonzero(is_source), (turn * np.nan_to_num(set_pu, nan=1))[is_source]
    )


def read_customers(table: NetworkTable) -> Floats | None:
    if "customers" not in table:
        return None
    counts = table.numbers("customers")
    table.require(~((counts < 0) | (counts % 1 > 0)), "customers", "give a whole number, 0 or more")
    return counts


def read_critical_sites(table: NetworkTable, buses: Buses) -> dict[int, str]:
    """A cell names the site, or says yes for a site that goes by its bus's name."""
    sites = {}
    for bus, text in enumerate(table.texts("critical")):
        if (word := "".join(words(text))) not in ("", "none") and YES_OR_NO.get(word, True):
            sites[bus] = (buses.names[bus] or buses.ids[bus]) if word in YES_OR_NO else text
    return sites


def _base_kv(table: NetworkTable, line_ends: tuple[Ints, Ints]) -> Floats:
    """An empty cell takes the voltage of the buses that lines join it to."""
    table.need("kv")
    base_kv = table.positive("kv")
    table.require(
        ~((base_kv < 0.01) | (base_kv > 1200)), "kv", "give 0.01 to 1,200 kV. Check the unit"
    )
    level, given = components(len(table), *line_ends), np.isfinite(base_kv)
    level_kv = np.full(len(table), np.nan)
    level_kv[level[given]] = base_kv[given]
    base_kv = np.where(given, base_kv, level_kv[level])
    table.require(np.isfinite(base_kv), "kv", "the cell is empty. Fill it in")
    return base_kv


def _is_source(table: NetworkTable, types: list[str]) -> Mask:
    marked = table.choices("source", YES_OR_NO | dict.fromkeys(_SOURCES, True), "yes or no")
    is_source = np.array(
        [word in _SOURCES or bool(mark) for word, mark in zip(types, marked, strict=True)]
    )
    if not is_source.any():
        advice = "no bus is a source. Write source beside each bus that supplies the network"
        if "type" in table:
            raise table.error(None, "type", advice)
        raise InputError(f"{table.place}: {advice}, in a column headed 'Type'.")
    if others := sorted(set(types) - _SOURCES - _REGULATED - _PLAIN):
        table.notes.append(
            f"Buses of these types are ordinary buses: {listed(map(quoted, others))}."
        )
    return is_source


def _load_kva(table: NetworkTable) -> Complexes:
    kw, kvar, kva = (table.numbers(key) for key in ("p", "q", "s" if "p" not in table else ""))
    if "s" in table and "p" not in table:
        table.need("power_factor")
    if "p" not in table and "s" not in table:
        table.notes.append(f"{table.place} has no column headed 'P (kW)', so there is no load.")
    lacks_kvar = np.isnan(kvar) & (np.nan_to_num(np.fmax(abs(kw), abs(kva))) > 0)
    if "power_factor" in table and (lacks_kvar.any() or "p" not in table):
        factor = table.numbers("power_factor")
        table.require(
            ~((factor <= 0) | (factor > 1)), "power_factor", "give more than 0, and at most 1"
        )
        table.require(
            np.isfinite(factor) | ~(abs(kva) > 0), "power_factor", "the cell is empty. Fill it in"
        )
        kw = np.where(np.isnan(kw), kva * factor, kw)
        kvar = np.where(np.isnan(kvar), kw * np.tan(np.arccos(factor)), kvar)
    if (lacks_kvar & np.isnan(kvar)).any():
        table.notes.append("A load with no kvar and no power factor draws no reactive power.")
    return np.nan_to_num(kw) + 1j * np.nan_to_num(kvar)


def _limits_pu(table: NetworkTable, base_kv: Floats) -> tuple[Floats, Floats]:
    limits = []
    for key, default in zip(("min_voltage", "max_voltage"), DEFAULT_VOLTAGE_LIMITS_PU, strict=True):
        given = table.numbers(key) / np.where(np.isin(table.units(key), list(KV)), base_kv, 1)
        table.require(
            ~((given < 0) | (given > 10)), key, "this is no voltage in pu. Check the unit"
        )
        limits.append(np.nan_to_num(given, nan=default))
    key = "min_voltage" if "min_voltage" in table else "max_voltage"
    table.require(limits[0] <= limits[1], key, "the lower limit is above the upper. Correct one")
    if key not in table:
        low, high = DEFAULT_VOLTAGE_LIMITS_PU
        assumed = f"{low}–{high} pu is assumed unless you set others"
        table.notes.append(f"The tables give no voltage limits, so {assumed}.")
    return limits[0], limits[1]


def _positions(table: NetworkTable) -> Floats:
    if "longitude" in table and "latitude" in table:
        x, y = table.numbers("longitude"), table.numbers("latitude")
        x = x * np.cos(np.radians(np.nanmean(y) if np.isfinite(y).any() else 0))
    else:
        x, y = table.numbers("x"), table.numbers("y")
    return np.where(np.isnan(x + y)[:, None], np.nan, np.column_stack([x, y]))
