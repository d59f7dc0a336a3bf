"""The automatic rival: fault location, isolation and service restoration.

It sees the desk and nothing else. Like an operator, it makes one remote operation a round.
"""

from dataclasses import replace

from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.advice.restoration import Move, Restoration, worth
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.events import Cancel, Close, Open, Order, Patrol
from tieline.engine.problems.control_room.plant.zones import Numbers
from tieline.engine.problems.control_room.settings import rounds_in

_RETRY_MINUTES = 10.0
"""A back-feed that was too heavy may fit once other pickup has died away."""


class Flisr:
    def __init__(self) -> None:
        self._idle_at: tuple[Desk, int] | None = None

    def decide(self, desk: Desk, forecast: Forecast) -> list[Order]:
        if not (desk.customers_off or desk.suspects):
            return []
        if self._idle_at and self._idle_at[0] is desk and forecast.round < self._idle_at[1]:
            return []
        orders = _recalls(desk, forecast) or _by_remote(desk, forecast) or _by_crew(desk, forecast)
        self._idle_at = None if orders else (desk, forecast.round + rounds_in(_RETRY_MINUTES))
        return orders


def _closings(desk: Desk) -> list[int]:
    return [job.target for job in desk.jobs if job.kind == "close"]


def _left_alone(desk: Desk) -> Numbers:
    """What must stay dead, and what a crew is already on its way to bring back."""
    zones = desk.zones
    dead = {zone for device in _closings(desk) for zone in zones.sides[device]} - desk.live
    return desk.barred | zones.joined(dead, desk.opened)


def _recalls(desk: Desk, forecast: Forecast) -> list[Order]:
    """A closing that was sound when a crew set out may not be so any longer."""
    search = Restoration(desk.zones, forecast, desk.barred, lambda _: True)
    opened = desk.opened
    for device in _closings(desk):
        if not search.is_sound(opened, opened - {device}, desk.lost):
            return [Cancel(device=desk.zones.devices[device].name)]
        opened -= {device}
    return []


def _by_remote(desk: Desk, forecast: Forecast) -> list[Order]:
    devices, tagged = desk.zones.devices, desk.tagged
    search = Restoration(
        desk.zones, forecast, _left_alone(desk), lambda d: devices[d].is_remote and d not in tagged
    )
    plan = search.plan(desk.opened, desk.lost)
    return [_order(desk, plan[0], device) for device in plan[0].devices[:1]] if plan else []


def _by_crew(desk: Desk, forecast: Forecast) -> list[Order]:
    """No order is queued: a crew is given the best job that there is when it comes free."""
    zones, settings, jobs = desk.zones, desk.settings, desk.jobs
    free = len(desk.crews) - len(jobs)
    if free <= 0:
        return []
    wait_rounds = 1 + rounds_in(settings.travel_minutes) + rounds_in(settings.switching_minutes)
    later = replace(forecast, wait_rounds=wait_rounds)
    tagged, busy = desk.tagged, {job.target for job in jobs if job.is_switching}
    # A crew does not switch round a fault that a patrol is about to pin down.
    unlocated = zones.joined(desk.suspects - desk.live, desk.opened)
    search = Restoration(zones, later, _left_alone(desk) | unlocated, lambda d: d not in tagged)
    orders: dict[int, Order] = {}
    for move in search.plan(desk.opened, desk.lost):
        can_close = move.close is not None and not move.opens and not orders
        can_close = can_close and search.is_sound(desk.opened, move.after(desk.opened), desk.lost)
        for device in move.devices if can_close else move.opens:
            if not zones.devices[device].is_remote and device not in busy:
                orders.setdefault(device, _order(desk, move, device))
    patrolled = {job.target for job in jobs if job.kind == "patrol"}
    # The outage that matters most comes first, and in it the longest zone.
    unsearched = sorted(
        desk.suspects - patrolled,
        key=lambda z: (-worth(zones, desk.section(z)), -len(zones.lines[z]), z),
    )
    return [*orders.values(), *(Patrol(line=zones.line_id(zone)) for zone in unsearched)][:free]


def _order(desk: Desk, move: Move, device: int) -> Order:
    return (Close if device == move.close else Open)(device=desk.zones.devices[device].name)
