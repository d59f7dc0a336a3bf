"""The search for the state in which one bus can add the most."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import Effort, Offer, explore, operations, ranked
from tieline.engine.analysis.planning.search.estimates import Estimates, SupplyPaths
from tieline.engine.analysis.planning.search.headroom import (
    Headroom,
    headroom,
    headroom_above,
    room_after,
)
from tieline.engine.analysis.planning.search.trial import tried
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.randomness import generator
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel

_EFFORT = Effort(width=1, tries=3, patience=5, steps=30, tenure=2)
_LARGE_EFFORT = Effort(width=1, tries=3, patience=2, steps=6)
_GATHERING_EFFORT = Effort(width=1, tries=1, patience=8, steps=10, tenure=2)
_LARGE_BUSES = 400
_MULTIPLES = (1.0, 5.0)
_GATHERING_MULTIPLES = (0.05, 0.1, 0.17, 0.32, 0.6)
_PERTURBATIONS = 3
# A state that is past a limit with nothing added is offered late: by e for this much excess.
_DOUBTFUL_EXCESS = 0.003
_GATHERING_EXCESS = 0.1
_BOLDER, _WARIER = 1.5, 2.5
_SLACK_PU = 0.002
_IDLE_SHARE, _REPAIRED_SHARE = 1e-3, 0.8
# A small network can afford restarts from random states: this many, divided by its size.
_RESTART_BUSES = 250
_MOST_RESTARTS = 7
_OPERATION_SHARE = 2e-4
"""An operation must add this share of the capacity to be worth listing."""


class RoomSearch:
    def __init__(
        self, period: Period, loads: Loads, bus: int, drawn_kw: Floats, tick: Callable[[], None]
    ) -> None:
        self._period, self._loads, self._bus, self._drawn_kw = period, loads, bus, drawn_kw
        self._tick = tick
        self._guess_kw, self._doubtful_excess = 0.0, _DOUBTFUL_EXCESS
        self._size = len(period.network.buses)
        self._is_gathering = bool(drawn_kw.min() < 0) and self._size < _LARGE_BUSES
        """A generator gains from load on its feeder, until that is too much when it trips. The best
        states lie along that edge, so the search walks on both sides of it."""
        self._known: dict[bytes, Headroom] = {}

    def best_from(self, start: Mask) -> Mask:
        """`start` is within limits."""
        best = self._exact(start)
        effort = _EFFORT if self._size < _LARGE_BUSES else _LARGE_EFFORT
        effort = _GATHERING_EFFORT if self._is_gathering else effort
        random = generator(self._period.scenario.seed, "hosting", self._bus + 1)
        best = self._improved(best, start, effort)
        for multiple in _MULTIPLES:
            best = self._improved(best, self._least_loss(best, multiple), effort)
        for multiple in _GATHERING_MULTIPLES if self._is_gathering else ():
            best = self._improved(best, self._gathered(best, multiple, random), effort)
        for _ in range(min(_MOST_RESTARTS, _RESTART_BUSES // self._size - 1)):
            best = self._improved(best, self._shaken(best, random), _EFFORT)
        return best.empty.closed

    def _improved(self, best: Headroom, start: Mask, effort: Effort) -> Headroom:
        self._guess_kw = best.kw
        self._doubtful_excess = _GATHERING_EXCESS if self._is_gathering else _DOUBTFUL_EXCESS
        steps = explore([start], self._rough, self._offers, self._rank, effort)
        for room in sorted((step[0] for step in steps), key=self._rank)[:3]:
            if self._rank(room) < self._rank(best):
                best = min(best, self._exact(room.empty.closed), key=self._rank)
        return best

    def _exact(self, closed: Mask) -> Headroom:
        room = headroom(self._period, closed, self._loads, self._bus, self._drawn_kw)
        self._known[closed.tobytes()] = room
        return room

    def _rough(self, closed: Mask) -> Headroom:
        self._tick()
        if (key := closed.tobytes()) not in self._known:
            empty = eased = tried(self._period, closed, self._loads)
            if self._is_gathering and empty.excess and empty.is_solved:
                # To find what it would take, were its lowest voltage allowed.
                low_pu = np.nanmin(empty.flows.lowest_pu) - _SLACK_PU
                loads = replace(self._loads, low_pu=np.minimum(self._loads.low_pu, low_pu))
                eased = replace(empty, loads=loads)
            room = headroom_above(self._period, eased, self._bus, self._drawn_kw, self._guess_kw)
            self._known[key] = replace(room, empty=empty)
        return self._known[key]

    def _rank(self, room: Headroom) -> tuple[float, float]:
        count = operations(room.empty.closed, self._period.normal)
        return room.empty.excess, -room.kw * (1 - _OPERATION_SHARE) ** count

    def _offers(self, room: Headroom) -> Iterator[Offer]:
        self._guess_kw, paths = room.kw, SupplyPaths(self._period.graph, room.empty.closed)
        moves, kw, excess = room_after(paths, room, Estimates(paths, room.full))
        worth = kw * np.exp(-excess / self._adapted_excess(room)) - excess
        if self._is_gathering:
            matters = np.abs(kw - room.kw) > _IDLE_SHARE * room.kw
            matters |= excess < _REPAIRED_SHARE * room.empty.excess
            moves, worth = moves[matters], worth[matters]
        return ranked(room.empty.closed, moves, -worth)

    def _adapted_excess(self, room: Headroom) -> float:
        """Each step within limits makes the next bolder, and each outside them makes it warier."""
        if self._is_gathering:
            factor = 1 / _WARIER if room.empty.excess else _BOLDER
            self._doubtful_excess = min(1.0, self._doubtful_excess * factor)
        return self._doubtful_excess

    def _least_loss(self, room: Headroom, multiple: float) -> Mask:
        """The state of least loss with a multiple of the capacity added. It gives a large load a
        short way of its own, and gathers other loads round a large generator."""
        model = self._loss_model(room, multiple)
        model.descend(model.all_ties)
        return model.closed()

    def _gathered(self, room: Headroom, multiple: float, random: np.random.Generator) -> Mask:
        """Of least loss too, but the generator keeps its way to the source, so only loads move."""
        paths = SupplyPaths(self._period.graph, room.empty.closed)
        kept = np.zeros_like(room.empty.closed)
        kept[paths.branch[1:][paths.is_above(paths.node_of[[self._bus]])[0, 1:]]] = True
        model = self._loss_model(room, multiple, kept)
        model.descend(model.all_ties)
        for _ in range(_PERTURBATIONS if model.ties else 0):
            model.perturb(random)
        return model.closed()

    def _shaken(self, room: Headroom, random: np.random.Generator) -> Mask:
        model = self._loss_model(room, 0.0)
        for _ in range(2 if model.ties else 0):
            model.jolt(random)
        return model.closed()

    def _loss_model(self, room: Headroom, multiple: float, kept: Mask | None = None) -> LossModel:
        graph, row = self._period.graph, int(np.abs(self._drawn_kw).argmax())
        demand_kva = self._loads.adding(self._bus, multiple * room.kw * self._drawn_kw).demand_kva
        currents = graph.bus_currents(demand_kva[row], 1.0)
        return LossModel(graph, room.empty.closed, currents, stay_closed=kept)
