"""The plainest buses and lines, for a reader to start from and `dataclasses.replace` in."""

from collections.abc import Sequence

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.grid.network import BASE_KVA, DEFAULT_VOLTAGE_LIMITS_PU, Branches, Buses

ASSUMED_KV = 10.0
"""For a file in per-unit that gives no voltage. Only currents in amperes depend on it."""


def base_ohm(base_kv: float) -> float:
    return base_kv * base_kv * 1000.0 / BASE_KVA


def load_buses(
    ids: Sequence[str],
    base_kv: float | Floats,
    load_kva: Complexes,
    limits_pu: tuple[float, float] = DEFAULT_VOLTAGE_LIMITS_PU,
) -> Buses:
    """Buses with a load and nothing else."""
    count = len(ids)
    return Buses(
        ids=tuple(ids),
        names=("",) * count,
        base_kv=np.full(count, base_kv, dtype=float),
        load_kva=load_kva,
        generation_kva=np.zeros(count, complex),
        shunt_pu=np.zeros(count, complex),
        min_voltage_pu=np.full(count, limits_pu[0]),
        max_voltage_pu=np.full(count, limits_pu[1]),
        held_voltage_pu=np.full(count, np.nan),
        position=np.full((count, 2), np.nan),
    )


def switched_lines(
    ids: Sequence[str], from_bus: Ints, to_bus: Ints, impedance_pu: Complexes, closed: Mask
) -> Branches:
    """Unrated lines with no charging, each with a switch that parts both its ends."""
    count = len(ids)
    return Branches(
        ids=tuple(ids),
        names=("",) * count,
        kinds=("line",) * count,
        from_bus=from_bus,
        to_bus=to_bus,
        impedance_pu=impedance_pu,
        shunt_pu=np.zeros(count, complex),
        ratio=np.ones(count, complex),
        rating_a=np.full(count, np.nan),
        switchable=np.ones(count, bool),
        normally_closed=closed,
        opens_at_from=np.ones(count, bool),
        opens_at_to=np.ones(count, bool),
        paralleled=np.zeros(count, bool),
    )
