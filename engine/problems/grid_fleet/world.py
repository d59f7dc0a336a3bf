"""The two worlds on one clock, with the fleet's baseline taken out of the network's load."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tieline.engine.core.arrays import frozen
from tieline.engine.core.contract.events import Burst, Event
from tieline.engine.core.contract.settings import Noise, given
from tieline.engine.problems.demand_response import world as fleet_world
from tieline.engine.problems.demand_response.fleet import ROUND_S
from tieline.engine.problems.demand_response.setpoint import FadingSine
from tieline.engine.problems.grid_fleet.lane import GridFleetLane
from tieline.engine.problems.grid_fleet.placement import Placement, usual_size
from tieline.engine.problems.grid_fleet.rounds import GridFleetConditions, GridFleetSetup
from tieline.engine.problems.grid_fleet.settings import GridFleetSettings
from tieline.engine.problems.reconfiguration.world import DEFAULT_ROUND_S, NetworkWorld, network_of

if TYPE_CHECKING:
    from tieline.engine.files.tables.preview import Previewer

_LOAD_NOISE_PERIOD_ROUNDS = DEFAULT_ROUND_S / ROUND_S
_MUCH_ADDED_LOAD = 0.01
"""As a share of the network's."""


class GridFleetWorld:
    def __init__(self, settings: GridFleetSettings, planned: tuple[Event, ...]) -> None:
        has_table = settings.signal or settings.profile or settings.generation
        amplitude = given(settings.noise.amplitude, 0 if has_table else FadingSine.noise_amplitude)
        load_noise = Noise(amplitude, given(settings.noise.period, _LOAD_NOISE_PERIOD_ROUNDS))
        self._grid = grid = NetworkWorld(
            replace(settings, noise=load_noise, rounds=None), planned, ROUND_S
        )
        network = grid.setup.network
        network.check_balanced("a fleet of air conditioners")
        self._rooms = rooms = fleet_world.FleetWorld(
            replace(
                settings,
                loads=settings.loads or usual_size(network),
                noise=replace(settings.noise, amplitude=amplitude),
            )
        )
        self._switching = settings.switching
        self._placement = placement = Placement.of(network, rooms.fleet, settings.seed)
        review_s = 60 * given(settings.round_minutes, DEFAULT_ROUND_S / 60)
        grid.context = replace(
            grid.context,
            rounds=rooms.setup.rounds,
            rounds_per_decision=max(1, round(review_s / ROUND_S)),
        )
        joined: dict[str, Any] = {
            "size": grid.setup.size + rooms.setup.size,
            "notes": (*grid.setup.notes, *self._table_notes(), *rooms.setup.notes),
            "warnings": (*grid.setup.warnings, *self._warnings()),
            "rounds": rooms.setup.rounds,
            "placement": placement,
            "decision_s": grid.context.rounds_per_decision * ROUND_S,
        }
        self.setup = GridFleetSetup(**(_values(rooms.setup) | _values(grid.setup) | joined))

    def lane(self, algorithm: str) -> GridFleetLane:
        grid = self._grid
        switches = grid.lane(self._switching)
        return GridFleetLane(
            algorithm, self._rooms.fleet, self._placement, switches, grid.context, grid.solver
        )

    def apply(self, event: Event) -> None:
        """The network goes first, since only it refuses events. A burst at named buses leaves the
        setpoint alone."""
        self._grid.apply(event)
        if not (isinstance(event, Burst) and event.buses is not None):
            self._rooms.apply(event)

    def reveal(self, round_number: int) -> GridFleetConditions:
        loads, demand = self._grid.reveal(round_number), self._rooms.reveal(round_number)
        replaced_kva = self._placement.replaced_kva(loads.load_kva)
        return GridFleetConditions(
            **vars(demand),
            load_kva=frozen(loads.load_kva - replaced_kva),
            demand_kva=frozen(loads.demand_kva - replaced_kva),
            rules=loads.rules,
        )

    def _table_notes(self) -> list[str]:
        grid = self._grid
        if not grid.setup.has_profile:
            return []
        steps, held = self._rooms.setup.rounds * ROUND_S / grid.step_s, grid.setup.rounds
        return [
            f"A round lasts {ROUND_S:g} s, so the run covers {steps:,.1f} of the profile's "
            f"{held:,} steps, along straight lines between them."
            + " After the last, it heads back to the first."
            * (steps > held - 1)
        ]

    def _warnings(self) -> list[str]:
        network = self._grid.setup.network
        base_kw = np.maximum(network.buses.load_kva.real, 0.0)
        added_kw = float(np.maximum(self._placement.replaced_kw - base_kw, 0.0).sum())
        if added_kw <= _MUCH_ADDED_LOAD * base_kw.sum():
            return []
        return [
            f"The fleet's baseline is more than the base load of some buses, so it adds "
            f"{added_kw:,.1f} kW to the {base_kw.sum():,.1f} kW of {network.name}. Use fewer "
            "loads to keep the demand as it was."
        ]


def previewer(settings: GridFleetSettings) -> "Previewer":
    loads = settings.loads or usual_size(network_of(settings))
    return fleet_world.previewer(replace(settings, loads=loads))


def _values(record: Any) -> dict[str, Any]:
    return {each.name: getattr(record, each.name) for each in fields(record)}
