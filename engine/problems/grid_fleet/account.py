"""What keeping the limits has cost one lane, and the surge after an outage."""

from math import nan

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.problems.demand_response.fleet import DEADBAND_C, ROUND_S, Fleet
from tieline.engine.problems.demand_response.rounds import FleetRound
from tieline.engine.problems.grid_fleet.control.protocol import GridSituation, Restraint
from tieline.engine.problems.grid_fleet.rounds import JointRow

_ROUND_HOURS = ROUND_S / 3600
_OUTAGE_ROUNDS = 15
"""A minute. A breaker that trips and recloses makes no outage."""
_QUIET_ROUNDS = 75
"""What comes back within these five minutes gets no new line in the log."""


class JointAccount:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._one_unit_kw = fleet, float(fleet.power_kw.max())
        self._row = JointRow(0.0, 0, 0, 0.0, nan, 0.0, 0, 0.0, 0.0, nan)
        self._last_supplied = np.zeros(len(fleet), dtype=np.int32)
        self._cut_off: Mask | None = None
        """The units that have been through an outage."""
        self._last_said: dict[str, int] = {}

    def add(
        self, now: GridSituation, rooms: FleetRound, restraint: Restraint, held_off: Mask
    ) -> JointRow:
        """A shortfall of less than one unit is rounding, and does not count."""
        shortfall_kw = min(restraint.withheld_kw, rooms.row.setpoint_kw - rooms.row.power_kw)
        shortfall_kw = shortfall_kw if shortfall_kw > self._one_unit_kw else 0.0
        outside_c = np.maximum(np.abs(rooms.offset_c) - DEADBAND_C, 0.0)
        held, before = int(np.count_nonzero(held_off)), self._row
        unsupplied = len(held_off) - int(np.count_nonzero(now.supplied))
        self._last_supplied[now.supplied] = now.round
        if unsupplied and (cut_off := self._last_supplied <= now.round - _OUTAGE_ROUNDS).any():
            self._cut_off = cut_off if self._cut_off is None else cut_off | self._cut_off
        surge = self._surge(now, rooms.running)
        self._row = JointRow(
            shortfall_kw=shortfall_kw,
            loads_held=held,
            loads_unsupplied=unsupplied,
            discomfort_c=float(outside_c.max()),
            surge=surge,
            shortfall_kwh=before.shortfall_kwh + shortfall_kw * _ROUND_HOURS,
            shortfall_rounds=before.shortfall_rounds + (shortfall_kw > 0),
            held_load_hours=before.held_load_hours + held * _ROUND_HOURS,
            discomfort_degree_hours=before.discomfort_degree_hours
            + float(outside_c.sum()) * _ROUND_HOURS,
            peak_surge=float(np.fmax(before.peak_surge, surge)),
        )
        return self._row

    def remarks(self, round_number: int, by: str, restraint: Restraint) -> list[LogEntry]:
        """On the round that was added last."""
        entries = []
        for holds, text in (
            (self._row.shortfall_kw, "The setpoint cannot be met safely"),
            (self._row.loads_held, "Units are held off against their thermostats, and run in turn"),
            (restraint.is_beyond_help, "A limit cannot be kept, even with every unit off"),
        ):
            if holds:
                if round_number > self._last_said.get(text, -_QUIET_ROUNDS) + _QUIET_ROUNDS:
                    entries.append(LogEntry(round_number, by, text))
                self._last_said[text] = round_number
        return entries

    def _surge(self, now: GridSituation, running: Mask) -> float:
        if self._cut_off is None:
            return nan
        baseline_kw = self._fleet.holding_kw(now.outdoor_c).dot(self._cut_off)
        return float(self._fleet.power_kw.dot(running & self._cut_off) / baseline_kw)
