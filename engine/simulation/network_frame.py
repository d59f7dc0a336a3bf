"""A frame of the reconfiguration study, under its own types."""

from typing import Literal, TypeAlias

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.problems.reconfiguration.events import SetVoltageLimits
from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkSetup,
)
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.simulation.frame import Frame

NetworkFrame: TypeAlias = Frame[NetworkSettings, NetworkSetup, NetworkConditions, NetworkRound]


def clock(frame: NetworkFrame, round_number: int) -> str:
    hours, minutes = divmod(round(60 * frame.setup.hour_of(round_number)), 60)
    return f"{hours % 24:02}:{minutes:02}"


def voltage_limit_pu(frame: NetworkFrame, side: Literal["low", "high"]) -> Floats:
    """The limit in each round. Where the network's buses have their own, it is their median."""
    chosen, buses = frame.scenario.settings.voltage_limits, frame.setup.network.buses
    end = ("low", "high").index(side)
    own = (buses.min_voltage_pu, buses.max_voltage_pu)[end]
    limit = np.full(frame.round, chosen[end] if chosen else np.median(own))
    changes = [event for event in frame.marks if isinstance(event, SetVoltageLimits)]
    for event in sorted(changes, key=lambda event: event.round):
        limit[event.round - 1 :] = (event.low, event.high)[end]
    return limit
