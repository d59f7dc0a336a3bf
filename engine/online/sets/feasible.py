"""What the algorithms ask of a feasible set, and the two simplest ones."""

import math
from itertools import combinations
from typing import Protocol

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared
from tieline.engine.core.errors import InputError
from tieline.engine.online.arguments import element_count, whole_number
from tieline.engine.online.functions import prefix, running_sums
from tieline.engine.online.sets.rounding import Point, Systematic, Threshold


class FeasibleSet(Protocol):
    """A family of subsets of {0, …, size − 1}. It is never empty, and never changes."""

    @property
    def size(self) -> int: ...

    @property
    def largest(self) -> int:
        """The most elements that a feasible set has."""

    @property
    def same_size(self) -> bool:
        """Whether they are all known to have that many."""

    def contains(self, members: Mask) -> bool: ...

    def lightest(self, weights: Floats) -> Mask:
        """The feasible set of least total weight. Equal weights give the same set every time."""

    def project(self, target: Floats, near: Point | None = None) -> Point:
        """The nearest point of the hull. `near` is an earlier result, to start from."""

    def relax(self, target: Floats) -> Floats:
        """The nearest point of the unit box, with the sum of a feasible set where that is known."""

    def listed(self, most: int) -> Mask | None:
        """Every feasible set, a row each; None if that would take over `most` rows."""


def every_subset(size: int) -> Mask:
    """Row r is the set whose bits spell r."""
    return (np.arange(1 << size)[:, np.newaxis] >> np.arange(size) & 1).astype(bool)


def clip_to_sum(target: Floats, total: float) -> Floats:
    """clip(target − τ, 0, 1), with the τ that makes its sum `total`."""
    if total <= 0 or total >= len(target):
        return np.full(len(target), float(total > 0))
    # As τ falls, the sum is piecewise linear: an element starts at its target and ends 1 lower.
    corners = np.concatenate((target, target - 1.0))
    order = np.argsort(-corners, kind="stable")
    corners = corners[order]
    rising = np.cumsum(np.where(order < len(target), 1.0, -1.0))
    sums = running_sums(rising[:-1] * (corners[:-1] - corners[1:]))
    return np.clip(target - np.interp(total, sums, corners), 0.0, 1.0)


class AllSubsets(Shared):
    """No constraints."""

    same_size = False

    def __init__(self, size: int) -> None:
        self.size = self.largest = element_count(size)

    def contains(self, members: Mask) -> bool:
        return True

    def lightest(self, weights: Floats) -> Mask:
        return weights < 0.0

    def project(self, target: Floats, near: Point | None = None) -> Point:
        return Threshold(self.relax(target))

    def relax(self, target: Floats) -> Floats:
        return target.clip(0.0, 1.0)

    def listed(self, most: int) -> Mask | None:
        return every_subset(self.size) if self.size < most.bit_length() else None


class Cardinality(Shared):
    """The sets with between `at_least` and `at_most` elements."""

    def __init__(self, size: int, *, at_least: int = 0, at_most: int | None = None) -> None:
        self.size = element_count(size)
        self.smallest = whole_number(at_least, "at_least", 0)
        most = self.size if at_most is None else whole_number(at_most, "at_most", 0)
        self.largest = min(most, self.size)
        self.same_size = self.smallest == self.largest
        if self.smallest > self.largest:
            raise InputError(
                f"the feasible set is empty: no subset of {size} elements has at least "
                f"{at_least} and at most {self.largest} of them."
            )

    def contains(self, members: Mask) -> bool:
        return self.smallest <= int(members.sum()) <= self.largest

    def lightest(self, weights: Floats) -> Mask:
        count = min(max(int((weights < 0.0).sum()), self.smallest), self.largest)
        return prefix(np.argsort(weights, kind="stable"), count)

    def project(self, target: Floats, near: Point | None = None) -> Point:
        return Systematic(self.relax(target))

    def relax(self, target: Floats) -> Floats:
        x = target.clip(0.0, 1.0)
        total = min(max(x.sum(), self.smallest), self.largest)
        return x if total == x.sum() else clip_to_sum(target, total)

    def listed(self, most: int) -> Mask | None:
        sizes, count = range(self.smallest, self.largest + 1), 0
        for size in sizes:
            count += math.comb(self.size, size)
            if count > most:
                return None
        rows = np.zeros((count, self.size), dtype=bool)
        chosen = (members for size in sizes for members in combinations(range(self.size), size))
        for row, members in zip(rows, chosen, strict=True):
            row[list(members)] = True
        return rows
