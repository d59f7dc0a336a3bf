"""The unit of a column of generation: stated, chosen, or the only one that fits its size."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from tieline.engine.core.errors import InputError
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import InDoubt, UnitInDoubt
from tieline.engine.files.tables.series import chosen_unit
from tieline.engine.files.tables.units import (
    ACTIVE,
    KW_IN,
    PER_UNIT_IN,
    dimension_of,
    reactive_like,
    split_heading,
)
from tieline.engine.grid.network import Generators, Network
from tieline.engine.grid.series.generators import Follower

_LARGEST_MULTIPLIER = 1.5
_LIKELY_SHARES = (0.2, 2.0)
"""Of their saved output, which generators usually reach at their peak."""
_MOST_TIMES_THE_NETWORK = 20.0


def with_units(
    followers: list[Follower], units: Generators, network: Network, unit: str | None, name: str
) -> list[Follower]:
    for follower in followers:
        if problem := follower.column.unusable():
            raise InputError(problem)
    bare = [f for f in followers if f.column.unit is None and not f.column.is_reactive]
    # The chosen unit is for all of a study's tables, so it never overrules one that is stated.
    assumed = chosen_unit(unit) if unit else _assumed(bare, units, network, name) if bare else None
    settled = []
    for follower in followers:
        column = follower.column
        if column.unit is None:
            column = replace(column, unit=reactive_like(assumed) if column.is_reactive else assumed)
        if not dimension_of(column.unit):
            raise InDoubt(f"column {column.label} has no unit of power. Put one in its heading.")
        settled.append(replace(follower, column=column))
        if not column.is_reactive:
            _check(settled[-1], units, network)
    return settled


def _peak(follower: Follower) -> float:
    return float(np.nanmax(np.abs(follower.column.values)))


def _network_kw(network: Network) -> float:
    buses = network.buses
    return float(max(np.abs(buses.load_kva.real).sum(), np.abs(buses.generation_kva.real).sum()))


def _assumed(bare: list[Follower], units: Generators, network: Network, name: str) -> str:
    in_name = split_heading(PurePath(name).stem)[1]
    if all(words.says(follower.column.name, words.MULTIPLIER) for follower in bare):
        if max(map(_peak, bare)) <= 10:
            return "pu"
    elif len(fits := _units_that_fit(bare, units, network)) == 1 and (
        in_name not in ACTIVE or in_name == fits[0]
    ):
        return fits[0]
    what = f"column {bare[0].column.label} has" if len(bare) == 1 else "the columns have"
    raise UnitInDoubt(
        f"{what} no unit, and values up to {max(map(_peak, bare)):,.4g} may be kW, MW, "
        f"percentages or multipliers of the saved output. {UnitInDoubt.advice}"
    )


def _units_that_fit(bare: list[Follower], units: Generators, network: Network) -> list[str]:
    peaks = np.array([_peak(follower) for follower in bare])
    saved_kw = np.array([abs(units.output_kva.real[follower.units].sum()) for follower in bare])
    peak, has_saved = peaks.max(), saved_kw.all()
    if peak <= _LARGEST_MULTIPLIER and has_saved and (bare[0].bus is None or (peaks == 1).all()):
        return ["pu"]
    if not has_saved:
        # New generation has no size to go by, except that of the network.
        return ["kW"] if 1000 * peaks.sum() > _MOST_TIMES_THE_NETWORK * _network_kw(network) else []
    low, high = _LIKELY_SHARES
    fits = [u for u in ("kW", "MW") if low <= KW_IN[u] * peaks.sum() / saved_kw.sum() <= high]
    if peak <= _LARGEST_MULTIPLIER:
        return [*fits, "pu"]
    return [] if peak <= 100 * _LARGEST_MULTIPLIER else fits


def _check(follower: Follower, units: Generators, network: Network) -> None:
    column, saved_kva = follower.column, units.output_kva[follower.units]
    if column.unit in PER_UNIT_IN and not saved_kva.any():
        raise InputError(
            f"column {column.label} is a multiplier, and there is no saved generation there to "
            "multiply. Give its output in kW or MW."
        )
    is_store = units.is_storage[follower.units].all() and len(saved_kva)
    if is_store and column.unit not in PER_UNIT_IN and not words.says(column.name, words.BUS):
        raise InDoubt(
            f"column {column.label} is for storage, so a positive value may be charging or "
            "output. Give multipliers of its saved power, or head the column with its bus and "
            "make output positive."
        )
    if not is_store and np.nanmean(column.values) < 0 and np.nanmax(column.values) <= 0:
        raise InDoubt(
            f"column {column.label} is never above zero, so its sign is in doubt. Write output as "
            "positive numbers, or give a load with --profile."
        )
    peak_kw = _peak(follower) * KW_IN.get(column.unit or "", 0.0)
    if column.unit in PER_UNIT_IN:
        peak_kw = _peak(follower) * PER_UNIT_IN[column.unit] * float(np.abs(saved_kva.real).sum())
    if peak_kw > _MOST_TIMES_THE_NETWORK * _network_kw(network) > 0:
        raise InDoubt(
            f"column {column.label} reaches {peak_kw:,.0f} kW, on a network of "
            f"{_network_kw(network):,.0f} kW. Correct its unit, or give multipliers from 0 to 1."
        )
