"""The tables of lines and transformers."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints
from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats.parts import switched_lines
from tieline.engine.grid.formats.tables.headings import KM, KVA
from tieline.engine.grid.formats.tables.switchgear import normally_open
from tieline.engine.grid.formats.tables.table import NetworkTable
from tieline.engine.grid.network import BASE_KVA, Branches, Buses

_ASSUMED_HZ = 50.0
_LINE_KINDS = dict.fromkeys(("line", "cable", "overhead", "underground", "tie"), "line") | {
    "coupler": "coupler"
}


def read_ends(table: NetworkTable, bus_index: dict[str, int]) -> tuple[Ints, Ints]:
    from_bus, to_bus = (table.references(end, bus_index, "bus") for end in ("from", "to"))
    table.require(from_bus != to_bus, "to", "both ends are at the same bus. Correct one")
    return from_bus, to_bus


def read_lines(table: NetworkTable, buses: Buses, ends: tuple[Ints, Ints]) -> Branches:
    base_kv = buses.base_kv[ends[0]]
    table.require(
        np.isclose(base_kv, buses.base_kv[ends[1]], rtol=1e-9),
        "to",
        "the two buses differ in voltage. Correct their kV, or list this as a transformer",
    )
    table.need("r", "x")
    base_ohm, circuits = base_kv**2 * 1000 / BASE_KVA, table.positive("parallel", 1)
    ohms = _whole(table, "r", table.filled("r")) + 1j * _whole(table, "x", table.filled("x"))
    siemens = sum(
        factor * _whole(table, key, table.numbers(key, 0)) for key, factor in (("g", 1), ("b", 1j))
    )
    if "c" in table and "b" not in table:
        if "frequency" not in table:
            table.notes.append(
                f"With no Frequency column, capacitance is taken at {_ASSUMED_HZ:g} Hz."
            )
        farads = _whole(table, "c", table.numbers("c", 0))
        siemens = siemens + 2j * np.pi * table.positive("frequency", _ASSUMED_HZ) * farads
    rating_a = _rating(table) / np.where(
        np.isin(table.units("rating"), list(KVA)), np.sqrt(3) * base_kv, 1
    )
    kinds = [_LINE_KINDS.get(text.lower(), "line") for text in table.texts("kind")]
    return replace(
        _plain(table, ends, np.asarray(ohms / circuits / base_ohm, complex), "", {}),
        kinds=tuple(kinds),
        shunt_pu=np.asarray(siemens * circuits * base_ohm, dtype=complex),
        rating_a=rating_a * circuits,
    )


def _whole(table: NetworkTable, key: str, values: Floats) -> Floats:
    """A figure for the whole line, from one that may be for a length of it."""
    units = np.array(table.units(key), dtype=str)
    per_length = (np.char.find(units, "/") >= 0) & (values != 0)
    if "length" in table and ((units == "") & (values != 0)).any():
        whole = {"r": "ohm", "x": "ohm", "c": "nF"}.get(key, "uS")
        raise table.error(
            None,
            key,
            "this may be for the whole line or for a length of it. Put the unit in the heading: "
            f"({whole}) or ({whole}/km)",
        )
    if not per_length.any():
        return values
    table.need("length")
    unit = str(units[per_length][0]).partition("/")[2]
    length_km = table.numbers("length", assumed=unit if unit in KM else None)
    table.require((length_km >= 0) | ~per_length, "length", "give a length of 0 or more")
    return np.where(per_length, values * length_km, values)


def read_lengths(table: NetworkTable, ids: tuple[str, ...]) -> dict[str, float]:
    """They are only drawn, so a column that has no unit, or cannot be read, is no error."""
    with suppress(InputError):
        if "length" in table and all(table.units("length")):
            return dict(zip(ids, table.numbers("length").tolist(), strict=False))
    return {}


def _rating(table: NetworkTable) -> Floats:
    """NaN where the cell is empty or 0."""
    rating = table.numbers("rating")
    table.require(~(rating < 0), "rating", "a rating cannot be negative. Correct it")
    return np.where(rating == 0, np.nan, rating)


def _plain(
    table: NetworkTable,
    ends: tuple[Ints, Ints],
    impedance_pu: Complexes,
    prefix: str,
    taken: dict[str, int],
) -> Branches:
    """With no column of ids, the rows are numbered."""
    ids = table.ids(taken) if "id" in table else [f"{prefix}{n + 1}" for n in range(len(table))]
    closed = np.array([not state for state in normally_open(table)], dtype=bool)
    return replace(
        switched_lines(ids, *ends, impedance_pu, closed), names=tuple(table.texts("name"))
    )


def read_transformers(table: NetworkTable, buses: Buses, lines: Branches) -> Branches:
    ends = read_ends(table, buses.index)
    from_kv, to_kv = (buses.base_kv[end] for end in ends)
    rating_kva, units = _rating(table), table.positive("parallel", 1)
    base_kva = table.positive("base")
    base_kva = np.where(np.isnan(base_kva), rating_kva, base_kva)
    table.require(base_kva > 0, "rating", "give the rating, of which the impedance is a share")

    steps_down = from_kv >= to_kv
    high_pu = _winding_pu(table, "high_kv", np.maximum(from_kv, to_kv))
    low_pu = _winding_pu(table, "low_kv", np.minimum(from_kv, to_kv))
    rating_a = rating_kva * units / (np.sqrt(3) * from_kv * np.where(steps_down, high_pu, low_pu))
    tap = table.numbers("tap", 0)
    table.require(abs(tap) < 0.5, "tap", "give the tap's distance from neutral, as in -2.5")
    high_pu = high_pu * (1 + tap)
    from_pu, to_pu = np.where(steps_down, high_pu, low_pu), np.where(steps_down, low_pu, high_pu)
    turn = np.exp(1j * np.radians(table.numbers("shift", 0)))

    iron_kw = table.numbers("iron", 0)
    idle_kva = table.numbers("no_load_current", 0) * base_kva
    idle_kvar = table.numbers("magnetising", 0) + np.sqrt(np.maximum(idle_kva**2 - iron_kw**2, 0))
    impedance_pu = _short_circuit_pu(table, base_kva) * BASE_KVA / base_kva * to_pu**2 / units
    return replace(
        _plain(table, ends, impedance_pu, "T", lines.index),
        kinds=("transformer",) * len(table),
        shunt_pu=(iron_kw - 1j * idle_kvar) / BASE_KVA / to_pu**2 * units,
        ratio=np.asarray(from_pu / to_pu * table.positive("ratio", 1) * turn, complex),
        rating_a=rating_a,
    )


def _winding_pu(table: NetworkTable, key: str, bus_kv: Floats) -> Floats:
    rated_pu = np.nan_to_num(table.positive(key) / bus_kv, nan=1)
    table.require(abs(rated_pu - 1) < 0.5, key, "this is far from its bus's voltage. Correct one")
    return rated_pu


def _short_circuit_pu(table: NetworkTable, base_kva: Floats) -> Complexes:
    """From R and X, or from Z with R, the copper loss or X/R."""
    for key in ("z", "r", "x"):
        is_bare = np.array(table.units(key), dtype=str) == ""
        if key != "r" and (is_bare & (abs(table.numbers(key)) < 0.01)).any():
            raise table.error(None, key, "this may be in % or in pu. Put the unit in the heading")
    reactance = table.numbers("x")
    size = table.numbers("z")
    table.require(
        np.isfinite(np.fmax(size, reactance)),
        "x" if "x" in table else "z",
        "the cell is empty. Fill it in",
    )
    resistance = table.numbers("r")
    if np.isnan(resistance).any():
        ratio = table.positive("x_over_r")
        for other in (
            table.numbers("copper") / base_kva,
            size / np.hypot(1, ratio),
            reactance / ratio,
        ):
            resistance = np.where(np.isnan(resistance), other, resistance)
    if np.isnan(resistance).any():
        table.notes.append(
            "A transformer with no R, copper loss or X/R loses nothing in its windings."
        )
    resistance = np.nan_to_num(resistance)
    table.require(
        ~(abs(resistance) > size), "z", "the impedance is less than its resistive part. Correct one"
    )
    return resistance + 1j * np.where(
        np.isnan(reactance), np.sqrt(size**2 - resistance**2), reactance
    )


def one_after_another(first: Branches, second: Branches) -> Branches:
    columns: dict[str, Any] = {}
    for name in (column.name for column in fields(Branches)):
        above, below = getattr(first, name), getattr(second, name)
        columns[name] = (
            above + below if isinstance(above, tuple) else np.concatenate([above, below])
        )
    return Branches(**columns)
