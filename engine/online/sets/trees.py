"""The spanning trees of a multigraph, as a feasible set of edges."""

import math
from cmath import isnan
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared
from tieline.engine.online.arguments import Edges, edge_array, flags
from tieline.engine.online.sets.feasible import clip_to_sum
from tieline.engine.online.sets.rounding import Mixture, Point
from tieline.engine.online.sets.series import contracted, reduce_to_paths
from tieline.engine.online.wolfe import nearest_point

_MOST_WOLFE_STEPS = 16
_MOST_TREES_MIXED = 48
_TREES_KNOWN = 48


class SpanningTrees(Shared):
    """Element i is the edge `edges[i]`. Self-loops and parallel edges are ordinary, and a graph
    in several pieces has a tree in each.

    Every set holds the `forced` edges, even where they form a loop, and none of the `banned`
    ones, which wins where an edge is both. The others span what the forced edges leave apart.
    """

    same_size = True

    def __init__(
        self, edges: Edges, *, forced: Mask | None = None, banned: Mask | None = None
    ) -> None:
        labels, pairs = np.unique(edge_array(edges).ravel(), return_inverse=True)
        pairs = pairs.reshape(-1, 2)
        self.size = len(pairs)
        self._allowed = ~flags(banned, "banned", self.size)
        self._forced = flags(forced, "forced", self.size) & self._allowed
        self._free = np.flatnonzero(self._allowed & ~self._forced)
        ends = contracted(len(labels), pairs[self._forced].tolist())[pairs[self._free]].tolist()
        self._paths = reduce_to_paths(
            len(labels), dict(zip(self._free.tolist(), ends, strict=True))
        )
        self.loops = len(self._paths.closing_loops(range(len(self._paths.ends))))
        self.largest = int(self._allowed.sum()) - self.loops
        self._known: tuple[bytes, ...] = ()
        """The last few that were found, since those are what `contains` is asked about."""

    def contains(self, members: Mask) -> bool:
        if members.tobytes() in self._known:
            return True
        return bool((self.heaviest(members.astype(float)) == members).all())

    def lightest(self, weights: Floats) -> Mask:
        """Kruskal's tree. Of equal edges, the one with the lower number is preferred."""
        worst = self._worst_of_paths(weights)
        return self._kruskal(worst, worst.argsort().tolist(), worst.imag.astype(np.intp))

    def lightest_of_each(self, weights: Floats) -> list[Mask]:
        """For each row."""
        worst = self._worst_of_paths(weights)
        return list(map(self._kruskal, worst, worst.argsort().tolist(), worst.imag.astype(np.intp)))

    def _worst_of_paths(self, weights: Floats) -> Complexes:
        """Each path's last edge in Kruskal's order, as its weight + j its number. NumPy orders
        complex numbers by their real parts, and then by their imaginary ones."""
        along = np.asarray(weights).take(self._paths.edges, -1).astype(complex)
        along.imag = self._paths.edges
        return np.maximum.reduceat(along, self._paths.starts, -1) if self.loops else along

    def _kruskal(self, worst: Complexes, order: list[int], worst_edge: Ints) -> Mask:
        tree = self._allowed.copy()
        if self.loops:
            tree[worst_edge[self._paths.closing_loops(order)]] = False
            if (key := tree.tobytes()) not in self._known and not isnan(worst.item(order[-1])):
                self._known = (key, *self._known[: _TREES_KNOWN - 1])
        return tree

    def heaviest(self, weights: Floats) -> Mask:
        return self.lightest(-weights)

    def project(self, target: Floats, near: Point | None = None) -> Point:
        """By a fixed number of Wolfe's steps at most; the point's `gap` is what they left."""
        return Mixture(
            nearest_point(
                lambda weights: self.lightest(weights).astype(float),
                target,
                near=near.corral if isinstance(near, Mixture) else None,
                most_steps=_MOST_WOLFE_STEPS,
                most_vertices=_MOST_TREES_MIXED,
            )
        )

    def relax(self, target: Floats) -> Floats:
        x = self._forced.astype(float)
        x[self._free] = clip_to_sum(target[self._free], len(self._free) - self.loops)
        return x

    def random(self, rng: np.random.Generator) -> Mask:
        """A uniformly random tree, by Wilson's loop-erased walks from junction to junction.

        A path of k edges can be broken in k ways, so the walk takes it with weight 1/k.
        """
        paths, exits = self._paths, self._exits
        joined = (self._piece == np.arange(paths.junctions)).tolist()
        leaves_by, broken = [(0, 0)] * paths.junctions, np.ones(len(paths.ends), dtype=bool)
        uniforms = _uniforms(rng)
        for start in range(paths.junctions):
            node = start
            while not joined[node]:
                left = next(uniforms) * exits[node][-1][0]
                leaves_by[node] = next(way for reach, way in exits[node] if left <= reach)
                node = leaves_by[node][1]
            node = start
            while not joined[node]:
                joined[node] = True
                path, node = leaves_by[node]
                broken[path] = False
        tree = self._allowed.copy()
        tree[paths.edges[paths.starts[broken] + rng.integers(paths.lengths[broken])]] = False
        return tree

    def count(self) -> float:
        """How many there are, by Kirchhoff's theorem. Exact to about 10¹²; may be infinite."""
        from scipy.sparse import coo_array, csgraph, linalg

        paths = self._paths
        log_count = np.log(paths.lengths).sum()
        ungrounded = np.flatnonzero(self._piece != np.arange(paths.junctions))
        if len(ungrounded):
            shape = (paths.junctions, paths.junctions)
            links = coo_array((1.0 / paths.lengths, np.transpose(paths.ends)), shape=shape)
            laplacian = csgraph.laplacian((links + links.T).tocsr()).tocsc()
            pivots = linalg.splu(laplacian[ungrounded][:, ungrounded]).U.diagonal()
            log_count += np.log(np.abs(pivots)).sum()
        return float(round(math.exp(log_count))) if log_count < 700 else math.inf

    def listed(self, most: int) -> Mask | None:
        if self.loops >= most or self.count() > most:
            return None
        blocks = []
        for broken in self._ways_to_break():
            choices = np.meshgrid(*(self._paths.of(path) for path in broken), indexing="ij")
            block = np.tile(self._allowed, (choices[0].size if broken else 1, 1))
            for choice in choices:
                block[np.arange(len(block)), choice.ravel()] = False
            blocks.append(block)
        return np.concatenate(blocks)

    def _ways_to_break(self) -> Iterator[list[int]]:
        """Every set of paths that a tree leaves incomplete, by Lawler's partition."""
        paths = self._paths
        pending: list[tuple[list[int], list[int]]] = [([], [])]
        while pending:
            whole, broken = pending.pop()
            undecided = sorted(set(range(len(paths.ends))).difference(whole, broken))
            left_out = paths.closing_loops([*whole, *undecided, *broken])
            if set(left_out).issuperset(broken) and set(left_out).isdisjoint(whole):
                yield left_out
                fresh = [path for path in left_out if path not in broken]
                pending += [([*whole, path], broken + fresh[:k]) for k, path in enumerate(fresh)]

    @cached_property
    def _piece(self) -> Ints:
        return contracted(self._paths.junctions, self._paths.ends)

    @cached_property
    def _exits(self) -> list[list[tuple[float, tuple[int, int]]]]:
        """For each junction, its ways out (path, far junction) after their running weight."""
        paths = self._paths
        exits: list[list[tuple[float, tuple[int, int]]]] = [[] for _ in range(paths.junctions)]
        for path, (a, b) in enumerate(paths.ends):
            for here, there in ((a, b), (b, a)) if a != b else ():
                before = exits[here][-1][0] if exits[here] else 0.0
                exits[here].append((before + 1.0 / int(paths.lengths[path]), (path, there)))
        return exits


def _uniforms(rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from rng.random(256).tolist()
