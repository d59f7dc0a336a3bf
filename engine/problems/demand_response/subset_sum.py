"""The smallest sum of some positive values that reaches a target."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, frozen

EXACT_UP_TO = 20


@cache
def subsets(size: int) -> Floats:
    """Every subset of so many items, as a row of zeros and ones."""
    return frozen(((np.arange(1 << size)[:, None] >> np.arange(size)) & 1).astype(float))


def smallest_cover(values: Floats, target: float) -> Mask:
    """The subset with the least sum at or above the target; all of them if none reaches it.

    Exact for up to `EXACT_UP_TO` values. Of more, it takes a prefix and is exact on the values
    around the prefix's end, whose million sums lie very close together.
    """
    count = len(values)
    if target <= 0:
        return np.zeros(count, dtype=bool)
    if count <= EXACT_UP_TO:
        return _meet_in_the_middle(values, target)
    reached = values.cumsum()
    start = min(max(int(reached.searchsorted(target)) - EXACT_UP_TO // 2, 0), count - EXACT_UP_TO)
    core = slice(start, start + EXACT_UP_TO)
    chosen = np.zeros(count, dtype=bool)
    chosen[:start] = True
    chosen[core] = _meet_in_the_middle(values[core], target - (reached[start - 1] if start else 0))
    return chosen


class _Half(NamedTuple):
    sums: Floats
    """Rising, and then an infinity: the partner of a subset that no other can complete."""
    members: Mask


def _meet_in_the_middle(values: Floats, target: float) -> Mask:
    middle = len(values) // 2
    left, right = _half(values[:middle].tobytes()), _half(values[middle:].tobytes())
    wanted = target - left.sums[:-1]
    partners = right.sums.searchsorted(wanted)
    best = (right.sums[partners] - wanted).argmin()
    if partners[best] == len(right.members):
        return np.ones(len(values), dtype=bool)
    return np.concatenate((left.members[best], right.members[partners[best]]))


# Which loads are flexible changes seldom, so a small fleet's halves are mostly last round's.
@lru_cache(maxsize=64)
def _half(packed_values: bytes) -> _Half:
    values = np.frombuffer(packed_values)
    members = subsets(len(values))
    sums = members.dot(values)
    order = sums.argsort()
    return _Half(np.concatenate((sums[order], (np.inf,))), members[order] > 0)
