"""Which bus, or which of a bus's loads, a column's heading names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tieline.engine.core.errors import listed
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import Headings
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.units import split_heading
from tieline.engine.grid.network import Network, NumberedLoads

_BUS_PREFIX = re.compile(r"^(?:p[\s_]+)?(?:bus|node|knoten)[\s_#:.-]*")
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0+)?")
_WITH_EXPONENT = re.compile(r"\d(?:\.\d+)?e\+\d\d")
_EDGES = " _.:#/,-()[]"
_QUANTITY = words.POWER | words.REACTIVE | words.NUMBER | words.BUS
_QUANTITY |= {"res", "at", "of", "for", "avg", "mean", "value", "net", "n", "b"}
_ANY_QUANTITY = "|".join(sorted(_QUANTITY - {"n", "b"}, key=len, reverse=True))
_AROUND = re.compile(
    rf"^(?:(?:{_ANY_QUANTITY})[\W_]+)+|(?:[\W_]+(?:{_ANY_QUANTITY}))+$", re.IGNORECASE
)
_HEADINGS_ADVICE = "Say which with --profile-headings bus or --profile-headings load."


@dataclass(frozen=True)
class Target:
    bus: int
    base_kva: complex
    """The part of the bus's load that the column replaces."""
    load: int | None = None


@dataclass(frozen=True)
class Matches:
    targets: dict[Column, Target] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    doubt: str | None = None
    is_mild: bool = False
    """Whether the doubt leaves these targets likely enough."""


def bus_target(network: Network, bus: int) -> Target:
    return Target(bus, complex(network.buses.load_kva[bus]))


def match_columns(columns: list[Column], network: Network, headings: Headings | None) -> Matches:
    if headings == "load":
        return Matches(_by_load(columns, network, by_number=True))
    buses = network.buses
    found, notes = _ids_or_names(columns, buses.ids, buses.names, any_number=headings == "bus")
    if not found and (named_loads := _by_load(columns, network, by_number=False)):
        return Matches(named_loads)
    targets = {column: bus_target(network, matched[0]) for column, matched in found.items()}
    for column, matched in found.items():
        if len(matched) > 1:
            ids = listed([buses.ids[bus] for bus in matched])
            doubt = f"column {column.label} could be any of buses {ids}. Head it with the id."
            return Matches(targets, notes, doubt)
    if headings:
        return Matches(targets, notes)
    if not (of_indices := _index_doubt(columns, targets, network)):
        return Matches(targets, notes, _odd_one_doubt(targets, network))
    is_mild = not any(
        target.bus in network.sources.bus and np.nan_to_num(column.values).any()
        for column, target in targets.items()
    )
    return Matches(targets, notes, of_indices, is_mild)


def headed_by_bus(columns: list[Column], network: Network) -> list[Column]:
    """The columns whose heading is a bus's id or name, with nothing but a unit beside it."""
    labels = {_folded(label) for label in (*network.buses.ids, *network.buses.names) if label}
    return [c for c in columns if not labels.isdisjoint(map(_folded, (c.heading, c.name)))]


def number_in(column: Column) -> str | None:
    """The one number in a heading, whatever stands around it."""
    numbers = [word for word in words.words_of(column.name) if word.isdecimal()]
    return _folded(numbers[0]) if len(numbers) == 1 else None


def names_a_bus(column: Column) -> bool:
    """Whether a heading is plainly meant for a bus, even if there is no such bus."""
    return bool(re.fullmatch(r"[1-9]\d*", _folded(column.name))) or (
        words.says(column.name, words.BUS) and number_in(column) is not None
    )


def is_plainly(column: Column, network: Network, bus: int) -> bool:
    """Whether a heading names this bus, where `Load 1` might be anybody's."""
    labels = {_folded(network.buses.ids[bus]), _folded(network.buses.names[bus])} - {""}
    return words.says(column.name, words.BUS) or any(
        _folded(text) in labels for text in (column.heading, column.name, *column.parts)
    )


def _ids_or_names(
    columns: list[Column], ids: Sequence[str], names: Sequence[str], any_number: bool
) -> tuple[dict[Column, list[int]], tuple[str, ...]]:
    """Ids come before names, unless names account for more of the columns."""
    by_id, by_name = _look_up(columns, ids, any_number), _look_up(columns, names, False)
    names_win = len(by_name) > len(by_id)
    either = by_id | by_name if names_win else by_name | by_id
    found = {column: either[column] for column in columns if column in either}
    clashes = [c.label for c in by_id if by_name.get(c, by_id[c]) != by_id[c]]
    taken_as = "names" if names_win else "ids"
    note = f"Heading {listed(clashes)} is one bus's id and another's name: read as {taken_as}."
    return found, (note,) if clashes else ()


def _look_up(
    columns: list[Column], labels: Sequence[str], any_number: bool
) -> dict[Column, list[int]]:
    exact, folded = defaultdict(list), defaultdict(list)
    for number, label in enumerate(labels):
        if label:
            exact[label].append(number)
            folded[_folded(label)].append(number)

    def look_up(column: Column) -> list[int] | None:
        if found := exact.get(column.heading) or exact.get(column.name):
            return found
        for name in (column.name, *(split_heading(part)[0] for part in column.parts)):
            for spelling in (name, _AROUND.sub("", name).strip(_EDGES), _bare_number(name)):
                if spelling and (found := folded.get(_folded(spelling))):
                    return found
        return folded.get(number_in(column) or "") if any_number else None

    return {column: found for column in columns if (found := look_up(column))}


def _bare_number(name: str) -> str | None:
    """`activePowerNode2` is about `2`. `Feeder 2` is not."""
    rest = [word for word in words.words_of(name) if word not in _QUANTITY]
    return rest[0] if len(rest) == 1 and rest[0].isdecimal() else None


def _folded(name: str) -> str:
    """`Bus_07`, `bus 7` and `7.0` are all `7`."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'")
    name = _BUS_PREFIX.sub("", name) or name
    if _WITH_EXPONENT.fullmatch(name):
        name = f"{float(name):.15g}"
    whole = _WHOLE_NUMBER.fullmatch(name)
    return whole[1] if whole else name


def _loads_of(network: Network) -> NumberedLoads:
    """Where the file has no table of loads, they are numbered as pandapower would number them."""
    if network.numbered_loads is not None:
        return network.numbered_loads
    bus = np.flatnonzero(network.buses.load_kva)
    ids = tuple(map(str, range(len(bus))))
    return NumberedLoads(ids, ("",) * len(bus), bus, network.buses.load_kva[bus])


def _by_load(columns: list[Column], network: Network, by_number: bool) -> dict[Column, Target]:
    loads = _loads_of(network)
    found = _look_up(columns, loads.names, False)
    if by_number:
        found |= _look_up(columns, loads.ids, True)
    return {
        column: Target(int(loads.bus[load]), complex(loads.load_kva[load]), load)
        for column, (load, *namesakes) in found.items()
        if not namesakes
    }


def _odd_one_doubt(targets: dict[Column, Target], network: Network) -> str | None:
    """Beside `2` and `3`, which are plainly buses, `load 4` may be the number of something else."""
    plain = set(headed_by_bus(list(targets), network))
    odd = [
        column
        for column in targets
        if column not in plain
        and not column.parts
        and number_in(column)
        and not words.says(column.name, words.BUS | words.REACTIVE)
        and not column.is_reactive
    ]
    if not odd or not any(number_in(column) for column in plain):
        return None
    return (
        f"column {listed([column.label for column in odd], 3)} is not headed as the other buses "
        "are, so it may not be a bus's load. If it is, give --profile-headings bus. If not, remove "
        "it, or set its role to unused."
    )


def _index_doubt(
    columns: list[Column], targets: dict[Column, Target], network: Network
) -> str | None:
    """Numbered headings may count the loads, as pandapower's tables do, or the three phases."""
    numbered = {
        column: int(number)
        for column in columns
        if (number := _bare_number(column.name) or _folded(column.name)).isdecimal()
        and len(number) < 10
        and not words.says(column.name, words.BUS)
    }
    numbers, loads = set(numbered.values()), _loads_of(network)
    if len(numbers) < 2 or not any(column in targets for column in numbered):
        return None
    unloaded = [
        targets[column].bus
        for column in numbered
        if column in targets and not targets[column].base_kva and np.nan_to_num(column.values).any()
    ]
    on_source = any(bus in network.sources.bus for bus in unloaded)
    is_all_loads = set(map(str, numbers)) == set(loads.ids)
    counts = numbers == set(range(min(numbers), max(numbers) + 1))
    is_all_buses = len(numbers) == len(network.buses) and all(c in targets for c in numbered)
    says_load = any(words.says(column.name, words.LOAD) for column in numbered)
    is_worded = any(not _folded(column.name).isdecimal() for column in numbered)
    as_loads = {c: target.bus for c, target in _by_load(list(numbered), network, True).items()}
    if is_all_buses or as_loads == {c: targets[c].bus for c in numbered if c in targets}:
        return None
    if not (
        (is_all_loads and (unloaded or len(targets) < len(numbered) or min(numbers) == 0))
        or (counts and min(numbers) == 0 and (unloaded or any(c not in targets for c in numbered)))
        or (
            counts
            and len(numbers) > 2
            and unloaded
            and network.numbered_loads
            and len(as_loads) == len(numbered)
        )
        or (on_source and (is_worded or len(numbers) == len(loads.ids)))
        or (says_load and network.numbered_loads is not None and len(as_loads) == len(numbered))
    ):
        return None
    outcome = ", and as buses they would put load on the source" if on_source else ""
    return (
        f"headings {listed([column.label for column in numbered], 3)} may be buses or, as in "
        f"pandapower's tables, the numbers of loads{outcome}. {_HEADINGS_ADVICE}"
    )
