"""Wolfe's (1976) method: the point of a polytope nearest to a target, from a linear oracle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Shared

_RELATIVE_GAP = 1e-13
_ROUNDING_ERROR = 1e-16
_LEAST_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Corral(Shared):
    """A point, as a mixture of affinely independent vertices."""

    vertices: Floats
    shares: Floats
    x: Floats
    gap: float
    """The greatest (target − x)·(v − x) over the polytope: 0 at the nearest point."""


def nearest_point(
    lightest: Callable[[Floats], Floats],
    target: Floats,
    *,
    near: Corral | None = None,
    most_steps: int,
    most_vertices: int,
) -> Corral:
    """Each step adds the vertex that `lightest` finds best, then drops those no longer needed.

    The result is always in the polytope, and its gap says how far the limits left it short.
    """
    if near is None:
        origin = lightest(-target)
        vertices, shares = origin[np.newaxis], np.ones(1)
    else:
        origin, vertices, shares = near.x, near.vertices, near.shares
        if len(shares) >= most_vertices:
            kept = np.argsort(-shares, kind="stable")[: max(1, most_vertices - most_steps)]
            vertices, shares = vertices[kept], shares[kept] / shares[kept].sum()
    # Products are taken about a point of the polytope, which keeps them small.
    goal = target - origin
    offsets = vertices - origin
    gram, pull, steps, x = offsets @ offsets.T, offsets @ goal, 0, origin
    while True:
        kept, shares = _best_mixture(gram, pull, shares)
        if len(kept) < len(vertices):
            vertices, gram, pull = vertices[kept], gram[kept][:, kept], pull[kept]
        before, x = x, shares @ vertices
        away = x - target
        vertex = lightest(away)
        towards = x - vertex
        gap = float(away @ towards)
        settled = gap <= _RELATIVE_GAP * (away @ away) + _ROUNDING_ERROR * (towards @ towards)
        # Every step comes nearer, unless rounding error has taken over.
        stalled = steps > 0 and (x - before) @ (away + before - target) >= 0.0
        if settled or stalled or steps == most_steps or (vertices == vertex).all(axis=1).any():
            return Corral(vertices, shares, x, max(gap, 0.0))
        offset = vertex - origin
        vertices = np.concatenate((vertices, vertex[np.newaxis]))
        gram = _bordered(gram, vertices @ offset - origin @ offset)
        pull, shares, steps = np.append(pull, offset @ goal), np.append(shares, 0.0), steps + 1


def _bordered(gram: Floats, border: Floats) -> Floats:
    grown = np.empty((len(border), len(border)))
    grown[:-1, :-1] = gram
    grown[-1] = grown[:, -1] = border
    return grown


def _best_mixture(gram: Floats, pull: Floats, shares: Floats) -> tuple[Ints, Floats]:
    """Wolfe's minor cycle: walk towards the affine optimum, dropping each vertex that hits 0."""
    kept = np.arange(len(shares))
    while len(kept) > 1:
        best = _affine_optimum(gram, pull)
        if best.min() > _LEAST_SHARE:
            return kept, best / best.sum()
        falling = np.flatnonzero(best <= _LEAST_SHARE)
        room = shares[falling] / np.maximum(shares[falling] - best[falling], _LEAST_SHARE)
        shares = np.maximum(shares + min(1.0, room.min()) * (best - shares), 0.0)
        stays = np.arange(len(kept)) != falling[room.argmin()]
        kept, shares, gram, pull = kept[stays], shares[stays], gram[stays][:, stays], pull[stays]
    return kept, np.ones(1)


def _affine_optimum(gram: Floats, pull: Floats) -> Floats:
    scale = gram.diagonal().max() or 1.0
    system = _bordered(gram / scale, np.append(np.ones(len(pull)), 0.0))
    sides = np.append(pull / scale, 1.0)
    try:
        solution = np.linalg.solve(system, sides)
    except np.linalg.LinAlgError:
        solution = np.linalg.lstsq(system, sides)[0]
    return np.asarray(solution[:-1], dtype=float)
