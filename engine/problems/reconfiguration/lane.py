"""A controller with a plant of its own."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.contract.decisions import is_mask_of, own_mask, refusal_entry
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import Refused
from tieline.engine.problems.reconfiguration.accounts.alarms import AlarmPanel
from tieline.engine.problems.reconfiguration.accounts.journal import switching_entries, trip_entries
from tieline.engine.problems.reconfiguration.accounts.regret import RegretAccount
from tieline.engine.problems.reconfiguration.accounts.tally import Tally
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import (
    Close,
    Fault,
    Lock,
    Open,
    Outage,
    Repair,
    Unlock,
)
from tieline.engine.problems.reconfiguration.observer import Observer
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.interlocks import (
    check_phases,
    check_switching,
)
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.reading import read
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.plant.supply import Supply
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound


class NetworkLane:
    """Another problem may own one, and play it on conditions with a demand of its own."""

    def __init__(self, context: Context, observer: Observer, algorithm: str, movable: Mask) -> None:
        self._context, self._observer = context, observer
        self._plant = Plant.normal(context.network)
        self._movable = movable
        self._locks: frozenset[tuple[str, str]] = frozenset()
        """Each locked line, with who locked it."""
        self._choices = self._plant.choices(movable)
        self._use(algorithm)
        self._seen: Observation | None = None
        self._operations = self._refused_decisions = 0
        self._refusals: list[tuple[Event, str]] = []
        self._log: list[LogEntry] = []
        self._switched_round = frozen(np.zeros(len(context.network.branches), dtype=np.intp))
        self._checked: tuple[Choices, Mask, bool] | None = None
        self._regret = RegretAccount()
        self._tally = Tally(context.round_s / 3600.0)
        self._panel = AlarmPanel()

    def play(self, loads: NetworkConditions, events: Sequence[Event]) -> NetworkRound:
        self.switch(loads, events)
        # 4. The round's loads flow through the state that is left.
        return self.measure(loads)

    def switch(
        self, loads: NetworkConditions, events: Sequence[Event], is_due: bool = True
    ) -> Supply:
        """The first three phases of a round. The controller is asked only if a decision `is_due`.

        A change of algorithm or a lock counts for its own round's decision. A fault is met
        only in the next, and so is whatever is listed after it.
        """
        waiting = deque(events)
        # 1. What is known beforehand: changes of algorithm, locks, outages and the rules.
        while waiting and not self._strikes(waiting[0]):
            self._take(waiting.popleft(), loads.round)
        if loads.rules.movable is not self._movable:
            self._movable = loads.rules.movable
            self._change(self._plant)
        # 2. The controller decides, from the round before.
        if is_due:
            self._decide(loads)
        # 3. Faults, repairs and the operator's switching, each answered by protection.
        for number, event in enumerate(waiting):
            algorithm = self._algorithm
            self._take(event, loads.round, is_judged=number == 0)
            if self._algorithm is not algorithm:
                self._regret.suspend("the algorithm changed")
        return self._plant.supply

    def _strikes(self, event: Event) -> bool:
        """Whether this is a fault, a repair or a switching that the plant would take as it is."""
        if not isinstance(event, Fault | Repair | Open | Close):
            return False
        try:
            self._struck(event)
        except Refused:
            return False
        return True

    def _struck(self, event: Fault | Repair | Open | Close) -> Plant:
        if isinstance(event, Fault):
            return self._plant.with_fault(event.line)
        if isinstance(event, Repair):
            return self._plant.repaired(event.line)
        return self._plant.operated(event.line, isinstance(event, Close))

    def _take(self, event: Event, round_number: int, is_judged: bool = False) -> None:
        """An event that `is_judged` was found good on the state before the decision."""
        try:
            match event:
                case ChangeAlgorithm() if event.algorithm != self._algorithm.id:
                    self._use(event.algorithm)
                    self._regret.restart("the algorithm changed")
                case Lock():
                    self._change(self._plant.with_lock(event.line))
                    self._locks |= {(event.line, event.by)}
                case Unlock():
                    self._unlock(event)
                case Outage():
                    plant = self._plant.taken_out(event.line)
                    self._operations += len(self._mark_moves(plant.closed, round_number))
                    self._change(plant)
                    self._locks |= {(event.line, "scenario")}
                case Fault() | Repair():
                    self._protect(self._struck(event), round_number)
                    self._regret.suspend(f"a {event.kind} changed the network")
                case Open() | Close():
                    self._operate(event, round_number, is_judged)
        except Refused as reason:
            self._refusals.append((event, str(reason)))

    def _unlock(self, event: Unlock) -> None:
        """A crew that hands a line back takes off its own lock, and leaves the operator's."""
        crews, operators = (event.line, "scenario"), (event.line, "operator")
        if event.by == "scenario" and {crews, operators} <= self._locks:
            self._locks -= {crews}
        else:
            self._change(self._plant.without_lock(event.line))
            self._locks -= {crews, operators}

    def _decide(self, loads: NetworkConditions) -> None:
        seen = self._observer.shared(loads) if self._algorithm.hindsight else self._seen
        if seen is None:
            return
        plant, name = self._plant, self._algorithm.name
        situation = NetworkSituation(loads.round, plant.closed, self._choices, loads.rules, seen)
        decision = self._controller.decide(situation)
        try:
            closed = self._permitted(decision)
        except Refused as reason:
            self._refused_decisions += 1
            self._log.append(refusal_entry(loads.round, name, reason))
            self._regret.suspend("the controller's decision was refused")
            return
        if closed is not plant.closed:
            moved = self._mark_moves(closed, loads.round)
            self._operations += len(moved)
            self._plant = plant.in_state(closed)
            self._log += switching_entries(name, moved, situation, decision, self._plant)

    def _permitted(self, decision: object) -> Mask:
        """The plant's own mask, if the decision holds its state."""
        if not isinstance(decision, Decision):
            raise Refused(f"It is of type {type(decision).__name__}, and must be a Decision.")
        plant = self._plant
        if is_mask_of(decision.closed, plant.closed):
            return plant.closed
        closed = own_mask(decision.closed, len(plant.closed), "line")
        if not self._is_a_choice(closed):
            check_switching(plant, closed, self._choices, self._movable)
        check_phases(plant, closed, self._choices)
        return closed

    def _is_a_choice(self, closed: Mask) -> bool:
        checked = self._checked
        if checked is None or checked[0] is not self._choices or checked[1] is not closed:
            checked = self._checked = self._choices, closed, self._choices.trees.contains(closed)
        return checked[2]

    def measure(self, loads: NetworkConditions, with_regret: bool = True) -> NetworkRound:
        """The last phase. Without the regret, it is spared the meshed flow."""
        plant, choices, seen = self._plant, self._choices, self._observer.shared(loads)
        is_a_choice = self._is_a_choice(plant.closed)
        reading = read(plant.supply, seen, loads.rules)
        objective, credited = seen.objective(choices) if with_regret else None, plant.closed
        if objective is not None and not is_a_choice:
            credited = objective.charged_for(plant.closed, reading.energised)
            self._regret.suspend("the state played was not a tree that supplies every bus")
        regret = self._regret.record(loads.round, objective, credited, self._controller)
        known_radial = is_a_choice and choices.are_radial
        played = NetworkRound(
            algorithm=self._algorithm.id,
            row=self._tally.add(regret, loads.load_kw, reading, self._operations),
            extremes_so_far=self._tally.extremes,
            members=plant.supply.open_ids,
            log=tuple(self._log),
            refusals=tuple(self._refusals),
            refused_decisions=self._refused_decisions,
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
        self._refusals.clear()
        return played

    def _use(self, algorithm_id: str) -> None:
        """A controller that cannot run on this network refuses, and the old one carries on."""
        algorithm = ALGORITHMS[algorithm_id]
        foresight = self._context.foresight if algorithm.hindsight else None
        context = replace(self._context, stream=f"controller/{algorithm_id}", foresight=foresight)
        self._controller, self._algorithm = algorithm.build(context), algorithm

    def _operate(self, event: Open | Close, round_number: int, is_judged: bool) -> None:
        plant, line = self._plant, event.line
        # The operator is judged on the state that they saw. The controller may then have moved
        # the same switch first, which leaves only the lock to put on.
        if not is_judged or plant.closed[plant.network.branches.index[line]] != isinstance(
            event, Close
        ):
            plant = self._struck(event)
            self._operations += 1
        self._tally.hand_operations += 1
        if self._algorithm.automatic:
            plant = plant.with_lock(line)
        self._regret.suspend("the operator overrode the controller")
        if self._protect(plant, round_number):
            self._tally.unsafe_actions += 1
            text = f"Unsafe: line {line} was closed onto a fault"
            self._log.append(LogEntry(round_number, event.by, text, "unsafe", (line,)))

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
