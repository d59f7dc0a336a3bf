"""Bandit feedback: only the value of the set played is seen."""

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.online.functions import SetFunction, descending, prefix
from tieline.engine.online.regret.bounds import NoBound


class Bandit:
    """OSPGD with no constraints, on the estimate ĝ = f(A_i)/q_i × (e_π(i) − e_π(i+1)), after
    Hazan and Kale (2012). μ = min(1, n/T^⅓) and η = 1/(M T^⅔).

    With no step size given, the largest |f| seen so far stands for M.
    """

    def __init__(self, start: Mask | Floats, rounds: int, step_size: float | None = None) -> None:
        self.x = start.astype(float)
        self.exploration = min(1.0, len(start) / rounds ** (1 / 3))
        self._rounds, self._step_size, self._magnitude = rounds, step_size, 0.0
        self._length = 0

    def chances(self) -> Floats:
        """q: the probability of each set of the chain, from ∅ up."""
        by_threshold = -np.diff(np.sort(self.x)[::-1], prepend=1.0, append=0.0)
        return (1 - self.exploration) * by_threshold + self.exploration / len(by_threshold)

    def estimate(self, length: int, value: float) -> Floats:
        """ĝ, when the chain's set of this length was played and had this value."""
        by_place = np.zeros(len(self.x) + 2)
        by_place[length : length + 2] = np.array([value, -value]) / self.chances()[length]
        gradient = np.empty(len(self.x))
        gradient[descending(self.x)] = by_place[1:-1]
        return gradient

    def choose(self, rng: np.random.Generator) -> Mask:
        self._length = int(np.searchsorted(self.chances()[:-1].cumsum(), rng.random(), "right"))
        return prefix(descending(self.x), self._length)

    def observe(self, f: SetFunction) -> NoBound:
        value = f.value(prefix(descending(self.x), self._length))
        self._magnitude = max(self._magnitude, abs(value))
        if value:
            step_size = self._step_size or 1.0 / (self._magnitude * self._rounds ** (2 / 3))
            self.x = (self.x - step_size * self.estimate(self._length, value)).clip(0.0, 1.0)
        return NoBound("The paper leaves bandit feedback open, and gives no bound for it.")
