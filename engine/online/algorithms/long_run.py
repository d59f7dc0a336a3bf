"""Constraints that change each round, are seen only after playing, and are met on average."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared
from tieline.engine.online.algorithms.descent import OSPGD
from tieline.engine.online.functions import SetFunction, subgradient
from tieline.engine.online.regret.bounds import NoBound
from tieline.engine.online.sets.feasible import FeasibleSet


@dataclass(frozen=True, eq=False)
class Budget(Shared):
    """One round's A x ≤ b."""

    matrix: Floats
    limits: Floats

    def excess(self, x: Mask | Floats) -> Floats:
        """A x − b, for one x or for a row each."""
        return x @ self.matrix.T - self.limits


class LongRun:
    """λ ← max(0, λ + μ(A x − b)), then x ← project(x − η(g + Aᵀλ)), with η = μ = T^−⅓."""

    def __init__(
        self,
        feasible: FeasibleSet,
        start: Mask | Floats,
        rounds: int,
        step_size: float | None = None,
    ) -> None:
        self._step_size = step_size or rounds ** (-1 / 3)
        self._descent = OSPGD(feasible, start, self._step_size)
        self.prices: Floats = np.zeros(1)
        """λ. It takes the shape of the first budget."""

    def choose(self, rng: np.random.Generator) -> Mask:
        return self._descent.choose(rng)

    def observe(self, f: SetFunction, budget: Budget | None = None) -> NoBound:
        x = self._descent.x
        gradient = subgradient(f, x)
        if budget is not None:
            self.prices = np.maximum(0.0, self.prices + self._step_size * budget.excess(x))
            gradient = gradient + self.prices @ budget.matrix
        self._descent.descend(gradient)
        return NoBound("The paper leaves long-run constraints open, and gives no bound for them.")
