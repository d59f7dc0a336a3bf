"""One round's choice of units, as it is changed to suit the network."""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.problems.demand_response.control.forecast import urgency_c
from tieline.engine.problems.demand_response.fleet import Telemetry
from tieline.engine.problems.grid_fleet.control.bounds import Excess
from tieline.engine.problems.grid_fleet.control.zones import Zone

STOP, START = -1, 1
_MOST_LIMITS_A_PASS = 40
_GAINS = (1.0, 3.0)
_LEAST_COST_C = 0.1
_OVERRIDE_COST = 100.0
"""Overriding a thermostat comes after stopping any unit that is a hundredth as sensitive."""
_SLIGHT = 0.1
"""A share of the highest sensitivity. Above it, thermostats are overridden by warmth alone."""
_MOST_EXPOSURE = 0.5
_EXPOSURE_COST_C = 2.0


class Revision:
    def __init__(self, chosen: Mask, loads: Telemetry, power_kw: Floats) -> None:
        self.chosen = chosen.copy()
        self._loads, self._power_kw = loads, power_kw
        self._urgency_c = urgency_c(loads)
        self._cut_c = float(self._urgency_c.min(where=chosen & loads.flexible, initial=np.inf))
        self._stoppable = loads.flexible
        if loads.holdable is not None:
            self._stoppable = loads.flexible | loads.holdable
        self._exposure = {way: np.zeros(len(chosen)) for way in (STOP, START)}
        """How much of a correction each unit would undo by moving the other way, kW for kW."""

    def relieve(self, zone: Zone, excess: Excess, demand_kva: Complexes, sag_pu: Floats) -> bool:
        """Bring the zone within its bounds, by the linear model. Returns whether any unit moved.

        `sag_pu` is what the chosen units really take off each voltage. Losses make that more than
        the model says, and without it too many units would be stopped.
        """
        low_pu, high_pu, flow_kva = (each[zone.buses] for each in excess)
        is_importing = zone.below(demand_kva.real[zone.buses]) >= 0
        before = self.chosen[zone.units]
        modelled_pu = zone.sag_pu(zone.passing_kw(self._power_kw[zone.units] * before))
        gain = np.clip(sag_pu[zone.buses] / np.maximum(modelled_pu, 1e-9), *_GAINS)
        for way, off_pu, over_kw in (
            (START, high_pu, np.where(is_importing, 0.0, flow_kva)),
            (STOP, low_pu, np.where(is_importing, flow_kva, 0.0)),
        ):
            self._correct(zone, way, np.fmax(off_pu / gain, 0.0), np.fmax(over_kw, 0.0))
        return bool((before != self.chosen[zone.units]).any())

    def make_up(self, target_kw: float) -> None:
        """Return towards the target, with units to which the corrected limits are not sensitive."""
        gap_kw = target_kw - float(self._power_kw.dot(self.chosen))
        way = START if gap_kw > 0 else STOP
        exposure = self._exposure[-way]
        able = self._loads.flexible & (self.chosen != (way == START)) & (exposure < _MOST_EXPOSURE)
        units = able.nonzero()[0]
        queue = units[(_EXPOSURE_COST_C * exposure[units] - way * self._urgency_c[units]).argsort()]
        power_kw = self._power_kw[queue]
        count = (power_kw.cumsum() - power_kw / 2).searchsorted(abs(gap_kw))
        self.chosen[queue[:count]] = way == START

    def _correct(self, zone: Zone, way: int, off_pu: Floats, over_kw: Floats) -> None:
        """The worst line first, and then the worst bus, until none is left."""
        for _ in range(_MOST_LIMITS_A_PASS):
            if over_kw[place := int(over_kw.argmax())] > 0:
                left, sensitivity = over_kw, zone.flow_sensitivity(place)
            elif off_pu[place := int(off_pu.argmax())] > 0:
                left, sensitivity = off_pu, zone.voltage_sensitivity(place)
            else:
                return
            moved = self._move(zone, way, sensitivity[zone.unit_place], left[place])
            left[place] = 0.0
            moved_kw = zone.passing_kw(self._power_kw[zone.units[moved]], moved)
            over_kw -= moved_kw
            off_pu -= zone.sag_pu(moved_kw)
            if not len(moved) and left is off_pu:
                return

    def _move(self, zone: Zone, way: int, sensitivity: Floats, needed: float) -> Ints:
        """Move those that give the most relief for the least comfort, until there is enough."""
        loads, highest = self._loads, sensitivity.max(initial=0.0)
        able = self._stoppable if way == STOP else loads.flexible
        movable = able[zone.units] & (self.chosen[zone.units] != (way == START))
        among = (movable & (sensitivity > 1e-6 * highest)).nonzero()[0]
        if not len(among):
            return among
        units, own = zone.units[among], sensitivity[among]
        claim_c = self._urgency_c[units]
        if way == START:
            cost = (claim_c.max() - claim_c + _LEAST_COST_C) / own
        else:
            cost = (np.maximum(claim_c - self._cut_c, 0.0) + _LEAST_COST_C) / own
            evened = np.where(own > _SLIGHT * highest, highest, own)
            cost = np.where(loads.held_on[units], _OVERRIDE_COST * (1 + claim_c) / evened, cost)
        order = cost.argsort()
        relief = (own * self._power_kw[units])[order].cumsum()
        moved = among[order[: relief.searchsorted(needed) + 1]]
        self.chosen[zone.units[moved]] = way == START
        exposure, undoes = self._exposure[way], sensitivity / sensitivity[moved].mean()
        if loads.held_on[zone.units[moved]].any():
            undoes *= _OVERRIDE_COST  # what room there is goes to the warm rooms, not to tracking
        exposure[zone.units] = np.fmax(exposure[zone.units], undoes)
        exposure[zone.units[moved]] = np.inf
        return moved
