"""A single-line diagram of a network that comes with no drawing.

Its trees are drawn tidily and stacked in columns. A fixed number of seeded trials then reorders
trees and laterals to shorten the ties, which run between the rows and so miss every bus.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from math import isqrt

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.randomness import generator
from tieline.engine.grid.layout.annealing import anneal, swaps
from tieline.engine.grid.layout.layout import Bends, Layout
from tieline.engine.grid.layout.trees import Forest
from tieline.engine.grid.network import Network

ASPECT = 1.7
"""The width over the height of the panel to be filled."""
GAP = 2
"""Between trees, in rows or columns."""
WORK = 120_000
"""Trials, times the things that each trial places."""
LANES = (0.5, 0.34, 0.66, 0.42, 0.58, 0.26, 0.74)
LATERAL_COST = 0.2
"""Of a cell's length of closed line, beside one of tie."""


def automatic_layout(network: Network) -> Layout:
    forest, branches = Forest(network), network.branches
    in_tree = np.isin(np.arange(len(branches)), forest.parent_branch)
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    cells = _arranged(forest, ends[~in_tree])
    bends = forest.bends(cells)
    bends |= _tie_routes(cells, ends, np.flatnonzero(~in_tree), forest, bends)
    shares = {
        tie: _share_between_cells(np.vstack([cells[start], *bends.get(tie, ()), cells[end]]))
        for tie, (start, end) in zip(np.flatnonzero(~in_tree).tolist(), ends[~in_tree], strict=True)
    }
    turn = _to_landscape(np.ptp(cells, axis=0) + 1)
    turned = {branch: corners @ turn for branch, corners in bends.items()}
    return Layout(cells @ turn, turned, "automatic", shares)


def _arranged(forest: Forest, ties: Ints) -> Ints:
    rng, tree_of = generator(0, "layout"), forest.tree_of
    cells, sizes = _boxed(forest)
    order = list(range(len(sizes)))
    height = _best_height(sizes)
    parents = np.where(np.less(forest.parent, 0), np.arange(len(cells)), forest.parent)

    end_trees, size_cost = tree_of[ties], 0.5 + len(ties) / 4 + len(cells) / 40

    def cost(end_cells: Ints, sizes: Ints) -> float:
        origins = _stacked(sizes, order, height)
        placed = end_cells + origins[end_trees]
        length = np.abs(placed[:, 0] - placed[:, 1]).sum()
        return float(length + size_cost * _extent((origins + sizes).max(axis=0)))

    def cost_afresh() -> float:
        cells, sizes = _boxed(forest)
        return cost(cells[ties], sizes) + LATERAL_COST * np.abs(cells - cells[parents]).sum()

    end_cells, trials = cells[ties], 3 * WORK // (len(order) + len(ties) // 8)
    anneal(swaps(order), lambda: cost(end_cells, sizes), trials, rng)
    forks = [bus for bus, children in enumerate(forest.children) if len(children) > 1]
    moves: list[Callable[[], None]] = [
        *swaps(order, most=50),
        *(move for bus in forks for move in swaps(forest.children[bus], most=50)),
        *(partial(forest.mirror, bus) for bus in forks),
    ]
    anneal(moves, cost_afresh, WORK // len(cells), rng)
    cells, sizes = _boxed(forest)
    arranged: Ints = cells + _stacked(sizes, order, height)[tree_of]
    return arranged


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
    used: Counter[tuple[int, int]] = Counter()
    for tie in ties.tolist():
        start, end = ends[tie].tolist()
        if forest.parent[end] == start or forest.parent[start] == end:
            twin = int(forest.parent_branch[end if forest.parent[end] == start else start])
            if twin in tree_bends:
                routes[tie] = tree_bends[twin][:: 1 if ends[twin, 0] == start else -1]
        elif not _in_plain_sight(cells[start], cells[end], taken):
            routes[tie] = _between_rows(cells[start], cells[end], used)
    return routes


def _in_plain_sight(start: Ints, end: Ints, taken: set[tuple[int, ...]]) -> bool:
    """Whether they are on one row, column or diagonal, with nothing between them."""
    steps, way = int(np.abs(end - start).max()), np.sign(end - start)
    if (start + steps * way != end).any():
        return False
    (x, y), (right, up) = start.tolist(), way.tolist()
    return not any((x + step * right, y + step * up) in taken for step in range(1, steps))


def _between_rows(start: Ints, end: Ints, used: Counter[tuple[int, int]]) -> Floats:
    """Out on a diagonal, along between two rows, down between two columns, and in. Ties that
    share such a channel take different lanes in it."""

    def lane(axis: int, channel: int) -> float:
        used[axis, channel] += 1
        return channel + LANES[(used[axis, channel] - 1) % len(LANES)]

    (left, low), (right, high) = start - (end < start), end - (end > start)
    if abs(end[1] - start[1]) <= 1:
        y = lane(1, low)
        return np.array([(left + 0.5, y), (right + 0.5, y)])
    x = lane(0, right)
    if abs(end[0] - start[0]) <= 1:
        return np.array([(x, low + 0.5), (x, high + 0.5)])
    y = lane(1, low)
    return np.array([(left + 0.5, y), (x, y), (x, high + 0.5)])


def _share_between_cells(route: Floats) -> float:
    """A place near the middle of the longest stretch where no row or column crosses it."""
    steps = np.diff(route, axis=0)
    stretch, axis = np.unravel_index(np.abs(steps).argmax(), steps.shape)
    start, step = route[stretch, axis], steps[stretch, axis]
    return float((np.floor(start + step / 2) + 0.5 - start) / step) if abs(step) >= 2 else 0.5
