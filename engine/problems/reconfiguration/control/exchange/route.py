"""The way from one radial state to another, a pair of switches at a time."""

from typing import NamedTuple

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.problems.reconfiguration.control.exchange.losses import (
    Exchange,
    LossModel,
    members,
)
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph


class Pair(NamedTuple):
    closing: int
    opening: int
    exchange: Exchange
    affects: int
    """The ties of the later pairs whose loops share a branch with this one's."""


def route(
    graph: Graph, start: Mask, end: Mask, bus_current_pu: Complexes, price_kw: Floats | float = 0.0
) -> list[Pair]:
    """Each pair is the most rewarding of those left, and the state after it is radial."""
    if start.tobytes() == end.tobytes():
        return []
    model = LossModel(graph, start, bus_current_pu, price_kw, stay_closed=end)
    waiting = {
        tie: model.best_exchange(tie)
        for tie, (branch, _, _) in enumerate(model.ties)
        if end[branch]
    }
    ties_left = sum(1 << tie for tie in waiting)
    pairs = []
    while waiting:
        exchange = waiting.pop(min(waiting.values()).tie)
        ties_left ^= 1 << exchange.tie
        closing, opening = model.ties[exchange.tie][0], model.branch[exchange.node]
        affects = model.apply(exchange) & ties_left
        waiting.update((tie, model.best_exchange(tie)) for tie in members(affects))
        pairs.append(Pair(closing, opening, exchange, affects))
    return pairs


def independent_parts(pairs: list[Pair]) -> list[list[Pair]]:
    """Routes that share no branch, so that each can be followed as far as it pays."""
    parts: list[int] = []
    for pair in pairs:
        ties = pair.affects | 1 << pair.exchange.tie
        for part in parts:
            if part & ties:
                ties |= part
        parts = [part for part in parts if not part & ties] + [ties]
    return [[pair for pair in pairs if part >> pair.exchange.tie & 1] for part in parts]


def after(closed: Mask, pairs: list[Pair]) -> Mask:
    closed = closed.copy()
    closed[[pair.closing for pair in pairs]] = True
    closed[[pair.opening for pair in pairs]] = False
    return closed
