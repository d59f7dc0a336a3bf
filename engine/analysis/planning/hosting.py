"""Hosting capacity: the most that one bus can add while every limit holds in every round.

A state counts only if it also holds them with nothing added, since a generator may trip.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from tieline.engine.analysis.planning.answers import (
    BusCapacity,
    Capacity,
    HostedKind,
    HostedShape,
    Switching,
)
from tieline.engine.analysis.planning.describing import switching_to
from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import (
    within_limits,
)
from tieline.engine.analysis.planning.search.headroom import headroom
from tieline.engine.analysis.planning.search.most_room import RoomSearch
from tieline.engine.analysis.planning.search.trial import Survey, surveyed, tried
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.topology import energised
from tieline.engine.problems.reconfiguration.loads import charging_share, solar_share

_MOST_SEARCHES = 4
_SHARE_CLASSES = 8


def shares_of(period: Period, shape: HostedShape) -> Floats:
    """Of the peak, in each round. A single round stands for the peak."""
    if shape == "constant" or period.rounds == 1:
        return np.ones(period.rounds)
    share = solar_share if shape == "solar" else charging_share
    return np.array([share(period.setup.hour_of(n)) for n in range(1, period.rounds + 1)])


@dataclass(frozen=True, eq=False)
class _Site:
    bus: int
    rounds: list[int]
    """Those that have been found to bind, which the search works on. It grows."""


class HostingStudy:
    def __init__(self, period: Period, kind: HostedKind, shape: HostedShape) -> None:
        self._period = period
        self._drawn_kw = shares_of(period, shape) * (1.0 if kind == "load" else -1.0)
        """In each round, for each kW of capacity."""
        self._as_it_is: dict[bytes, tuple[int, float]] = {}
        self._starts: dict[tuple[int, ...], Mask | None] = {}
        self.tick: Callable[[], None] = lambda: None

    @cached_property
    def normal(self) -> Survey:
        return surveyed(self._period, self._period.normal, self._period.blocks(), self.tick)

    def of(self, bus: int, reconfigure: bool = True) -> BusCapacity:
        period = self._period
        site, state = _Site(bus, list(self._first_rounds)), Switching()
        normal = best = self._in_normal_state(site)
        if reconfigure and normal.kw is not None and period.choices.reachable[bus]:
            for _ in range(_MOST_SEARCHES):
                known = len(site.rounds)
                if (closed := self._search(site)) is None or (closed == period.normal).all():
                    break
                found = self._confirmed(site, closed)
                if (inf if found.kw is None else found.kw) > (best.kw or 0.0):
                    best, state = found, switching_to(period.network, closed)
                if len(site.rounds) == known or best.kw is None:
                    break
        bus_id = period.network.buses.ids[bus]
        return BusCapacity(bus=bus_id, normal=normal, reconfigured=best, state=state)

    def _in_normal_state(self, site: _Site) -> Capacity:
        period = self._period
        if site.bus in period.network.sources.bus:
            return Capacity(limit="none: the bus is a source")
        if not self._supplied[site.bus]:
            return Capacity(kw=0.0, limit="the bus has no supply")
        return self._confirmed(site, period.normal)

    @cached_property
    def _supplied(self) -> Mask:
        return energised(self._period.network, self._period.normal)

    @cached_property
    def _likely(self) -> Loads:
        """The rounds in which some voltage or loading peaks, at each strength of the shape."""
        period, strength = self._period, np.abs(self._drawn_kw)
        classes = np.ceil(strength * _SHARE_CLASSES)
        rounds = set(self._first_rounds)
        for each in np.unique(classes):
            peaks, at = np.full(1, -np.inf), np.zeros(1, dtype=np.intp)
            for loads in period.blocks(np.flatnonzero(classes == each) + 1):
                past = np.nan_to_num(tried(period, period.normal, loads).past_limits, nan=-np.inf)
                at = np.where(past.max(axis=0) > peaks, loads.rounds[past.argmax(axis=0)], at)
                peaks = np.maximum(peaks, past.max(axis=0))
                self.tick()
            rounds.update(at[at > 0].tolist())
        return period.loads(rounds)

    @cached_property
    def _first_rounds(self) -> list[int]:
        normal, strength = self.normal, np.abs(self._drawn_kw)
        pressed = normal.highest_pu if self._drawn_kw.min() < 0 else -normal.lowest_pu
        strong = np.where(strength >= 0.9 * strength.max(), np.nan_to_num(pressed), -np.inf)
        return sorted({int(normal.worst.argmax()) + 1, int(strong.argmax()) + 1})

    def _confirmed(self, site: _Site, closed: Mask) -> Capacity:
        """The capacity on the site's rounds, to which others are added until it holds in all."""
        while True:
            loads = self._period.loads(site.rounds)
            room = headroom(self._period, closed, loads, site.bus, self._drawn_kw[loads.rounds - 1])
            breach = self._breach(site, closed, room.kw) if room.kw > 0 else None
            if breach is None or breach in site.rounds:
                return room.capacity()
            site.rounds.append(breach)

    def _breach(self, site: _Site, closed: Mask, kw: float) -> int | None:
        """The worst round that is past a limit, with this much added or with nothing."""
        period = self._period
        if len(site.rounds) == period.rounds:
            return None

        def worst_of(blocks: Iterator[Loads], added_kw: float) -> tuple[int, float]:
            added = (b.adding(site.bus, added_kw * self._drawn_kw[b.rounds - 1]) for b in blocks)
            survey = surveyed(period, closed, added, self.tick)
            return int(survey.rounds[survey.worst.argmax()]), float(survey.worst.max())

        def checks() -> Iterator[tuple[int, float]]:
            """The cheapest first."""
            yield worst_of(iter([self._likely]), kw)
            if (key := closed.tobytes()) not in self._as_it_is:
                yield worst_of(iter([self._likely]), 0.0)
                self._as_it_is[key] = worst_of(period.blocks(), 0.0)
            yield self._as_it_is[key]
            yield worst_of(period.blocks(np.flatnonzero(self._drawn_kw) + 1), kw)

        return next((round_number for round_number, worst in checks() if worst > 0), None)

    def _search(self, site: _Site) -> Mask | None:
        """The best state on the site's rounds. None if none is within limits even as it is."""
        loads = self._period.loads(site.rounds)
        start = self._start(tuple(loads.rounds.tolist()))
        if start is None:
            return None
        drawn_kw = self._drawn_kw[loads.rounds - 1]
        return RoomSearch(self._period, loads, site.bus, drawn_kw, self.tick).best_from(start)

    def _start(self, rounds: tuple[int, ...]) -> Mask | None:
        period = self._period
        if rounds not in self._starts:
            nearest = period.choices.nearest(period.normal)
            trial = within_limits(period, period.graph, period.loads(rounds), [nearest])
            self._starts[rounds] = None if trial.excess else trial.closed
        return self._starts[rounds]
