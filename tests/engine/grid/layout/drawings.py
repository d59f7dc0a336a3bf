"""Small networks to draw, and plain geometry to judge a drawing by."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tieline.engine.grid.formats.parts import load_buses, switched_lines
from tieline.engine.grid.network import Network, Sources


def network_of(count, closed, ties=(), sources=(0,), position=None):
    ends = np.array([*closed, *ties], dtype=np.intp).reshape(-1, 2)
    buses = load_buses([str(bus) for bus in range(count)], 10.0, np.full(count, 10 + 0j))
    if position is not None:
        buses = replace(buses, position=np.array(position, float))
    lines = switched_lines(
        [str(line) for line in range(len(ends))],
        *ends.T,
        np.full(len(ends), 0.001 + 0.001j),
        np.arange(len(ends)) < len(closed),
    )
    return Network("test", buses, lines, Sources(np.array(sources), np.ones(len(sources), complex)))


def route(network, layout, branch):
    start = layout.position[network.branches.from_bus[branch]]
    end = layout.position[network.branches.to_bus[branch]]
    return np.vstack([start, *layout.bends.get(branch, ()), end])


def segments_of(network, layout, branches=None):
    """Each segment's branch, start and end, the points as complex numbers."""
    branches = range(len(network.branches)) if branches is None else branches
    rows = [
        (branch, *ends)
        for branch in branches
        for ends in pairwise(route(network, layout, branch) @ [1, 1j])
    ]
    branch, start, end = np.array(rows, complex).reshape(-1, 3).T
    return branch.real.astype(int), start, end


def distances(points, start, end):
    """From each point (a row) to each segment (a column)."""
    share = np.clip(((points[:, None] - start) / (end - start)).real, 0, 1)
    return np.abs(points[:, None] - start - share * (end - start))


def crossings(network, layout, branches=None):
    """Pairs of branches that cross, touch or run together anywhere but at a bus of both."""
    branch, start, end = segments_of(network, layout, branches)
    trim = (end - start) * 1e-3
    start, end = start + trim, end - trim
    sides = [((points[:, None] - start) / (end - start)).imag for points in (start, end)]
    straddles = sides[0] * sides[1] < -1e-18
    touches = np.minimum(distances(start, start, end), distances(end, start, end)) < 1e-7
    one, other = np.nonzero((straddles & straddles.T) | touches)
    pairs = zip(branch[one].tolist(), branch[other].tolist(), strict=True)
    return {tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]}


def clearance(network, layout):
    """The least distance from a bus to a line that is not its own."""
    branch, start, end = segments_of(network, layout)
    bus = np.arange(len(network.buses))[:, None]
    own = (network.branches.from_bus[branch] == bus) | (network.branches.to_bus[branch] == bus)
    return distances(layout.position @ [1, 1j], start, end)[~own].min(initial=np.inf)


def least_separation(layout):
    points = layout.position @ [1, 1j]
    return np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)].min(initial=np.inf)
