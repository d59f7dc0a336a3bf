"""Small random problems, and their answers by trying everything."""

from itertools import product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from tieline.engine import AllSubsets, Cardinality, LinearConstraints, SpanningTrees, VertexCover
from tieline.engine.online.objectives.own_function import OwnFunction

sizes = st.integers(1, 8)
rngs = st.integers(0, 2**32).map(np.random.default_rng)
KINDS = ("all", "cardinality", "trees", "linear", "cover")


def subsets(size):
    return np.array(list(product((False, True), repeat=size)))


def as_set(members):
    return frozenset(np.flatnonzero(members).tolist())


def modular(rng, size):
    weights, constant = rng.normal(size=size), rng.normal()
    return lambda chosen: constant + sum(weights[i] for i in chosen)


def monotone(rng, size):
    """Roots of sums: submodular, rising and never negative."""
    rows = (rng.random((3, size)) ** 3 * (rng.random((3, size)) < 0.7)).tolist()
    constant = rng.choice([0.0, 0.3])
    return lambda chosen: constant + sum(sum(row[i] for i in chosen) ** 0.5 for row in rows)


def submodular(rng, size):
    """A monotone part, a cut and a modular part, at a scale from 10⁻⁴ to 10⁴."""
    rising, linear = monotone(rng, size), modular(rng, size)
    edges = [(*rng.integers(size, size=2).tolist(), rng.random()) for _ in range(size)]
    scale = 10.0 ** rng.integers(-4, 5)

    def f(chosen):
        cut = sum(capacity for a, b, capacity in edges if (a in chosen) != (b in chosen))
        return scale * (rising(chosen) + cut + linear(chosen) - 0.4 * len(chosen))

    return f


def set_function(make, rng, size):
    return OwnFunction(make(rng, size), size)


def multigraph(rng, size):
    """With self-loops and parallel edges, and often in pieces."""
    return rng.integers(rng.integers(2, 7), size=(size, 2))


def spanning_forests(edges, forced=None, banned=None):
    nothing = np.zeros(len(edges), dtype=bool)
    banned = nothing if banned is None else banned
    forced = nothing if forced is None else forced & ~banned

    def pieces(members):
        graph = nx.empty_graph(np.unique(edges).tolist())
        graph.add_edges_from(edges[members].tolist())
        return nx.number_connected_components(graph)

    fewest = pieces(~banned)
    size = forced.sum() + pieces(forced) - fewest
    sets = subsets(len(edges))
    sets = sets[sets[:, forced].all(axis=1) & ~sets[:, banned].any(axis=1) & (sets.sum(1) == size)]
    return np.array([members for members in sets if pieces(members) == fewest])


def feasible_set(kind, rng, size):
    """A feasible set, and all its members worked out without it."""
    sets = subsets(size)
    if kind == "all":
        return AllSubsets(size), sets
    if kind == "cardinality":
        low, high = np.sort(rng.integers(size + 1, size=2))
        fits = (low <= sets.sum(axis=1)) & (sets.sum(axis=1) <= high)
        return Cardinality(size, at_least=low, at_most=high), sets[fits]
    if kind == "trees":
        edges = multigraph(rng, size)
        return SpanningTrees(edges), spanning_forests(edges)
    if kind == "linear":
        matrix = rng.integers(-3, 4, size=(2, size))
        limits = matrix @ sets[rng.integers(len(sets))]
        return LinearConstraints(matrix, at_most=limits), sets[(sets @ matrix.T <= limits).all(1)]
    edges = rng.integers(size, size=(size, 2))
    return VertexCover(edges, size), sets[sets[:, edges].any(axis=2).all(axis=1)]
