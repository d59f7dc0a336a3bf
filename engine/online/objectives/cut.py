"""A graph cut plus a modular term: submodular, and minimised by a minimum cut."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared, frozen
from tieline.engine.online.functions import running_sums

_FLOW_UNITS = 2**29
"""scipy's flows are 32-bit whole numbers, and a residual can be twice a capacity."""


@dataclass(frozen=True, eq=False)
class Cut(Shared):
    """f(S) = the capacity of the edges with one end in S + the weights in S.

    An edge may end at node `size`, which is in no set.
    """

    tails: Ints
    heads: Ints
    capacities: Floats
    weights: Floats

    @property
    def size(self) -> int:
        return len(self.weights)

    def value(self, members: Mask) -> float:
        inside = np.append(members, False)
        crossing = inside[self.tails] != inside[self.heads]
        return float(self.capacities @ crossing + self.weights @ members)

    def chain(self, order: Ints) -> Floats:
        place = np.full(self.size + 1, self.size)
        place[order] = np.arange(self.size)
        a, b = place[self.tails], place[self.heads]
        # An edge is cut from when its first end joins until its second does.
        cut = self._at(np.minimum(a, b), self.capacities) - self._at(
            np.maximum(a, b), self.capacities
        )
        return running_sums(self.weights[order] + cut)

    def extreme_marginals(self) -> tuple[Floats, Floats]:
        capacities = self.capacities * (self.tails != self.heads)
        outside = capacities * (np.maximum(self.tails, self.heads) == self.size)
        degree = self._at(self.tails, capacities) + self._at(self.heads, capacities)
        to_outside = self._at(np.minimum(self.tails, self.heads), outside)
        return self.weights + degree, self.weights - degree + 2.0 * to_outside

    def minimiser(self) -> Mask:
        return self._source_side

    def _at(self, nodes: Ints, amounts: Floats) -> Floats:
        return np.bincount(nodes, amounts, self.size + 1)[:-1].astype(float, copy=False)

    @cached_property
    def _source_side(self) -> Mask:
        """The smallest least set, with each term rounded to 2⁻²⁹ of all the negative weights."""
        from scipy.sparse import csgraph, csr_array

        gain = -self.weights[self.weights < 0.0].sum()
        if not gain:
            return frozen(np.zeros(self.size, dtype=bool))
        sink, source, nodes, gains = (
            self.size,
            self.size + 1,
            np.arange(self.size),
            self.weights < 0,
        )
        tails = np.concatenate((self.tails, self.heads, np.where(gains, source, nodes)))
        heads = np.concatenate((self.heads, self.tails, np.where(gains, nodes, sink)))
        amounts = np.concatenate((self.capacities, self.capacities, np.abs(self.weights)))
        graph = csr_array(
            (amounts, (tails.astype(np.int32), heads.astype(np.int32))), shape=(source + 1,) * 2
        )
        # No more than `gain` can flow, so anything larger is as good as infinite.
        graph.data = np.rint(np.minimum(graph.data, 1.5 * gain) / gain * _FLOW_UNITS).astype(
            np.int32
        )
        residual = graph - csgraph.maximum_flow(graph, source, sink).flow
        reached = csgraph.breadth_first_order(residual, source, return_predecessors=False)
        members = np.zeros(source + 1, dtype=bool)
        members[reached] = True
        return frozen(members[:sink])
