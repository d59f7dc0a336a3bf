"""The one search that every study uses, with its own estimates and its own order of states."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any, TypeAlias, TypeVar

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.estimates import Estimates, Moves, SupplyPaths
from tieline.engine.analysis.planning.search.trial import Trial, tried
from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph

State = TypeVar("State")
Offer: TypeAlias = tuple[tuple[float, ...], Mask]
"""A state, and its estimated rank. The least is the best."""


@dataclass(frozen=True)
class Effort:
    width: int
    """The states that each step sets out from."""
    tries: int
    """The states that each step confirms."""
    patience: int
    """The steps that may pass with no better state."""
    steps: int = 60
    tenure: int = 0
    """The steps for which a switch that has moved stays put while no better state is found."""


def explore(
    starts: Iterable[Mask],
    confirm: Callable[[Mask], State],
    offers: Callable[[State], Iterable[Offer]],
    rank: Callable[[State], Any],
    effort: Effort,
) -> Iterator[list[State]]:
    """Each step's confirmed states, the best first. It never returns to a state, and goes on from
    the best of a step even if they are worse than the last, so it can leave a local optimum."""
    fresh = {closed.tobytes(): closed for closed in starts}
    seen: set[bytes] = set()
    best, idle_steps, leaders = None, 0, deque[Mask](maxlen=effort.tenure + 1)
    for step in range(1, effort.steps + 1):
        if not fresh:
            return
        seen.update(fresh)
        confirmed = sorted(((confirm(c), c) for c in fresh.values()), key=lambda e: rank(e[0]))
        states = [state for state, _ in confirmed]
        leaders.append(confirmed[0][1])
        yield states
        idle_steps += 1
        if best is None or rank(states[0]) < rank(best):
            best, idle_steps = states[0], 0
        if idle_steps >= effort.patience or step == effort.steps:
            return
        offered: list[Offer] = []
        held = np.any(np.array(leaders) != leaders[-1], axis=0) & (idle_steps > 0)
        for state, now in confirmed[: effort.width]:
            unseen = (
                (estimate, closed)
                for estimate, closed in offers(state)
                if closed.tobytes() not in seen and not (closed != now)[held].any()
            )
            offered += islice(unseen, effort.tries)
        in_order = {closed.tobytes(): closed for _, closed in sorted(offered, key=itemgetter(0))}
        fresh = dict(islice(in_order.items(), effort.tries))


def ranked(closed: Mask, moves: Moves, *keys: Floats | Ints) -> Iterator[Offer]:
    """The state after each move, in the order of the keys."""
    for number in np.lexsort(keys[::-1]).tolist():
        yield tuple(float(key[number]) for key in keys), moves.made(number, closed)


def operations(closed: Mask, normal: Mask) -> int:
    return int(np.count_nonzero(closed != normal))


def operations_after(moves: Moves, closed: Mask, normal: Mask) -> Ints:
    """Of exchanges."""
    undone = normal[moves.closing].astype(np.intp) + ~normal[moves.opening]
    after: Ints = operations(closed, normal) + 2 - 2 * undone
    return after


_REPAIR = Effort(width=3, tries=8, patience=3, steps=12)
_SECOND_REPAIR = Effort(width=2, tries=6, patience=4, steps=20)
_TRIM = Effort(width=1, tries=4, patience=1)


def within_limits(period: Period, graph: Graph, loads: Loads, starts: list[Mask]) -> Trial:
    """The state within limits that takes the fewest operations of those found, or else the one
    that is least outside them. `starts` are among the graph's choices."""
    normal = period.normal

    def confirm(closed: Mask) -> Trial:
        return tried(period, closed, loads)

    def rank(trial: Trial) -> tuple[float, ...]:
        return trial.excess, operations(trial.closed, normal), trial.worst.max()

    def offers(trial: Trial) -> Iterator[Offer]:
        paths = SupplyPaths(graph, trial.closed)
        estimates, moves = Estimates(paths, trial), paths.exchanges()
        count = operations_after(moves, trial.closed, normal)
        wanted = count < operations(trial.closed, normal)
        if trial.excess:
            wanted |= paths.touching(moves, estimates.breached) | (not trial.is_solved)
        chosen = wanted.nonzero()[0][estimates.affordable(moves[wanted])]
        excess, worst = estimates.violations(moves[chosen])
        return ranked(trial.closed, moves[chosen], excess, count[chosen], worst)

    def best_from(states: list[Mask], effort: Effort) -> Trial:
        bests = []
        for step in explore(states, confirm, offers, rank, effort):
            bests.append(step[0])
            if not step[0].excess and effort is not _TRIM:
                break
        return min(bests, key=rank)

    best = best_from(starts, _REPAIR)
    if best.excess:
        # The state of least loss has about the flattest voltages, and may lie far away.
        currents = Estimates(SupplyPaths(graph, best.closed), best).bus_current_pu[
            best.worst.argmax()
        ]
        model = LossModel(graph, best.closed, currents)
        model.descend(model.all_ties)
        best = min(best, best_from([model.closed()], _SECOND_REPAIR), key=rank)
    fewest = min(operations(start, normal) for start in starts)
    if not best.excess and operations(best.closed, normal) > fewest + 2:
        best = best_from([best.closed], _TRIM)
    return best
