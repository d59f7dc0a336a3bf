"""The one radial state that is best over many rounds, and the pairs that lead to it."""

from collections.abc import Callable, Iterator
from itertools import islice, pairwise

import numpy as np

from tieline.engine.analysis.planning.answers import Step
from tieline.engine.analysis.planning.describing import figures_of
from tieline.engine.analysis.planning.period import Period
from tieline.engine.analysis.planning.search.beam import Effort, Offer, explore, operations, ranked
from tieline.engine.analysis.planning.search.estimates import Estimates, SupplyPaths
from tieline.engine.analysis.planning.search.sample import Sample, sample_of
from tieline.engine.analysis.planning.search.trial import Survey, Trial, surveyed, tried
from tieline.engine.core.arrays import Ints, Mask
from tieline.engine.problems.reconfiguration.control.exchange.search import best_state
from tieline.engine.problems.reconfiguration.plant.observation import Observation

_EFFORT = Effort(width=2, tries=6, patience=5, steps=40, tenure=1)
_LARGE_EFFORT = Effort(width=1, tries=3, patience=2, steps=20)
_LARGE_BUSES = 400
_MOST_SEARCHES = 5
_FINALISTS = 3
_PAIRS_TRIED = 8
_SAME_LOSS_SHARE = 1e-7


class OpenPointSearch:
    def __init__(self, period: Period, rounds: Ints | None, tick: Callable[[], None]) -> None:
        """On these rounds, or on all."""
        self._period, self._rounds, self._tick = period, rounds, tick
        self._surveys: dict[bytes, Survey] = {}
        self.normal = self.survey(period.normal)

    def survey(self, closed: Mask) -> Survey:
        if (key := closed.tobytes()) not in self._surveys:
            blocks = self._period.blocks(self._rounds)
            self._surveys[key] = surveyed(self._period, closed, blocks, self._tick)
        return self._surveys[key]

    def best(self) -> Survey:
        """Searched on a sample, and judged on every round. Where the sample misled, it takes in
        the rounds that it missed and the search goes on."""
        period = self._period
        best = self.survey(period.choices.nearest(period.normal))
        if not (period.choices.free & ~best.closed).any():
            return best
        starts = [best.closed, *self._seeds(self._sample(), best.closed)]
        for _ in range(_MOST_SEARCHES):
            sample = self._sample()
            finalists = self._finalists(sample, [best.closed, *starts])
            leader = self.survey(finalists[0].closed)
            is_misled = leader.violation_rounds > 0 and not sample.rank(finalists[0])[1]
            rivals = (self.survey(trial.closed) for trial in ([] if is_misled else finalists))
            before, best = best, min(best, leader, *rivals, key=Survey.rank)
            if not is_misled and (best is before or not best.violation_rounds):
                break
            starts = [trial.closed for trial in finalists]
        return self._simplest(best)

    def _sample(self) -> Sample:
        return sample_of(self._period, list(self._surveys.values()))

    def _seeds(self, sample: Sample, start: Mask) -> Iterator[Mask]:
        """What `exchange` would choose for the mean demand, and for the hardest rounds."""
        period, demand_kva = self._period, sample.loads.demand_kva
        mean_kva = sample.weight @ demand_kva / sample.weight.sum()
        for each in [mean_kva, *(demand_kva[sample.watched[:2]] if len(demand_kva) > 1 else ())]:
            seen = Observation(1, each, each, period.solver)
            yield best_state(
                period.choices, period.rules, seen, start, seed=period.scenario.seed
            ).closed
            self._tick()

    def _finalists(self, sample: Sample, starts: list[Mask]) -> list[Trial]:
        """One search follows how far the limits are broken, which shows the way back inside them.
        If it never gets there, another follows the count of rounds, which is what decides."""
        period = self._period
        effort = _EFFORT if period.setup.size < _LARGE_BUSES else _LARGE_EFFORT
        ranks: dict[bytes, tuple[tuple[float, float, float], Mask]] = {}

        def confirm(closed: Mask) -> Trial:
            self._tick()
            trial = tried(period, closed, sample.loads)
            ranks[closed.tobytes()] = sample.rank(trial), closed
            return trial

        def by_excess(trial: Trial) -> tuple[float, float]:
            return trial.excess, sample.rank(trial)[2]

        def offers(trial: Trial, heeds_limits: bool = True) -> Iterator[Offer]:
            paths = SupplyPaths(period.graph, trial.closed)
            moves, watched = paths.exchanges(), Estimates(paths, trial, sample.watched)
            change_kw = sample.weight @ Estimates(paths, trial).loss_change_kw(moves)
            chosen = watched.affordable(moves, -change_kw)
            excess = heeds_limits * watched.violations(moves[chosen])[0]
            loss_kw = sample.rank(trial)[2] + change_kw[chosen]
            return ranked(trial.closed, moves[chosen], excess.round(6), loss_kw)

        def leaders() -> list[Mask]:
            return [closed for _, closed in sorted(ranks.values(), key=lambda e: e[0])[:_FINALISTS]]

        for _ in explore(starts, confirm, offers, by_excess, effort):
            pass
        if min(rank for rank, _ in ranks.values())[1]:
            for _ in explore(leaders(), confirm, lambda t: offers(t, False), sample.rank, effort):
                pass
        return [confirm(closed) for closed in leaders()]

    def _simplest(self, best: Survey) -> Survey:
        """Without the pairs that change nothing, as across a bus with no load."""
        period, sample = self._period, self._sample()
        closed = best.closed
        *limits, loss_kw = sample.rank(tried(period, closed, sample.loads))
        most = (*limits, loss_kw * (1 + _SAME_LOSS_SHARE))
        while True:
            pairs = islice(self._pairs(sample, closed, period.normal), _PAIRS_TRIED)
            same = (c for c in pairs if sample.rank(tried(period, c, sample.loads)) <= most)
            if (simpler := next(same, None)) is None:
                break
            closed = simpler
        survey = self.survey(closed)
        return survey if survey.rank()[:2] <= best.rank()[:2] else best

    def _pairs(self, sample: Sample, closed: Mask, goal: Mask) -> Iterator[Mask]:
        """The states one pair nearer to the goal, by estimated loss."""
        paths = SupplyPaths(self._period.graph, closed)
        moves = paths.exchanges()
        moves = moves[goal[moves.closing] & ~goal[moves.opening]]
        estimates = Estimates(paths, tried(self._period, closed, sample.loads))
        change_kw = sample.weight @ estimates.loss_change_kw(moves)
        return (after for _, after in ranked(closed, moves, change_kw))

    def steps(self, best: Survey) -> tuple[Step, ...]:
        """Each is the pair that saves most, of those that add no round in violation."""
        period, sample = self._period, self._sample()
        states = [period.normal]
        radial = period.choices.heaviest(2.0 * period.normal + best.closed)
        for branch in sorted(np.flatnonzero(radial != period.normal), key=lambda b: ~radial[b]):
            states.append(states[-1] ^ (np.arange(len(radial)) == branch))
        while operations(states[-1], best.closed):
            now = sample.rank(tried(period, states[-1], sample.loads))

            def value(closed: Mask, now: tuple[float, ...] = now) -> tuple[object, ...]:
                *limits, loss_kw = sample.rank(tried(period, closed, sample.loads))
                return max(tuple(limits), now[:2]), loss_kw

            pairs = islice(self._pairs(sample, states[-1], best.closed), _PAIRS_TRIED)
            states.append(min(pairs, key=value))
        self._put_in_order(states)
        steps, before = [], figures_of(self.normal, period.round_hours)
        for earlier, closed in pairwise(states):
            after = figures_of(self.survey(closed), period.round_hours)
            closing = next(iter(period.network.open_ids(earlier | ~closed)), None)
            opening = next(iter(period.network.open_ids(closed | ~earlier)), None)
            saves_kwh = after.saves_kwh(before)
            steps.append(Step(close=closing, open=opening, saves_kwh=saves_kwh, after=after))
            before = after
        return tuple(steps)

    def _put_in_order(self, states: list[Mask]) -> None:
        """Swap neighbouring pairs that the sample put the wrong way round."""
        place = 1
        while place < len(states) - 1:
            first, middle, last = (
                self.survey(closed).rank() for closed in states[place - 1 : place + 2]
            )
            other = states[place - 1] ^ states[place] ^ states[place + 1]
            if middle[2] - last[2] > first[2] - middle[2] and self._period.choices.trees.contains(
                other
            ):
                *limits, loss_kw = self.survey(other).rank()
                if loss_kw < middle[2] and tuple(limits) <= max(first[:2], middle[:2]):
                    states[place], place = other, max(1, place - 1)
                    continue
            place += 1
