"""One fleet controller, with its own rooms, its own switches and its own power flow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tieline.engine.core.arrays import frozen
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.demand_response.fleet import Fleet
from tieline.engine.problems.demand_response.lane import FleetLane
from tieline.engine.problems.grid_fleet.account import JointAccount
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
)
from tieline.engine.problems.reconfiguration.control.protocol import Context
from tieline.engine.problems.reconfiguration.events import LineEvent
from tieline.engine.problems.reconfiguration.lane import NetworkLane
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions

_FIRST_DECISION = 2
_NO_RESTRAINT = Restraint()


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
        self._account = JointAccount(fleet)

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
        joint = self._account.add(now, rooms, restraint, held_off)
        remarks = self._account.remarks(number, self._algorithm.name, restraint)
        joined: dict[str, Any] = {
            "row": GridFleetRow._make((*rooms.row, *grid.row[FIRST_NETWORK_COLUMN:], *joint)),
            "members": grid.members,
            "log": (*grid.log, *rooms.log, *remarks),
            "refusals": grid.refusals,
            "refused_decisions": grid.refused_decisions + rooms.refused_decisions,
            "conditions": conditions,
            "held_off": held_off,
            "unsupplied": frozen(~supplied),
            "is_beyond_help": restraint.is_beyond_help,
        }
        return GridFleetRound(**(vars(grid) | vars(rooms) | joined))
