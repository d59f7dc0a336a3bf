"""Feasible sets given by linear constraints, and solved by HiGHS."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from tieline.engine.core.arrays import Floats, Mask, Shared
from tieline.engine.core.errors import InputError
from tieline.engine.online.arguments import (
    Edges,
    edge_array,
    element_count,
    matrix_array,
    number_array,
)
from tieline.engine.online.sets.feasible import AllSubsets
from tieline.engine.online.sets.rounding import Half, Mixture, Point
from tieline.engine.online.wolfe import Corral, nearest_point

_MOST_WOLFE_STEPS = 40
_SLACK = 1e-9
_LARGEST_COST = 1e5
"""HiGHS's tolerances are absolute, so weights and rows of any size are scaled to suit them."""
_LARGEST_COEFFICIENT = 1e3
_INFEASIBLE = 2


class LinearConstraints(Shared):
    """The sets whose indicator vector x has at_least ≤ matrix · x ≤ at_most."""

    same_size = False

    def __init__(
        self,
        matrix: ArrayLike,
        *,
        at_least: ArrayLike | None = None,
        at_most: ArrayLike | None = None,
    ) -> None:
        rows = matrix_array(matrix, "the matrix")
        low, high = (
            np.full(len(rows), none) if side is None else number_array(side, name, (len(rows),))
            for side, name, none in ((at_least, "at_least", -np.inf), (at_most, "at_most", np.inf))
        )
        scale = np.abs(rows).max(axis=1) / _LARGEST_COEFFICIENT
        scale[scale == 0.0] = 1.0
        self._rows, self._low, self._high = rows / scale[:, np.newaxis], low / scale, high / scale
        self.size = rows.shape[1]
        self.largest = int(self.lightest(-np.ones(self.size)).sum())

    def contains(self, members: Mask) -> bool:
        return bool(self._meets(members))

    def lightest(self, weights: Floats) -> Mask:
        return self._solve(weights, whole=True) > 0.5

    def project(self, target: Floats, near: Point | None = None) -> Point:
        return Mixture(self._nearest(target, near, whole=True))

    def relax(self, target: Floats) -> Floats:
        return target.clip(0.0, 1.0)

    def listed(self, most: int) -> Mask | None:
        subsets = AllSubsets(self.size).listed(most)
        return None if subsets is None else subsets[self._meets(subsets)]

    def _meets(self, sets: Mask) -> Mask:
        totals, slack = sets @ self._rows.T, _SLACK * _LARGEST_COEFFICIENT
        meets: Mask = ((self._low - slack <= totals) & (totals <= self._high + slack)).all(axis=-1)
        return meets

    def _nearest(self, target: Floats, near: Point | None, whole: bool) -> Corral:
        return nearest_point(
            partial(self._solve, whole=whole),
            target,
            near=near.corral if isinstance(near, Mixture | Half) else None,
            most_steps=_MOST_WOLFE_STEPS,
            most_vertices=self.size + 2,
        )

    def _solve(self, weights: Floats, whole: bool) -> Floats:
        from scipy.optimize import milp

        result = milp(
            weights * (_LARGEST_COST / (np.abs(weights).max() or 1.0)),
            constraints=(self._rows, self._low, self._high),
            integrality=int(whole),
            bounds=(0.0, 1.0),
            options={"mip_rel_gap": 0.0},
        )
        if result.status == _INFEASIBLE:
            raise InputError("the feasible set is empty: no subset meets all the constraints.")
        if not result.success:
            raise InputError(f"HiGHS could not solve these constraints: {result.message}")
        # The only relaxation solved is vertex cover's, whose vertices are made of halves.
        vertex: Floats = np.round(2.0 * result.x) / 2.0
        return vertex


class VertexCover(LinearConstraints):
    """The sets of nodes that touch every edge. `size` counts the nodes, if the last has no edge.

    Projecting on their hull is NP-hard, so OSPGD moves in the relaxation x_u + x_v ≥ 1, and
    rounds at ½: the paper's rounding with a guarantee, α = 2.
    """

    def __init__(self, edges: Edges, size: int | None = None) -> None:
        pairs = edge_array(edges)
        if not len(pairs):
            raise InputError("a vertex cover needs an edge to cover. Use AllSubsets for none.")
        nodes = int(pairs.max()) + 1
        nodes = element_count(nodes if size is None else size, least=nodes)
        touches = np.zeros((len(pairs), nodes))
        touches[np.arange(len(pairs))[:, np.newaxis], pairs] = 1.0
        super().__init__(touches, at_least=1.0)

    def project(self, target: Floats, near: Point | None = None) -> Point:
        return Half(self._nearest(target, near, whole=False))
