"""The checks that every network passes, whichever reader made it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import partial

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, frozen
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.core.limits import MAX_BRANCHES, MAX_BUSES
from tieline.engine.grid.formats.loops import cost_of_opening_loops, with_parallels_held
from tieline.engine.grid.network import LINK_REACTANCE_PU, Network
from tieline.engine.grid.topology import energised

_LARGEST_VALUE = 1e15
"""Far past anything physical, and far short of overflowing in a flow."""


def check_size(file_name: str, bus_count: int, branch_count: int) -> None:
    """Refuse a network past the limits. Readers call this as soon as they can count."""
    for count, most, what in (
        (bus_count, MAX_BUSES, "buses"),
        (branch_count, MAX_BRANCHES, "branches"),
    ):
        if count > most:
            raise InputError(
                f"{file_name}: the network has more than {most:,} {what}, which is the limit. "
                "Study one part of it at a time."
            )


def chosen(ids: Sequence[str], mask: Mask) -> str:
    """The first few ids of a set, for a note."""
    return listed(ids[number] for number in np.flatnonzero(mask).tolist())


def validated(network: Network, file_name: str, transformers: Mask | None = None) -> Network:
    """The network made read-only, with notes on what any format can hold; or an `InputError`.

    `transformers` marks branches that the file calls transformers, though they change no voltage.
    """
    check_size(file_name, len(network.buses), len(network.branches))
    with np.errstate(all="ignore"):
        fault = next(iter(_faults(network)), None)
    if fault:
        raise InputError(f"{file_name}: {fault}")
    network = with_parallels_held(network, transformers)
    for table in (network, network.buses, network.branches, network.sources, network.devices):
        for column in fields(table) if table is not None else ():
            if isinstance(values := getattr(table, column.name), np.ndarray):
                frozen(values)
    return replace(network, notes=tuple(dict.fromkeys((*network.notes, *_notes(network)))))


def _faults(network: Network) -> Iterable[str]:
    buses, branches, sources = network.buses, network.branches, network.sources
    if not len(buses) or not len(branches):
        yield f"the network has no {'branches' if len(buses) else 'buses'}. Check the file."
    if not len(sources):
        yield "the network has no source in service. Mark the bus that supplies it."
    for what, ids in (("bus", buses.ids), ("branch", branches.ids)):
        if len(set(ids)) < len(ids):
            twice = Counter(ids).most_common(1)[0][0]
            yield f"{what} {quoted(twice)} is listed more than once. Give each its own id."
    if ((sources.bus < 0) | (sources.bus >= len(buses))).any():
        yield "a source is at a bus that is not listed. Add the bus, or move the source."
    source_ids = tuple(buses.ids[bus] for bus in sources.bus)
    for what, ids, rules in (
        ("bus", buses.ids, _bus_rules(network)),
        ("branch", branches.ids, _branch_rules(network)),
        ("the source at bus", source_ids, _source_rules(network)),
    ):
        for sound, complaint in rules:
            if not sound.all():
                yield f"{what} {quoted(ids[sound.argmin()])} {complaint}. Correct it in the file."


def _usable(values: Floats | Complexes) -> Mask:
    return np.abs(values) < _LARGEST_VALUE


def _within(values: Floats, low: float, high: float) -> Mask:
    return (values >= low) & (values <= high)


def _bus_rules(network: Network) -> list[tuple[Mask, str]]:
    buses = network.buses
    held = buses.held_voltage_pu
    return [
        (_within(buses.base_kv, 1e-3, 1e4), "has no base voltage between 1 V and 10,000 kV"),
        (_usable(buses.load_kva), "has a load that is not a usable number"),
        (_usable(buses.generation_kva), "has generation that is not a usable number"),
        (_usable(buses.shunt_pu), "has a shunt that is not a usable number"),
        (
            buses.min_voltage_pu <= buses.max_voltage_pu,
            "has voltage limits that are not numbers, or the lower above the upper",
        ),
        (np.isnan(held) | _within(held, 0.1, 10), "is held at a voltage outside 0.1–10 pu"),
    ]


def _branch_rules(network: Network) -> list[tuple[Mask, str]]:
    branches = network.branches
    lower = np.minimum(branches.from_bus, branches.to_bus)
    higher = np.maximum(branches.from_bus, branches.to_bus)
    return [
        ((lower >= 0) & (higher < len(network.buses)), "ends at a bus that is not listed"),
        (branches.from_bus != branches.to_bus, "joins a bus to itself"),
        (_usable(branches.impedance_pu), "has an impedance that is not a usable number"),
        (_usable(branches.shunt_pu), "has a shunt admittance that is not a usable number"),
        (_within(np.abs(branches.ratio), 1e-3, 1e3), "has a tap ratio outside 0.001–1,000"),
        (~(branches.rating_a <= 0), "has a rating that is not positive"),
    ]


def _source_rules(network: Network) -> list[tuple[Mask, str]]:
    sources = network.sources
    _, first, same_bus = np.unique(sources.bus, return_index=True, return_inverse=True)
    return [
        (_within(np.abs(sources.voltage_pu), 0.1, 10), "has a voltage outside 0.1–10 pu"),
        (
            sources.voltage_pu == sources.voltage_pu[first[same_bus]],
            "shares that bus with a source of another voltage",
        ),
    ]


def _notes(network: Network) -> Iterable[str]:
    buses, branches = network.buses, network.branches
    if cost := cost_of_opening_loops(network, partial(chosen, branches.ids)):
        yield cost
    if branches.paralleled.any():
        yield (
            "Transformers and couplers that are saved in parallel count as radial, and under "
            f"every controller stay closed: {chosen(branches.ids, branches.paralleled)}."
        )
    if network.has_pv_buses:
        held = chosen(buses.ids, np.isfinite(buses.held_voltage_pu))
        yield f"Generators hold the voltage at PV buses ({held}), with no reactive limits."
    is_coupler = np.array(branches.kinds) == "coupler"
    if (links := (np.abs(branches.impedance_pu) < LINK_REACTANCE_PU) & ~is_coupler).any():
        yield f"Branches with no impedance are lossless links: {chosen(branches.ids, links)}."
    if (gaining := branches.impedance_pu.real < 0).any():
        yield f"Negative resistances are kept, and lower the loss: {chosen(branches.ids, gaining)}."
    if (cut_off := ~energised(network, branches.normally_closed | branches.switchable)).any():
        yield f"No switching can supply these buses: {chosen(buses.ids, cut_off)}."
