"""A multigraph cut down to what a spanning tree has to decide.

Edges that hang off the loops are in every tree. The rest fall into paths between junctions, and
a tree holds all of a path, or all but one edge. A feeder with L loops has at most 3L paths.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Ints, Shared


@dataclass(frozen=True, eq=False)
class Paths(Shared):
    junctions: int
    ends: list[tuple[int, int]]
    """For each path, the two junctions that it joins, which may be the same."""
    edges: Ints
    """The edges of every path, one path after another."""
    starts: Ints
    lengths: Ints

    def of(self, path: int) -> Ints:
        return self.edges[self.starts[path] : self.starts[path] + self.lengths[path]]

    def closing_loops(self, order: Iterable[int]) -> list[int]:
        """Kruskal's method: the paths that would close a loop, when taken in this order."""
        parent, ends, left_out = list(range(self.junctions)), self.ends, []
        for path in order:
            a, b = ends[path]
            # `root`, written out: this is the hottest loop of a round.
            while (up := parent[a]) != a:
                parent[a] = a = parent[up]
            while (up := parent[b]) != b:
                parent[b] = b = parent[up]
            if a == b:
                left_out.append(path)
            else:
                parent[a] = b
        return left_out


def root(parent: list[int], node: int) -> int:
    """Union–find's find, with path halving."""
    while (up := parent[node]) != node:
        parent[node] = node = parent[up]
    return node


def contracted(nodes: int, ends: Iterable[tuple[int, int]]) -> Ints:
    """For each node, one that stands for all those that these edges join it to."""
    parent = list(range(nodes))
    for a, b in ends:
        parent[root(parent, a)] = root(parent, b)
    return np.array([root(parent, node) for node in range(nodes)], dtype=np.intp)


def reduce_to_paths(nodes: int, ends: dict[int, tuple[int, int]]) -> Paths:
    """`ends` gives each edge's two nodes. Self-loops become paths of their own."""
    links: list[dict[int, int]] = [{} for _ in range(nodes)]
    for edge, (a, b) in ends.items():
        links[a][edge], links[b][edge] = b, a
    looped = {a for a, b in ends.values() if a == b}
    _strip_leaves(links, looped)

    forks = [n for n in range(nodes) if len(links[n]) > 2 or n in looped]
    junction = {node: number for number, node in enumerate(forks)}
    path_ends, paths = [], []
    # Whatever the forks leave is a plain ring, and any of its nodes will do as a junction.
    for start in (*forks, *range(nodes)):
        while links[start]:
            junction.setdefault(start, len(junction))
            node, path = start, list[int]()
            while not path or node not in junction:
                edge, node = links[node].popitem()
                links[node].pop(edge, None)
                path.append(edge)
            path_ends.append((junction[start], junction[node]))
            paths.append(path)
    lengths = np.array([len(path) for path in paths], dtype=np.intp)
    edges = np.array([edge for path in paths for edge in path], dtype=np.intp)
    return Paths(len(junction), path_ends, edges, np.cumsum(lengths) - lengths, lengths)


def _strip_leaves(links: list[dict[int, int]], looped: set[int]) -> None:
    for node in range(len(links)):
        while len(links[node]) == 1 and node not in looped:
            edge, node = links[node].popitem()
            del links[node][edge]
