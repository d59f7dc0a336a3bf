"""The smallest sum of some positive values that reaches a target."""

from functools import cache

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


def _meet_in_the_middle(values: Floats, target: float) -> Mask:
    half = len(values) // 2
    left_sets, right_sets = subsets(half), subsets(len(values) - half)
    wanted = target - left_sets.dot(values[:half])
    right_sums = right_sets.dot(values[half:])
    order = right_sums.argsort(kind="stable")
    # The infinity is the partner of each left half that no right half can complete.
    ranked = np.concatenate((right_sums[order], (np.inf,)))
    partner = ranked.searchsorted(wanted)
    left = (ranked[partner] - wanted).argmin()
    if partner[left] == len(order):
        return np.ones(len(values), dtype=bool)
    chosen: Mask = np.concatenate((left_sets[left], right_sets[order[partner[left]]])) > 0
    return chosen
