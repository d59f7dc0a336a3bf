"""What every online algorithm is."""

from typing import Protocol

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.online.functions import SetFunction
from tieline.engine.online.regret.bounds import BoundStep, NoBound


class Learner(Protocol):
    """Two moves a round, in this order. A deep copy carries on exactly as the original would."""

    def choose(self, rng: np.random.Generator) -> Mask:
        """This round's set, which nobody may write to."""

    def observe(self, f: SetFunction) -> BoundStep | NoBound:
        """Learn this round's function. The result is for `Ledger.record`."""
