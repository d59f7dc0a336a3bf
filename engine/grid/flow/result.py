"""What a power flow gives, and the protocol that each back end follows."""

from typing import Protocol

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, Shared
from tieline.engine.core.records import record
from tieline.engine.grid.phases import PhaseFlow

TOLERANCE_PU = 1e-8
"""A flow is solved once no voltage moves by this much in a step."""
ROUNDING_NOISE_KW = 1e-6


@record()
class Flow(Shared):
    """A solved AC power flow. Its arrays are never written again."""

    energised: Mask
    voltage_pu: Floats
    """Magnitudes; NaN at a dead bus."""
    direction: Floats | Complexes
    """Each voltage's angle or its phasor, whichever the solver has. Read `angle_rad`."""
    current_a: Floats
    """At each branch's from end, or the to end's in the same terms if that is larger."""
    loss_kw: float
    """Lines plus transformers."""
    phases: PhaseFlow | None = None
    """On an unbalanced feeder. A voltage above is then that of the phase furthest from 1 pu, and
    a current is the largest phase's."""
    lowest_bus: int | None = None
    """Where the voltage is lowest, if the solver has found that on its way."""
    highest_bus: int | None = None

    @property
    def angle_rad(self) -> Floats:
        """0 at a dead bus."""
        angle_rad = np.angle(self.direction) if np.iscomplexobj(self.direction) else self.direction
        return np.where(self.energised, angle_rad, 0.0)

    @property
    def lowest_pu(self) -> Floats:
        """Each bus's voltage on its lowest phase, which is what a lower limit applies to."""
        return self.voltage_pu if self.phases is None else self.phases.lowest_pu

    @property
    def highest_pu(self) -> Floats:
        return self.voltage_pu if self.phases is None else self.phases.highest_pu

    @property
    def is_part_fed(self) -> bool:
        return self.phases is not None and self.phases.is_part_fed


def without_rounding_noise(loss_kw: float) -> float:
    """An idle network loses 0 kW, and not a few microwatts of either sign."""
    return loss_kw if abs(loss_kw) > ROUNDING_NOISE_KW else 0.0


class Solver(Protocol):
    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        """The flow with these branches closed and this demand (net of generation) at each bus.

        None when there is no solution. The result depends on the arguments alone, to the last
        bit, and not on what was solved before.
        """
