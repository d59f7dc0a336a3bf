"""A frame of the control room, under its own types."""

from typing import TypeAlias

from tieline.engine.problems.control_room.rounds import RoomConditions, RoomRound, RoomSetup
from tieline.engine.problems.control_room.settings import RoomSettings
from tieline.engine.simulation.frame import Frame

RoomFrame: TypeAlias = Frame[RoomSettings, RoomSetup, RoomConditions, RoomRound]
