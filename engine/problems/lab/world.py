"""What the two lab problems share: their defaults, their events and their noise."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeVar

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.contract.events import Burst, Event, SetNoise
from tieline.engine.core.contract.problem import Problem, World
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import InputError, Refused, unknown
from tieline.engine.core.noise import NoiseLevel
from tieline.engine.core.randomness import Perlin
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.problems.lab.algorithms import LabAlgorithm
from tieline.engine.problems.lab.lane import Game, LabLane
from tieline.engine.problems.lab.rounds import LabSetup
from tieline.engine.problems.lab.settings import LabSettings

DEFAULT_NETWORK = "33b1f"
DEFAULT_ROUNDS = 400
DEFAULT_AMPLITUDE = 0.3
DEFAULT_PERIOD_ROUNDS = 30.0
DEFAULT_ROUND_MINUTES = 15.0
_Settings = TypeVar("_Settings", bound=LabSettings)


def lab_problem(
    problem_id: str,
    name: str,
    algorithms: Mapping[str, LabAlgorithm],
    default_lanes: tuple[str, ...],
    members_column: str,
    settings_class: type[_Settings],
    world: Callable[[_Settings, Network], World],
) -> Problem:
    def build(settings: _Settings, planned: tuple[Event, ...]) -> World:
        if settings.profile is not None:
            raise InputError(
                f"{problem_id} takes no load profile. Remove it, or change the problem."
            )
        return world(settings, load_network(given(settings.network, DEFAULT_NETWORK)))

    return Problem(
        id=problem_id,
        name=name,
        algorithms=algorithms,
        default_lanes=default_lanes,
        settings=settings_class,
        csv_columns=("value", "optimum"),
        members_column=members_column,
        build=build,
    )


def lab_setup(
    settings: LabSettings,
    network: Network,
    elements: Literal["buses", "lines"],
    crew: Ints | None = None,
) -> LabSetup:
    return LabSetup(
        rounds=given(settings.rounds, DEFAULT_ROUNDS),
        round_s=60.0 * given(settings.round_minutes, DEFAULT_ROUND_MINUTES),
        size=len(network.buses),
        notes=network.notes,
        network=network,
        elements=elements,
        crew=crew,
    )


def perlin(settings: LabSettings, stream: str, size: int) -> Perlin:
    return Perlin(settings.seed, stream, size, given(settings.noise.period, DEFAULT_PERIOD_ROUNDS))


def wobble(amplitude: float | Floats, noise: Floats) -> Floats:
    """Multipliers about 1, never negative."""
    return np.maximum(0.0, 1.0 + amplitude * noise)


class LabWorld:
    """A world but for `reveal`. Its noise level has an amplitude for each bus."""

    def __init__(self, settings: LabSettings, game: Game) -> None:
        self._game = game
        self._level = NoiseLevel(given(settings.noise.amplitude, DEFAULT_AMPLITUDE))

    @property
    def setup(self) -> LabSetup:
        return self._game.setup

    def lane(self, algorithm: str) -> LabLane:
        return LabLane(self._game, algorithm)

    def apply(self, event: Event) -> None:
        if isinstance(event, SetNoise):
            self._level.amplitude = event.amplitude
        elif isinstance(event, Burst):
            self._level.add(event, 1.0 if event.buses is None else self._reach(event.buses))

    def _reach(self, bus_ids: tuple[str, ...]) -> Floats:
        buses = self.setup.network.buses
        reach = np.zeros(len(buses))
        for bus_id in bus_ids:
            if bus_id not in buses.index:
                raise Refused(unknown("bus", bus_id, buses.ids))
            reach[buses.index[bus_id]] = 1.0
        return reach
