"""The running account of one lane: regret, α-regret, variation and bounds."""

import math
from typing import NamedTuple

from tieline.engine.core.arrays import Mask
from tieline.engine.online.regret.bounds import Bound, BoundStep, NoBound, Variation


class Figures(NamedTuple):
    """The round's `regret`, then `REGRET_COLUMNS`, then the printed bound."""

    regret: float
    average_regret: float
    alpha: float
    average_alpha_regret: float
    regret_bound: float
    """On the average α-regret. NaN where none applies."""
    variation: float
    """V_T of the round optima: a sum, not an average."""
    printed_bound: float


class Ledger:
    """Definition 1, averaged over the rounds recorded. α is the greatest factor met so far."""

    def __init__(self) -> None:
        self.note = ""
        """Why there is no bound, or from where it restarted."""
        self._rounds = 0
        self._regret = self._least = 0.0
        self._variation = Variation()
        self._alpha = 1.0
        self._bound: Bound | None = None
        self._dropped = self._went_negative = False
        self._before = (0.0, 0.0)
        """The sums of regret and of optima when the bound started."""

    def restart(self, note: str = "") -> None:
        """Start a new bound from the regret as it stands: the algorithm or its set has changed."""
        self.note, self._bound, self._dropped, self._alpha = note, None, False, 1.0
        self._before, self._went_negative = (self._regret, self._least), False

    def drop(self, reason: str) -> None:
        """Give no bound until the next `restart`."""
        self.note, self._bound, self._dropped = reason, None, True

    def record(
        self,
        value: float,
        least_value: float,
        optimum: Mask,
        step: BoundStep | NoBound | None = None,
    ) -> Figures:
        """Add a round: f of the set played, f of the optimum, and what `observe` returned."""
        self._rounds += 1
        self._regret += value - least_value
        self._least += least_value
        self._variation.add(optimum)
        bound, printed_bound = self._bounds(step, optimum, least_value)
        allowance, rounds = self._alpha - 1.0, self._rounds
        carried = self._before[0] - allowance * self._before[1]
        return Figures(
            value - least_value,
            self._regret / rounds,
            self._alpha,
            (self._regret - allowance * self._least) / rounds,
            (carried + bound) / rounds,
            self._variation.total,
            (carried + printed_bound) / rounds,
        )

    def _bounds(
        self, step: BoundStep | NoBound | None, optimum: Mask, least_value: float
    ) -> tuple[float, float]:
        if self._dropped:
            return math.nan, math.nan
        if step is None or isinstance(step, NoBound):
            self.drop(step.reason if step else "No bound is known for this algorithm.")
            return math.nan, math.nan
        self._alpha = max(self._alpha, step.alpha)
        self._went_negative |= least_value < 0.0
        if self._went_negative and self._alpha > 1.0:
            self.drop("With α above 1, the bound needs optima that are never negative.")
            return math.nan, math.nan
        if self._bound is None:
            self._bound = step.new_bound()
        return self._bound.add(step, optimum, least_value)
