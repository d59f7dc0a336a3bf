"""A controller with a plant of its own."""

from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.events import (
    ChangeAlgorithm,
    Close,
    Event,
    Fault,
    Lock,
    Open,
    Outage,
    Repair,
    Unlock,
)
from tieline.engine.core.problem import LogEntry
from tieline.engine.problems.reconfiguration.accounts.alarms import AlarmPanel
from tieline.engine.problems.reconfiguration.accounts.journal import switching_entries, trip_entries
from tieline.engine.problems.reconfiguration.accounts.regret import RegretAccount
from tieline.engine.problems.reconfiguration.accounts.tally import Tally
from tieline.engine.problems.reconfiguration.control.protocol import Context, NetworkSituation
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.observation import Observation
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.reading import read
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound


class NetworkLane:
    """The controller decides from the round before, at the last moment: when something first
    happens to the plant, or else when the round is played. So a change of algorithm or a lock
    counts for the decision of its own round, and a fault is met only in the next."""

    def __init__(self, context: Context, algorithm: str, movable: Mask) -> None:
        self._context = context
        self._plant = Plant.normal(context.network)
        self._movable = movable
        self._choices = self._plant.choices(movable)
        self._use(algorithm)
        self._seen: Observation | None = None
        self._decided_round = 0
        self._operations = 0
        self._log: list[LogEntry] = []
        self._switched_round = frozen(np.zeros(len(context.network.branches), dtype=np.intp))
        self._checked: tuple[Plant, Choices] | None = None
        self._is_a_choice = False
        self._regret = RegretAccount()
        self._tally = Tally(context.round_s / 3600.0)
        self._panel = AlarmPanel()

    def apply(self, event: Event, loads: NetworkConditions) -> None:
        match event:
            case ChangeAlgorithm() if event.algorithm != self._algorithm.id:
                self._use(event.algorithm)
                self._regret.restart("the algorithm changed")
                if self._decided_round == loads.round:
                    self._regret.suspend("the algorithm changed")
            case Lock():
                self._change(self._plant.with_lock(event.line))
            case Unlock():
                self._change(self._plant.without_lock(event.line))
            case Outage():
                plant = self._plant.taken_out(event.line)
                self._operations += len(self._mark_moves(plant.closed, loads.round))
                self._change(plant)
            case Fault() | Repair():
                action = Plant.with_fault if isinstance(event, Fault) else Plant.repaired
                # Tried first, so that a refused event does not hasten the decision.
                action(self._plant, event.line)
                self._decide(loads)
                self._protect(action(self._plant, event.line), loads.round)
                self._regret.suspend(f"a {event.kind} changed the network")
            case Open() | Close():
                self._operate(event, loads)

    def play(self, loads: NetworkConditions) -> NetworkRound:
        self._decide(loads)
        plant, choices, seen = self._plant, self._choices, loads.seen
        if self._checked != (plant, choices):
            self._checked = (plant, choices)
            self._is_a_choice = choices.trees.contains(plant.closed)
        reading = read(plant.supply, seen, loads.rules)
        objective, credited = seen.objective(choices), plant.closed
        if objective is not None and not self._is_a_choice:
            credited = objective.charged_for(plant.closed, reading.energised)
            self._regret.suspend("the state played was not a tree that supplies every bus")
        regret = self._regret.record(loads.round, objective, credited, self._controller)
        known_radial = self._is_a_choice and choices.are_radial
        played = NetworkRound(
            algorithm=self._algorithm.id,
            row=self._tally.add(regret, loads.load_kw, reading, self._operations),
            members=plant.supply.open_ids,
            log=tuple(self._log),
            bound_note=self._regret.note,
            caveat=self._algorithm.caveat,
            closed=plant.closed,
            locked=plant.locked,
            faulted=plant.faulted,
            tripped=plant.tripped,
            supply=plant.supply,
            energised=reading.energised,
            switched_round=self._switched_round,
            flow=reading.flow,
            meshed_flow=None if objective is None else objective.meshed,
            heaviest_tree=None if objective is None else objective.heaviest_tree,
            alarms=self._panel.update(loads.round, plant, reading, known_radial),
        )
        self._seen, self._operations = seen, 0
        self._log.clear()
        return played

    def _use(self, algorithm_id: str) -> None:
        """A controller that cannot run on this network refuses, and the old one carries on."""
        algorithm = ALGORITHMS[algorithm_id]
        foresight = self._context.foresight if algorithm.hindsight else None
        context = replace(self._context, stream=f"controller/{algorithm_id}", foresight=foresight)
        self._controller, self._algorithm = algorithm.build(context), algorithm

    def _decide(self, loads: NetworkConditions) -> None:
        if self._decided_round == loads.round:
            return
        if loads.rules.movable is not self._movable:
            self._movable = loads.rules.movable
            self._change(self._plant)
        self._decided_round = loads.round
        seen = loads.seen if self._algorithm.hindsight else self._seen
        if seen is None:
            return
        situation = NetworkSituation(
            loads.round, self._plant.closed, self._choices, loads.rules, seen
        )
        decision = self._controller.decide(situation)
        if moved := self._mark_moves(decision.closed, loads.round):
            self._operations += len(moved)
            self._plant = self._plant.in_state(decision.closed)
            name = self._algorithm.name
            self._log += switching_entries(name, moved, situation, decision, self._plant)

    def _operate(self, event: Open | Close, loads: NetworkConditions) -> None:
        line, close = event.line, isinstance(event, Close)
        # The operator is judged on the state that they saw. The controller may then move the
        # same switch first, which leaves only the lock to put on.
        self._plant.operated(line, close)
        self._decide(loads)
        plant = self._plant
        if plant.closed[plant.network.branches.index[line]] != close:
            plant = plant.operated(line, close)
            self._operations += 1
        if self._algorithm.automatic:
            plant = plant.with_lock(line)
        self._regret.suspend("the operator overrode the controller")
        if self._protect(plant, loads.round):
            self._tally.unsafe_actions += 1
            text = f"Unsafe: line {line} was closed onto a fault"
            self._log.append(LogEntry(loads.round, event.by, text, "unsafe", (line,)))

    def _protect(self, plant: Plant, round_number: int) -> bool:
        """Take on this plant, and say whether a breaker tripped."""
        self._mark_moves(plant.closed, round_number)
        self._plant = plant
        plant, trips = plant.protected()
        self._mark_moves(plant.closed, round_number)
        self._change(plant)
        self._log += trip_entries(round_number, plant, trips)
        return bool(trips)

    def _change(self, plant: Plant) -> None:
        self._plant, choices = plant, plant.choices(self._movable)
        if choices.key != self._choices.key:
            self._choices = choices
            self._regret.restart("the switches that may move changed")

    def _mark_moves(self, closed: Mask, round_number: int) -> list[int]:
        moved: list[int] = (closed != self._plant.closed).nonzero()[0].tolist()
        if moved:
            switched_round = self._switched_round.copy()
            switched_round[moved] = round_number
            self._switched_round = frozen(switched_round)
        return moved
