"""Exact minimisation, where it is tractable."""

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.online.feasible import AllSubsets, FeasibleSet
from tieline.engine.online.functions import (
    Modular,
    SelfSolving,
    SetFunction,
    descending,
    prefix,
    subgradient,
)
from tieline.engine.online.wolfe import nearest_point

_WOLFE_STEPS_PER_ELEMENT = 100


def minimise(f: SetFunction, feasible: FeasibleSet) -> Mask:
    """The least feasible set of a modular f, or of a submodular f with no constraints."""
    if isinstance(f, Modular):
        return feasible.lightest(f.weights)
    if not isinstance(feasible, AllSubsets):
        raise TypeError("only a modular function can be minimised under constraints")
    return f.minimiser() if isinstance(f, SelfSolving) else minimum_norm_minimiser(f)


def minimum_norm_minimiser(f: SetFunction) -> Mask:
    """Fujishige and Wolfe: a minimiser is a level set of the base polytope's shortest point."""

    def lightest_base(weights: Floats) -> Floats:
        return subgradient(f, -weights)

    shortest = nearest_point(
        lightest_base,
        np.zeros(f.size),
        most_steps=_WOLFE_STEPS_PER_ELEMENT * f.size,
        most_vertices=f.size + 1,
    )
    order = descending(-shortest.x)
    return prefix(order, int(f.chain(order).argmin()))
