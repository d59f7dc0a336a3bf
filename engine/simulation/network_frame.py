"""A frame of the reconfiguration study, under its own types."""

from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkSetup,
)
from tieline.engine.simulation.frame import Frame


def network_parts(frame: Frame) -> tuple[NetworkSetup, NetworkConditions, NetworkRound]:
    setup, loads, live = frame.setup, frame.revealed, frame.live
    assert isinstance(setup, NetworkSetup) and isinstance(loads, NetworkConditions)
    assert isinstance(live, NetworkRound)
    return setup, loads, live


def clock(frame: Frame, round_number: int) -> str:
    hours, minutes = divmod(round(60 * network_parts(frame)[0].hour_of(round_number)), 60)
    return f"{hours % 24:02}:{minutes:02}"
