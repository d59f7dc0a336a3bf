"""The paper's greedy algorithms: play what would have been best last round."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.online.functions import Modular, SetFunction
from tieline.engine.online.objectives.approximations import (
    Approximation,
    GenericApproximation,
    beta_approximation,
    generic_approximation,
)
from tieline.engine.online.objectives.minimise import minimise
from tieline.engine.online.regret.bounds import GreedyStep, NoBound, generic_step, greedy_step
from tieline.engine.online.sets.feasible import FeasibleSet


@dataclass
class _Greedy:
    feasible: FeasibleSet
    members: Mask
    """The set to play next. It must be feasible for the bound to hold."""
    _last: SetFunction | None = field(default=None, init=False)

    def choose(self, rng: np.random.Generator | None = None) -> Mask:
        return self.members

    def restrict(self, feasible: FeasibleSet) -> None:
        """Carry on in another feasible set over the same elements."""
        self.feasible = feasible
        self.members = minimise(self._last or Modular(np.where(self.members, -1.0, 1.0)), feasible)


@dataclass
class OSGA(_Greedy):
    """S_t ∈ argmin f̃_t−1(S): the paper's greedy update. With no constraints, f̃ = f."""

    approximate: Callable[[SetFunction, FeasibleSet], Approximation] = beta_approximation

    def observe(self, f: SetFunction, minimiser: Mask | None = None) -> GreedyStep | NoBound:
        """`minimiser` is that of f̃, if the caller has it already."""
        approximation, played = self.approximate(f, self.feasible), self.members
        self._last = approximation.function
        self.members = minimise(self._last, self.feasible) if minimiser is None else minimiser
        return greedy_step(approximation, self.feasible, played, self.members)


@dataclass
class OSGGA(_Greedy):
    """S_t ∈ argmin Σ_S c_t−1: the paper's generic greedy update, a linear problem."""

    approximate: Callable[[SetFunction, FeasibleSet], GenericApproximation] = generic_approximation

    def observe(self, f: SetFunction) -> GreedyStep | NoBound:
        approximation, played = self.approximate(f, self.feasible), self.members
        self._last = Modular(approximation.costs)
        self.members = minimise(self._last, self.feasible)
        return generic_step(approximation, played, self.members)
