"""Choosing the state that a switching sheet should lead to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.marking import Aim
from tieline.engine.core.contract.question import Question
from tieline.engine.core.errors import counted
from tieline.engine.problems.reconfiguration.advice.preview import load_kw_at
from tieline.engine.problems.reconfiguration.advice.switching_sheet import (
    ISOLATE,
    SMALL_NETWORK_BUSES,
    SheetStep,
    SwitchingSheet,
    scaled,
    sheet_to,
)
from tieline.engine.problems.reconfiguration.control.protocol import NetworkSituation
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import Outage, Unlock
from tieline.engine.problems.reconfiguration.marking.rulebook import NetworkRulebook
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound
from tieline.engine.problems.reconfiguration.world import NetworkWorld

_ADVISER = "exchange"
_MOST_SEARCH_ROUNDS = 30
_FORBIDDING_COST_KWH = 1e9
"""No saving repays it, so only supply and limits move a switch."""


@dataclass(frozen=True)
class Advise(Question[SwitchingSheet]):
    """The way to the state that `exchange` would settle on, were the round's loads to last. In a
    drill, the way to its `aim`."""

    aim: Aim | None = None
    planned: tuple[Event, ...] = ()
    """The drill's own events, which say whose each lock is."""

    hint = "a switching sheet"

    def answer(
        self, world: NetworkWorld, revealed: NetworkConditions, live: NetworkRound
    ) -> SwitchingSheet:
        seen, aim = world.observer.fresh(revealed), self.aim
        if aim is None:
            return _by_exchange(world, revealed, live, seen)
        most = np.inf if aim.most_steps is None else aim.most_steps
        sheet = self._as_aimed(aim, revealed, live, seen)
        if sheet is None or len(sheet.steps) > most:
            sheet = _by_exchange(world, revealed, live, seen) if aim.is_for_losses else None
        is_too_long = sheet is None or len(sheet.steps) > most
        # A trainee who is restoring by another good route is not sent back to the author's.
        if sheet is None or is_too_long or (live.row.unserved_kw and _transfers_load(sheet)):
            rules = replace(revealed.rules, switch_cost_kwh=_FORBIDDING_COST_KWH)
            frugal = _by_exchange(world, replace(revealed, rules=rules), live, seen)
            if sheet is None or is_too_long or _does_as_well(frugal, sheet):
                sheet = frugal
        notes = sheet.notes
        if len(sheet.steps) > most:
            left = counted(int(most), "more operation", "more operations")
            notes += (f"The drill allows {left}, and no shorter way was found.",)
        return replace(sheet, steps=tuple(self._guarded(s, live) for s in sheet.steps), notes=notes)

    def _as_aimed(
        self, aim: Aim, revealed: NetworkConditions, live: NetworkRound, seen: Observation
    ) -> SwitchingSheet | None:
        if aim.open_ids is None:
            return None
        branches = live.supply.network.branches
        target = ~np.isin(branches.ids, aim.open_ids)
        in_the_way = live.locked & (target != live.closed)
        for switch in np.flatnonzero(in_the_way):
            unlock = Unlock(line=branches.ids[switch], round=revealed.round)
            if not NetworkRulebook().is_allowed(unlock, self.planned):
                return None
        freed = replace(live, locked=frozen(live.locked & ~in_the_way))
        sheet = sheet_to(target, seen, revealed.rules, freed)
        if any(step.preview.refusal or step.preview.tripped for step in sheet.steps):
            return None
        return sheet if sheet.steps else replace(sheet, notes=("The goal needs nothing just now.",))

    def _guarded(self, step: SheetStep, live: NetworkRound) -> SheetStep:
        """An isolation is locked, as is a line that is released for a crew."""
        line = step.preview.line
        is_for_crew = any(isinstance(e, Outage) and e.line == line for e in self.planned)
        return replace(
            step,
            unlocks=bool(live.locked[live.supply.network.branches.index[line]]),
            locks=not step.preview.closes and (step.purpose == ISOLATE or is_for_crew),
        )


def _transfers_load(sheet: SwitchingSheet) -> bool:
    return any(step.preview.loop for step in sheet.steps)


def _does_as_well(sheet: SwitchingSheet, other: SwitchingSheet) -> bool:
    row = sheet.after.row
    is_sound = sheet.after.flow is not None and not row.violation
    is_shorter = len(sheet.steps) < len(other.steps)
    return is_sound and is_shorter and row.unserved_kw <= other.after.row.unserved_kw


def _by_exchange(
    world: NetworkWorld, revealed: NetworkConditions, live: NetworkRound, seen: Observation
) -> SwitchingSheet:
    context = replace(world.context, stream="advice", foresight=None)
    adviser = ALGORITHMS[_ADVISER].build(context)
    target: Mask = live.closed
    choices = live.plant.choices(revealed.rules.movable)
    rules = replace(revealed.rules, switch_cap=None)
    searches = scaled(_MOST_SEARCH_ROUNDS, SMALL_NETWORK_BUSES, world.setup.size, least=2)
    for ahead in range(1, searches + 1):
        situation = NetworkSituation(seen.round + ahead, target, choices, rules, seen)
        target = adviser.decide(situation).closed
    sheet = sheet_to(target, seen, rules, live)
    return replace(sheet, notes=(*sheet.notes, *_limits_of_advice(sheet, choices, seen)))


def _limits_of_advice(sheet: SwitchingSheet, choices: Choices, seen: Observation) -> Iterator[str]:
    if not sheet.steps:
        if sheet.before.flow is None or not choices.trees.contains(sheet.before.closed):
            yield "No state was found that supplies every bus in reach and has a power flow."
        else:
            yield "No better state was found that would repay its switching."
    for alarm in sheet.after.alarms:
        if alarm.kind in ("voltage", "overload"):
            yield f"This remains. {alarm.text}."
    if out_of_reach_kw := load_kw_at(seen, ~choices.reachable):
        yield f"{out_of_reach_kw:,.1f} kW cannot be reached by any switch that may be moved."
