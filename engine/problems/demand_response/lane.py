"""One controller with its own copy of the loads, and the account of how it has done."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.contract.decisions import own_mask, refusal_entry
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import Refused
from tieline.engine.online.regret.ledger import Ledger
from tieline.engine.problems.demand_response.control.protocol import (
    Feedback,
    FleetAlgorithm,
    FleetSituation,
    Start,
)
from tieline.engine.problems.demand_response.control.registry import ALGORITHMS
from tieline.engine.problems.demand_response.fleet import (
    DEADBAND_C,
    ROUND_S,
    Fleet,
    FleetPlant,
    Telemetry,
)
from tieline.engine.problems.demand_response.objective import Tracking
from tieline.engine.problems.demand_response.rounds import Demand, FleetRound, FleetRow

_NO_BOUND = "No bound applies: the demand-response objective is not submodular."


@dataclass(slots=True)
class _Totals:
    squared_error_kw2: float = 0.0
    setpoint_kw: float = 0.0
    switchings: int = 0
    refused_decisions: int = 0
    max_discomfort_c: float = 0.0


class FleetLane:
    """Another problem may derive its own, with more `algorithms`, and tell them more."""

    algorithms: Mapping[str, FleetAlgorithm] = ALGORITHMS

    def __init__(self, algorithm: str, fleet: Fleet, seed: int, rounds: int) -> None:
        self._fleet, self._seed, self._rounds = fleet, seed, rounds
        self._plant = FleetPlant(fleet)
        self._totals = _Totals()
        self._ledger = Ledger()
        self._ledger.drop(_NO_BOUND)
        self._hand_over(algorithm, 1)

    def play(self, demand: Demand, events: Sequence[Event]) -> FleetRound:
        loads = self._plant.report(demand.round, demand.lockout_s)
        now = FleetSituation(demand.round, loads, demand.switch_price_kw, demand.outdoor_c)
        return self._play_from(now, demand, events)

    def _play_from(
        self, now: FleetSituation, demand: Demand, events: Sequence[Event]
    ) -> FleetRound:
        for event in events:
            if isinstance(event, ChangeAlgorithm) and event.algorithm != self._algorithm.id:
                self._hand_over(event.algorithm, demand.round)
        loads = now.loads
        objective = Tracking.of(self._fleet, loads, demand.setpoint_kw)
        feedback = Feedback(objective, frozen(objective.minimiser()))
        running, log = self._decide(now, feedback)
        self._plant.advance(demand.round, running, demand.warming_c)
        return FleetRound(
            algorithm=self._algorithm.id,
            row=self._row(demand, loads, running, feedback),
            log=log,
            refused_decisions=self._totals.refused_decisions,
            offset_c=loads.offset_c,
            running=running,
            forced=loads.forced,
            locked_out=loads.locked_out,
            bound_note=_NO_BOUND,
            caveat=self._caveat,
        )

    def _hand_over(self, algorithm: str, round_number: int) -> None:
        self._algorithm = self.algorithms[algorithm]
        self._caveat = self._algorithm.caveat(len(self._fleet))
        start = Start(self._fleet, self._plant.running, self._seed, round_number, self._rounds)
        self._controller = self._algorithm.build(start)

    def _decide(self, now: FleetSituation, feedback: Feedback) -> tuple[Mask, tuple[LogEntry, ...]]:
        """The loads that run. After a refusal, those that are flexible stay as they were."""
        loads, log = now.loads, list[LogEntry]()
        if self._algorithm.hindsight:
            self._controller.observe(feedback)
        answer = self._controller.decide(now)
        try:
            running = own_mask(answer, len(self._fleet), "load")
            loads.check(running)
        except Refused as reason:
            self._totals.refused_decisions += 1
            log.append(refusal_entry(now.round, self._algorithm.name, reason))
            running = frozen(loads.permitted(loads.running))
        if not self._algorithm.hindsight:
            self._controller.observe(feedback)
        return running, tuple(log)

    def _row(self, demand: Demand, loads: Telemetry, running: Mask, feedback: Feedback) -> FleetRow:
        objective, best = feedback
        power_kw, best_kw = objective.power_kw(running), objective.power_kw(best)
        value, least_value = objective.value_at(power_kw), objective.value_at(best_kw)
        if loads.holdable is not None and (held_off := loads.held_on & ~running).any():
            power_kw -= float(self._fleet.power_kw.dot(held_off))
            # The best set obeys every thermostat, and overriding them earns no negative regret.
            value = max(objective.value_at(power_kw), least_value)
        figures = self._ledger.record(value, least_value, best)
        totals, rounds = self._totals, demand.round
        totals.squared_error_kw2 += (power_kw - demand.setpoint_kw) ** 2
        totals.setpoint_kw += demand.setpoint_kw
        totals.switchings += _count(running != loads.running)
        furthest_c = float(np.abs(loads.offset_c).max())
        totals.max_discomfort_c = max(totals.max_discomfort_c, furthest_c - DEADBAND_C)
        return FleetRow(
            *figures[:6],
            setpoint_kw=demand.setpoint_kw,
            power_kw=power_kw,
            best_power_kw=best_kw,
            loads_on=_count(running),
            loads_forced=_count(loads.forced),
            loads_locked_out=_count(loads.locked_out),
            rmse_kw=math.sqrt(totals.squared_error_kw2 / rounds),
            mean_setpoint_kw=totals.setpoint_kw / rounds,
            switchings_per_load_hour=totals.switchings / (len(running) * rounds * ROUND_S / 3600),
            max_discomfort_c=totals.max_discomfort_c,
        )


def _count(members: Mask) -> int:
    return int(np.count_nonzero(members))
