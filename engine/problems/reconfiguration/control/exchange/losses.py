"""Branch exchanges judged with load currents held fixed (Civanlar et al., 1988).

Closing a tie lets a current J circulate round its loop, which changes the loss by
R |J − J*|² − R |J*|², where R is the loop's resistance and J* the best such current. Opening a
switch on the loop picks the J that cancels its own current, so one pass prices every switch.
"""

from collections.abc import Iterator
from itertools import chain
from math import inf, sqrt
from typing import Any, NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

NEGLIGIBLE_KW = 1e-7
_MOST_JOLTS = 3
_ROUNDING_PU = 1e-9


class Exchange(NamedTuple):
    change_kw: float
    """In loss plus prices; infinite when no switch on the loop may open."""
    tie: int
    node: int
    """The one whose branch opens."""
    end: int
    """Which of the tie's ends lies below that branch: 1 or 2, as in `Tree.ties`."""


_NO_HELP = Exchange(inf, 0, 0, 0)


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
        stay_closed: Mask | None = None,
    ) -> None:
        """`price_kw` is what it costs to have each branch open."""
        self._graph, tree = graph, graph.tree(closed)
        self._refund_kw, self.price_kw = graph.no_refund_kw, graph.no_price_kw
        self._least_price_kw = 0.0
        if isinstance(price_kw, np.ndarray) or price_kw or stay_closed is not None:
            price_kw, free = price_kw + np.zeros(len(closed)), graph.choices.free
            may_open = free if stay_closed is None else free & ~stay_closed
            self._refund_kw = price_kw.tolist()
            self.price_kw = np.where(may_open, price_kw, inf).tolist()
            self._least_price_kw = price_kw.item(price_kw.argmin())
        self._backflow_pu = _ROUNDING_PU - float(np.add.reduce(np.minimum(bus_current_pu.real, 0)))
        """On the way up to the root, a current's real part never falls by more than this."""
        self.parent, self.branch = tree.parent.copy(), tree.branch.copy()
        self.ties, self._through = tree.ties.copy(), tree.loops_through.copy()
        self.current_pu: list[complex] = tree.branch_currents(bus_current_pu).tolist()
        self.all_ties = (1 << len(self.ties)) - 1
        self._moved_branches = 0
        """A bit for each branch that has been switched an odd number of times."""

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

    def best_exchange(
        self, tie: int, must_help: bool = False, among: list[int] | None = None
    ) -> Exchange:
        """The best switch to open in place of this tie, of all on its loop or `among` them.

        With `must_help`, it stops where the currents grow too large to help, and may find none.
        """
        parent, through, bit = self.parent, self._through, 1 << tie
        branch, current, resistance = self.branch, self.current_pu, self._graph.loss_kw_at_1_pu
        closing, one, other = self.ties[tie]
        if among is None and self._graph.phase_count is not None:
            among = self._openable(tie, [*chain(*self.sides(tie))])
        # `sides`, written out: most of the search's time is spent here.
        loop_resistance, drop, node = resistance[closing], 0j, one
        while through[node] & bit:
            loop_resistance += (own := resistance[branch[node]])
            drop += current[node] * own
            node = parent[node]
        node = other
        while through[node] & bit:
            loop_resistance += (own := resistance[branch[node]])
            drop -= current[node] * own
            node = parent[node]
        wanted = drop / loop_resistance
        size = abs(wanted)
        saved_kw = loop_resistance * (size * size) + self._refund_kw[closing]
        least, reach, best, best_end = inf, inf, 0, 0
        price, node = self.price_kw, one
        if must_help:
            least = saved_kw
            reach = sqrt((least - self._least_price_kw) / loop_resistance) + self._backflow_pu
        for end in (1, 2):
            while through[node] & bit and (gap := current[node] - wanted).real <= reach:
                if (cost := price[branch[node]]) < least:
                    cost += loop_resistance * (miss := abs(gap)) * miss
                    if cost < least and (among is None or node in among):
                        least, best, best_end = cost, node, end
                node = parent[node]
            node, wanted = other, -wanted
        if must_help and not best:
            return _NO_HELP
        return Exchange(least - saved_kw, tie, best, best_end)

    def _openable(self, tie: int, nodes: list[int]) -> list[int]:
        """Those whose branches may open in place of this tie."""
        branch, count = self.branch, self._graph.phase_count
        nodes = [node for node in nodes if self.price_kw[branch[node]] < inf]
        if count is None:
            return nodes
        return [node for node in nodes if count[branch[node]] == count[self.ties[tie][0]]]

    def apply(self, exchange: Exchange) -> int:
        """Returns the ties whose loops share a branch with this one, so whose estimates change."""
        _, tie, cut, end = exchange
        assert cut, "no switch on the loop may open"
        parent, branch, current, through = self.parent, self.branch, self.current_pu, self._through
        bit, ends = 1 << tie, self.ties[tie]
        relieved, loaded, above_cut = ends[end], ends[3 - end], parent[cut]
        moved, rerouted, touched = current[cut], through[cut] ^ bit, 0
        self.ties[tie] = (branch[cut], cut, above_cut)
        self._moved_branches ^= 1 << branch[cut] | 1 << ends[0]
        for node, change in ((above_cut, -moved), (loaded, moved)):
            while (loops := through[node]) & bit:
                touched |= loops
                through[node] = loops ^ rerouted
                current[node] += change
                node = parent[node]
        # From the tie to the cut, each node now hangs from the one that hung from it.
        node, link = relieved, (loaded, ends[0], moved, rerouted | bit)
        while node != above_cut:
            above, loops = parent[node], through[node]
            touched |= loops
            next_link = (node, branch[node], moved - current[node], loops ^ rerouted)
            parent[node], branch[node], current[node], through[node] = link
            node, link = above, next_link
        return touched

    def descend(self, unsettled: int, held: int = 0, settled: int | None = None) -> float:
        """Exchange until none helps, leaving the ties in `held` open. Returns the change.

        It is known beforehand that none helps once `_moved_branches` is `settled`.
        """
        change_kw, best_exchange = 0.0, self.best_exchange
        unsettled &= ~held
        while unsettled:
            for tie in members(unsettled):
                exchange = best_exchange(tie, True)
                if exchange.change_kw < -NEGLIGIBLE_KW:
                    change_kw += exchange.change_kw
                    unsettled |= self.apply(exchange) & ~held
                    if self._moved_branches == settled:
                        return change_kw
                unsettled ^= 1 << tie
        return change_kw

    def jolt(self, random: np.random.Generator) -> tuple[float, int, int]:
        """A few random exchanges on neighbouring loops: the change, their ties, those touched."""
        change_kw, jolted, touched = 0.0, 0, 0
        for which_tie, which_node in random.random((random.integers(_MOST_JOLTS) + 1, 2)).tolist():
            ties = list(members(touched & ~jolted)) or range(len(self.ties))
            tie = ties[int(which_tie * len(ties))]
            left, right = self.sides(tie)
            if nodes := self._openable(tie, left + right):
                exchange = self.best_exchange(tie, among=[nodes[int(which_node * len(nodes))]])
                change_kw += exchange.change_kw
                touched |= self.apply(exchange)
                jolted |= 1 << tie
        return change_kw, jolted, touched

    def perturb(self, random: np.random.Generator) -> None:
        """Jolt, let the neighbouring loops adjust before the jolt may be undone, and keep the
        result if it is better. It must follow a descent over all ties."""
        parts = (self.parent, self.branch, self.current_pu, self._through, self.ties)
        before: list[Any] = [part.copy() for part in parts]
        start = self._moved_branches
        change_kw, jolted, near = self.jolt(random)
        change_kw += self.descend(near, held=jolted | ~near)
        change_kw += self.descend(jolted, held=~near, settled=start)
        if change_kw < -NEGLIGIBLE_KW:
            self.descend(self.all_ties)
        else:
            self.parent, self.branch, self.current_pu, self._through, self.ties = before
            self._moved_branches = start
