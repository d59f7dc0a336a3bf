"""Going back over a run's switch states, to see how it was conducted. It solves no power flow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.marking import Breach, Conduct, Run
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.customers import customers_of
from tieline.engine.grid.topology import NONE, energised, loop_count, section_around
from tieline.engine.problems.reconfiguration.events import (
    Close,
    Fault,
    LineEvent,
    Lock,
    Open,
    Outage,
    Repair,
    Unlock,
)
from tieline.engine.problems.reconfiguration.plant.lookup import ids_of
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.plant.supply import Supply
from tieline.engine.problems.reconfiguration.rounds import NetworkRound, NetworkSetup


def conduct_of(run: Run, events: Sequence[Event]) -> Conduct:
    review = _Review(run, [event for event in events if isinstance(event, LineEvent)])
    for round_number in range(1, run.round + 1):
        review.play(round_number)
    return review.conduct()


class _Review:
    def __init__(self, run: Run, events: list[LineEvent]) -> None:
        setup: NetworkSetup = run.setup
        self._run, self._network, self._events = run, setup.network, events
        self._index, self._ids = setup.network.branches.index, setup.network.branches.ids
        self._customers = customers_of(setup.network)
        loads = run.revealed
        self._is_wanted = (self._customers > 0) | (loads.load_kva != 0) | (loads.demand_kva != 0)
        self._is_wanted |= setup.network.buses.generation_kva != 0
        self._happened: dict[int, list[LineEvent]] = defaultdict(list)
        for event in events:
            if event.line in self._index:
                self._happened[event.round].append(event)
        self._logged: dict[int, list[LogEntry]] = defaultdict(list)
        for entry in run.outcomes:
            if entry.kind in ("trip", "unsafe"):
                self._logged[entry.round].append(entry)

        self._closed = setup.network.branches.normally_closed
        self._live = energised(setup.network, self._closed)
        self._reach = self._within_reach([])
        self._given_loops = self._loops = loop_count(setup.network, self._closed)
        self._faulted: list[int] = []
        self._locked: set[int] = set()
        self._taken_out: set[int] = set()
        self._guarded: set[int] = set()
        """The switches whose locking has been excused a round."""
        self._breaches: list[Breach] = []
        self._faults: list[tuple[int, str]] = []
        self._opened_round: dict[int, int] = {}
        self._off, self._parallels = np.zeros(run.round), np.zeros(run.round)
        self._is_waiting = np.zeros(run.round, dtype=bool)
        self._operations = run.live_track["switch_operations"].copy()
        self._excused_minutes = 0.0

    def play(self, number: int) -> None:
        members, at = self._run.live_track.members, number - 1
        events = self._happened.get(number, [])
        if not at or events or number in self._logged or members[at] != members[at - 1]:
            self._change(number, events)
        self._off[at] = self._customers[~self._live].sum()
        self._is_waiting[at] = (~self._live & self._is_wanted & self._reach).any()
        self._parallels[at] = self._loops - self._given_loops
        if events and all(isinstance(e, Lock) and e.by == "operator" for e in events):
            self._excuse_locking(number, {self._index[event.line] for event in events})

    def conduct(self) -> Conduct:
        run, live = self._run, self._run.live
        is_over = run.round == run.setup.rounds
        standing = [self._unlocked(fault) for fault in self._faulted] if is_over else []
        closed = self._closed
        return Conduct(
            breaches=(*self._breaches, *filter(None, standing)),
            customers_off=self._off,
            is_waiting=self._is_waiting,
            excused_customer_minutes=self._excused_minutes,
            operations=self._operations,
            parallels=self._parallels,
            paralleled=self._paralleled,
            faults=tuple(self._faults),
            first_answer_round=self._faults[0][0] + 1 if self._faults else 0,
            abnormal={
                self._ids[line]: f"line {self._ids[line]} {'closed' if closed[line] else 'open'}"
                for line in np.flatnonzero(closed != self._network.branches.normally_closed)
            },
            was_disturbed=bool(self._faults) or any(isinstance(e, Outage) for e in self._events),
            is_clear=not self._faulted and not self._taken_out,
            flaws=tuple(_flaws(live, bool(self._is_waiting[-1]))),
            is_closed=lambda line: line in self._index and bool(closed[self._index[line]]),
        )

    def _change(self, number: int, events: list[LineEvent]) -> None:
        before, closed = self._closed, self._state(number)
        unasked = before.copy()  # the state had the operator done nothing
        for event in events:
            line = self._index[event.line]
            if isinstance(event, Outage | Open | Close) and (
                event.by == "scenario" or isinstance(event, Outage)
            ):
                self._operations[number - 1] -= unasked[line] != isinstance(event, Close)
                unasked[line] = isinstance(event, Close)
            self._take(event, line)
        for entry in self._logged.get(number, []):
            if entry.kind == "trip":
                unasked[self._index[entry.lines[0]]] = False
            elif entry.by == "operator":
                text = f"closed line {entry.lines[0]} onto a fault"
                self._breaches.append(Breach("trial-reclose", number, text))
        self._closed, self._live = closed, energised(self._network, closed)
        opened = np.flatnonzero(unasked & ~closed).tolist()
        self._opened_round |= dict.fromkeys(opened, number)
        if opened:
            self._look_for_drop(number, unasked, opened)
        loops = loop_count(self._network, closed)
        if (closed == unasked).all():
            self._given_loops += max(0, loops - self._loops)
        self._loops, self._given_loops = loops, min(loops, self._given_loops)

    def _take(self, event: LineEvent, line: int) -> None:
        number = event.round
        match event:
            case Fault():
                if self._faults and line in self._opened_round and not self._closed[line]:
                    text = f"opened line {event.line} before anything was wrong with it"
                    self._breaches.append(Breach("early", self._opened_round[line], text))
                self._faulted.append(line)
                self._faults.append((number, event.line))
                self._reach = self._within_reach(self._faulted)
            case Repair() if line in self._faulted:
                self._breaches += filter(None, [self._unlocked(line)])
                self._faulted.remove(line)
                self._reach = self._within_reach(self._faulted)
            case Outage():
                is_released = line in self._opened_round and not self._closed[line]
                if is_released and line not in self._locked:
                    text = f"released line {event.line} for work, and did not lock it open"
                    self._breaches.append(Breach("untagged", self._opened_round[line], text))
                self._taken_out.add(line)
            case Lock():
                self._locked.add(line)
            case Unlock():
                self._locked.discard(line)
                self._taken_out.discard(line)

    def _look_for_drop(self, number: int, unasked: Mask, opened: list[int]) -> None:
        """Protection has put every fault off already, so isolating one drops nobody."""
        supply, branches = Supply(self._network, unasked), self._network.branches
        announced = unasked | branches.switchable
        for event in self._events:
            if isinstance(event, Outage) and event.round >= number and event.line in self._index:
                announced[self._index[event.line]] = False
        dropped = supply.energised & ~self._live & self._is_wanted
        if (
            not dropped.any()
            or not (dropped := dropped & energised(self._network, announced)).any()
        ):
            return
        cut_off = supply.energised & ~self._live
        ties = np.flatnonzero(~unasked & (cut_off[branches.from_bus] != cut_off[branches.to_bus]))
        if len(ties) and all(supply.forbidden_shift_deg(tie) for tie in ties.tolist()):
            return  # these sides must not be paralleled, so the break has to come first
        customers = int(self._customers[dropped].sum())
        who = counted(customers, "healthy customer", "healthy customers")
        who = who if customers else counted(int(dropped.sum()), "healthy bus", "healthy buses")
        text = (
            f"opened line {listed(self._ids[line] for line in opened)}, which put {who} off supply"
        )
        self._breaches.append(Breach("dropped-healthy", number, text))

    def _isolating(self, fault: int) -> list[int]:
        """The switches next to a fault that the operator has opened."""
        around = np.flatnonzero(section_around(self._network, fault).switches & ~self._closed)
        return [switch for switch in around.tolist() if switch in self._opened_round]

    def _unlocked(self, fault: int) -> Breach | None:
        if not (bare := [s for s in self._isolating(fault) if s not in self._locked]):
            return None
        names = listed(self._ids[switch] for switch in bare)
        text = f"isolated the fault on line {self._ids[fault]}, and never locked line {names} open"
        return Breach("untagged", max(self._opened_round[switch] for switch in bare), text)

    def _excuse_locking(self, number: int, lines: set[int]) -> None:
        """A lock once took a round, as it still may in a file that is written by hand."""
        isolating = {switch for fault in self._faulted for switch in self._isolating(fault)}
        if fresh := (lines & isolating) - self._guarded:
            self._guarded |= fresh
            waiting = self._customers[~self._live & self._reach].sum()
            self._excused_minutes += float(waiting) * self._run.setup.round_s / 60

    def _state(self, number: int) -> Mask:
        closed = np.ones(len(self._ids), dtype=bool)
        closed[[self._index[line] for line in self._run.live_track.members[number - 1]]] = False
        return closed

    def _within_reach(self, faults: list[int]) -> Mask:
        """Locks are left out, so that no switching by anyone can put a customer out of reach."""
        faulted = np.zeros(len(self._ids), dtype=bool)
        faulted[faults] = True
        plant = replace(Plant.normal(self._network), faulted=faulted)
        return plant.choices(self._network.branches.switchable).reachable

    def _paralleled(self, number: int) -> str:
        """Named from the state before, in which each end of the new tie had one feeder."""
        branches = self._network.branches
        before = self._state(number - 1) if number > 1 else branches.normally_closed
        ties = np.flatnonzero(self._state(number) & ~before)
        ends = np.concatenate([branches.from_bus[ties], branches.to_bus[ties]])
        heads = np.unique(Supply(self._network, before).tree.feeder_head[ends])
        if len(feeders := ids_of(self._ids, heads[heads != NONE])) > 1:
            return f"feeders {' and '.join(feeders)}"
        return f"two parts of a feeder through line {listed(ids_of(self._ids, ties))}"


def _flaws(live: NetworkRound, is_waiting: bool) -> Iterator[str]:
    if is_waiting:
        yield "customers off"
    if live.flow is None:
        yield "no solution"
    if live.row.violation:
        yield "past a limit"
    if len(live.supply.loop_switches):
        yield "a loop is closed"
