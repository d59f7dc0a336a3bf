"""A drawing from a file's own coordinates, with a place found for each bus that has none."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.randomness import generator
from tieline.engine.grid.layout.automatic import automatic_layout
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import components

LEAST_KNOWN_SHARE = 0.1
LEAST_LINES_TO_JUDGE = 12
SAMPLE_LINES = 400
MOST_CROSSINGS_A_LINE = 1.0
"""Among the sample. A map has next to none, and random points have dozens."""


def layout_from_coordinates(network: Network) -> Layout | None:
    """None if the coordinates are missing, all alike, or plainly not a drawing of these lines."""
    position, branches = network.buses.position.copy(), network.branches
    known = _known(position)
    ends = np.column_stack([branches.from_bus, branches.to_bus])
    drawn = np.asarray(known[ends].all(axis=1))
    if known.mean() < LEAST_KNOWN_SHARE or len(np.unique(position[known], axis=0)) < 2:
        return None
    if _is_tangled(position[ends[drawn & branches.normally_closed]]):
        return None
    spacing = _spacing(position[known], position[ends[drawn]])
    _place_islands(network, position, known, ends, spacing)
    _interpolate(position, known, ends)
    _spread(position, known, ends, spacing)
    bends = {
        branch: corners
        for branch, corners in network.bends.items()
        if drawn[branch] and len(corners) and np.isfinite(corners).all()
    }
    return Layout(position, bends, "file")


def _known(position: Floats) -> Mask:
    known = np.asarray((np.abs(position) < 1e12).all(axis=1))
    # Programs write 0, 0 for a bus that nobody has placed.
    at_origin = (position == 0).all(axis=1)
    others = position[known & ~at_origin]
    is_far = len(others) > 1 and np.abs(others.mean(0)).max() > 5 * np.ptp(others, axis=0).max()
    return known & ~at_origin if is_far or at_origin.sum() > 3 else known


def _is_tangled(segments: Floats) -> bool:
    if len(segments) < LEAST_LINES_TO_JUDGE:
        return False
    sample = generator(0, "layout/sample").permutation(segments)[:SAMPLE_LINES]
    start, step = sample[:, 0], sample[:, 1] - sample[:, 0]
    to_ends = sample[None] - start[:, None, None]
    sides = step[:, None, None, 0] * to_ends[..., 1] - step[:, None, None, 1] * to_ends[..., 0]
    straddles = sides[..., 0] * sides[..., 1] < 0
    return bool((straddles & straddles.T).sum() > MOST_CROSSINGS_A_LINE * len(sample))


def _spacing(points: Floats, segments: Floats) -> float:
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    if lengths.any():
        return float(np.median(lengths[lengths > 0]))
    return float(np.ptp(points, axis=0).max() / np.sqrt(len(points)) / 3)


def _place_islands(
    network: Network, position: Floats, known: Mask, ends: Ints, spacing: float
) -> None:
    """Parts with no coordinates at all go to the right of the rest, and are then known."""
    part = components(len(position), *ends.T)
    lost = ~np.isin(part, part[known])
    if lost.any():
        cells = automatic_layout(network).position[lost]
        # Rows and columns that only the other buses used are closed up.
        cells = np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in cells.T])
        corner = position[known, 0].max() + 2 * spacing, position[known, 1].min()
        position[lost] = corner + cells * spacing
        known |= lost


def _interpolate(position: Floats, known: Mask, ends: Ints) -> None:
    """Put each unknown bus at the mean of its neighbours, which spaces a chain evenly."""
    if known.all():
        return
    from scipy.sparse import coo_array, csgraph, linalg

    joined = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(known),) * 2).tocsr()
    rows = csgraph.laplacian(joined + joined.T).tocsr()[np.flatnonzero(~known)]
    pull = -rows[:, np.flatnonzero(known)] @ position[known]
    position[~known] = linalg.splu(rows[:, np.flatnonzero(~known)].tocsc()).solve(pull)


def _spread(position: Floats, known: Mask, ends: Ints, spacing: float) -> None:
    """Move each bus that lies on another to a free place beside a neighbour. A spur with no
    coordinates lies wholly on the bus that it hangs from, so this also unfolds it."""
    spots = np.rint((position - position.min(axis=0)) / (spacing * 1e-3))
    by_right = np.argsort(~known, kind="stable")
    settled = np.zeros(len(position), bool)
    settled[by_right[np.unique(spots[by_right], axis=0, return_index=True)[1]]] = True
    if settled.all():
        return
    step = 0.6 * spacing
    cells = np.floor(position[settled] / step).astype(int)
    taken = {(x + right, y + up) for x, y in cells.tolist() for right, up in np.ndindex(2, 2)}
    searches: dict[tuple[int, ...], Iterator[tuple[int, int]]] = {}
    for bus, neighbour in _outwards(settled, ends):
        is_spur = (spots[bus] == spots[neighbour]).all()
        near = position[neighbour if is_spur else bus]
        x, y = np.rint(near / step).astype(int).tolist()
        search = searches.setdefault((x, y), _cells_around(x, y))
        cell = next(cell for cell in search if cell not in taken)
        taken.add(cell)
        position[bus] = np.multiply(cell, step)


def _outwards(settled: Mask, ends: Ints) -> Iterator[tuple[int, int]]:
    """Each unsettled bus, with the neighbour that it is reached from, or else with itself."""
    neighbours: list[list[int]] = [[] for _ in settled]
    for one, other in ends.tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen, queue = settled.tolist(), np.flatnonzero(settled).tolist()
    for bus in queue:
        for neighbour in neighbours[bus]:
            if not seen[neighbour]:
                seen[neighbour] = True
                queue.append(neighbour)
                yield neighbour, bus
    yield from ((bus, bus) for bus, is_seen in enumerate(seen) if not is_seen)


def _cells_around(x: int, y: int) -> Iterator[tuple[int, int]]:
    """Ring after ring, the sides of each before its corners."""
    for ring in count(1):
        for along in sorted(range(1 - ring, ring + 1), key=abs):
            yield from (
                (x + along, y - ring),
                (x + ring, y + along),
                (x - along, y + ring),
                (x - ring, y - along),
            )
