"""Lines that would be drawn on top of one another, drawn side by side."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.network import Branches

SPREAD = 0.45
"""Between neighbouring lines, as a share of a typical line's length."""
_NEW_LANES = (0.75, -0.75, 1.0, -1.0, 0.5, -0.5, 1.5, -1.5, 2.0, -2.0)
_CLEAR = 0.3
"""Of a typical line's length: a new line that keeps this far from a bus is clear of it."""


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
    """Nothing else moves. Each bows so as not to seem to touch a bus that it only passes."""
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    typical = float(np.median(np.linalg.norm(np.diff(layout.position[ends], axis=1), axis=2)))
    low, high, bends = layout.position.min(axis=0), layout.position.max(axis=0), dict(layout.bends)
    middles = [route.mean(axis=0) for route in bends.values() if len(route)]
    for branch in range(first_new, len(branches)):
        others = np.vstack([np.delete(layout.position, ends[branch], axis=0), *middles])
        routes = [_bowed(layout.position[ends[branch]], lanes, typical) for lanes in _NEW_LANES]
        # One that stays inside the drawing does not make it shrink to fit.
        merits = [
            min(_clearance(route, others), _CLEAR * typical)
            * (1.0 if ((route >= low) & (route <= high)).all() else 0.6)
            for route in routes
        ]
        bends[branch] = routes[int(np.argmax(merits))][1:-1]
        middles.append(bends[branch].mean(axis=0))
    return replace(layout, bends=bends)


def _clearance(route: Floats, points: Floats) -> float:
    """How near the route comes to any of the points."""
    steps, offsets = np.diff(route, axis=0), points[:, None] - route[:-1]
    along = np.clip((offsets * steps).sum(axis=2) / (steps * steps).sum(axis=1), 0, 1)
    return float(np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(initial=np.inf))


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
