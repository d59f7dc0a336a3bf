"""A study's load and generation in each round, from all of its tables together."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Literal

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Shared
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import TableChoices
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.load_profile import Profile, read_profile
from tieline.engine.grid.series.clock import Placed, Schedule, SteppedTable, local_times_s, schedule
from tieline.engine.grid.series.generation import Generation, read_generation
from tieline.engine.grid.series.saved import saved_table

_MUCH_GENERATION = 0.1
"""As a share of the mean load."""


@dataclass(frozen=True, eq=False)
class Demand(Shared):
    network: Network
    schedule: Schedule
    load: Placed | None
    generation: tuple[Placed, ...]
    fixed_generation_kva: Complexes
    peak_kva: Floats
    """About the largest load, or output of a table, at each bus."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    """Why the figures may mislead, for as long as the network's generation is in force."""

    def load_kva(self, round_number: int) -> Complexes:
        if self.load is None:
            return self.network.buses.load_kva
        return self.load.series.spread.load_kva(self.load.values_in(round_number))

    def generation_kva(self, round_number: int) -> Complexes:
        """With storage, whose charging is negative."""
        output_kva = self.fixed_generation_kva
        for table in self.generation:
            output_kva = output_kva + table.series.spread.load_kva(table.values_in(round_number))
        return output_kva


@dataclass(frozen=True, eq=False)
class _Loads:
    profile: Profile
    series: SteppedTable


def read_demand(
    network: Network,
    profile: Document | Literal["network"] | None,
    choices: TableChoices,
    generation_files: tuple[Document, ...] = (),
    generation_unit: str | None = None,
    start: datetime | None = None,
    rounds: int | None = None,
) -> Demand:
    is_saved = profile == "network"
    if is_saved and not network.saved_profiles:
        raise InputError(
            f"{network.name} has no profiles saved inside it, as a SimBench JSON file has. Give "
            "--profile a file of loads."
        )
    has_loads = isinstance(profile, Document) or (is_saved and "load" in network.saved_profiles)
    loads = _read_loads(profile, network, choices) if has_loads else None
    generation = read_generation(generation_files, network, generation_unit, is_saved)
    tables = [*([loads.series] if loads else []), *generation.tables]
    if not tables:
        names = " or ".join(file.name for file in generation_files) or "its saved profiles"
        raise InputError(f"nothing in {network.name} follows {names}. Give a table that it uses.")
    timing = schedule(tables, start, rounds)
    if loads and timing.start_hour is None:
        timing = replace(timing, start_hour=loads.profile.start_hour)
    load_peak_kva = loads.profile.peak_kva if loads else np.abs(network.buses.load_kva)
    return Demand(
        network=network,
        schedule=timing,
        load=timing.placed[0] if loads else None,
        generation=timing.placed[bool(loads) :],
        fixed_generation_kva=generation.fixed_kva,
        peak_kva=np.maximum(load_peak_kva, _peak_output_kva(generation)),
        notes=(*(loads.series.notes if loads else ()), *generation.notes, *timing.notes),
        warnings=_warnings(loads, generation, network) if loads else (),
    )


@lru_cache(maxsize=2)
def _read_loads(source: Document | str, network: Network, choices: TableChoices) -> _Loads:
    document = source if isinstance(source, Document) else saved_table(network, "load")
    profile = read_profile(document, network, choices)
    series = SteppedTable(
        name=document.name,
        values=profile.values,
        spread=profile.spread,
        step_s=profile.round_s,
        local_s=local_times_s(profile.timeline, profile.round_s, profile.rounds),
        is_dated=bool(profile.round_s and profile.start_date),
        notes=profile.notes,
    )
    return _Loads(profile, series)


def _peak_output_kva(generation: Generation) -> Floats:
    peak_kva = np.zeros(len(generation.fixed_kva))
    for table in generation.tables:
        peaks, spread = np.maximum(table.values.max(0), -table.values.min(0)), table.spread
        np.add.at(peak_kva, spread.bus, peaks[spread.column] * np.abs(spread.weight_kva))
    return peak_kva


def _warnings(loads: _Loads, generation: Generation, network: Network) -> tuple[str, ...]:
    fixed_kw = np.abs(generation.fixed_kva.real)
    generates = fixed_kw > 1e-6
    for table in generation.tables:
        generates[table.spread.bus] = True
    warnings = []
    if (generates & loads.profile.is_net).any():
        warnings.append(
            f"{loads.series.name} looks like load net of generation, and the network's generation "
            "is subtracted from it again, so these figures may be far out. Give the load before "
            "generation, or scale generation to 0."
        )
    still_kw = float(fixed_kw[~loads.profile.is_net].sum())
    if still_kw > max(1e-6, _MUCH_GENERATION * float(np.abs(loads.profile.total_kw).mean())):
        own = ", or use the network's own (--profile network)" if network.saved_profiles else ""
        warnings.append(
            f"The load follows a profile, but {still_kw:,.0f} kW of generation stays fixed day and "
            "night, so these figures may be far out. Give it a profile too "
            f"(--generation FILE){own}."
        )
    return tuple(warnings)
