"""Regret bounds that hold, added up round by round, each beside the one that the paper prints.

An algorithm's `observe` returns a step: the round's evidence, from which its bound grows.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared
from tieline.engine.core.records import record
from tieline.engine.online.functions import Modular, extreme_marginals
from tieline.engine.online.objectives.approximations import Approximation, GenericApproximation
from tieline.engine.online.regret import printed
from tieline.engine.online.sets.feasible import FeasibleSet
from tieline.engine.online.sets.rounding import Promise

RISK = 0.01
"""The chance that a run's random draws ever take its regret over the bound."""


class Bound(Protocol):
    def add(self, step: Any, optimum: Mask, least_value: float) -> tuple[float, float]:
        """The bound on the α-regret so far, and the printed one."""


class BoundStep(Protocol):
    @property
    def alpha(self) -> float: ...

    def new_bound(self) -> Bound: ...


@dataclass(frozen=True, slots=True)
class NoBound:
    """What `observe` returns in place of a step, where the bound's conditions fail."""

    reason: str


@dataclass(slots=True)
class Variation:
    """V_T = Σ √|S_t ⊖ S_t−1|, over the sets added."""

    total: float = 0.0
    last: Mask | None = None

    def add(self, members: Mask) -> int:
        """Returns how many elements changed."""
        last, self.last = self.last, members
        if last is None or members.tobytes() == last.tobytes():
            return 0
        changed = int(np.count_nonzero(members != last))
        self.total += math.sqrt(changed)
        return changed


@record()
class GreedyStep(Shared):
    alpha: float
    excess: float
    """At least f(played) − α f(optimum)."""
    minimiser: Mask
    lipschitz: float
    largest_cost: float | None = None
    """Of the generic approximation, where that was used."""

    def new_bound(self) -> Bound:
        return GreedyBound()


def greedy_step(
    approximation: Approximation, feasible: FeasibleSet, played: Mask, minimiser: Mask
) -> GreedyStep | NoBound:
    """Theorem 1, corrected: each element that was played wrongly costs at most its marginal."""
    if math.isnan(approximation.beta):
        return NoBound("β is known only for a monotone function that is never negative.")
    function, wrong = approximation.function, played != minimiser
    if isinstance(function, Modular) and feasible.same_size:
        # The wrong elements pair off, one in for one out, and a pair costs at most their range.
        weights = function.weights[wrong].tolist()
        excess = (max(weights) - min(weights)) * len(weights) / 2 if weights else 0.0
        steepest = np.abs(function.weights)
    else:
        steepest = np.abs(extreme_marginals(function)).max(axis=0)
        excess = float(steepest @ wrong)
    lipschitz = float(steepest[steepest.argmax()]) if len(steepest) else 0.0
    return GreedyStep(approximation.beta, excess, minimiser, lipschitz)


def generic_step(
    approximation: GenericApproximation, played: Mask, minimiser: Mask
) -> GreedyStep | NoBound:
    """Corollary 2, corrected: γ max(c) |D| / (2 √least Σc), or γ √(max(c) |D|) if that is 0."""
    gamma, costs = approximation.gamma, approximation.costs
    if math.isnan(gamma):
        return NoBound("γ is known only for a monotone function that is never negative.")
    largest, least_sum = float(costs.max()), float(costs @ minimiser)
    extra = largest * int(np.count_nonzero(played != minimiser))
    excess = extra / (2 * math.sqrt(least_sum)) if least_sum > 0.0 else math.sqrt(extra)
    return GreedyStep(gamma, gamma * excess, minimiser, approximation.lipschitz, largest)


@dataclass
class GreedyBound:
    total: float = 0.0
    variation: Variation = field(default_factory=Variation)
    alpha: float = 1.0
    lipschitz: float = 0.0
    largest_cost: float = 0.0
    least_value: float = math.inf

    def add(self, step: GreedyStep, optimum: Mask, least_value: float) -> tuple[float, float]:
        self.total += step.excess
        self.variation.add(step.minimiser)
        self.lipschitz = max(step.lipschitz, self.lipschitz)
        if step.largest_cost is None:
            return self.total, printed.theorem_1(self.lipschitz, self.variation.total)
        self.alpha = max(self.alpha, step.alpha)
        self.largest_cost = max(self.largest_cost, step.largest_cost)
        self.least_value = min(self.least_value, least_value)
        return self.total, printed.corollary_2(
            self.alpha, self.largest_cost, self.lipschitz, self.least_value, self.variation.total
        )


@dataclass(frozen=True, slots=True, eq=False)
class DescentStep(Shared):
    promise: Promise
    step_size: float
    """Infinite until there has been a slope to choose it by."""
    x: Floats
    gradient: Floats
    next_x: Floats
    gap: float
    magnitude: float
    """The largest |f| along the chain, which stands for M in the printed bound."""

    @property
    def alpha(self) -> float:
        return self.promise.alpha

    def new_bound(self) -> Bound:
        return DescentBound()


@dataclass
class DescentBound:
    """Theorem 2 and Corollary 3, corrected, with the path that x took in place of worst cases."""

    expected: float = 0.0
    """The bound on Σ (the extension at x − the optimum)."""
    variance: float = 0.0
    first_variance: float = 0.0
    variation: Variation = field(default_factory=Variation)
    rounds: int = 0
    magnitude: float = 0.0

    def add(self, step: DescentStep, optimum: Mask, least_value: float) -> tuple[float, float]:
        self.rounds += 1
        self.magnitude = max(self.magnitude, step.magnitude, abs(least_value))
        self.variance += step.promise.spread**2 / 4
        self.first_variance = self.first_variance or self.variance
        eta = step.step_size
        if math.isinf(eta):
            return self._luck(), math.nan
        if self.variation.last is None:
            self.expected += float(np.square(step.x - optimum).sum()) / (2 * eta)
        move = step.x - step.next_x
        self.expected += float(
            step.gradient @ move
            + (self.variation.add(optimum) - move @ move + 2 * step.gap) / (2 * eta)
        )
        return step.alpha * self.expected + self._luck(), self._printed(step)

    def _luck(self) -> float:
        """How far the draws may stray above their mean, at all t at once (a normal mixture)."""
        if not self.variance:
            return 0.0
        both = self.variance + self.first_variance
        return math.sqrt(both * math.log(both / self.first_variance / RISK**2))

    def _printed(self, step: DescentStep) -> float:
        delta = step.step_size * math.sqrt(self.rounds)
        bound = step.alpha * printed.theorem_2(
            len(step.x), self.rounds, delta, self.magnitude, self.variation.total
        )
        if self.variance:
            bound += printed.corollary_3_term(self.rounds, delta, self.magnitude, RISK)
        return bound
