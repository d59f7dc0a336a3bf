"""Branch exchanges judged with load currents held fixed (Civanlar et al., 1988).

Closing a tie lets a current J circulate round its loop, which changes the loss by
R |J − J*|² − R |J*|², where R is the loop's resistance and J* the best such current. Opening a
switch on the loop picks the J that cancels its own current, so one pass prices every switch.
"""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

NEGLIGIBLE_KW = 1e-7
_MOST_JOLTS = 3


class Exchange(NamedTuple):
    change_kw: float
    """In loss plus prices; infinite when no switch on the loop may open."""
    tie: int
    node: int
    """The one whose branch opens."""


def members(ties: int) -> Iterator[int]:
    while ties:
        lowest = ties & -ties
        yield lowest.bit_length() - 1
        ties ^= lowest


class LossModel:
    """A tree that exchanges change in place. A tie's number passes to the switch that opens.

    These loops run on lists: they are too short, and change too often, for arrays to pay.
    """

    def __init__(
        self,
        graph: Graph,
        closed: Mask,
        bus_current_pu: Complexes,
        price_kw: Floats | float = 0.0,
        stay_closed: Mask | bool = False,
    ) -> None:
        """`price_kw` is what it costs to have each branch open."""
        self._graph, tree = graph, graph.tree(closed)
        price_kw = price_kw + np.zeros(len(closed))
        self._refund_kw = price_kw.item
        self.price_kw: list[float] = np.where(
            stay_closed | ~graph.choices.free, inf, price_kw
        ).tolist()
        self.parent, self.branch = tree.parent.copy(), tree.branch.copy()
        self.ties, self._through = tree.ties.copy(), tree.loops_through.copy()
        self.current_pu: list[complex] = tree.branch_currents(bus_current_pu).tolist()
        self.all_ties = (1 << len(self.ties)) - 1

    def closed(self) -> Mask:
        closed = self._graph.choices.available.copy()
        closed[[branch for branch, _, _ in self.ties]] = False
        return closed

    def sides(self, tie: int) -> tuple[list[int], list[int]]:
        """The nodes of a loop, from each end of its tie up to where the two paths meet."""
        parent, through, bit = self.parent, self._through, 1 << tie
        _, one, other = self.ties[tie]
        left, right = [], []
        while through[one] & bit:
            left.append(one)
            one = parent[one]
        while through[other] & bit:
            right.append(other)
            other = parent[other]
        return left, right

    def best_exchange(self, tie: int, among: list[int] | None = None) -> Exchange:
        """The best switch to open in place of this tie, of all on its loop or `among` them."""
        branch, current, price = self.branch, self.current_pu, self.price_kw
        resistance = self._graph.loss_kw_at_1_pu
        left, right = self.sides(tie)
        closing = self.ties[tie][0]
        if among is None and self._graph.phase_count is not None:
            among = self._openable(tie, left + right)
        loop_resistance, drop = resistance[closing], 0j
        for node in left:
            own = resistance[branch[node]]
            loop_resistance += own
            drop += own * current[node]
        for node in right:
            own = resistance[branch[node]]
            loop_resistance += own
            drop -= own * current[node]
        ideal = drop / loop_resistance
        least, best = inf, 0
        for side, wanted in ((left, ideal), (right, -ideal)):
            for node in side if among is None else [n for n in among if n in side]:
                miss = abs(current[node] - wanted)
                cost = loop_resistance * miss * miss + price[branch[node]]
                if cost < least:
                    least, best = cost, node
        saved_kw = loop_resistance * abs(ideal) ** 2 + self._refund_kw(closing)
        return Exchange(least - saved_kw, tie, best)

    def _openable(self, tie: int, nodes: list[int]) -> list[int]:
        """Those whose branches may open in place of this tie."""
        branch, count = self.branch, self._graph.phase_count
        nodes = [node for node in nodes if self.price_kw[branch[node]] < inf]
        if count is None:
            return nodes
        return [node for node in nodes if count[branch[node]] == count[self.ties[tie][0]]]

    def apply(self, exchange: Exchange) -> int:
        """Returns the ties whose loops share a branch with this one, so whose estimates change."""
        _, tie, cut = exchange
        parent, branch, current, through = self.parent, self.branch, self.current_pu, self._through
        closing, one, other = self.ties[tie]
        relieved, loaded = self.sides(tie)
        if cut not in relieved:
            relieved, loaded, other = loaded, relieved, one
        moved, rerouted, touched = current[cut], through[cut] ^ (1 << tie), 0
        self.ties[tie] = (branch[cut], cut, parent[cut])
        for side, change in ((relieved, -moved), (loaded, moved)):
            for node in side:
                touched |= through[node]
                through[node] ^= rerouted
                current[node] += change
        # From the tie to the cut, each node now hangs from the one that hung from it.
        link = (other, closing, moved, rerouted | 1 << tie)
        for node in relieved[: relieved.index(cut) + 1]:
            next_link = (node, branch[node], -current[node], through[node])
            parent[node], branch[node], current[node], through[node] = link
            link = next_link
        return touched

    def descend(self, unsettled: int, held: int = 0) -> float:
        """Exchange until none helps, leaving the ties in `held` open. Returns the change."""
        change_kw = 0.0
        unsettled &= ~held
        while unsettled:
            for tie in members(unsettled):
                exchange = self.best_exchange(tie)
                if exchange.change_kw < -NEGLIGIBLE_KW:
                    change_kw += exchange.change_kw
                    unsettled |= self.apply(exchange) & ~held
                unsettled &= ~(1 << tie)
        return change_kw

    def jolt(self, random: np.random.Generator) -> tuple[float, int, int]:
        """A few random exchanges on neighbouring loops: the change, their ties, those touched."""
        change_kw, jolted, touched = 0.0, 0, 0
        for which_tie, which_node in random.random((random.integers(_MOST_JOLTS) + 1, 2)).tolist():
            ties = list(members(touched & ~jolted)) or range(len(self.ties))
            tie = ties[int(which_tie * len(ties))]
            left, right = self.sides(tie)
            if nodes := self._openable(tie, left + right):
                exchange = self.best_exchange(tie, [nodes[int(which_node * len(nodes))]])
                change_kw += exchange.change_kw
                touched |= self.apply(exchange)
                jolted |= 1 << tie
        return change_kw, jolted, touched

    def perturb(self, random: np.random.Generator) -> None:
        """Jolt, let the neighbouring loops adjust before the jolt may be undone, and keep the
        result if it is better."""
        parts = (self.parent, self.branch, self.current_pu, self._through, self.ties)
        before: list[Any] = [part.copy() for part in parts]
        change_kw, jolted, near = self.jolt(random)
        change_kw += self.descend(near, held=jolted | ~near)
        change_kw += self.descend(jolted, held=~near)
        if change_kw < -NEGLIGIBLE_KW:
            self.descend(self.all_ties)
        else:
            self.parent, self.branch, self.current_pu, self._through, self.ties = before
