"""Branch exchanges judged by what they do to voltages and loadings, and only then by loss."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.problems.reconfiguration.control.exchange.losses import NEGLIGIBLE_KW, LossModel
from tieline.engine.problems.reconfiguration.control.exchange.margins import Margins
from tieline.engine.problems.reconfiguration.control.exchange.states import (
    EXCESS_DIGITS,
    OVERLOAD_WEIGHT,
    State,
)
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.plant.rules import Rules

# Bounds one look's time and memory: the pairs of a switch and a bus that it may estimate.
_MOST_ESTIMATES = 2_000_000
_OFFERS_A_LOOP = 2


class Offer(NamedTuple):
    excess_change: float
    change_kw: float
    closing: int
    opening: int
    reach: tuple[range, ...]
    """The nodes whose voltages it moves."""

    def meets(self, other: "Offer") -> bool:
        return any(a.start < b.stop and b.start < a.stop for a in self.reach for b in other.reach)


class LimitModel:
    """Linear estimates around one state's AC flow, with the limits drawn in by its margins."""

    def __init__(
        self,
        graph: Graph,
        state: State,
        bus_current_pu: Complexes,
        price_kw: Floats | float,
        rules: Rules,
        margins: Margins | None = None,
    ) -> None:
        assert state.flow is not None
        self._graph = graph
        self._tree = tree = graph.tree(state.closed)
        self._losses = LossModel(graph, state.closed, bus_current_pu, price_kw)
        self._price_kw = np.where(graph.choices.free, price_kw, np.inf)
        self._branch = tree.branch_array
        self._current_pu = tree.branch_currents(bus_current_pu)
        self._bus_voltage_pu = state.flow.voltage_pu
        self._most_fall = rules.min_voltage_pu[tree.bus] - state.flow.lowest_pu[tree.bus]
        self._most_rise = rules.max_voltage_pu[tree.bus] - state.flow.highest_pu[tree.bus]
        rating_a = graph.choices.network.branches.rating_a
        self._loading = np.nan_to_num(state.flow.current_a / rating_a)[self._branch]
        if margins is not None:
            self._most_fall += margins.voltage_pu[tree.bus]
            self._most_rise -= margins.voltage_pu[tree.bus]
            self._loading += margins.loading[self._branch]
        breached = (self._most_fall > 0) | (self._most_rise < 0) | (self._loading > 1)
        self._breaches_before: list[int] = [0, *np.cumsum(breached).tolist()]

    def offers(self, random: np.random.Generator) -> list[Offer]:
        """The exchanges that promise a better state, the best first."""
        offers: list[Offer] = []
        estimates = 0
        for tie in random.permutation(len(self._tree.ties)).tolist():
            left, right = self._losses.sides(tie)
            reach = tuple(range(s[-1], self._tree.subtree_end[s[-1]]) for s in (left, right) if s)
            breached = any(
                self._breaches_before[run.stop] > self._breaches_before[run.start] for run in reach
            )
            if breached or self._losses.best_exchange(tie, True).change_kw < -NEGLIGIBLE_KW:
                offers += self._offers_on(tie, left, right, reach)
                estimates += (len(left) + len(right)) * sum(map(len, reach))
                if estimates > _MOST_ESTIMATES:
                    break
        return sorted(offers, key=lambda offer: offer[:4])

    def _offers_on(
        self, tie: int, left: list[int], right: list[int], reach: tuple[range, ...]
    ) -> Iterator[Offer]:
        closing = self._tree.ties[tie][0]
        nodes = np.array(left + right)
        sign = np.repeat([1.0, -1.0], (len(left), len(right)))
        branches = self._branch[nodes]
        # Opening each switch in turn takes its current, with this sign, off every branch.
        current = sign * self._current_pu[nodes]
        resistance = self._graph.impedance_pu.real
        after = np.abs(current - current[:, None])
        change_kw = (
            BASE_KVA * ((after**2 - np.abs(current) ** 2) @ resistance[branches])
            + self._graph.loss_kw_at_1_pu[closing] * np.abs(current) ** 2
            + (self._price_kw[branches] - self._price_kw[closing])
        )
        if (count := self._graph.phase_count) is not None:
            change_kw[count[branches] != count[closing]] = np.inf
        if not (may_open := np.isfinite(change_kw)).any():
            return
        excess_change = np.zeros(len(nodes))
        excess_change[may_open] = self._voltage_change(closing, nodes, sign, reach, may_open)
        excess_change += OVERLOAD_WEIGHT * self._overload_change(closing, nodes, after)
        excess_change = np.where(np.isinf(change_kw), np.inf, excess_change.round(EXCESS_DIGITS))
        for best in np.lexsort((change_kw, excess_change))[:_OFFERS_A_LOOP].tolist():
            if (excess_change[best], change_kw[best]) < (0.0, -NEGLIGIBLE_KW):
                opening = int(branches[best])
                yield Offer(excess_change[best], change_kw[best], closing, opening, reach)

    def _voltage_change(
        self, closing: int, nodes: Ints, sign: Floats, reach: tuple[range, ...], among: Mask
    ) -> Floats:
        """In the sum of voltages outside their limits, were each of these branches to open."""
        impedance = self._graph.impedance_pu[self._branch[nodes]]
        current = sign * self._current_pu[nodes]
        buses = np.concatenate([np.arange(run.start, run.stop) for run in reach])
        below = (nodes[:, None] <= buses) & (buses < self._tree.subtree_end[nodes, None])
        shared_pu = (sign * impedance) @ below
        current, sign, below = current[among], sign[among], below[among]
        rise = np.outer(current, shared_pu).real
        # The buses below the cut take their voltage from the tie's other end.
        ends = self._graph.choices.network.branches
        gap = (
            self._bus_voltage_pu[ends.to_bus[closing]]
            - self._bus_voltage_pu[ends.from_bus[closing]]
        )
        loop_impedance = impedance.sum() + self._graph.impedance_pu[closing]
        rise += below * (sign * (gap - (loop_impedance * current).real))[:, None]
        fall, most = self._most_fall[buses], self._most_rise[buses]
        change: Floats = _above(np.maximum(fall - rise, rise - most), 0) - _above(
            np.maximum(fall, -most), 0
        )
        return change

    def _overload_change(self, closing: int, nodes: Ints, after: Floats) -> Floats:
        loading_at_1_pu = self._graph.loading_at_1_pu
        before, loading = np.abs(self._current_pu[nodes]), self._loading[nodes]
        loading_after = loading + (after - before) * loading_at_1_pu[self._branch[nodes]]
        on_tie = np.maximum(before * loading_at_1_pu[closing] - 1, 0)
        change: Floats = _above(loading_after, 1) + on_tie - _above(loading, 1)
        return change


def _above(values: Floats, limit: float) -> Floats:
    total: Floats = np.maximum(values - limit, 0).sum(axis=-1)
    return total
