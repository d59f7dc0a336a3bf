"""Switching sheets: a change of state as an operator's steps, each checked by a flow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import inf, isnan
from typing import NamedTuple

from tieline.engine.core.arrays import Mask
from tieline.engine.core.cache import RoundCache
from tieline.engine.core.contract.events import Event
from tieline.engine.core.errors import counted
from tieline.engine.problems.reconfiguration.advice.preview import (
    Preview,
    preview,
)
from tieline.engine.problems.reconfiguration.events import Lock, Unlock
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.reading import read
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.supply import Supply
from tieline.engine.problems.reconfiguration.rounds import NetworkRound

ISOLATE = "Isolate the fault."
# Each is for a small network, and shrinks on a large one so that advice takes seconds at most.
_MOST_MOVES_COMPARED = 24
_MOST_STEPS = 200
SMALL_NETWORK_BUSES = 150
_LARGE_NETWORK_BUSES = 2_000


@dataclass(frozen=True, eq=False)
class SheetStep:
    purpose: str
    """Why it is taken, as a sentence."""
    preview: Preview
    """The action, its effect in words and figures, and the round to draw (`preview.after`)."""
    unlocks: bool = False
    """Whether the operator's own lock comes off first."""
    locks: bool = False

    @property
    def action(self) -> str:
        action = self.preview.action
        action = f"Unlock and {action[0].lower()}{action[1:]}" if self.unlocks else action
        return f"{action}, and lock it" if self.locks else action

    @property
    def events(self) -> tuple[Event, ...]:
        line = self.preview.line
        before, after = [Unlock(line=line)] * self.unlocks, [Lock(line=line)] * self.locks
        return (*before, self.preview.event(), *after)


@dataclass(frozen=True, eq=False)
class SwitchingSheet:
    round: int
    """The round on whose loads the steps were checked."""
    before: NetworkRound
    steps: tuple[SheetStep, ...]
    notes: tuple[str, ...] = ()

    @property
    def after(self) -> NetworkRound:
        return self.steps[-1].preview.after if self.steps else self.before

    def steps_done(self, now: NetworkRound) -> int | None:
        """How far along the sheet this state is. None if it is off it, where no step is checked."""
        states = (self.before, *(step.preview.after for step in self.steps))
        if (now.faulted != self.before.faulted).any():
            return None
        return next((n for n, s in enumerate(states) if (s.closed == now.closed).all()), None)

    @property
    def summary(self) -> str:
        if not self.steps:
            return "No switching is advised."
        steps = counted(len(self.steps), "step", "steps")
        return f"{steps}. Now: {_figures(self.before)}. Afterwards: {_figures(self.after)}."


class _Operation(NamedTuple):
    switch: int
    purpose: str


_Move = tuple[_Operation, ...]
"""Operations that belong together: the network is radial before them and after."""


def sheet_to(target: Mask, seen: Observation, rules: Rules, played: NetworkRound) -> SwitchingSheet:
    """Isolate first, then make before break, one loop at a time. `target` is one of the choices."""
    network = played.supply.network
    ids = network.branches.ids
    most_steps = scaled(_MOST_STEPS, _LARGE_NETWORK_BUSES, len(network.buses), least=20)
    steps: list[SheetStep] = []
    now = played
    while (left := int((now.closed != target).sum())) and len(steps) < most_steps:
        trial = replace(seen, cache=RoundCache())  # the states tried are of no more use after it
        for switch, purpose in _next_move(now, target, trial, rules):
            steps.append(SheetStep(purpose, preview(trial, rules, now, ids[switch])))
            now = steps[-1].preview.after
    notes = []
    if left:
        remaining = counted(left, "more operation is", "more operations are")
        notes.append(f"{remaining} advised. Ask again once these are done.")
    if unsolved := [str(n) for n, step in enumerate(steps, 1) if step.preview.after.flow is None]:
        notes.append(f"The power flow has no solution after step {', '.join(unsolved)}.")
    return SwitchingSheet(seen.round, played, tuple(steps), tuple(notes))


def _next_move(now: NetworkRound, target: Mask, seen: Observation, rules: Rules) -> _Move:
    """A harmless opening if there is one, else the move that leaves the best state."""
    if opening := next(_harmless_openings(now, target), None):
        return (opening,)
    most = scaled(_MOST_MOVES_COMPARED, SMALL_NETWORK_BUSES, len(now.energised), least=1)
    moves = list(islice(_supply_moves(now.supply, target), most))
    if not moves:
        switch = int((now.closed != target).argmax())
        return (_Operation(switch, "Bring the switch to its advised position."),)
    return (
        moves[0] if len(moves) == 1 else min(moves, key=lambda m: _rank(now.supply, m, seen, rules))
    )


def _harmless_openings(now: NetworkRound, target: Mask) -> Iterator[_Operation]:
    supply, to_open = now.supply, now.closed & ~target
    dead = to_open & ~now.energised[supply.network.branches.from_bus]
    for switch in (dead & now.plant.next_to_faults(target)).nonzero()[0].tolist():
        yield _Operation(switch, ISOLATE)
    for switch in dead.nonzero()[0].tolist():
        yield _Operation(switch, "Divide the dead section, so that each part has its own supply.")
    for tie in supply.loop_switches.tolist():
        for switch in (tie, *supply.tree.loop(tie)):
            if to_open[switch]:
                yield _Operation(switch, "End the parallel.")


def _supply_moves(supply: Supply, target: Mask) -> Iterator[_Move]:
    """Restorations, then transfers of load from one side of a loop to the other."""
    ids, to_close = supply.network.branches.ids, (target & ~supply.closed).nonzero()[0].tolist()
    for switch in to_close:
        if supply.live_ends(switch) == 1:
            yield (_Operation(switch, "Restore supply."),)
    for tie in to_close:
        for switch in supply.tree.loop(tie):
            if target[switch]:
                continue
            if shift_deg := supply.forbidden_shift_deg(tie):
                apart = f"the sides of line {ids[tie]} are {shift_deg:.0f}° apart in phase"
                yield (
                    _Operation(switch, f"Break first: {apart}, and must not be paralleled."),
                    _Operation(tie, "Restore supply from the other side."),
                )
            else:
                yield (
                    _Operation(tie, f"Make before break: line {ids[switch]} opens next."),
                    _Operation(switch, f"End the parallel that line {ids[tie]} made."),
                )


def _rank(
    supply: Supply, move: _Move, seen: Observation, rules: Rules
) -> tuple[bool, bool, float, float]:
    """Picking up load waits for a transfer only if it would break a limit."""
    closed = supply.closed.copy()
    closed[[operation.switch for operation in move]] ^= True
    reading = read(Supply(supply.network, closed), seen, rules)
    fails = reading.flow is None
    harms = reading.breaches > read(supply, seen, rules).breaches
    return fails, harms, reading.unserved_kw, inf if fails else reading.loss_kw


def scaled(most: int, up_to_buses: int, buses: int, least: int) -> int:
    return max(least, min(most, most * up_to_buses // buses))


def _figures(played: NetworkRound) -> str:
    row = played.row
    unserved = f"{row.unserved_kw:,.1f} kW unserved"
    if played.flow is None:
        return f"no power flow, {unserved}"
    figures = [
        f"loss {row.loss_kw:,.1f} kW",
        unserved,
        f"lowest voltage {row.min_voltage_pu:.4f} pu",
    ]
    if not isnan(row.max_loading_pct):
        figures.append(f"highest loading {row.max_loading_pct:,.0f} %")
    return ", ".join(figures) + " (a limit is broken)" * row.violation
