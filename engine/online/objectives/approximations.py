"""The tractable stand-ins for f that the greedy algorithms minimise. A factor that cannot be
vouched for is NaN: the algorithm still runs, and has no bound."""

import math
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Shared
from tieline.engine.online.functions import Modular, SetFunction, extreme_marginals, marginals
from tieline.engine.online.sets.feasible import AllSubsets, FeasibleSet

_RELATIVE_SLACK = 1e-10


@dataclass(frozen=True, eq=False)
class Approximation(Shared):
    """Definition 2: f ≤ `function` ≤ β f on the feasible sets."""

    function: SetFunction
    beta: float = 1.0


@dataclass(frozen=True, eq=False)
class GenericApproximation(Shared):
    """Definition 3: Σc ≤ f² ≤ γ² Σc on the feasible sets."""

    costs: Floats
    gamma: float = math.nan
    lipschitz: float = math.nan
    """The largest marginal of f, which only the printed bound needs."""


def beta_approximation(f: SetFunction, feasible: FeasibleSet) -> Approximation:
    """f itself where that is tractable, else each element at what it costs alone.

    For monotone f ≥ 0, β is at most the size of the largest set, and at most the greatest ratio
    of an element's first marginal to its last.
    """
    if isinstance(f, Modular) or isinstance(feasible, AllSubsets):
        return Approximation(f)
    first, last = extreme_marginals(f)
    empty = f.value(np.zeros(f.size, dtype=bool))
    slack = _RELATIVE_SLACK * np.abs(first).max()
    beta = math.nan
    if (first - last <= slack).all():
        beta = 1.0
    elif empty >= 0.0 and last.min() >= -slack:
        ratio = (first / np.maximum(last, slack)).max()
        beta = float(max(1.0, min(feasible.largest, ratio)))
    return Approximation(Modular(first, empty), beta)


def generic_approximation(f: SetFunction, feasible: FeasibleSet) -> GenericApproximation:
    """c_i is the mean of i's squared marginal over the n cyclic orders, for monotone f ≥ 0.

    γ² is the sum of the k largest f({i})²/c_i, by Cauchy and Schwarz, k being the largest size.
    """
    costs, alone = np.zeros(f.size), np.empty(f.size)
    least, greatest = 0.0, 0.0
    for element in range(f.size):
        order = (np.arange(f.size) + element) % f.size
        chain = f.chain(order)
        rises = np.diff(chain)
        least, greatest = min(least, chain[0], rises.min()), max(greatest, rises.max())
        alone[element] = chain[1]
        # Taking f(∅) as 0 keeps f submodular, and charges its constant to every other set.
        costs += marginals(order, np.append(0.0, chain[1:])) ** 2 / f.size
    if least < -_RELATIVE_SLACK * greatest:
        return GenericApproximation(costs)
    ratios = np.divide(alone**2, costs, out=np.zeros(f.size), where=costs > 0.0)
    gamma = math.sqrt(np.sort(ratios)[f.size - feasible.largest :].sum())
    return GenericApproximation(costs, max(gamma, 1.0), float(greatest))
