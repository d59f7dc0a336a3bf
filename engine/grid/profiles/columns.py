"""What a profile's columns mean: a bus each, a class of loads each, or one shape for all."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.number_table import Column
from tieline.engine.files.tables.rows import letters, listed
from tieline.engine.files.tables.units import KW_IN, KWH_IN, PER_UNIT_IN, REACTIVE, split_heading
from tieline.engine.grid.network import Buses, Network

_BUS_PREFIX = re.compile(r"^(?:p[\s_]+)?(?:bus|node|knoten)[\s_#:.-]*")
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0+)?")
_ACTIVE, _REACTIVE = "_pload", "_qload"
_LARGEST_USUAL_MULTIPLIER = 10.0
_LEAST_SHARE_OF_BASE = 0.005
"""Columns with no unit that never reach this share of their buses' load are not in kW."""
_SIMBENCH_ADVICE = (
    "If they are from simbench.get_absolute_values, they stand for loads and not buses: give "
    "SimBench's own LoadProfile.csv instead, or save "
    "values['load', 'p_mw'].T.groupby(net.load.bus).sum().T.add_suffix(' MW')"
    ".set_axis(net.profiles['load'].time)."
)


@dataclass(frozen=True, eq=False)
class Spread:
    """How a row of values becomes loads: each term adds one value, times a weight, to one bus."""

    fixed_kva: Complexes
    column: Ints
    bus: Ints
    weight_kva: Complexes

    def load_kva(self, values: Floats) -> Complexes:
        load_kva = self.fixed_kva.copy()
        np.add.at(load_kva, self.bus, values[self.column] * self.weight_kva)
        return load_kva


@dataclass(frozen=True)
class Assignment:
    columns: list[Column]
    spread: Spread
    notes: list[str]


def assign_columns(columns: list[Column], network: Network, round_s: float | None) -> Assignment:
    labels = {*network.buses.ids, *network.buses.names}
    columns = [_without_false_unit(c) if c.heading in labels else c for c in columns]
    assignment = (
        _by_class(columns, network)
        or _by_bus(columns, network.buses, round_s)
        or _for_all(columns, network, round_s)
    )
    used = set(assignment.columns)
    if left_out := [column.label for column in columns if column not in used]:
        assignment.notes.append(
            f"Left out the columns that match no load in the network: {listed(left_out)}."
        )
    return assignment


def _without_false_unit(column: Column) -> Column:
    """A bus may be named `Main St W` or `Solar 5 MW`."""
    is_from_heading = column.unit == split_heading(column.heading)[1]
    return replace(column, name=column.heading, unit=None if is_from_heading else column.unit)


def _by_class(columns: list[Column], network: Network) -> Assignment | None:
    """SimBench's own table: multipliers of active and of reactive power, for each class of load."""
    by_heading = {column.heading: column for column in columns}
    classes = {
        name: kva for name, kva in network.load_classes.items() if name + _ACTIVE in by_heading
    }
    if not classes:
        return None
    used, terms = [], []
    for name, kva in classes.items():
        active, reactive = by_heading[name + _ACTIVE], by_heading.get(name + _REACTIVE)
        used += [active, reactive or active]
        terms += [kva.real + 0j, 1j * kva.imag]
    weights = np.array(terms)
    column, bus = weights.nonzero()
    spread = Spread(
        network.buses.load_kva - sum(classes.values()), column, bus, weights[column, bus]
    )
    notes = [
        "Each load follows the columns of its SimBench class. Generation stays as it is saved."
    ]
    if missing := [quoted(name) for name in network.load_classes if name not in classes]:
        notes.append(f"Loads of class {listed(missing)} have no column, and keep their base load.")
    return Assignment(used, spread, notes)


def _by_bus(columns: list[Column], buses: Buses, round_s: float | None) -> Assignment | None:
    matches, notes = _match_buses([c for c in columns if c.unit not in REACTIVE], buses)
    if not matches or _is_pandas_series(columns, matches, buses):
        return None
    used, bus = list(matches.values()), np.array(list(matches))
    base_kva = buses.load_kva[bus]
    _check_scale(used, base_kva)
    # A bus with no load of its own has no power factor to keep, and gets no reactive power.
    kva_per_kw = np.divide(
        base_kva, base_kva.real, out=np.ones_like(base_kva), where=base_kva.real != 0
    )
    weight_kva = np.array(
        [
            base * PER_UNIT_IN[column.unit]
            if column.unit in PER_UNIT_IN
            else per_kw * _kw_in(column, round_s)
            for column, base, per_kw in zip(used, base_kva, kva_per_kw, strict=True)
        ]
    )
    fixed_kva = buses.load_kva.copy()
    fixed_kva[bus] = 0
    if kept := np.count_nonzero(fixed_kva):
        notes.append(f"Loaded buses with no column keep their base load: {kept:,} of them.")
    notes += _energy_notes(used)
    return Assignment(used, Spread(fixed_kva, np.arange(len(bus)), bus, weight_kva), notes)


def _for_all(columns: list[Column], network: Network, round_s: float | None) -> Assignment:
    column, base_kva = _only_shape(columns, network), network.buses.load_kva
    notes = _energy_notes([column])
    if column.unit is None or column.unit in PER_UNIT_IN:
        scale = PER_UNIT_IN[column.unit or "pu"]
        if (
            column.unit is None
            and not column.fault
            and np.nanmedian(np.abs(column.values)) > _LARGEST_USUAL_MULTIPLIER
        ):
            raise InputError(
                f"column {column.label} has no unit, and is too large to be multipliers. Head it "
                "'load (kW)' for the whole network's load, 'load (%)', or '17 (kW)' for bus 17."
            )
    else:
        total_kw = float(base_kva.real.sum())
        if total_kw <= 0:
            raise InputError(
                "the network has no load to share a total over. Give a column for each bus."
            )
        scale = _kw_in(column, round_s) / total_kw
        notes.append(
            f"Column {column.label} is the whole network's load, shared as the base load is."
        )
    bus = np.flatnonzero(base_kva)
    spread = Spread(np.zeros_like(base_kva), np.zeros_like(bus), bus, scale * base_kva[bus])
    return Assignment([column], spread, notes)


def _only_shape(columns: list[Column], network: Network) -> Column:
    numeric = [column for column in columns if len(column.values)]
    filled = [column for column in numeric if not np.isnan(column.values).all()] or numeric
    active = [
        c for c in filled if c.unit not in REACTIVE and not c.heading.endswith(_REACTIVE)
    ] or filled
    if len(active) == 1 and not re.fullmatch(r"[1-9]\d*", _folded(active[0].name)):
        return active[0]
    labels = listed([column.label for column in active])
    if any(column.heading.endswith(_ACTIVE) for column in active):
        raise InputError(
            f"these are SimBench's load classes ({labels}), and {network.name} has no loads of "
            "those classes. Open a SimBench network, or keep the time and one _pload column, "
            "which then scales every bus."
        )
    if not any(column.heading for column in active):
        raise InputError(
            f"columns {labels} have no header. Head each with its bus's id or name, and a column "
            "of times with 'time'; or keep one column, of multipliers."
        )
    raise InputError(
        f"no column ({labels}) is named for a bus of {network.name}, whose ids are "
        f"{listed(network.buses.ids)}. Head each with a bus's id or name, or keep one column of "
        "multipliers, headed 'multiplier'."
    )


def _match_buses(columns: list[Column], buses: Buses) -> tuple[dict[int, Column], list[str]]:
    """Ids come before names, unless names account for more of the columns."""
    by_id, by_name = _look_up(columns, buses.ids), _look_up(columns, buses.names)
    names_win = len(by_name) > len(by_id)
    found = by_id | by_name if names_win else by_name | by_id
    matches: dict[int, Column] = {}
    for column in filter(found.__contains__, columns):
        bus, *namesakes = found[column]
        if namesakes:
            ids = listed([buses.ids[number] for number in found[column]])
            raise InputError(
                f"column {column.label} could be any of buses {ids}. Head it with the id."
            )
        if matches.setdefault(bus, column) is not column:
            raise InputError(
                f"columns {letters(matches[bus].index)} and {letters(column.index)} are both for "
                f"bus {buses.ids[bus]}. Add them up, or remove one."
            )
    clashes = [c.label for c in by_id if by_name.get(c, by_id[c]) != by_id[c]]
    if not clashes:
        return matches, []
    taken_as = "names" if names_win else "ids"
    return matches, [
        f"Heading {listed(clashes)} is one bus's id and another's name: read as {taken_as}."
    ]


def _look_up(columns: list[Column], labels: Sequence[str]) -> dict[Column, list[int]]:
    exact, folded = defaultdict(list), defaultdict(list)
    for bus, label in enumerate(labels):
        if label:
            exact[label].append(bus)
            folded[_folded(label)].append(bus)
    return {
        column: found
        for column in columns
        if (
            found := exact.get(column.heading)
            or exact.get(column.name)
            or folded.get(_folded(column.name))
        )
    }


def _folded(name: str) -> str:
    """`Bus_07`, `bus 7` and `7.0` are all `7`."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'")
    name = _BUS_PREFIX.sub("", name) or name
    whole = _WHOLE_NUMBER.fullmatch(name)
    return whole[1] if whole else name


def _is_pandas_series(columns: list[Column], matches: dict[int, Column], buses: Buses) -> bool:
    """pandas heads a series that has no name `0`, which is often the id of a source."""
    return [c.heading for c in columns] == ["0"] and not buses.load_kva[list(matches)].any()


def _check_scale(columns: list[Column], base_kva: Complexes) -> None:
    if any(column.unit or column.fault for column in columns):
        return
    peak = sum(float(np.nanmax(np.abs(column.values))) for column in columns)
    base_kw = float(np.abs(base_kva.real).sum())
    if 0 < peak < _LEAST_SHARE_OF_BASE * base_kw:
        raise InputError(
            f"the columns have no unit, and as kW their peaks add up to {peak:.3g} where those "
            f"buses draw {base_kw:,.0f} kW. Put the unit in each heading, as in "
            f"'{columns[0].name} MW' (or kW, or pu). {_SIMBENCH_ADVICE}"
        )


def _kw_in(column: Column, round_s: float | None) -> float:
    unit = column.unit or "kW"
    if unit in KW_IN:
        return KW_IN[unit]
    if unit in KWH_IN and round_s:
        return KWH_IN[unit] * 3600 / round_s
    advice = (
        "Add a column of times"
        if unit in KWH_IN
        else "Give active power in kW or MW, or use pu or %"
    )
    raise InputError(f"column {column.label} is in {unit}, which does not tell its kW. {advice}.")


def _energy_notes(columns: list[Column]) -> list[str]:
    if any(column.unit in KWH_IN for column in columns):
        return ["Energy in each step is converted to the step's mean power."]
    return []
