"""The algorithms that keep a fractional x, move it downhill and round it.

Each starts from a set or a point. With no step size, η = 1/‖g‖ of the first slope that it meets.
"""

import math

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.online.functions import (
    Modular,
    SetFunction,
    descending,
    marginals,
    subgradient,
)
from tieline.engine.online.regret.bounds import DescentStep, NoBound
from tieline.engine.online.sets.feasible import AllSubsets, FeasibleSet


class OSPGD:
    """x ← project(x − ηg), S = round(x): the paper's projected descent on the Lovász extension."""

    def __init__(
        self, feasible: FeasibleSet, start: Mask | Floats, step_size: float | None = None
    ) -> None:
        self.feasible, self.step_size = feasible, step_size
        self.point = feasible.project(start.astype(float))

    @property
    def x(self) -> Floats:
        return self.point.x

    def choose(self, rng: np.random.Generator) -> Mask:
        return self.point.draw(rng)

    def observe(self, f: SetFunction) -> DescentStep | NoBound:
        x = self.x
        order = descending(x)
        chain = f.chain(order)
        gradient = f.weights if isinstance(f, Modular) else marginals(order, chain)
        promise = self.point.promise(f, chain)
        self.descend(gradient)
        if promise is None:
            return NoBound("Rounding in this feasible set has no guarantee for such a function.")
        eta, magnitude = self.step_size or math.inf, float(np.abs(chain).max())
        return DescentStep(promise, eta, x, gradient, self.x, self.point.gap, magnitude)

    def descend(self, gradient: Floats) -> None:
        self.step_size = self.step_size or _unit_step(gradient)
        if self.step_size:
            self.point = self.feasible.project(self.x - self.step_size * gradient, self.point)

    def restrict(self, feasible: FeasibleSet) -> None:
        """Carry on in another feasible set over the same elements."""
        self.feasible, self.point = feasible, feasible.project(self.x)


class BOGD:
    """x ← clip(x − ηg), then each element drawn by itself (Lesage-Landry, Taylor and Callaway,
    2021).

    Under constraints the clip keeps Σx at a feasible size, and the draw is repaired: the
    feasible set prefers drawn elements, then large x, then a low last gradient.
    """

    def __init__(
        self, feasible: FeasibleSet, start: Mask | Floats, step_size: float | None = None
    ) -> None:
        self.feasible, self.step_size = feasible, step_size
        self.x = feasible.relax(start.astype(float))
        self._gradient = np.zeros(feasible.size)

    def choose(self, rng: np.random.Generator) -> Mask:
        drawn = rng.random(len(self.x)) < self.x
        if isinstance(self.feasible, AllSubsets):
            return drawn
        rank = np.empty(len(drawn))
        rank[np.lexsort((*self._tie_breaks(rng), ~drawn))] = np.arange(len(drawn))
        return self.feasible.lightest(rank - drawn.sum() + 0.5)

    def observe(self, f: SetFunction) -> NoBound:
        """Takes the Lovász extension as the relaxation; call `descend` to use another."""
        self.descend(subgradient(f, self.x))
        return NoBound("bOGD's analysis does not cover set functions or constraints.")

    def descend(self, gradient: Floats) -> None:
        self.step_size, self._gradient = self.step_size or _unit_step(gradient), gradient
        if self.step_size:
            self.x = self.feasible.relax(self.x - self.step_size * gradient)

    def restrict(self, feasible: FeasibleSet) -> None:
        """Carry on in another feasible set over the same elements."""
        self.feasible, self.x = feasible, feasible.relax(self.x)

    def _tie_breaks(self, rng: np.random.Generator) -> tuple[Floats, ...]:
        """Keys that order the elements drawn alike, the last key first."""
        return self._gradient, -self.x


class BlindBOGD(BOGD):
    """bOGD whose repair knows only the draw, and breaks its ties at random."""

    def _tie_breaks(self, rng: np.random.Generator) -> tuple[Floats, ...]:
        return (rng.random(len(self.x)),)


def _unit_step(gradient: Floats) -> float | None:
    length = float(np.linalg.norm(gradient))
    return 1.0 / length if length else None
