"""A frame of the fleet on a network, under its own types."""

from typing import TypeAlias

from tieline.engine.problems.grid_fleet.rounds import (
    GridFleetConditions,
    GridFleetRound,
    GridFleetSetup,
)
from tieline.engine.problems.grid_fleet.settings import GridFleetSettings
from tieline.engine.simulation.frame import Frame

GridFleetFrame: TypeAlias = Frame[
    GridFleetSettings, GridFleetSetup, GridFleetConditions, GridFleetRound
]
