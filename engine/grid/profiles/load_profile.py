"""A load profile: each bus's load in each round, from a user's table."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared, frozen
from tieline.engine.core.errors import InputError, counted, listed
from tieline.engine.files.documents import Document
from tieline.engine.files.tables import words
from tieline.engine.files.tables.choices import InDoubt, TableChoices, first_reading_or_raise
from tieline.engine.files.tables.number_table import Hints, NumberTable, naming, read_table
from tieline.engine.files.tables.series import hints_from
from tieline.engine.files.tables.times.timeline import RowTimes
from tieline.engine.files.tables.units import ACTIVE, ENERGY
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.first_reading import as_first_read
from tieline.engine.grid.profiles.roles import Roles, Use, find_roles
from tieline.engine.grid.profiles.sizes import (
    Doubt,
    percent_doubt,
    size_doubt,
    with_assumed_units,
)
from tieline.engine.grid.profiles.spread import Spread, spread_of

_TINY_SHARE = 0.02
_NO_CHOICES = TableChoices()
_NET = frozenset(("net", "netto", "nette", "neta", "residual", "residuallast", "nettolast"))


@dataclass(frozen=True, eq=False)
class Profile(Shared):
    values: Floats
    """A row for each round, and a column for each of the file's that is used."""
    units: tuple[str | None, ...]
    """What each of those columns was read in."""
    spread: Spread
    round_s: float | None
    start_hour: float | None
    start_date: date | None
    """Of the first round, where the file leaves no doubt of it."""
    notes: tuple[str, ...]
    """The first says how it was read, and what came of it."""
    total_kw: Floats
    """The whole network's load in each round."""
    timeline: RowTimes | None
    is_net: Mask
    """The buses whose load the table seems to give net of generation."""

    @property
    def rounds(self) -> int:
        return len(self.values)

    def load_kva(self, round_number: int) -> Complexes:
        """Rounds count from 1, and start again past the end."""
        return frozen(self.spread.load_kva(self.values[(round_number - 1) % self.rounds]))

    @cached_property
    def peak_kva(self) -> Floats:
        """Each bus's largest apparent load, over the rounds where some column peaks or dips."""
        extremes = np.union1d(self.values.argmax(axis=0), self.values.argmin(axis=0))
        peak_kva = np.zeros(len(self.spread.fixed_kva))
        for row in extremes:
            np.maximum(peak_kva, np.abs(self.load_kva(row + 1)), out=peak_kva)
        return frozen(peak_kva)


@lru_cache(maxsize=2)
def read_profile(
    document: Document, network: Network, choices: TableChoices = _NO_CHOICES
) -> Profile:
    """A table that is not in doubt reads the same in a saved study as on its own."""
    with naming(document):
        try:
            table = read_table(document, profile_hints(network, choices))
            strict = replace(choices, as_first_read=False)
            return _with_choices(table, document.name, network, strict)
        except InputError as refusal:
            return first_reading_or_raise(
                refusal, choices, document.name, lambda: _first_profile(document, network)
            )


def _with_choices(
    table: NumberTable, name: str, network: Network, choices: TableChoices
) -> Profile:
    return profile_from(table, find_roles(table, network, choices), name, network, choices)


def _first_profile(document: Document, network: Network) -> Profile | None:
    hints = replace(profile_hints(network, _NO_CHOICES), is_literal=True)
    with suppress(InputError):
        table = read_table(document, hints)
        if _periods_doubt(table, network, _NO_CHOICES):
            table = read_table(document, replace(hints, periods_across=False))
        if first := as_first_read(table, network):
            return _with_choices(first[0], document.name, network, first[1])
    return None


def profile_hints(network: Network, choices: TableChoices) -> Hints:
    return hints_from(choices, {*network.buses.ids, *network.buses.names} - {""})


def profile_from(
    table: NumberTable, roles: Roles, file_name: str, network: Network, choices: TableChoices
) -> Profile:
    def settle(doubt: Doubt | None) -> None:
        if doubt and not (doubt.is_mild and choices.as_first_read):
            raise InDoubt(doubt.message)

    if doubt := _periods_doubt(table, network, choices) or roles.doubt:
        raise InDoubt(doubt)
    base_kw, is_scaled = float(network.buses.load_kva.real.sum()), choices.peak_kw is not None
    uses, unit_doubt = with_assumed_units(roles.uses, base_kw, file_name, is_scaled)
    settle(unit_doubt)
    has_chosen_unit = choices.unit or any(choice.unit for choice in choices.columns)
    if not (has_chosen_unit or is_scaled):
        settle(percent_doubt(uses))
    steps = table.steps()
    values, filled = table.in_rounds([use.column for use in uses], steps)
    notes = [*table.notes, *roles.notes, *_notes_on(uses, network)]
    if overruled := [
        u.column.label
        for u in uses
        if u.source.unit in ACTIVE and u.column.unit != u.source.unit and has_chosen_unit
    ]:
        notes.append(f"The chosen unit is used in place of the file's own in {listed(overruled)}.")
    spread = spread_of(uses, network, steps.round_s, notes)
    if choices.peak_kw is not None:
        spread = spread.scaled(_factor_to(choices.peak_kw, spread, values))
    total_kw = spread.total_kw(values)
    if not is_scaled:
        settle(size_doubt(total_kw, base_kw, by_bus=uses[0].role == "bus"))
    warnings = []
    if not is_scaled and np.abs(total_kw).max() < _TINY_SHARE * base_kw:
        warnings.append("That is very little load. To scale it up, give --profile-peak KW.")
    reading = _reading(uses, roles.uses, float(total_kw.max()), base_kw, is_scaled)
    notes = [reading, *warnings, *notes, *filled, *steps.notes]
    timeline = table.timeline
    return Profile(
        values=frozen(values),
        units=tuple(use.column.unit for use in uses),
        spread=spread,
        round_s=steps.round_s,
        start_hour=timeline.start_hour if timeline else None,
        start_date=timeline.start_date if timeline else None,
        notes=tuple(f"{file_name}: {note}" for note in notes),
        total_kw=frozen(total_kw),
        timeline=timeline,
        is_net=_net_buses(uses, network),
    )


def _net_buses(uses: list[Use], network: Network) -> Mask:
    is_net = np.zeros(len(network.buses), bool)
    for use in uses:
        column = use.column
        if use.role != "class" and not column.is_reactive:
            looks_net = words.says(column.name, _NET) or bool((column.values < 0).any())
            is_net[slice(None) if use.target is None else use.target.bus] |= looks_net
    return frozen(is_net)


def _periods_doubt(table: NumberTable, network: Network, choices: TableChoices) -> str | None:
    """Headings `1` to `24` may be a day's hours, or all the buses of a network of that size."""
    headings, buses = set(table.numbered_across), network.buses
    loaded = {buses.ids[bus] for bus in np.flatnonzero(buses.load_kva)}
    if choices.headings or not headings or not loaded <= headings <= set(buses.ids):
        return None
    return (
        f"headings {listed(table.numbered_across, 3)} may be the periods of a day, or buses. "
        "Say which with --profile-headings time or --profile-headings bus."
    )


def _factor_to(peak_kw: float, spread: Spread, values: Floats) -> float:
    fixed_kw = float(spread.fixed_kva.real.sum())
    moving_kw = float(spread.total_kw(values).max()) - fixed_kw
    if moving_kw < 1e-12:
        raise InputError("its load is never above zero, so it has no peak to scale.")
    if peak_kw <= fixed_kw:
        raise InputError(
            f"the buses with no column draw {fixed_kw:,.0f} kW, so the network's peak cannot be "
            f"{peak_kw:,.0f} kW. Give a higher peak."
        )
    return (peak_kw - fixed_kw) / moving_kw


def _notes_on(uses: list[Use], network: Network) -> list[str]:
    notes = []
    if buses := {use.target.bus for use in uses if use.target}:
        if kept := len(set(np.flatnonzero(network.buses.load_kva).tolist()) - buses):
            notes.append(f"Loaded buses with no column keep their base load: {kept:,} of them.")
        if sources := [
            network.buses.ids[use.target.bus]
            for use in uses
            if use.target
            and use.target.bus in network.sources.bus
            and np.nan_to_num(use.column.values).any()
        ]:
            notes.append(f"Load at a source flows through no line: bus {listed(sources)}.")
    if any(use.column.unit in ENERGY for use in uses):
        notes.append("Energy in each step is converted to the step's mean power.")
    return notes


def _reading(
    uses: list[Use], stated: list[Use], peak_kw: float, base_kw: float, is_scaled: bool
) -> str:
    """`Column 'load' is read as MW for the whole network; the peak is 3,300 kW, 0.89 of …`"""
    units = dict.fromkeys(use.column.unit or "" for use in uses)
    how = " and ".join({"pu": "multipliers", "%": "percentages"}.get(unit, unit) for unit in units)
    targets = {use.target for use in uses if use.target}
    if uses[0].role == "class":
        where = "each class of load"
    elif not targets:
        where = "the whole network"
    elif any(target.load is not None for target in targets):
        where = counted(len(targets), "load", "loads")
    else:
        where = counted(len(targets), "bus", "buses")
    if len(uses) > 1:
        what = f"{len(uses):,} columns are"
    else:
        what = f"Column {uses[0].column.label} is" if uses[0].column.heading else "The table is"
    is_assumed = any(use.column.unit is None for use in stated)
    if is_scaled and uses[0].role == "total" and uses[0].column.unit != stated[0].column.unit:
        how, is_assumed = "a shape", False
    remark = (", as no unit is given" if is_assumed else "") + (", and scaled" if is_scaled else "")
    peak = f"{peak_kw:,.0f}" if abs(peak_kw) >= 100 else f"{peak_kw:.3g}"
    ratio = peak_kw / base_kw if base_kw > 0 else None
    share = (
        ""
        if ratio is None
        else f", {ratio:{'.2f' if abs(ratio) >= 0.1 else '.2g'}} of the base load"
    )
    return f"{what} read as {how} for {where}{remark}; the peak is {peak} kW{share}."
