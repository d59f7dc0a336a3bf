"""The round optimum that regret is measured against, for a function of unknown structure."""

from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.online.algorithms.long_run import Budget
from tieline.engine.online.functions import Modular, SetFunction
from tieline.engine.online.objectives.minimise import minimise
from tieline.engine.online.sets.feasible import AllSubsets, FeasibleSet

MOST_SETS_TRIED = 2**14
_SLACK = 1e-9


class Comparator:
    def __init__(self, feasible: FeasibleSet) -> None:
        self._feasible = feasible

    def optimum(self, f: SetFunction, submodular: bool, budget: Budget | None) -> Mask | None:
        """None where it is NP-hard and there are too many sets to try.

        With a budget, it is the best of the sets that meet it, or else that exceed it least.
        """
        unconstrained = isinstance(self._feasible, AllSubsets)
        if budget is None and (isinstance(f, Modular) or (unconstrained and submodular)):
            return minimise(f, self._feasible)
        sets = self._listed
        if sets is None:
            return None
        if budget is not None:
            excess = budget.excess(sets).max(axis=1).clip(min=0.0)
            sets = sets[excess <= excess.min() + _SLACK * np.abs(budget.matrix).max()]
        best: Mask = min(sets, key=f.value)
        return best

    @cached_property
    def _listed(self) -> Mask | None:
        return self._feasible.listed(MOST_SETS_TRIED)
