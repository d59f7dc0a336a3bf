"""The network, its loads and its rules: all that every lane meets alike."""

from typing import TYPE_CHECKING

import numpy as np

from tieline.engine.core.events import Event
from tieline.engine.core.randomness import Perlin
from tieline.engine.core.settings import given
from tieline.engine.files.tables.choices import choices_in
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.control.foresight import Foresight
from tieline.engine.problems.reconfiguration.control.protocol import Context
from tieline.engine.problems.reconfiguration.lane import NetworkLane
from tieline.engine.problems.reconfiguration.loads import LoadModel
from tieline.engine.problems.reconfiguration.observer import Observer
from tieline.engine.problems.reconfiguration.plant.rules import first_rules, rules_after
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkSetup
from tieline.engine.problems.reconfiguration.settings import NetworkSettings

if TYPE_CHECKING:
    from tieline.engine.files.tables.preview import Previewer
    from tieline.engine.grid.profiles.load_profile import Profile

DEFAULT_NETWORK = "135b8f"
DEFAULT_ROUNDS = 400
DEFAULT_ROUND_S = 900.0
DEFAULT_NOISE_AMPLITUDE = 0.3
DEFAULT_NOISE_PERIOD_ROUNDS = 30.0


class NetworkWorld:
    def __init__(self, settings: NetworkSettings, planned: tuple[Event, ...]) -> None:
        network = load_network(given(settings.network, DEFAULT_NETWORK))
        profile = _profile(settings, network)
        amplitude = given(settings.noise.amplitude, 0.0 if profile else DEFAULT_NOISE_AMPLITUDE)
        period_rounds = given(settings.noise.period, DEFAULT_NOISE_PERIOD_ROUNDS)
        perlin = Perlin(settings.seed, "loads", len(network.buses), period_rounds)
        self.setup = _setup(settings, network, profile, amplitude)
        self._rules = first_rules(network, settings)
        solver = solver_for(network, settings.solver)
        self.observer = Observer(solver)
        self._loads = LoadModel(self.setup, profile, perlin, amplitude)
        self.context = Context(
            network=network,
            seed=settings.seed,
            stream="",
            rounds=self.setup.rounds,
            round_s=self.setup.round_s,
            foresight=Foresight(self.setup, self._loads, planned, solver, settings.seed),
        )

    def lane(self, algorithm: str) -> NetworkLane:
        return NetworkLane(self.context, self.observer, algorithm, self._rules.movable)

    def apply(self, event: Event) -> None:
        self._loads.apply(event)
        self._rules = rules_after(event, self._rules, self.setup.network)

    def reveal(self, round_number: int) -> NetworkConditions:
        load_kva, demand_kva = self._loads.at(round_number)
        return NetworkConditions(
            round=round_number,
            noise_amplitude=self._loads.noise.amplitude,
            load_kva=load_kva,
            demand_kva=demand_kva,
            rules=self._rules,
        )


def _profile(settings: NetworkSettings, network: Network) -> "Profile | None":
    if settings.profile is None:
        return None
    from tieline.engine.grid.profiles.load_profile import read_profile

    return read_profile(settings.profile, network, choices_in(settings, "profile"))


def previewer(settings: NetworkSettings) -> "Previewer":
    from tieline.engine.grid.profiles.preview import profile_previewer

    assert settings.profile is not None
    network = load_network(given(settings.network, DEFAULT_NETWORK))
    return profile_previewer(settings.profile, network)


def _setup(
    settings: NetworkSettings, network: Network, profile: "Profile | None", amplitude: float
) -> NetworkSetup:
    rounds, round_s, start_hour = DEFAULT_ROUNDS, DEFAULT_ROUND_S, 0.0
    peak_kva, notes = np.abs(network.buses.load_kva), network.notes
    if profile is not None:
        rounds, peak_kva, notes = profile.rounds, profile.peak_kva, (*notes, *profile.notes)
        round_s, start_hour = given(profile.round_s, round_s), given(profile.start_hour, start_hour)
        if given(settings.rounds, rounds) > rounds:
            notes += (f"The run is longer than the profile's {rounds:,} rounds, so it repeats.",)
    return NetworkSetup(
        rounds=given(settings.rounds, rounds),
        round_s=round_s if settings.round_minutes is None else 60.0 * settings.round_minutes,
        size=len(network.buses),
        notes=notes,
        network=network,
        demand_scale_kva=float(peak_kva.max()) * (1.0 + amplitude) or 1.0,
        start_hour=given(settings.start_hour, start_hour),
    )
