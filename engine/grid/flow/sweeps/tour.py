"""The walk round a radial state: down each branch from the sources, and later back up it.

A sum over all that lies below a bus, or over its way to the source, is then a running sum. Finding
the walk takes no loop over the buses in Python.
"""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, Shared
from tieline.engine.grid.network import Network


@dataclass(frozen=True, eq=False)
class Tour(Shared):
    """Its nodes are the live buses but the sources, numbered in the order that it reaches them."""

    bus: Ints
    branch: Ints
    """The branch that feeds each node."""
    parent_bus: Ints
    down: Ints
    """For each node, the step that goes down its branch."""
    up: Ints
    subtree_end: Ints
    """The nodes below a node are those after it and before this one."""


class Tours(Shared):
    """A way is a branch in one direction: 2b leaves branch b's from bus, and 2b + 1 its to bus."""

    def __init__(self, network: Network) -> None:
        branches = network.branches
        self._leaves_bus = np.column_stack((branches.from_bus, branches.to_bus)).ravel()
        # All the sources are one place, which sorts first.
        place = np.arange(1, len(network.buses) + 1)
        place[network.sources.bus] = 0
        self._leaves_place = place[self._leaves_bus]
        self._ways = np.argsort(self._leaves_place, kind="stable")
        self._places = self._leaves_place[self._ways]
        self._branches = self._ways >> 1

    def of(self, closed: Mask) -> Tour | None:
        """None if a loop is live, or no branch is."""
        kept = closed[self._branches].nonzero()[0]
        ways, places = self._ways[kept], self._places[kept]
        if not len(ways) or places[0] != 0:
            return None
        steps = _cycle(self._following(ways, places), ways[0], len(ways))
        numbers = np.arange(len(steps))
        step_of = np.full(len(self._ways), -1)
        step_of[steps] = numbers
        back = step_of[steps ^ 1]
        down = (back > numbers).nonzero()[0]
        way_down, up = steps[down], back[down]
        bus = self._leaves_bus[way_down ^ 1]
        # Round a loop, the walk misses one side of a branch, or comes down to a place twice.
        is_reached = np.zeros(self._places[-1] + 1, dtype=bool)
        is_reached[0] = is_reached[self._leaves_place[way_down ^ 1]] = True
        if 2 * len(down) != len(steps) or np.count_nonzero(is_reached) != len(down) + 1:
            return None
        subtree_end = numbers[: len(down)] + ((up - down + 1) >> 1)
        return Tour(bus, way_down >> 1, self._leaves_bus[way_down], down, up, subtree_end)

    def _following(self, ways: Ints, places: Ints) -> Ints:
        """After each way, the next one out of the place that it reaches, in a ring."""
        last = np.append((places[1:] != places[:-1]).nonzero()[0], len(ways) - 1)
        beside = np.arange(1, len(ways) + 1)
        beside[last[0]], beside[last[1:]] = 0, last[:-1] + 1
        following = np.zeros(len(self._ways), dtype=np.intp)
        following[ways ^ 1] = ways[beside]
        return following


def _cycle(following: Ints, first: int, longest: int) -> Ints:
    """From `first` until it comes round again, doubling the stride each time."""
    steps, known = np.empty(2 * longest + 1, dtype=np.intp), 1
    steps[0] = first
    while known <= longest:
        steps[known : 2 * known] = following[steps[:known]]
        following, known = following[following], 2 * known
    return steps[: 1 + (steps[1:known] == first).argmax()]
