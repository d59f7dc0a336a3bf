"""Exact minimisation, where it is tractable."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.online.functions import (
    Modular,
    SelfSolving,
    SetFunction,
    descending,
    marginals,
    prefix,
)
from tieline.engine.online.sets.feasible import AllSubsets, FeasibleSet
from tieline.engine.online.wolfe import nearest_point

_WOLFE_STEPS_PER_ELEMENT = 100
_EPSILON = float(np.finfo(float).eps)


def minimise(f: SetFunction, feasible: FeasibleSet) -> Mask:
    """The least feasible set of a modular f, or of a submodular f with no constraints."""
    if isinstance(f, Modular):
        return feasible.lightest(f.weights)
    if not isinstance(feasible, AllSubsets):
        raise TypeError("only a modular function can be minimised under constraints")
    return f.minimiser() if isinstance(f, SelfSolving) else minimum_norm_minimiser(f)


def minimum_norm_minimiser(f: SetFunction) -> Mask:
    """Fujishige and Wolfe: a minimiser is a level set of the base polytope's shortest point.

    One huge term can hide the others in rounding error. So an element whose coordinate is beyond
    the duality gap is settled, in or out, and the rest are solved again at their own scale.
    """
    inside, free, outside = np.arange(0), np.arange(f.size), np.arange(0)
    while True:
        values_along = partial(_chain_between, f, inside, free, outside)
        x = _shortest_base(values_along, len(free))
        order = descending(-x)
        chain = values_along(order)
        gap = chain.min() - chain[0] - x[x < 0.0].sum()
        rounding_error = _EPSILON * np.abs(chain).max()
        is_settled = np.abs(x) > gap + len(x) * rounding_error
        if gap <= rounding_error or not is_settled.any():
            return prefix(
                np.concatenate((inside, free[order], outside)), len(inside) + int(chain.argmin())
            )
        inside = np.append(inside, free[is_settled & (x < 0.0)])
        outside = np.append(outside, free[is_settled & (x > 0.0)])
        free = free[~is_settled]


def _chain_between(f: SetFunction, inside: Ints, free: Ints, outside: Ints, order: Ints) -> Floats:
    whole = f.chain(np.concatenate((inside, free[order], outside)))
    return whole[len(inside) : len(inside) + len(free) + 1]


def _shortest_base(values_along: Callable[[Ints], Floats], size: int) -> Floats:
    def lightest_base(weights: Floats) -> Floats:
        order = descending(-weights)
        return marginals(order, values_along(order))

    steps = _WOLFE_STEPS_PER_ELEMENT * size
    return nearest_point(lightest_base, np.zeros(size), most_steps=steps, most_vertices=size + 1).x
