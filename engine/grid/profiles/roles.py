"""What a profile's columns stand for: a bus each, a class of loads each, or the whole network."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tieline.engine.core.errors import InputError, listed, quoted, unknown
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import ColumnChoice, TableChoices
from tieline.engine.files.tables.column import Column, columns_named
from tieline.engine.files.tables.number_table import NumberTable
from tieline.engine.files.tables.rows import letters
from tieline.engine.files.tables.series import (
    chosen_columns,
    chosen_unit,
    likeliest,
    which_column,
    with_unit,
)
from tieline.engine.files.tables.units import (
    ACTIVE,
    APPARENT,
    PER_UNIT_IN,
    dimension_of,
    reactive_like,
    split_heading,
)
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.matching import (
    Target,
    bus_target,
    is_plainly,
    match_columns,
    names_a_bus,
    number_in,
)

CLASS_ACTIVE, CLASS_REACTIVE = "_pload", "_qload"
LARGEST_MULTIPLIER = 10.0
_LEAST_SHARE_OF_A_NETWORK = 0.2
_WHOLE_NETWORK = frozenset(("feeder", "substation", "zone"))


@dataclass(frozen=True)
class Use:
    source: Column
    """The column as the table has it."""
    column: Column
    """The same, with the unit that it is read in."""
    role: Literal["total", "bus", "class"]
    target: Target | None = None


@dataclass(frozen=True)
class Roles:
    uses: list[Use]
    notes: tuple[str, ...] = ()
    doubt: str | None = None
    """The choice that the user must make first. The uses are then only a guess."""


def find_roles(table: NumberTable, network: Network, choices: TableChoices) -> Roles:
    chosen = chosen_columns(table, choices)
    labels = {*network.buses.ids, *network.buses.names}
    pool = table.columns if choices.column is None else columns_named(table.columns, choices.column)
    if choices.column is not None:
        names = {column.name for column in pool}
        pool += [c for c in table.columns if c.is_reactive and c.name in names and c not in pool]
    read_as = {c: _read_as(c, chosen.get(c), labels) for c in table.columns}
    source_of = {column: source for source, column in read_as.items()}
    fixed = [
        Use(source, read_as[source], choice.role, _target(choice, network))
        for source, choice in chosen.items()
        if choice.role in ("total", "bus")
    ]
    free = [read_as[c] for c in pool if c not in chosen or chosen[c].role is None]
    roles = _roles_of(free, fixed, network, choices)
    uses = [*fixed, *(replace(use, source=source_of[use.source]) for use in roles.uses)]
    uses = _with_units(sorted(uses, key=lambda use: use.source.index), chosen, choices.unit)
    used = {use.source for use in uses}
    notes = roles.notes
    if left_out := [column.label for column in table.columns if column not in used]:
        why = "are not used" if chosen or choices.column else "match no load in the network"
        notes += (f"Left out the columns that {why}: {listed(left_out)}.",)
    doubt = roles.doubt or _mixed_doubt(uses)
    if not (doubt or fixed or choices.column or choices.headings or choices.as_first_read):
        doubt = _title_doubt(table, uses, network)
    return Roles(uses, notes, doubt)


def _read_as(column: Column, choice: ColumnChoice | None, labels: set[str]) -> Column:
    if column.heading in labels:
        # A bus may be named `Main St W` or `Solar 5 MW`.
        is_from_heading = column.unit == split_heading(column.heading)[1]
        column = replace(column, name=column.heading, unit=None if is_from_heading else column.unit)
    if choice and choice.unit:
        column = replace(column, unit=chosen_unit(choice.unit))
    return column


def _target(choice: ColumnChoice, network: Network) -> Target | None:
    if choice.bus is None:
        return None
    if choice.bus not in network.buses.index:
        raise InputError(unknown("bus", choice.bus, network.buses.ids))
    return bus_target(network, network.buses.index[choice.bus])


def _roles_of(
    free: list[Column], fixed: list[Use], network: Network, choices: TableChoices
) -> Roles:
    """For the columns that the user has said nothing of."""
    if any(use.role == "total" for use in fixed):
        return Roles([])
    if not fixed and (by_class := _by_class(free, network)):
        return by_class
    labels = {*network.buses.ids, *network.buses.names}
    powers = [c for c in free if c.heading in labels or not c.is_other_quantity]
    matches = match_columns(powers, network, choices.headings)
    targets = matches.targets
    if not fixed and choices.headings is None and _is_one_shape(powers, targets, network):
        targets = {}
    if not targets and not fixed:
        return _for_all(free, network, choices)
    taken = {(use.target, use.column.is_reactive) for use in fixed}
    uses = [Use(column, _with_q_named(column), "bus", target) for column, target in targets.items()]
    active = {use.target for use in uses if use.column.unit not in APPARENT}
    uses = [
        use
        for use in uses
        if (use.target, use.column.is_reactive) not in taken
        and not (use.column.unit in APPARENT and use.target in active)
    ]
    if matches.is_mild and choices.as_first_read:
        matches = replace(matches, doubt=None)
    return Roles(uses, matches.notes, matches.doubt or _shared_doubt(uses, network))


def _with_q_named(column: Column) -> Column:
    """Beside a bus's id, `Q` is reactive power. On its own it might be anything."""
    if "q" not in words.words_of(column.name) or number_in(column) is None:
        return column
    return replace(column, name=f"{column.name} reactive")


def _is_one_shape(columns: list[Column], targets: dict[Column, Target], network: Network) -> bool:
    """Whether a lone column that happens to match a bus is about the whole network."""
    active = [column for column in targets if not column.is_reactive]
    if len(active) != 1:
        return False
    column, target = active[0], targets[active[0]]
    if not target.base_kva and column.heading == "0":
        # pandas heads a series that has no name `0`, which is often the id of a source.
        return len(columns) == 1
    if column.parts and not target.base_kva and target.bus in network.sources.bus:
        return True
    if target.load is not None or is_plainly(column, network, target.bus):
        return False
    if column.unit not in ACTIVE or column.unusable() or not target.base_kva:
        return True
    # `Load 18 (kW)` is bus 18's if it is far too small to be the network's.
    return _is_network_sized(column, network)


def _is_network_sized(column: Column, network: Network) -> bool:
    sizes = dimension_of(column.unit) or {}
    peak_kw = sizes[column.unit or ""] * np.nanmax(np.abs(column.values))
    return bool(peak_kw > _LEAST_SHARE_OF_A_NETWORK * network.buses.load_kva.real.sum())


def _by_class(columns: list[Column], network: Network) -> Roles | None:
    """SimBench's own table: multipliers of active and of reactive power, for each class of load."""
    by_heading = {column.heading: column for column in columns}
    classes = [name for name in network.load_classes if name + CLASS_ACTIVE in by_heading]
    if not classes:
        return None
    used = [
        by_heading[name + suffix]
        for name in classes
        for suffix in (CLASS_ACTIVE, CLASS_REACTIVE)
        if name + suffix in by_heading
    ]
    notes = ["Each load follows the columns of its SimBench class."]
    if missing := [quoted(name) for name in network.load_classes if name not in classes]:
        notes.append(f"Loads of class {listed(missing)} have no column, and keep their base load.")
    return Roles([Use(c, replace(c, unit="pu"), "class") for c in used], tuple(notes))


def _for_all(columns: list[Column], network: Network, choices: TableChoices) -> Roles:
    found = likeliest([c for c in columns if not c.heading.endswith(CLASS_REACTIVE)] or columns)
    if not found:
        return Roles([], doubt="no column of numbers is in use. Choose the one that is the load.")
    if len(found) > 1 or (names_a_bus(found[0]) and choices.column is None):
        return Roles([], doubt=_unmatched(found, network))
    column = found[0]
    if choices.column is None and (column.is_other_quantity or column.is_reactive):
        doubt = (
            f"column {column.label} does not look like active power. If it is the load, name it "
            "with --profile-column, and give its unit with --profile-unit."
        )
        return Roles([Use(column, column, "total")], doubt=doubt)
    if choices.column is None and (bus := _bus_mentioned(column, network)):
        doubt = (
            f"column {column.label} may be for {quoted(bus)} alone, or for the whole network. Head "
            f"it '{bus} ({column.unit})' for that bus, or name it with --profile-column for all."
        )
        return Roles([Use(column, column, "total")], doubt=doubt)
    reactive = [
        c
        for c in columns
        if c is not column
        and c.is_reactive
        and not c.is_empty
        and not c.heading.endswith(CLASS_REACTIVE)
    ]
    if len(reactive) > 1:
        reactive = [other for other in reactive if other.name == column.name]
    return Roles([Use(each, each, "total") for each in (column, *reactive[:1])])


def _bus_mentioned(column: Column, network: Network) -> str | None:
    """As in `Mill import (kW)`, if that is too small to be the network's load."""
    if column.unit not in ACTIVE or column.unusable() or _is_network_sized(column, network):
        return None
    buses = network.buses
    loaded = np.setdiff1d(np.flatnonzero(buses.load_kva), network.sources.bus).tolist()
    labels = (label for bus in loaded for label in (buses.ids[bus], buses.names[bus]))
    return words.mentioned(column.name, labels, words.POWER | words.BUS)


def _unmatched(columns: list[Column], network: Network) -> str:
    labels = listed([column.label for column in columns])
    if any(column.heading.endswith(CLASS_ACTIVE) for column in columns):
        return (
            f"these are SimBench's load classes ({labels}), and {network.name} has no loads of "
            "those classes. Open a SimBench network, or choose one _pload column with "
            "--profile-column, which then scales every bus."
        )
    if not any(column.heading for column in columns):
        return (
            f"columns {labels} have no header. Head each with its bus's id or name, and a column "
            "of times with 'time'; or choose one by its letter with --profile-column."
        )
    if not all(map(number_in, columns)):
        return which_column(columns, "whole network's load")
    return (
        f"no column ({labels}) is named for a bus of {network.name}, whose ids are "
        f"{listed(network.buses.ids)}. Say what their numbers are with --profile-headings bus or "
        "load, or choose one for the whole network with --profile-column."
    )


def _shared_doubt(uses: list[Use], network: Network) -> str | None:
    first: dict[tuple[Target | None, bool], Column] = {}
    for use in uses:
        other = first.setdefault((use.target, use.column.is_reactive), use.column)
        if other is not use.column and use.target:
            pair = [c.label if c.parts else letters(c.index) for c in (other, use.column)]
            return (
                f"columns {pair[0]} and {pair[1]} are both for bus "
                f"{network.buses.ids[use.target.bus]}. Add them up, remove one, or choose with "
                "--profile-column."
            )
    return None


def _title_doubt(table: NumberTable, uses: list[Use], network: Network) -> str | None:
    """A row `Bus,18` or `Site,18` over a lone column may head it, or only say where it was read."""
    active = [use for use in uses if not use.column.is_reactive]
    if len(active) != 1 or active[0].column.unusable():
        return None
    column, target, ids = active[0].column, active[0].target, network.buses.ids
    is_small = column.unit in ACTIVE and not _is_network_sized(column, network)
    if target is None:
        what, _, bus = table.titles[-1].rpartition(" ") if table.titles else ("", "", "")
        is_share = column.unit in PER_UNIT_IN and not words.says(what, _WHOLE_NETWORK)
        is_headed = not column.name and bus in ids and words.only_says(what, words.SERIES)
        if not (is_headed and (is_small or is_share)):
            return None
        return (
            f"the title {quoted(table.titles[-1])} may mean bus {bus}, or the whole network. Head "
            f"the column '{bus} ({column.unit})' for the bus, or give --profile-column "
            f"{letters(column.index)} for the whole network."
        )
    if len(column.parts) != 2 or column.parts[0] != ids[target.bus] or column.runs_across:
        return None
    names_another = split_heading(column.parts[1])[0] in set(ids) - {ids[target.bus]}
    if not names_another and (is_small or (column.unit is None and not _may_multiply(column))):
        return None
    return (
        f"the row above column {quoted(column.parts[1])} may say that it is bus "
        f"{ids[target.bus]}'s load, or be only a title. Give --profile-headings bus for that bus, "
        "or else remove the row."
    )


def _may_multiply(column: Column) -> bool:
    return bool(np.nanmedian(np.abs(column.values)) <= LARGEST_MULTIPLIER)


def _mixed_doubt(uses: list[Use]) -> str | None:
    if len({use.role for use in uses}) > 1:
        return "some columns are for the whole network and some for a bus. Use one kind only."
    return None if uses else "no column is in use. Choose the one that is the load."


def _with_units(uses: list[Use], chosen: dict[Column, ColumnChoice], unit: str | None) -> list[Use]:
    """A column of reactive power with no unit of its own has that of its active power."""
    free = [
        use
        for use in uses
        if use.role != "class" and not (use.source in chosen and chosen[use.source].unit)
    ]
    given = dict(
        zip((use.source for use in free), with_unit([u.column for u in free], unit), strict=True)
    )
    uses = [replace(use, column=given.get(use.source, use.column)) for use in uses]
    active = {use.target: use.column.unit for use in uses if not use.column.is_reactive}
    return [
        replace(
            use,
            column=replace(
                use.column, unit=reactive_like(use.column.unit or active.get(use.target))
            ),
        )
        if use.column.is_reactive and not (use.source in chosen and chosen[use.source].unit)
        else use
        for use in uses
    ]
