"""Which of a network's generators each column of a table of generation is for."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Ints
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import InDoubt
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.units import split_heading
from tieline.engine.grid.network import Generators, Network
from tieline.engine.grid.profiles.matching import match_columns, names_a_bus, number_in

_NEGLIGIBLE_KVA = 1e-9
_OUTPUT = words.GENERATION | {"output", "sgen", "generator", "res", "der"}
_AROUND_A_BUS = words.POWER | words.REACTIVE | words.MULTIPLIER | words.BUS | _OUTPUT | {"at"}
_NOT_OUTPUT = frozenset(("soc", "curtailment", "curtailed"))
_CHARGING = frozenset(("charge", "charging"))
_DISCHARGING = frozenset(("discharge", "discharging"))


@dataclass(frozen=True, eq=False)
class Follower:
    """A column, and the generators whose output it replaces."""

    column: Column
    units: Ints
    bus: int | None = None
    """Where the column is for one bus or generator."""


def generators_of(network: Network) -> Generators:
    """The file's own, and one with no name for whatever else a bus generates."""
    none, nowhere = np.zeros(0, complex), np.zeros(0, np.intp)
    own = network.generators or Generators((), (), (), nowhere, none, np.zeros(0, bool))
    rest_kva = network.buses.generation_kva.copy()
    np.subtract.at(rest_kva, own.bus, own.output_kva)
    bus = np.flatnonzero(np.abs(rest_kva) > _NEGLIGIBLE_KVA)
    blank = ("",) * len(bus)
    return Generators(
        ids=own.ids + blank,
        names=own.names + blank,
        classes=own.classes + blank,
        bus=np.concatenate((own.bus, bus)),
        output_kva=np.concatenate((own.output_kva, rest_kva[bus])),
        is_storage=np.concatenate((own.is_storage, np.zeros(len(bus), bool))),
    )


def by_class(columns: list[Column], units: Generators, is_storage: bool | None) -> list[Follower]:
    """SimBench's tables. It gives some classes of storage and of generation the same name."""
    headings, classes = {column.heading for column in columns} - {""}, np.array(units.classes)
    stored, made = (set(classes[units.is_storage == kind]) & headings for kind in (True, False))
    if is_storage is None and any(heading.startswith("Storage_") for heading in headings):
        is_storage = True
    if is_storage is None and stored & made:
        if stored >= made:
            raise InDoubt(
                f"columns {listed(sorted(map(quoted, stored & made)))} name classes of both "
                "generation and storage. Say which by the file's name: RESProfile or "
                "StorageProfile."
            )
        is_storage = False
    of_kind = np.ones(len(classes), bool) if is_storage is None else units.is_storage == is_storage
    found = ((c, np.flatnonzero(of_kind & (classes == c.heading))) for c in columns if c.heading)
    return [Follower(replace(column, unit="pu"), own) for column, own in found if len(own)]


def by_heading(columns: list[Column], units: Generators, network: Network) -> list[Follower]:
    """A column for each generator, by its name or as in `sgen 3`, or for each bus."""
    named: dict[str, list[int]] = defaultdict(list)
    for unit, labels in enumerate(zip(units.names, units.ids, strict=True)):
        for label in {_key(label) for label in labels} - {""}:
            named[label].append(unit)
    followers, others = [], []
    for column in columns:
        whole = named.get(_key(column.heading))
        if whole and column.unit == split_heading(column.heading)[1]:
            column = replace(column, name=column.heading, unit=None)  # one named `Wind 5 MW`
        own = whole or named.get(_key(column.name))
        if own is None or column.name.isdecimal():
            others += [] if column.is_other_quantity else [column]
        elif len(own) > 1:
            raise InDoubt(
                f"column {column.label} could be any of {listed([units.ids[u] for u in own])}. "
                "Head it with one of those, or with its bus, as in 'bus 7'."
            )
        else:
            followers.append(Follower(column, np.array(own), int(units.bus[own[0]])))
    at_buses = _by_bus(others, units, network, is_alone=not followers)
    for follower in at_buses:
        assert follower.bus is not None
        buses = network.buses
        _check_is_output(follower.column, {buses.ids[follower.bus], buses.names[follower.bus]})
    return followers + at_buses


def for_all(column: Column, units: Generators, network: Network) -> Follower:
    """A lone column, unless its heading speaks of one bus or generator."""
    _check_is_output(column, set())
    labels = (*units.names, *network.buses.ids, *network.buses.names)
    if label := words.mentioned(column.name, labels, _AROUND_A_BUS):
        raise InDoubt(
            f"column {column.label} may be for {quoted(label)} alone, or for all generation. "
            f"Head it with just {quoted(label)} or 'generation', and its unit."
        )
    return Follower(column, np.arange(len(units.bus)))


def _check_is_output(column: Column, names: set[str]) -> None:
    """The words of these `names`, such as a bus called `Charging hub`, say nothing."""
    said = set(words.words_of(column.name)).difference(*map(words.words_of, names))
    is_charging = said & _CHARGING and not said & _DISCHARGING and (column.values > 0).any()
    if is_charging or said & _NOT_OUTPUT:
        raise InDoubt(
            f"column {column.label} does not look like output. Give the power that goes into the "
            "network, with charging as a negative number, and head it 'generation' or with its bus."
        )


def _key(label: str) -> str:
    return " ".join(words.words_of(label))


def _by_bus(
    columns: list[Column], units: Generators, network: Network, is_alone: bool
) -> list[Follower]:
    labels = {*network.buses.ids, *network.buses.names}
    plain = [c for c in columns if c.name in labels or not _is_numbered_thing(c)]
    matches = match_columns(plain, network, "bus")
    if matches.doubt:
        raise InDoubt(matches.doubt)
    buses = {c: target.bus for c, target in matches.targets.items() if target.load is None}
    if is_alone and [column.heading for column in columns] == ["0"]:
        return []  # pandas' heading for a series that has no name
    _check_not_generators(columns, buses, units)
    for column in columns:
        if column not in buses and names_a_bus(column):
            raise InputError(
                f"column {column.label} is for a bus that {network.name} does not have. Its ids "
                f"are {listed(network.buses.ids)}. Correct the heading, or remove the column."
            )
    return [Follower(c, np.flatnonzero(units.bus == bus), bus) for c, bus in buses.items()]


def _is_numbered_thing(column: Column) -> bool:
    """`PV 3` and `Park 3` need not be at bus 3, as `PV bus 3` is."""
    said = {word for word in words.words_of(column.name) if not word.isdecimal()}
    if number_in(column) is None or said & words.BUS:
        return False
    return bool(said & _OUTPUT or said - _AROUND_A_BUS)


def _check_not_generators(
    columns: list[Column], buses: dict[Column, int], units: Generators
) -> None:
    """pandapower's users head a table with the indices of their `sgen` table."""
    bare = {c: f"sgen {c.name}" for c in columns if re.fullmatch(r"\d+", c.name)}
    bus_of = dict(zip(units.ids, units.bus.tolist(), strict=True))
    if not bare or not set(bare.values()) <= bus_of.keys():
        return
    if any(buses.get(column) != bus_of[unit] for column, unit in bare.items()):
        example = next(iter(bare)).name
        raise InDoubt(
            f"headings {listed([column.label for column in bare], 3)} may be buses, or the numbers "
            f"of generators. Write them as 'bus {example}' or as 'sgen {example}'."
        )
