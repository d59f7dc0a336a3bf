"""A local search with a fixed number of trials, so that it always ends the same."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import numpy as np

Move = Callable[[], None]
"""A change in place that, made again, undoes itself."""

MOST_TRIALS = 8000
TRIALS_A_MOVE = 30
HEAT = 0.03
"""The share by which a move may raise the cost at first. It falls to nothing."""


def swaps(items: list[int], most: int = MOST_TRIALS) -> list[Move]:
    """A move for each pair of places, nearest first."""
    pairs = ((at, at + gap) for gap in range(1, len(items)) for at in range(len(items) - gap))
    return [partial(_swap, items, *pair) for pair in islice(pairs, most)]


def anneal(
    moves: Sequence[Move], cost: Callable[[], float], trials: int, rng: np.random.Generator
) -> None:
    trials = min(trials, MOST_TRIALS, TRIALS_A_MOVE * len(moves))
    if not trials:
        return
    # Going uphill pays only when there are enough trials left to come down again.
    heat = HEAT * min(1.0, trials / (TRIALS_A_MOVE * len(moves)))
    present = cost()
    for trial, which in enumerate(rng.integers(len(moves), size=trials).tolist()):
        moves[which]()
        slack = heat * max(0.0, 1 - 1.3 * trial / trials) * rng.exponential()
        if (tried := cost()) <= present * (1 + slack):
            present = tried
        else:
            moves[which]()


def _swap(items: list[int], one: int, other: int) -> None:
    items[one], items[other] = items[other], items[one]
