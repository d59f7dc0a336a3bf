"""A researcher's plain callable, as a set function: checked, and studied for its structure."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.online.arguments import LARGEST_NUMBER
from tieline.engine.online.functions import Modular, SetFunction, extreme_marginals, marginals
from tieline.engine.online.sets.feasible import every_subset

OwnCallable: TypeAlias = Callable[[frozenset[int]], float]

MOST_TABULATED = 10
"""Up to this many elements, a function is asked for every value, and so checked in full."""
_RELATIVE_SLACK = 1e-12


@dataclass(frozen=True)
class OwnFunction:
    function: OwnCallable
    size: int
    name: str = "the function"

    def value(self, members: Mask) -> float:
        return self.of(frozenset(np.flatnonzero(members).tolist()))

    def chain(self, order: Ints) -> Floats:
        elements = order.tolist()
        return np.array([self.of(frozenset(elements[:k])) for k in range(self.size + 1)])

    def of(self, members: frozenset[int]) -> float:
        try:
            result: object = self.function(members)
        except Exception as error:
            error.add_note(f"Raised by {self.name} for {_spelt(members)}.")
            raise
        number = (
            result.item()
            if isinstance(result, np.ndarray | np.generic) and result.size == 1
            else result
        )
        if isinstance(number, Decimal):
            number = float(number)
        if (
            isinstance(number, float | int | Fraction)
            and -LARGEST_NUMBER <= number <= LARGEST_NUMBER
        ):
            return float(number)
        raise InputError(
            f"{self.name} returned {quoted(number)} for {_spelt(members)}. It must return a "
            f"finite number, within ±{LARGEST_NUMBER:g}, for every subset, feasible or not."
        )


@dataclass(frozen=True, eq=False)
class ValueTable:
    """Every value of a small function. Entry r is for the set whose bits spell r."""

    values: Floats

    @property
    def size(self) -> int:
        return len(self.values).bit_length() - 1

    def value(self, members: Mask) -> float:
        return float(self.values[members @ self._bits])

    def chain(self, order: Ints) -> Floats:
        return self.values[np.append(0, np.cumsum(1 << order))]

    def minimiser(self) -> Mask:
        members: Mask = self.values.argmin() & self._bits != 0
        return members

    def extreme_marginals(self) -> tuple[Floats, Floats]:
        values = self.values
        return values[self._bits] - values[0], values[-1] - values[::-1][self._bits]

    def greatest_synergy(self) -> float:
        """The most by which one element raises another's marginal: 0 at most if submodular."""
        cube = self.values.reshape((2,) * self.size)
        pairs = ((i, j) for i in range(self.size) for j in range(i))
        return max((np.diff(np.diff(cube, axis=i), axis=j).max() for i, j in pairs), default=0.0)

    @property
    def _bits(self) -> Ints:
        return 1 << np.arange(self.size)


def examined(own: OwnFunction, rng: np.random.Generator) -> tuple[SetFunction, bool]:
    """The function in its most useful form, and whether it seems to be submodular.

    A large one is checked only along a random chain, against its first and last marginals.
    """
    f: SetFunction = own
    if own.size <= MOST_TABULATED:
        f = ValueTable(np.array([own.of(members) for members in _subsets(own.size)]))
    order = rng.permutation(own.size)
    chain, (first, last) = f.chain(order), extreme_marginals(f)
    slack = _RELATIVE_SLACK * max(np.abs(chain).max(), np.abs(first).max(), np.abs(last).max())
    if isinstance(f, ValueTable):
        synergy = f.greatest_synergy()
    else:
        added = marginals(order, chain)
        synergy = max((added - first).max(), (last - added).max())
    if synergy > slack:
        return f, False
    return (Modular(first, float(chain[0])) if (first - last).max() <= slack else f), True


@cache
def _subsets(size: int) -> list[frozenset[int]]:
    return [frozenset(np.flatnonzero(row).tolist()) for row in every_subset(size)]


def _spelt(members: frozenset[int]) -> str:
    return f"the set of {quoted(sorted(members))}" if members else "the empty set"
