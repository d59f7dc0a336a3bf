"""How long a unit lets itself be held off against its thermostat."""

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.problems.demand_response.fleet import ROUND_S

LONGEST_HOLD_S = 2400.0
SHORTEST_PATIENCE_S = 1200.0
TURN_S = 300.0


class HoldTimers:
    """A unit whose patience has run out takes a turn, which no controller can deny it.

    Their patience differs, so that units which were restored together do not insist together.
    """

    def __init__(self, units: int) -> None:
        patience_s = np.linspace(LONGEST_HOLD_S, SHORTEST_PATIENCE_S, units)
        self._patience_rounds = (patience_s // ROUND_S).astype(np.int16)
        self._held_rounds = np.zeros(units, dtype=np.int16)
        self._turn_ends = np.zeros(units, dtype=np.int32)

    def holdable(self, round_number: int, held_on: Mask) -> Mask:
        return frozen(held_on & (self._turn_ends < round_number))

    def count(self, round_number: int, held_off: Mask) -> None:
        self._held_rounds += 1
        self._held_rounds *= held_off
        self._turn_ends[self._held_rounds >= self._patience_rounds] = (
            round_number + TURN_S // ROUND_S
        )
