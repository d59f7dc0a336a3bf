"""The network, its loads and its rules: all that every lane meets alike."""

from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

import numpy as np

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.settings import given
from tieline.engine.core.randomness import Perlin
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import TableChoices, choices_in
from tieline.engine.grid.edits import with_edits
from tieline.engine.grid.flow.look_ahead import LookAhead
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.grid.series.gradual import Gradual, Tables
from tieline.engine.problems.reconfiguration.coming_loads import ComingLoads
from tieline.engine.problems.reconfiguration.control.foresight import Foresight
from tieline.engine.problems.reconfiguration.control.protocol import Context
from tieline.engine.problems.reconfiguration.events import ScaleGeneration
from tieline.engine.problems.reconfiguration.lane import NetworkLane
from tieline.engine.problems.reconfiguration.loads import LoadModel
from tieline.engine.problems.reconfiguration.observer import Observer
from tieline.engine.problems.reconfiguration.plant.rules import first_rules, rules_after
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkSetup
from tieline.engine.problems.reconfiguration.settings import NetworkSettings

if TYPE_CHECKING:
    from tieline.engine.files.tables.preview import Previewer
    from tieline.engine.grid.series.demand import Demand

DEFAULT_NETWORK = "135b8f"
DEFAULT_ROUNDS = 400
DEFAULT_ROUND_S = 900.0
DEFAULT_NOISE_AMPLITUDE = 0.3
DEFAULT_NOISE_PERIOD_ROUNDS = 30.0


class NetworkWorld:
    def __init__(
        self, settings: NetworkSettings, planned: tuple[Event, ...], round_s: float | None = None
    ) -> None:
        """With `round_s`, the rounds are that long, whatever the step of the tables."""
        network = network_of(settings)
        tables = _tables(settings, network)
        amplitude = given(settings.noise.amplitude, 0.0 if tables else DEFAULT_NOISE_AMPLITUDE)
        period_rounds = given(settings.noise.period, DEFAULT_NOISE_PERIOD_ROUNDS)
        perlin = Perlin(settings.seed, "loads", len(network.buses), period_rounds)
        self.setup = _setup(settings, network, tables, amplitude)
        if _has_no_generation(planned):
            self.setup = replace(self.setup, warnings=())
        played: Tables | None = tables
        if round_s is not None:
            played = tables and Gradual(tables, round_s / self.setup.round_s)
            self.step_s, self.setup = self.setup.round_s, replace(self.setup, round_s=round_s)
        self.rules = first_rules(network, settings)
        self.solver = solver = solver_for(network, settings.solver)
        look_ahead = LookAhead(solver, len(network.buses))
        self.observer = Observer(look_ahead)
        self._coming = ComingLoads(look_ahead, self.setup.rounds)
        self._loads = LoadModel(self.setup, played, perlin, amplitude)
        self.context = Context(
            network=network,
            seed=settings.seed,
            stream="",
            rounds=self.setup.rounds,
            round_s=self.setup.round_s,
            foresight=Foresight(self.setup, self._loads, planned, solver, settings.seed),
        )

    def lane(self, algorithm: str) -> NetworkLane:
        return NetworkLane(self.context, self.observer, algorithm, self.rules.movable)

    def apply(self, event: Event) -> None:
        self._coming.forget()
        self._loads.apply(event)
        self.rules = rules_after(event, self.rules, self.setup.network)

    def reveal(self, round_number: int) -> NetworkConditions:
        load_kva, demand_kva = self._coming.take(round_number, self._loads)
        return NetworkConditions(
            round=round_number,
            noise_amplitude=self._loads.noise.amplitude,
            load_kva=load_kva,
            demand_kva=demand_kva,
            rules=self.rules,
        )


def network_of(settings: NetworkSettings) -> Network:
    """With the study's edits."""
    return with_edits(load_network(given(settings.network, DEFAULT_NETWORK)), settings.edits)


def _tables(settings: NetworkSettings, network: Network) -> "Demand | None":
    if settings.profile is None and not settings.generation:
        return None
    from tieline.engine.grid.series.demand import read_demand

    is_file = isinstance(settings.profile, Document)
    return read_demand(
        network.unedited or network,  # so that an edit does not have the tables read again
        settings.profile,
        choices_in(settings, "profile") if is_file else TableChoices(),
        settings.generation,
        settings.generation_unit,
        _start(settings),
        settings.rounds,
    )


def _start(settings: NetworkSettings) -> datetime | None:
    return None if settings.start is None else datetime.fromisoformat(settings.start)


def previewer(settings: NetworkSettings) -> "Previewer":
    from tieline.engine.grid.profiles.preview import profile_previewer

    assert isinstance(settings.profile, Document)
    network = load_network(given(settings.network, DEFAULT_NETWORK))
    return profile_previewer(settings.profile, network)


def _setup(
    settings: NetworkSettings, network: Network, tables: "Demand | None", amplitude: float
) -> NetworkSetup:
    rounds, round_s, start = DEFAULT_ROUNDS, DEFAULT_ROUND_S, _start(settings)
    start_hour = None if start is None else start.hour + start.minute / 60
    peak_kva, notes = np.abs(network.buses.load_kva), network.notes
    if tables is not None:
        timing, peak_kva, notes = tables.schedule, tables.peak_kva, (*notes, *tables.notes)
        rounds, round_s = timing.rounds, given(timing.round_s, round_s)
        start, start_hour = timing.start, timing.start_hour
        if given(settings.rounds, rounds) > rounds:
            notes += (f"The run is longer than the profile's {rounds:,} rounds, so it repeats.",)
    if settings.start_hour is not None:
        start_hour = settings.start_hour
        start = start and datetime.combine(start, time()) + timedelta(hours=start_hour)
    return NetworkSetup(
        rounds=given(settings.rounds, rounds),
        round_s=round_s if settings.round_minutes is None else 60.0 * settings.round_minutes,
        size=len(network.buses),
        notes=notes,
        network=network,
        demand_scale_kva=float(peak_kva.max()) * (1.0 + amplitude) or 1.0,
        start_hour=given(start_hour, 0.0),
        start=start,
        has_profile=tables is not None,
        has_clock=start_hour is not None,
        warnings=() if tables is None else tables.warnings,
    )


def _has_no_generation(planned: tuple[Event, ...]) -> bool:
    scalings = [event for event in planned if isinstance(event, ScaleGeneration)]
    return any(each.round == 1 for each in scalings) and not any(each.factor for each in scalings)
