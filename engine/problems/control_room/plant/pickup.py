"""Cold-load pickup.

After T minutes off, a bus returns with its load multiplied by

    1 + share · min(1, T / 30) · exp(−t / 20),    t minutes after its return.
"""

from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared
from tieline.engine.problems.control_room.settings import ROUND_MINUTES

_COLD_MINUTES = 30.0
_DECAY_MINUTES = 20.0


@dataclass(frozen=True, eq=False)
class Pickup(Shared):
    share: float
    off: Mask
    off_round: Ints
    """When each bus last went off."""
    back_round: Ints
    extra: Floats
    """What it last came back with, over its usual load."""

    @classmethod
    def warm(cls, share: float, bus_count: int) -> "Pickup":
        never = np.zeros(bus_count, np.intp)
        return cls(share, np.zeros(bus_count, bool), never, never, np.zeros(bus_count))

    def after(self, off: Mask, round_number: int) -> "Pickup":
        """With these buses off from this round on."""
        if np.array_equal(off, self.off):
            return self
        back = self.off & ~off
        cold = np.minimum(1.0, (round_number - self.off_round) * ROUND_MINUTES / _COLD_MINUTES)
        # A second, short interruption does not warm up what the first left cold.
        extra = np.maximum(self.share * cold, self.factors(round_number) - 1.0)
        return replace(
            self,
            off=off,
            off_round=np.where(off & ~self.off, round_number, self.off_round),
            back_round=np.where(back, round_number, self.back_round),
            extra=np.where(back, extra, self.extra),
        )

    def factors(self, round_number: int) -> Floats:
        since_minutes = (round_number - self.back_round) * ROUND_MINUTES
        return 1.0 + self.extra * np.exp(-since_minutes / _DECAY_MINUTES)
