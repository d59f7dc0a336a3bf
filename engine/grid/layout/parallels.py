"""Lines that would be drawn on top of one another, drawn side by side."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.network import Branches

SPREAD = 0.45
"""Between neighbouring lines, as a share of a typical line's length."""


def with_parallels_apart(layout: Layout, branches: Branches) -> Layout:
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    _, pair, counts = np.unique(np.sort(ends), axis=0, return_inverse=True, return_counts=True)
    twins = np.flatnonzero(counts[pair.ravel()] > 1).tolist()
    if not twins:
        return layout
    typical = float(np.median(np.linalg.norm(np.diff(layout.position[ends], axis=1), axis=2)))
    ways = np.where(ends[:, 0] < ends[:, 1], 1, -1)
    routes, together = {}, defaultdict(list)
    for branch in twins:
        start, end = layout.position[ends[branch]]
        routes[branch] = np.vstack([start, *layout.bends.get(branch, ()), end])[:: ways[branch]]
        together[routes[branch].tobytes()].append(branch)
    bends = dict(layout.bends)
    for group in together.values():
        for place, branch in enumerate(group):
            if lanes := (place - (len(group) - 1) / 2) * min(1, 2 / max(len(group) - 1, 1)):
                bends[branch] = _bowed(routes[branch], lanes, typical)[1:-1][:: ways[branch]]
    return replace(layout, bends=bends)


def with_new_lines(layout: Layout, branches: Branches, first_new: int) -> Layout:
    """Nothing else moves. Each bows towards the middle, clear of the lines and buses in its way."""
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    typical = float(np.median(np.linalg.norm(np.diff(layout.position[ends], axis=1), axis=2)))
    middle, bends = layout.position.mean(axis=0), dict(layout.bends)
    lanes: Counter[frozenset[int]] = Counter()
    for branch in range(first_new, len(branches)):
        lanes[pair := frozenset(ends[branch].tolist())] += 1
        sides = [_bowed(layout.position[ends[branch]], s * lanes[pair], typical) for s in (1, -1)]
        bends[branch] = min(sides, key=lambda route: np.linalg.norm(route[1] - middle))[1:-1]
    return replace(layout, bends=bends)


def _bowed(route: Floats, lanes: float, typical: float) -> Floats:
    """The route with its longest stretch moved sideways."""
    steps = np.diff(route, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    at = int(lengths.argmax())
    if lengths[at] == 0:
        return route
    along, reach = steps[at] / lengths[at], min(lengths[at], 1.5 * typical)
    aside = lanes * SPREAD * reach * np.array([-along[1], along[0]])
    inset = along * reach / 5
    return np.insert(route, at + 1, [route[at] + inset + aside, route[at + 1] - inset + aside], 0)
