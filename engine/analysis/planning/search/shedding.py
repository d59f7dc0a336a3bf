"""The least load to leave off when no state that supplies all of it is within limits.

Violations are charged at a price in kW. It rises while the search is past a limit and falls while
it is not, so the search keeps crossing the edge, where the best states lie.
"""

from collections.abc import Iterator
from heapq import merge
from operator import itemgetter

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import Effort, Offer, explore, operations, ranked
from tieline.engine.analysis.planning.search.estimates import Estimates, Moves, SupplyPaths
from tieline.engine.analysis.planning.search.trial import Trial, tried
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.topology import NONE, components, energised
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

_EFFORT = Effort(width=1, tries=2, patience=60, steps=60)
_LARGE_EFFORT = Effort(width=1, tries=2, patience=16, steps=16)
_LARGE_BUSES = 400
_PRICE_STEP = 1.6
_MARGIN_WEIGHT = 0.05
# A bus with no load is still better on than off, and one with generation more so.
_BUS_KW, _GENERATION_WEIGHT = 1e-3, 1e-3


class Shedding:
    def __init__(self, period: Period, graph: Graph, loads: Loads, load_kw: Floats) -> None:
        """`loads` is one round, and `load_kw` its load before generation."""
        self._period, self._graph, self._loads = period, graph, loads
        generation_kw = np.abs(load_kw - loads.demand_kva[0].real)
        self._worth_kw = np.maximum(load_kw, 0) + _GENERATION_WEIGHT * generation_kw + _BUS_KW
        self._worth_kw *= graph.choices.reachable
        branches, solid = period.network.branches, graph.choices.must_close
        self._section = components(len(load_kw), branches.from_bus[solid], branches.to_bus[solid])
        self._price_kw = 0.0

    def least(self, starts: list[Mask]) -> Trial:
        """Past a limit only if leaving everything off is too."""
        effort = _EFFORT if len(self._worth_kw) < _LARGE_BUSES else _LARGE_EFFORT
        found = [self._confirm(self._graph.choices.must_close)]
        for start in starts:
            found.append(first := self._cut_back(self._confirm(start)))
            self._price_kw = 10 * self._worth_kw.sum() / np.sqrt(len(self._worth_kw))
            for step in explore([first.closed], self._confirm, self._offers, self._cost, effort):
                self._price_kw *= _PRICE_STEP if step[0].excess else 1 / _PRICE_STEP
                found = [min(*found, *step, key=self._rank)]
        return self._tidied(min(found, key=self._rank))

    def _confirm(self, closed: Mask) -> Trial:
        return tried(self._period, self._bare(closed), self._loads)

    def _bare(self, closed: Mask) -> Mask:
        """With every switch among the dead buses open, so that they can return one at a time."""
        live = energised(self._period.network, closed)[self._period.network.branches.from_bus]
        bare: Mask = closed & (live | ~self._graph.choices.free)
        return bare

    def _off_kw(self, trial: Trial) -> float:
        return float(self._worth_kw[~energised(trial.network, trial.closed)].sum())

    def _rank(self, trial: Trial) -> tuple[float, float, int]:
        count = operations(trial.closed, self._period.normal)
        return trial.excess, round(self._off_kw(trial), 6), count

    def _cost(self, trial: Trial) -> float:
        strain = trial.excess + _MARGIN_WEIGHT * trial.worst[0]
        return float(self._off_kw(trial) + self._price_kw * strain)

    def _cut_back(self, trial: Trial) -> Trial:
        """Cut off what relieves most for its load, until the limits are met."""
        while trial.excess and len(
            cuts := (paths := SupplyPaths(self._graph, trial.closed)).cuts()
        ):
            estimates = Estimates(paths, trial)
            if (touching := paths.touching(cuts, estimates.breached)).any():
                cuts = cuts[touching]
            cuts = cuts[estimates.affordable(cuts)]
            excess, _ = estimates.violations(cuts)
            before = trial.excess if trial.is_solved else excess.max() + 1e-9
            relief = (before - excess) / paths.below(self._worth_kw)[cuts.cut] ** 0.7
            trial = self._confirm(cuts.made(int(relief.argmax()), trial.closed))
        return trial

    def _offers(self, trial: Trial) -> Iterator[Offer]:
        paths = SupplyPaths(self._graph, trial.closed)
        estimates, off_kw = Estimates(paths, trial), self._off_kw(trial)
        branches = trial.network.branches

        def priced(moves: Moves) -> Iterator[Offer]:
            moves = moves[estimates.affordable(moves)]
            moved_pu = estimates.current_pu[:, moves.cut]
            change_kw = paths.below(self._worth_kw)[moves.cut] * (moves.closing == NONE)
            if (moves.opening == NONE).any():
                one, other = branches.from_bus[moves.closing], branches.to_bus[moves.closing]
                dead = np.where(paths.node_of[one] == NONE, one, other)
                picked = self._section[dead, None] == self._section
                moved_pu = estimates.bus_current_pu @ picked.T
                change_kw = -(picked @ self._worth_kw)
            excess, worst = estimates.violations(moves, moved_pu)
            cost = off_kw + change_kw + self._price_kw * (excess + _MARGIN_WEIGHT * worst)
            return ranked(trial.closed, moves, cost)

        kinds = (paths.exchanges(), paths.cuts(), paths.pick_ups())
        for key, closed in merge(*map(priced, kinds), key=itemgetter(0)):
            yield key, self._bare(closed)

    def _tidied(self, trial: Trial) -> Trial:
        """The same buses off, with the switches among them left alone and needless moves undone."""
        normal, branches = self._period.normal, trial.network.branches
        while not trial.excess:
            moves = SupplyPaths(self._graph, trial.closed).exchanges()
            undoing = (normal[moves.closing] & ~normal[moves.opening]).nonzero()[0].tolist()
            trials = (self._confirm(moves.made(number, trial.closed)) for number in undoing)
            if (simpler := next((each for each in trials if not each.excess), None)) is None:
                break
            trial = simpler
        dead = ~energised(trial.network, trial.closed)
        among = dead[branches.from_bus] & dead[branches.to_bus] & self._graph.choices.free
        return tried(self._period, trial.closed | (among & normal), self._loads)
