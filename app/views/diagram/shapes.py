"""A layout as arrays of straight segments, made once for each network."""

from collections.abc import Sequence

import numpy as np

from tieline.app.views.diagram.picture import Element
from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.grid.network import Network


class Shapes:
    def __init__(self, network: Network, schematic: bool = False) -> None:
        layout, branches = layout_of(network, schematic), network.branches
        self.network = network
        self.may_stretch = layout.may_stretch
        self.position = layout.position
        ends = np.stack([self.position[branches.from_bus], self.position[branches.to_bus]], axis=1)
        self.segments, self.branch_of = _segments(ends, layout.bends)
        """Each segment's two points, and its branch."""
        lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
        by_length = np.lexsort((-lengths, self.branch_of))
        firsts = np.searchsorted(self.branch_of[by_length], np.arange(len(branches)))
        self.main_segment: Ints = by_length[firsts]
        """Each branch's longest, which carries its gap and marks."""
        self.switch_at = np.full(len(branches), 0.5)
        self.switch_at[list(layout.switch_at)] = list(layout.switch_at.values())
        points = np.concatenate([self.position, self.segments.reshape(-1, 2)])
        self.low: Floats = points.min(axis=0)
        self.high: Floats = points.max(axis=0)
        spans = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        # The 35th percentile. numpy's own would import its masked arrays for the first frame.
        spans = np.sort(spans[spans > 0]) if spans.any() else np.ones(1)
        self.spacing = float(np.interp(0.35 * (len(spans) - 1), np.arange(len(spans)), spans))
        """How far apart neighbouring buses tend to be."""
        self.is_transformer = np.array([kind == "transformer" for kind in branches.kinds], bool)

    def points_of(self, elements: Sequence[Element]) -> Floats:
        lines = [number for kind, number in elements if kind == "line"]
        buses = [number for kind, number in elements if kind == "bus"]
        segments = self.segments[np.isin(self.branch_of, lines)]
        return np.concatenate([self.position[buses], segments.reshape(-1, 2)])


def _segments(ends: Floats, bends: dict[int, Floats]) -> tuple[Floats, Ints]:
    counts = np.ones(len(ends), np.intp)
    counts[list(bends)] += np.array([len(corners) for corners in bends.values()], np.intp)
    branch_of = np.repeat(np.arange(len(ends)), counts)
    segments, firsts = ends[branch_of], np.cumsum(counts) - counts
    for branch, corners in bends.items():
        first, last = firsts[branch], firsts[branch] + len(corners)
        segments[first:last, 1] = segments[first + 1 : last + 1, 0] = corners
    return segments, branch_of
