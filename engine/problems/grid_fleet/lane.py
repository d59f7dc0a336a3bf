"""One fleet controller, with its own rooms, its own switches and its own power flow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.events import ChangeAlgorithm, Event
from tieline.engine.core.problem import LogEntry
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.demand_response.fleet import DEADBAND_C, ROUND_S, Fleet
from tieline.engine.problems.demand_response.lane import FleetLane
from tieline.engine.problems.demand_response.rounds import FleetRound
from tieline.engine.problems.grid_fleet.control.protocol import GridSituation, Restraint
from tieline.engine.problems.grid_fleet.control.registry import ALGORITHMS
from tieline.engine.problems.grid_fleet.control.safe import GridSafe
from tieline.engine.problems.grid_fleet.holding import HoldTimers
from tieline.engine.problems.grid_fleet.placement import Placement
from tieline.engine.problems.grid_fleet.rounds import (
    FIRST_NETWORK_COLUMN,
    GridFleetConditions,
    GridFleetRound,
    GridFleetRow,
    JointRow,
)
from tieline.engine.problems.reconfiguration.control.protocol import Context
from tieline.engine.problems.reconfiguration.events import LineEvent
from tieline.engine.problems.reconfiguration.lane import NetworkLane
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions

_ROUND_HOURS = ROUND_S / 3600
_FIRST_DECISION = 2
_QUIET_ROUNDS = 75
"""A shortfall that comes back within these five minutes gets no new line in the log."""
_NO_RESTRAINT = Restraint()


@dataclass(slots=True)
class _Totals:
    shortfall_kwh: float = 0.0
    shortfall_rounds: int = 0
    held_load_hours: float = 0.0
    discomfort_degree_hours: float = 0.0


class GridFleetLane(FleetLane):
    algorithms = ALGORITHMS

    def __init__(
        self,
        algorithm: str,
        fleet: Fleet,
        placement: Placement,
        switches: NetworkLane,
        context: Context,
        solver: Solver,
    ) -> None:
        super().__init__(algorithm, fleet, context.seed, context.rounds)
        self._placement, self._switches, self._solver = placement, switches, solver
        self._rounds_per_decision = context.rounds_per_decision
        self._is_disturbed = False
        self._timers = HoldTimers(len(fleet))
        self._before: GridFleetConditions | None = None
        self._joint = _Totals()
        self._one_unit_kw = float(fleet.power_kw.max())
        self._last_said: dict[str, int] = {}

    def play(  # type: ignore[override]
        self, given: GridFleetConditions, events: Sequence[Event]
    ) -> GridFleetRound:
        """Switches move, the units report, their controller decides, and the loads flow."""
        number, placement = given.round, self._placement
        is_due = self._is_disturbed or (number - _FIRST_DECISION) % self._rounds_per_decision == 0
        of_network = [event for event in events if not isinstance(event, ChangeAlgorithm)]
        supply = self._switches.switch(given, of_network, is_due)

        supplied = frozen(supply.energised[placement.bus])
        loads = self._plant.report(number, given.lockout_s, supplied)
        now = GridSituation(
            round=number,
            loads=replace(loads, holdable=self._timers.holdable(number, loads.held_on)),
            switch_price_kw=given.switch_price_kw,
            outdoor_c=given.outdoor_c,
            placement=placement,
            supply=supply,
            supplied=supplied,
            rules=given.rules,
            other_kva=(self._before or given).demand_kva,
            solver=self._solver,
        )
        rooms = self._play_from(now, given, events)
        held_off = frozen(loads.held_on & ~rooms.running)
        self._timers.count(number, held_off)

        draw_kva = placement.draw_kva(rooms.running)
        conditions = NetworkConditions(
            round=number,
            noise_amplitude=given.noise_amplitude,
            load_kva=frozen(given.load_kva + draw_kva),
            demand_kva=frozen(given.demand_kva + draw_kva),
            rules=given.rules,
        )
        grid = self._switches.measure(conditions, with_regret=False)
        line_events = sum(isinstance(event, LineEvent) for event in events)
        self._is_disturbed, self._before = line_events > len(grid.refusals), given

        controller = self._controller
        restraint = controller.restraint if isinstance(controller, GridSafe) else _NO_RESTRAINT
        joint = self._joint_row(rooms, restraint, held_off, supplied)
        joined: dict[str, Any] = {
            "row": GridFleetRow._make((*rooms.row, *grid.row[FIRST_NETWORK_COLUMN:], *joint)),
            "members": grid.members,
            "log": (*grid.log, *rooms.log, *self._remarks(number, joint, restraint)),
            "refusals": grid.refusals,
            "refused_decisions": grid.refused_decisions + rooms.refused_decisions,
            "conditions": conditions,
            "held_off": held_off,
            "is_beyond_help": restraint.is_beyond_help,
        }
        return GridFleetRound(**(vars(grid) | vars(rooms) | joined))

    def _joint_row(
        self, rooms: FleetRound, restraint: Restraint, held_off: Mask, supplied: Mask
    ) -> JointRow:
        """A shortfall of less than one unit is rounding, and does not count."""
        shortfall_kw = min(restraint.withheld_kw, rooms.row.setpoint_kw - rooms.row.power_kw)
        shortfall_kw = shortfall_kw if shortfall_kw > self._one_unit_kw else 0.0
        outside_c = np.maximum(np.abs(rooms.offset_c) - DEADBAND_C, 0.0)
        held, totals = int(np.count_nonzero(held_off)), self._joint
        totals.shortfall_kwh += shortfall_kw * _ROUND_HOURS
        totals.shortfall_rounds += shortfall_kw > 0
        totals.held_load_hours += held * _ROUND_HOURS
        totals.discomfort_degree_hours += float(outside_c.sum()) * _ROUND_HOURS
        return JointRow(
            shortfall_kw=shortfall_kw,
            loads_held=held,
            loads_unsupplied=len(supplied) - int(np.count_nonzero(supplied)),
            discomfort_c=float(outside_c.max()),
            shortfall_kwh=totals.shortfall_kwh,
            shortfall_rounds=totals.shortfall_rounds,
            held_load_hours=totals.held_load_hours,
            discomfort_degree_hours=totals.discomfort_degree_hours,
        )

    def _remarks(self, round_number: int, row: JointRow, restraint: Restraint) -> list[LogEntry]:
        entries = []
        for holds, text in (
            (row.shortfall_kw, "The setpoint cannot be met safely"),
            (row.loads_held, "Units are held off against their thermostats, and run in turn"),
            (restraint.is_beyond_help, "A limit cannot be kept, even with every unit off"),
        ):
            if holds:
                if round_number > self._last_said.get(text, -_QUIET_ROUNDS) + _QUIET_ROUNDS:
                    entries.append(LogEntry(round_number, self._algorithm.name, text))
                self._last_said[text] = round_number
        return entries
