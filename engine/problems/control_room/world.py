"""The network, its devices and its loads: all that every desk meets alike."""

import numpy as np

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.settings import given
from tieline.engine.core.randomness import Perlin
from tieline.engine.grid.edits import with_edits
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.problems.control_room.events import Fault, PlannedOutage
from tieline.engine.problems.control_room.lane import RoomLane
from tieline.engine.problems.control_room.plant.devices import equipped
from tieline.engine.problems.control_room.plant.zones import Zones
from tieline.engine.problems.control_room.rounds import RoomConditions, RoomSetup
from tieline.engine.problems.control_room.settings import ROUND_S, RoomSettings
from tieline.engine.problems.reconfiguration.events import LoadCurve
from tieline.engine.problems.reconfiguration.loads import LoadModel

DEFAULT_NETWORK = "town"
DEFAULT_ROUNDS = 480
DEFAULT_START_HOUR = 9.0
_NOISE_PERIOD_ROUNDS = 60.0


class RoomWorld:
    def __init__(self, settings: RoomSettings, planned: tuple[Event, ...]) -> None:
        network = load_network(given(settings.network, DEFAULT_NETWORK))
        network.check_balanced("the control room")
        network = with_edits(network, settings.edits)
        network, devices = equipped(network, settings.devices or ())
        self._settings = settings
        self.setup = RoomSetup(
            rounds=given(settings.rounds, DEFAULT_ROUNDS),
            round_s=ROUND_S,
            size=len(network.buses),
            notes=network.notes,
            network=network,
            demand_scale_kva=float(np.abs(network.buses.load_kva).max()) or 1.0,
            start_hour=given(settings.start_hour, DEFAULT_START_HOUR),
            zones=Zones(network, devices),
        )
        self._curve = LoadCurve(factors=(1.0,))
        self.solver = solver_for(network)
        period_rounds = given(settings.noise.period, _NOISE_PERIOD_ROUNDS)
        perlin = Perlin(settings.seed, "loads", len(network.buses), period_rounds)
        self._loads = LoadModel(self.setup, None, perlin, given(settings.noise.amplitude, 0.0))

    def lane(self, algorithm: str) -> RoomLane:
        return RoomLane(self.setup, self._settings, self.solver, algorithm)

    def apply(self, event: Event) -> None:
        if isinstance(event, Fault | PlannedOutage):
            for line in (event.line, *(event.elsewhere if isinstance(event, Fault) else ())):
                self.setup.zones.line_named(line)
        if isinstance(event, LoadCurve):  # kept apart from the loads, so that it can be forecast
            self._curve = event
        else:
            self._loads.apply(event)

    def reveal(self, round_number: int) -> RoomConditions:
        load_kva, demand_kva = self._loads.at(round_number)
        return RoomConditions(
            round=round_number,
            noise_amplitude=self._loads.noise.amplitude,
            base_kva=load_kva,
            generation_kva=load_kva - demand_kva,
            curve=self._curve,
        )
