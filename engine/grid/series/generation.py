"""A table of generation: the output that it gives each bus, or the reason that it is in doubt."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import PurePath

import numpy as np

from tieline.engine.core.arrays import Complexes, Ints, Mask, frozen
from tieline.engine.core.errors import InputError, counted, listed
from tieline.engine.files.documents import Document
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import InDoubt, TableChoices
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import NumberTable, naming, read_table
from tieline.engine.files.tables.series import hints_from, kilo_in
from tieline.engine.files.tables.units import PER_UNIT_IN
from tieline.engine.grid.network import Generators, Network
from tieline.engine.grid.profiles.roles import CLASS_ACTIVE
from tieline.engine.grid.profiles.spread import Spread
from tieline.engine.grid.series.clock import SteppedTable, local_times_s
from tieline.engine.grid.series.generators import (
    Follower,
    by_class,
    by_heading,
    for_all,
    generators_of,
)
from tieline.engine.grid.series.output_units import with_units
from tieline.engine.grid.series.saved import saved_table

_SIMBENCH_NAMES = re.compile(r"(res|powerplant|storage)profile")
_SIMBENCH_HEADINGS = re.compile(r"pp_\d+|imp\d|Storage_\w.*|(WP|BM|Hydro)\d+")


@dataclass(frozen=True, eq=False)
class Generation:
    tables: tuple[SteppedTable, ...]
    fixed_kva: Complexes
    """At each bus: the generation that follows no table."""
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Reading:
    name: str
    table: NumberTable
    followers: list[Follower]
    form: str
    """'class', 'each' for a column for each bus or generator, or 'all'."""


@lru_cache(maxsize=2)
def read_generation(
    documents: tuple[Document, ...], network: Network, unit: str | None, with_saved: bool
) -> Generation:
    """The user's files come first. The network's own profiles are for whatever those leave."""
    units = generators_of(network)
    owner, fixed_kva = np.full(len(units.bus), "", dtype=object), units.output_kva.copy()
    readings, tables, notes = [], [], []
    for document in documents:
        with naming(document):
            if reading := _read(document, units, network):
                readings.append(reading)
            else:
                notes.append(f"{document.name}: no generator in {network.name} follows it.")
    readings.sort(key=lambda reading: reading.form == "all")
    if [reading.form for reading in readings[-2:]] == ["all", "all"]:
        raise InDoubt(
            f"{readings[-2].name} and {readings[-1].name} are each for all generation. Give only "
            "one, or head their columns with buses or generators."
        )
    given = len(readings)
    readings += _saved(network, units) if with_saved else []
    for number, reading in enumerate(readings):
        with naming(Document(reading.name, b"")):
            yields = reading.form == "all" or number >= given
            followers = _claimed(reading, units, network, owner, yields)
            if followers:
                reading = replace(reading, followers=followers)
                tables.append(_series(reading, units, network, unit, fixed_kva))
    notes = [*(note for table in tables for note in table.notes), *notes]
    if tables and (kept := (owner == "") & (units.output_kva != 0)).any():
        notes.append(
            f"Generators that follow no table keep their saved output: {kept.sum():,} of them, "
            f"with {units.output_kva.real[kept].sum():,.0f} kW."
        )
    at_buses_kva = np.zeros(len(network.buses), complex)
    np.add.at(at_buses_kva, units.bus, fixed_kva)
    fixed = frozen(at_buses_kva) if tables else network.buses.generation_kva
    return Generation(tuple(tables), fixed, tuple(notes))


def _saved(network: Network, units: Generators) -> list[_Reading]:
    readings = []
    for kind in network.saved_profiles:
        if kind != "load":
            document = saved_table(network, kind)
            with naming(document):
                table = read_table(document)
            followers = by_class(table.columns, units, is_storage=kind == "storage")
            readings.append(_Reading(document.name, table, followers, "class"))
    return readings


def _read(document: Document, units: Generators, network: Network) -> _Reading | None:
    """None for one of SimBench's tables that has nothing for this SimBench network."""
    stem, has_classes = PurePath(document.name).stem.casefold(), any(units.classes)
    is_simbench = bool(_SIMBENCH_NAMES.search(stem))
    if is_simbench and has_classes and document.data[:8].split()[:1] == [b"time"]:
        return None
    labels = {*network.buses.ids, *network.buses.names, *units.names, *units.classes} - {""}
    table = read_table(document, hints_from(TableChoices(), labels))
    columns = [column for column in table.columns if column.has_numbers or column.heading in labels]
    if any(column.heading.endswith(CLASS_ACTIVE) for column in columns):
        raise InputError("this is SimBench's table of loads. Give it with --profile.")
    is_storage = True if "storage" in stem else False if is_simbench else None
    if followers := by_class(columns, units, is_storage):
        return _Reading(document.name, table, followers, "class")
    if followers := by_heading(columns, units, network):
        return _Reading(document.name, table, followers, "each")
    if len(columns) > 1 and any(_SIMBENCH_HEADINGS.fullmatch(c.heading) for c in columns):
        if has_classes:
            return None
        raise InputError(
            f"these are SimBench's classes of generation, and {network.name} has no generators of "
            "those classes. Open a SimBench network, or keep one column and head it with a bus."
        )
    everything = for_all(_only_output(columns, network), units, network)
    return _Reading(document.name, table, [everything], "all")


def _only_output(columns: list[Column], network: Network) -> Column:
    found = [c for c in columns if not (c.is_empty or c.is_other_quantity or c.is_reactive)]
    found = [c for c in found if not words.says(c.name, words.LOAD - {"load"})]
    found = [c for c in found if "load" not in words.words_of(c.name) or _is_factor(c)]
    if not found:
        labels = listed([column.label for column in columns]) or "none"
        raise InDoubt(
            f"no column looks like generation (it has {labels}). Head one 'multiplier' or "
            "'generation (kW)', or head one for each bus or generator."
        )
    if len(found) > 1:
        raise InDoubt(
            f"columns {listed([column.label for column in found])} name no bus or generator of "
            f"{network.name}. Head each with a generator's name or with its bus, as in "
            f"'bus {network.buses.ids[-1]} (kW)', or keep one column for all generation."
        )
    return found[0]


def _is_factor(column: Column) -> bool:
    """A plant's `load factor` is its output."""
    return "factor" in words.words_of(column.name)


def _claimed(
    reading: _Reading, units: Generators, network: Network, owner: np.ndarray, yields: bool
) -> list[Follower]:
    """Marks in `owner` who follows this table. One that `yields` takes only what is left."""
    followers, seen = [], set()
    for follower in reading.followers:
        own, label = follower.units, follower.column.label
        taken: Mask = owner[own] != ""
        if yields:
            own = own[~taken]
        elif (follower.column.heading, follower.bus) in seen or (
            taken.any() and not follower.column.is_reactive
        ):
            other = owner[own][taken][0] if taken.any() else "another of the same name"
            where = f"bus {network.buses.ids[units.bus[own[0]]]}" if len(own) else "one bus"
            raise InDoubt(
                f"column {label} and {other} are both for the generation at {where}. "
                "Add them up, or remove one."
            )
        seen.add((follower.column.heading, follower.bus))
        if not follower.column.is_reactive:
            owner[own] = f"column {label} of {reading.name}"
        if len(own) or not yields:
            followers.append(replace(follower, units=own))
    if reading.form == "all" and not any(units.output_kva[f.units].any() for f in followers):
        raise InputError(
            f"{network.name} has no{' other' if len(units.bus) else ''} generation for column "
            f"{reading.followers[0].column.label} to scale. To add some, head the column with its "
            f"bus and unit, as in 'bus {network.buses.ids[-1]} (kW)'."
        )
    return followers


def _series(
    reading: _Reading, units: Generators, network: Network, unit: str | None, fixed_kva: Complexes
) -> SteppedTable:
    """Takes out of `fixed_kva`, which is by generator, whatever now follows the table."""
    table, steps, followers = reading.table, reading.table.steps(), reading.followers
    if reading.form != "class":
        followers = with_units(followers, units, network, unit, reading.name)
    values, filled = table.in_rounds([follower.column for follower in followers], steps)
    with_kvar = {follower.bus for follower in followers if follower.column.is_reactive}
    terms = []
    for number, follower in enumerate(followers):
        part_kva = units.output_kva[follower.units]
        if follower.column.is_reactive:
            part_kva = part_kva - part_kva.real
        elif reading.form == "class" or follower.bus in with_kvar:
            part_kva = part_kva.real.astype(complex)  # SimBench's profiles are of active power only
        fixed_kva[follower.units] -= part_kva
        bus, weight_kva = _weights(follower, units.bus[follower.units], part_kva, steps.round_s)
        terms.append((np.full_like(bus, number), bus, weight_kva))
    nothing = np.zeros(len(network.buses), complex)
    spread = Spread(nothing, *(np.concatenate(part) for part in zip(*terms, strict=True)))
    notes = [_how_read(reading, followers, units, float(spread.total_kw(values).max()))]
    used = {(follower.column.index, follower.column.heading) for follower in followers}
    left_out = [
        column.label for column in table.columns if (column.index, column.heading) not in used
    ]
    if left_out and reading.form != "class":
        notes.append(f"Left out the columns that match no bus or generator: {listed(left_out)}.")
    if not reading.name.endswith(" profiles"):
        notes += [*table.notes, *steps.notes]
    return SteppedTable(
        name=reading.name,
        values=frozen(values),
        spread=spread,
        step_s=steps.round_s,
        local_s=local_times_s(table.timeline, steps.round_s, len(values)),
        is_dated=bool(steps.round_s and table.timeline and table.timeline.start_date),
        notes=tuple(f"{reading.name}: {note}" for note in (*notes, *filled)),
    )


def _weights(
    follower: Follower, bus: Ints, part_kva: Complexes, step_s: float | None
) -> tuple[Ints, Complexes]:
    column = follower.column
    if column.unit in PER_UNIT_IN:
        return bus, part_kva * PER_UNIT_IN[column.unit]
    kilo, saved_kw = kilo_in(column, step_s, "--generation"), part_kva.real.sum()
    if saved_kw > 0:
        return bus, part_kva * (kilo / saved_kw)
    if follower.bus is None:
        raise InputError(
            f"the saved generation adds up to {saved_kw:,.0f} kW, so column {column.label} cannot "
            "be shared over it. Give a column for each bus."
        )
    return np.array([follower.bus]), np.array([kilo * (1j if column.is_reactive else 1 + 0j)])


def _how_read(
    reading: _Reading, followers: list[Follower], units: Generators, peak_kw: float
) -> str:
    own = np.concatenate([follower.units for follower in followers])
    stores = int(units.is_storage[own].sum())
    if reading.form == "class":
        counts = [
            counted(count, *nouns)
            for count, nouns in (
                (len(own) - stores, ("generator", "generators")),
                (stores, ("store", "stores")),
            )
            if count
        ]
        return f"Played by class for {' and '.join(counts)}; the peak is {peak_kw:,.0f} kW."
    spelling = {"pu": "multipliers", "%": "percentages"}
    read_in = [follower.column.unit or "" for follower in followers]
    how = " and ".join(dict.fromkeys(spelling.get(unit, unit) for unit in read_in))
    what = f"Column {followers[0].column.label} is"
    if reading.form == "all":
        where = "all generation" + (", storage included" if stores else "")
    else:
        where = "the generation at " + counted(len({f.bus for f in followers}), "bus", "buses")
        what = what if len(followers) == 1 else f"{len(followers):,} columns are"
    return f"{what} read as {how} for {where}; the peak is {peak_kw:,.0f} kW."
