"""A single-line diagram of a network that comes with no drawing.

Its trees are drawn tidily and stacked in columns. A fixed number of seeded trials then reorders
trees and laterals to shorten the ties, which run between the rows and so miss every bus.
"""

from collections.abc import Callable, Sequence
from math import isqrt

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.randomness import generator
from tieline.engine.grid.layout.layout import Bends, Layout
from tieline.engine.grid.layout.trees import Forest
from tieline.engine.grid.network import Network

ASPECT = 1.7
"""The width over the height of the panel to be filled."""
GAP = 2
"""Between trees, in rows or columns."""
WORK = 150_000
"""Trials, times the things that each trial places."""
MOST_TRIALS = 1500


def automatic_layout(network: Network) -> Layout:
    forest, branches = Forest(network), network.branches
    in_tree = np.isin(np.arange(len(branches)), forest.parent_branch)
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    cells = _arranged(forest, ends[~in_tree])
    bends = forest.bends(cells)
    bends |= _tie_routes(cells, ends, np.flatnonzero(~in_tree), forest, bends)
    turn = _to_landscape(np.ptp(cells, axis=0) + 1)
    return Layout(cells @ turn, {branch: corners @ turn for branch, corners in bends.items()})


def _arranged(forest: Forest, ties: Ints) -> Ints:
    rng, tree_of = generator(0, "layout"), forest.tree_of
    cells, sizes = _boxed(forest)
    order = list(range(len(sizes)))
    height = _best_height(sizes)

    def cost(end_cells: Ints, sizes: Ints) -> float:
        origins = _stacked(sizes, order, height)
        placed = end_cells + origins[tree_of[ties]]
        length = np.abs(placed[:, 0] - placed[:, 1]).sum()
        return float(length + (3 + len(ties) / 4) * _extent((origins + sizes).max(axis=0)))

    def cost_afresh() -> float:
        cells, sizes = _boxed(forest)
        return cost(cells[ties], sizes)

    end_cells, trials = cells[ties], 4 * WORK // (len(order) + len(ties) // 8)
    _shuffle_down([order], lambda: cost(end_cells, sizes), trials, rng)
    _shuffle_down([order, *forest.children], cost_afresh, WORK // len(cells), rng)
    cells, sizes = _boxed(forest)
    arranged: Ints = cells + _stacked(sizes, order, height)[tree_of]
    return arranged


def _shuffle_down(
    lists: Sequence[list[int]], cost: Callable[[], float], trials: int, rng: np.random.Generator
) -> None:
    """Swap two items of a list, or reverse those between them; keep what costs no more."""
    # A list is chosen as often as it has pairs, within reason.
    choices = [each for each in lists for _ in range(min(len(each) * (len(each) - 1) // 2, 50))]
    if not choices:
        return
    least = cost()
    for which, one, other, way in rng.random((min(trials, MOST_TRIALS, 40 * len(choices)), 4)):
        items = choices[int(which * len(choices))]
        before, first = items.copy(), int(one * len(items))
        first, last = sorted((first, (first + 1 + int(other * (len(items) - 1))) % len(items)))
        if way < 0.7:
            items[first], items[last] = items[last], items[first]
        else:
            items[first : last + 1] = before[first : last + 1][::-1]
        if (now := cost()) <= least:
            least = now
        else:
            items[:] = before


def _boxed(forest: Forest) -> tuple[Ints, Ints]:
    """Each bus's cell from its tree's corner, and each tree's columns and rows."""
    cells, tree_of = forest.cells(), forest.tree_of
    low = np.full((tree_of.max() + 1, 2), len(cells))
    np.minimum.at(low, tree_of, cells)
    cells -= low[tree_of]
    sizes = np.zeros_like(low)
    np.maximum.at(sizes, tree_of, cells + 1)
    return cells, sizes


def _stacked(sizes: Ints, order: Sequence[int], height: float) -> Ints:
    """The corner of each tree, when they are stacked in columns of about this height."""
    origins, boxes = [(0, 0)] * len(order), sizes.tolist()
    x = y = width = 0
    for tree in order:
        columns, rows = boxes[tree]
        if y and y + rows / 2 > height:
            x, y, width = x + width + GAP, 0, 0
        origins[tree] = (x, y)
        y, width = y + rows + GAP - 1, max(width, columns)
    return np.array(origins)


def _best_height(sizes: Ints) -> float:
    def extent(height: float) -> float:
        return _extent((_stacked(sizes, range(len(sizes)), height) + sizes).max(axis=0))

    rows = float((sizes[:, 1] + GAP - 1).sum())
    column_counts = np.unique(np.geomspace(1, 2 * isqrt(len(sizes)), 24).round())
    return min((rows / column_counts).tolist(), key=extent)


def _extent(size: Ints) -> float:
    """The height of the least panel that holds a drawing of this size, turned if that helps."""
    return float(max(size.max() / ASPECT, size.min()))


def _to_landscape(size: Ints) -> Floats:
    """A tall drawing is turned to hang from its sources, and a very wide one is given depth."""
    columns, rows = size.tolist()
    if rows <= columns:
        return np.array([[1.0, 0.0], [0.0, -1.0]])
    return np.array([[0.0, -max(1.0, rows / columns / (2 * ASPECT))], [1.0, 0.0]])


def _tie_routes(cells: Ints, ends: Ints, ties: Ints, forest: Forest, tree_bends: Bends) -> Bends:
    taken = {*map(tuple, cells.tolist())}
    taken |= {(int(x), int(y)) for corners in tree_bends.values() for x, y in corners}
    routes: Bends = {}
    for count, tie in enumerate(ties.tolist()):
        start, end = ends[tie].tolist()
        if forest.parent[end] == start or forest.parent[start] == end:
            twin = int(forest.parent_branch[end if forest.parent[end] == start else start])
            if twin in tree_bends:
                routes[tie] = tree_bends[twin][:: 1 if ends[twin, 0] == start else -1]
        elif not _in_plain_sight(cells[start], cells[end], taken):
            routes[tie] = _between_rows(cells[start], cells[end], lane=count % 5)
    return routes


def _in_plain_sight(start: Ints, end: Ints, taken: set[tuple[int, ...]]) -> bool:
    """Whether they are on one row, column or diagonal, with nothing between them."""
    steps, way = int(np.abs(end - start).max()), np.sign(end - start)
    if (start + steps * way != end).any():
        return False
    (x, y), (right, up) = start.tolist(), way.tolist()
    return not any((x + step * right, y + step * up) in taken for step in range(1, steps))


def _between_rows(start: Ints, end: Ints, lane: int) -> Floats:
    """Out on a diagonal, along between two rows, down between two columns, and in."""
    way, offset = np.sign(end - start), 0.36 + 0.07 * lane
    first = start + offset * np.where(way == 0, 1, way)
    apart = np.abs(end - start) > 1
    last = np.where(apart, end - offset * way, first)
    corners = [first, (last[0], first[1]), last] if apart.all() else [first, last]
    return np.array(corners)
