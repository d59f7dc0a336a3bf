"""Forecast, checked against the power flow. Limits come before tracking."""

import math
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask, frozen
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.topology import NONE
from tieline.engine.problems.demand_response.control.forecast import ForecastController
from tieline.engine.problems.demand_response.control.protocol import Feedback, FleetSituation, Start
from tieline.engine.problems.grid_fleet.control.bounds import ACT_WITHIN, AIM_FOR, Bounds
from tieline.engine.problems.grid_fleet.control.protocol import GridSituation, Restraint
from tieline.engine.problems.grid_fleet.control.revision import Revision
from tieline.engine.problems.grid_fleet.control.zones import FleetZones
from tieline.engine.problems.grid_fleet.placement import with_reactive_kva

_PASSES_THAT_MAKE_UP, _MOST_PASSES = 5, 9
_RETURN_ROUNDS = 30
"""Units whose supply is back start over these two minutes."""
_USUAL_DRAW = 1.1
"""Of its baseline: what the fleet may draw on a feeder whose limits it cannot save."""


class GridSafe:
    def __init__(self, start: Start) -> None:
        self._fleet, self._forecast = start.fleet, ForecastController(start)
        self._other = _LoadTrend()
        self._zones: FleetZones | None = None
        self._waiting = np.zeros(len(start.fleet), dtype=bool)
        """Without supply, or not yet let back since."""
        self._return_per_round = 0
        self.restraint = Restraint()

    def decide(self, now: FleetSituation) -> Mask:
        assert isinstance(now, GridSituation)
        now = self._staged(now)
        power_kw, wanted = self._fleet.power_kw, self._forecast.decide(now)
        target_kw = self._forecast.trend.next_kw()
        if target_kw is None:
            target_kw = float(power_kw.dot(wanted))
        chosen, is_beyond_help = self._within_limits(now, wanted, target_kw)
        but_for_limits = wanted | (self._waiting & now.supplied)
        withheld_kw = float(power_kw.dot(but_for_limits) - power_kw.dot(chosen))
        self.restraint = Restraint(withheld_kw, is_beyond_help)
        return chosen

    def observe(self, feedback: Feedback) -> None:
        self._forecast.observe(feedback)

    def _staged(self, now: GridSituation) -> GridSituation:
        """After an outage, the warmest units are let back first, and the rest seem not to ask."""
        loads = now.loads
        assert loads.holdable is not None
        queue = (self._waiting & loads.holdable).nonzero()[0]
        self._waiting = ~now.supplied
        if not len(queue):
            self._return_per_round = 0
            return now
        self._return_per_round = max(self._return_per_round, math.ceil(len(queue) / _RETURN_ROUNDS))
        self._waiting[queue[(-loads.offset_c[queue]).argsort()[self._return_per_round :]]] = True
        return replace(now, loads=replace(loads, held_on=frozen(loads.held_on & ~self._waiting)))

    def _within_limits(
        self, now: GridSituation, wanted: Mask, target_kw: float
    ) -> tuple[Mask, bool]:
        """The units to run, and whether a limit is beyond the fleet's help."""
        tree, other_kva = now.supply.tree, self._other.next_kva(now.other_kva)
        bounds = Bounds.of(tree, now.rules)
        demand_kva = other_kva + now.placement.draw_kva(wanted)
        flow = _solved(now, demand_kva)
        if flow is not None and not bounds.excess(flow, ACT_WITHIN).buses().any():
            return wanted, False
        if (bare := _solved(now, other_kva)) is None:
            return wanted, True
        if is_beyond_help := bool((lost := bounds.lost_feeders(bare, other_kva)).any()):
            usual_kw = _USUAL_DRAW * now.placement.at_buses(self._fleet.holding_kw(now.outdoor_c))
            usual = _solved(now, other_kva + with_reactive_kva(usual_kw * lost))
            bounds = bounds.eased(lost, usual or bare)
        if self._zones is None or self._zones.tree is not tree:
            self._zones = FleetZones.of(tree, now.placement)

        revision, zones = Revision(wanted, now.loads, self._fleet.power_kw), self._zones
        for number in range(_MOST_PASSES):
            flow = flow or _guessed(now, other_kva, demand_kva, bare)
            strained = np.unique(zones.of_bus[bounds.excess(flow, ACT_WITHIN).buses()])
            if not len(strained):
                break
            excess, sag_pu = bounds.excess(flow, AIM_FOR), bare.voltage_pu - flow.voltage_pu
            own = (zones.each[zone] for zone in strained.tolist() if zone != NONE)
            if not sum(revision.relieve(zone, excess, demand_kva, sag_pu) for zone in own):
                break
            if number < _PASSES_THAT_MAKE_UP:
                revision.make_up(target_kw)
            demand_kva = other_kva + now.placement.draw_kva(revision.chosen)
            flow = _solved(now, demand_kva)
        return revision.chosen, is_beyond_help


class _LoadTrend:
    """Carries the last change on as far as it was like the one before, and so never a step."""

    def __init__(self) -> None:
        self._last_kva: Complexes | None = None
        self._change_kva: Complexes | None = None

    def next_kva(self, last_kva: Complexes) -> Complexes:
        change = last_kva - (last_kva if self._last_kva is None else self._last_kva)
        earlier = change if self._change_kva is None else self._change_kva
        self._last_kva, self._change_kva = last_kva, change
        size = max(np.vdot(change, change).real, np.vdot(earlier, earlier).real)
        likeness = float(np.vdot(change, earlier).real / size) if size else 0.0
        return last_kva + likeness * change


def _solved(now: GridSituation, demand_kva: Complexes) -> Flow | None:
    return now.solver.solve(now.supply.closed, demand_kva)


def _guessed(now: GridSituation, other_kva: Complexes, demand_kva: Complexes, bare: Flow) -> Flow:
    """For a choice that collapses the network: a part of it that does not, scaled up."""
    for share in (1 / 2, 1 / 4, 1 / 16):
        if part := _solved(now, other_kva + share * (demand_kva - other_kva)):
            return replace(
                part,
                voltage_pu=bare.voltage_pu + (part.voltage_pu - bare.voltage_pu) / share,
                current_a=bare.current_a + (part.current_a - bare.current_a) / share,
            )
    return bare
