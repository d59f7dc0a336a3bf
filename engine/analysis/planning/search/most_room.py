"""The search for the state in which one bus can add the most."""

from collections.abc import Callable, Iterator

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import Effort, Offer, explore, operations, ranked
from tieline.engine.analysis.planning.search.estimates import Estimates, Paths
from tieline.engine.analysis.planning.search.headroom import Headroom, headroom, room_after
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.randomness import generator
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel

_EFFORT = Effort(width=1, tries=3, patience=5, steps=30, tenure=2)
_LARGE_EFFORT = Effort(width=1, tries=3, patience=2, steps=6)
_LARGE_BUSES = 400
_MULTIPLES = (1.0, 5.0)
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
        self._guess_kw = 0.0
        self._known: dict[bytes, Headroom] = {}

    def best_from(self, start: Mask) -> Mask:
        """`start` is within limits."""
        best, size = self._exact(start), len(self._period.network.buses)
        effort = _EFFORT if size < _LARGE_BUSES else _LARGE_EFFORT
        random = generator(self._period.scenario.seed, "hosting", self._bus + 1)
        restarts = min(_MOST_RESTARTS, _RESTART_BUSES // size - 1)
        for attempt in range(1 + len(_MULTIPLES) + max(0, restarts)):
            if attempt > len(_MULTIPLES):
                start = self._shaken(best, random)
            elif attempt:
                start = self._least_loss(best, _MULTIPLES[attempt - 1])
            self._guess_kw = best.kw
            steps = explore([start], self._rough, self._offers, self._rank, effort)
            for room in sorted((step[0] for step in steps), key=self._rank)[:3]:
                if self._rank(room) < self._rank(best):
                    best = min(best, self._exact(room.empty.closed), key=self._rank)
        return best.empty.closed

    def _exact(self, closed: Mask) -> Headroom:
        room = headroom(self._period, closed, self._loads, self._bus, self._drawn_kw)
        self._known[closed.tobytes()] = room
        return room

    def _rough(self, closed: Mask) -> Headroom:
        self._tick()
        if (key := closed.tobytes()) not in self._known:
            asked = (self._period, closed, self._loads, self._bus, self._drawn_kw, self._guess_kw)
            self._known[key] = headroom(*asked)
        return self._known[key]

    def _rank(self, room: Headroom) -> tuple[float, float]:
        count = operations(room.empty.closed, self._period.normal)
        return room.empty.excess, -room.kw * (1 - _OPERATION_SHARE) ** count

    def _offers(self, room: Headroom) -> Iterator[Offer]:
        self._guess_kw, paths = room.kw, Paths(self._period.graph, room.empty.closed)
        moves, kw = room_after(paths, room, Estimates(paths, room.full))
        return ranked(room.empty.closed, moves, -kw)

    def _least_loss(self, room: Headroom, multiple: float) -> Mask:
        """The state of least loss with a multiple of the capacity added. It gives a large load a
        short way of its own, and gathers other loads round a large generator."""
        model = self._loss_model(room, multiple)
        model.descend(model.all_ties)
        return model.closed()

    def _shaken(self, room: Headroom, random: np.random.Generator) -> Mask:
        model = self._loss_model(room, 0.0)
        for _ in range(2 if model.ties else 0):
            model.jolt(random)
        return model.closed()

    def _loss_model(self, room: Headroom, multiple: float) -> LossModel:
        graph, row = self._period.graph, int(np.abs(self._drawn_kw).argmax())
        demand_kva = self._loads.adding(self._bus, multiple * room.kw * self._drawn_kw).demand_kva
        return LossModel(graph, room.empty.closed, graph.bus_currents(demand_kva[row], 1.0))
