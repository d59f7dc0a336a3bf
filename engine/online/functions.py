"""Set functions, and their Lovász extension."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared


class SetFunction(Protocol):
    """A function on the subsets of {0, …, size − 1}. f(∅) need not be 0."""

    @property
    def size(self) -> int: ...

    def value(self, members: Mask) -> float: ...

    def chain(self, order: Ints) -> Floats:
        """f of the first 0, 1, …, n elements of `order`."""


@runtime_checkable
class SelfSolving(Protocol):
    """A set function whose structure gives these faster than its values would."""

    def minimiser(self) -> Mask:
        """Its least set, with no constraints."""

    def extreme_marginals(self) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True, eq=False)
class Modular(Shared):
    """f(S) = constant + the sum of the weights in S."""

    weights: Floats
    constant: float = 0.0

    @property
    def size(self) -> int:
        return len(self.weights)

    def value(self, members: Mask) -> float:
        return self.constant + float(self.weights.dot(members))

    def chain(self, order: Ints) -> Floats:
        return self.constant + running_sums(self.weights[order])


def running_sums(terms: Floats) -> Floats:
    """The sums of the first 0, 1, …, n terms."""
    sums = np.zeros(len(terms) + 1)
    np.cumsum(terms, out=sums[1:])
    return sums


def prefix(order: Ints, length: int) -> Mask:
    """The set of the first `length` elements of a chain."""
    members = np.zeros(len(order), dtype=bool)
    members[order[:length]] = True
    return members


def descending(x: Floats) -> Ints:
    """The paper's π: the elements from the largest x down, ties by number."""
    return np.argsort(-x, kind="stable")


def marginals(order: Ints, chain: Floats) -> Floats:
    """What each element adds to f as it joins the chain."""
    added = np.empty(len(order))
    added[order] = chain[1:] - chain[:-1]
    return added


def subgradient(f: SetFunction, x: Floats) -> Floats:
    """g[π(i)] = f(π(1…i)) − f(π(1…i−1)): the paper's subgradient, along the sorted chain."""
    if isinstance(f, Modular):
        return f.weights
    order = descending(x)
    return marginals(order, f.chain(order))


def lovasz_extension(f: SetFunction, x: Floats) -> float:
    order = descending(x)
    chain = f.chain(order)
    return float(chain[0] + marginals(order, chain) @ x)


def extreme_marginals(f: SetFunction) -> tuple[Floats, Floats]:
    """What each element adds to ∅, and to all the others. If f is submodular, every marginal
    lies between the two."""
    if isinstance(f, Modular):
        return f.weights, f.weights
    if isinstance(f, SelfSolving):
        return f.extreme_marginals()
    nothing = np.zeros(f.size, dtype=bool)
    first, last = np.empty(f.size), np.empty(f.size)
    for element in range(f.size):
        alone = nothing.copy()
        alone[element] = True
        first[element], last[element] = f.value(alone), f.value(~alone)
    return first - f.value(nothing), f.value(~nothing) - last
