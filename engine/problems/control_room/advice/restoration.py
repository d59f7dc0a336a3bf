"""The search for switching that brings dead zones back, within limits and in few operations."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import NamedTuple

from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.plant.zones import NOTHING, Numbers, Zones

_FIRST_MOVES_TRIED = 8
_MOST_FLOWS_A_MOVE = 60
_MOST_CUTS = 40
_MOST_SWITCHES_PAIRED = 12
_SITE_CUSTOMERS = 1000
"""A critical site counts for as much as this many customers."""


def worth(zones: Zones, restored: Numbers) -> int:
    return zones.customers(restored) + _SITE_CUSTOMERS * len(zones.sites(restored))


class Move(NamedTuple):
    """Open some dead devices, and then close one."""

    opens: tuple[int, ...]
    close: int | None
    """None where a source comes back by itself."""
    restores: Numbers

    @property
    def devices(self) -> tuple[int, ...]:
        return self.opens if self.close is None else (*self.opens, self.close)

    def after(self, opened: Numbers) -> Numbers:
        return opened.union(self.opens) - {self.close}


@dataclass(frozen=True)
class Restoration:
    zones: Zones
    forecast: Forecast
    barred: Numbers
    """The zones that must stay dead."""
    may_move: Callable[[int], bool]
    most_operations: float = float("inf")

    def plan(self, opened: Numbers, lost: Numbers = NOTHING) -> list[Move]:
        """The biggest move first need not be best, so each of a few is followed to its end."""
        firsts = islice(self._moves(opened, lost, self.most_operations), _FIRST_MOVES_TRIED)
        plans = [self._completed(move, opened, lost) for move in firsts]
        return max([[], *plans], key=lambda plan: self._merit(plan, opened))

    def is_sound(self, opened: Numbers, after: Numbers, lost: Numbers = NOTHING) -> bool:
        """Whether a change of state energises nothing barred, and adds no loop and no breach."""
        zones, excess = self.zones, lambda state: self.forecast.at_peak(state, lost).excess
        gained = zones.live(after, lost) - zones.live(opened, lost)
        if gained & self.barred or zones.parallels(after, lost) > zones.parallels(opened, lost):
            return False
        return excess(after) == 0 or excess(after) <= excess(opened) + 1e-9 < float("inf")

    def _completed(self, first: Move, opened: Numbers, lost: Numbers) -> list[Move]:
        plan, left = [], self.most_operations
        move: Move | None = first
        while move is not None:
            plan.append(move)
            opened, lost, left = move.after(opened), lost - move.restores, left - len(move.devices)
            move = next(self._moves(opened, lost, left), None)
        # A move that reaches nobody is worth making only on the way to somebody.
        while plan and not worth(self.zones, plan[-1].restores):
            plan.pop()
        return plan

    def _merit(self, plan: list[Move], opened: Numbers) -> tuple[float, ...]:
        devices = [device for move in plan for device in move.devices]
        for move in plan:
            opened = move.after(opened)
        return (
            sum(worth(self.zones, move.restores) for move in plan),
            -len(devices),
            -sum(not self.zones.devices[device].is_remote for device in devices),
            -len(opened ^ self.zones.normally_open),
            -round(float(self.forecast.at_peak(opened).share.max(initial=0)), 3),
        )

    def _moves(self, opened: Numbers, lost: Numbers, most_operations: float) -> Iterator[Move]:
        """The sound moves, those that restore most first."""
        ties = self.zones.normally_open
        moves = sorted(
            (m for m in self._candidates(opened, lost) if len(m.devices) <= most_operations),
            key=lambda m: (-worth(self.zones, m.restores), len(m.opens), m.close in ties),
        )
        # Where there are too many to solve, the small ones must not all be passed over.
        stride = max(1, len(moves) // (_MOST_FLOWS_A_MOVE // 2))
        for number, move in enumerate(moves):
            is_tried = number < _MOST_FLOWS_A_MOVE // 2 or number % stride == 0
            if is_tried and (move.close is None or self.is_sound(opened, move.after(opened), lost)):
                yield move

    def _candidates(self, opened: Numbers, lost: Numbers) -> Iterator[Move]:
        zones, live = self.zones, self.zones.live(opened, lost)
        stuck = zones.reach(
            self.barred - live, lambda device, _: device not in opened and not self.may_move(device)
        )

        def move(close: int | None, start: int, cuts: Collection[int] = ()) -> Move:
            apart = opened.union(cuts)
            fed = zones.reach([start], lambda d, zone: d not in apart and zone not in stuck)
            return Move(tuple(d for d in zones.around(fed) if d not in opened), close, fed)

        for source in sorted(lost - stuck):
            yield move(None, source)
        for close in sorted(filter(self.may_move, opened)):
            dead = [zone for zone in zones.sides[close] if zone not in live]
            if len(dead) != 1 or dead[0] in stuck:
                continue
            whole = move(close, dead[0]).restores
            inner = {d for zone in whole for d, far in zones.exits[zone] if far in whole}
            cuts = sorted(filter(self.may_move, inner - opened))
            cuts = cuts[:: 1 + len(cuts) // _MOST_CUTS]
            switches = [device for device in cuts if zones.devices[device].kind != "fuse"]
            pairs = combinations(switches, 2) if len(switches) <= _MOST_SWITCHES_PAIRED else ()
            splits = ((), *((cut,) for cut in cuts), *pairs)
            yield from dict.fromkeys(move(close, dead[0], split) for split in splits)
