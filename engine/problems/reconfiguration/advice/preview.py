"""What operating a switch would do on this round's loads, worked out before it is done."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isnan

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.question import Question
from tieline.engine.core.errors import Refused, counted, listed
from tieline.engine.problems.reconfiguration.accounts.alarms import AlarmPanel
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import Close, Open
from tieline.engine.problems.reconfiguration.plant.lookup import (
    end_left_joined,
    ids_of,
    switch_named,
)
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.reading import read
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.rounds import Alarm, NetworkConditions, NetworkRound
from tieline.engine.problems.reconfiguration.world import NetworkWorld

_OF_LIMITS = ("voltage", "overload", "no-solution")


@dataclass(frozen=True, kw_only=True, eq=False)
class Preview:
    """If `refusal` is set, nothing would happen, and `after` is `before`."""

    line: str
    closes: bool
    before: NetworkRound
    after: NetworkRound
    """For the diagram, and for figures: `after.row.loss_kw` beside `before.row.loss_kw`."""
    refusal: str = ""
    dropped_kw: float = 0.0
    dropped_buses: tuple[str, ...] = ()
    restored_kw: float = 0.0
    restored_buses: tuple[str, ...] = ()
    loop: tuple[str, ...] = ()
    """The lines of the loop that it would make."""
    ends_loop: bool = False
    tripped: tuple[str, ...] = ()
    """The breakers that would trip, because it closes onto a fault."""
    locks: bool = False
    """Whether the switch would also be locked, against an automatic controller."""

    @property
    def action(self) -> str:
        return self.event().label()

    def event(self) -> Open | Close:
        return Close(line=self.line) if self.closes else Open(line=self.line)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on the harm that it would do, the gravest first."""
        return (self.refusal,) if self.refusal else tuple(self._warnings())

    @property
    def effects(self) -> tuple[str, ...]:
        """Sentences on the rest of what would happen."""
        return () if self.refusal else tuple(self._effects())

    def _warnings(self) -> Iterator[str]:
        if self.tripped:
            yield f"Closes onto a fault: the breaker on line {listed(self.tripped)} trips."
        if self.dropped_buses:
            yield f"Drops {_load(self.dropped_kw, self.dropped_buses)}."
        if self.loop:
            yield f"Makes a loop of {counted(len(self.loop), 'line', 'lines')}."
        yield from (f"{alarm.text}." for alarm in self._limits() if alarm not in self.before.alarms)

    def _limits(self) -> list[Alarm]:
        return [alarm for alarm in self.after.alarms if alarm.kind in _OF_LIMITS]

    def _effects(self) -> Iterator[str]:
        before, after = self.before.row, self.after.row
        if self.restored_buses:
            yield f"Restores {_load(self.restored_kw, self.restored_buses)}."
        elif self.ends_loop:
            yield "Opens a loop, and drops no load."
        elif not self.dropped_buses:
            yield "No bus gains or loses supply."
        network = self.before.supply.network
        if not self.closes and (bus := end_left_joined(network, network.branches.index[self.line])):
            yield f"The line opens at one end only, and stays joined to bus {bus}."
        if self.after.flow is not None:
            loss = _change(before.loss_kw, after.loss_kw, ",.1f")
            yield f"Loss {loss} kW, with {after.unserved_kw:,.1f} kW unserved."
            voltage = _change(before.min_voltage_pu, after.min_voltage_pu, ".4f")
            yield f"Lowest voltage {voltage} pu."
            if "→" in (highest := _change(before.max_voltage_pu, after.max_voltage_pu, ".4f")):
                yield f"Highest voltage {highest} pu."
            if not isnan(after.max_loading_pct):
                loading = _change(before.max_loading_pct, after.max_loading_pct, ",.0f")
                line = network.branches.ids[int(after.max_loading_line)]
                yield f"Highest loading {loading} %, on line {line}."
        for alarm in self._limits():
            if alarm in self.before.alarms:
                yield f"{alarm.text}, as before."
        if self.locks:
            yield "The switch is then locked, so that the controller works around it."


@dataclass(frozen=True)
class PreviewOperation(Question[Preview]):
    """Opening the line's switch if it is closed, else closing it."""

    line: str

    def answer(
        self, world: NetworkWorld, revealed: NetworkConditions, live: NetworkRound
    ) -> Preview:
        locks = ALGORITHMS[live.algorithm].automatic
        return preview(world.observer.fresh(revealed), revealed.rules, live, self.line, locks)


def preview(
    seen: Observation, rules: Rules, before: NetworkRound, line_id: str, locks: bool = False
) -> Preview:
    plant = before.plant
    network, closes = plant.network, False
    try:
        switch = switch_named(network, line_id)
        closes = not plant.closed[switch]
        operated = plant.operated(line_id, closes)
    except Refused as reason:
        return Preview(
            line=line_id, closes=closes, before=before, after=before, refusal=str(reason)
        )
    protected, trips = (operated.with_lock(line_id) if locks else operated).protected()
    after = _shown(protected, seen, rules, before)
    change = after.supply.unfed_share - before.supply.unfed_share
    dropped, restored = change > 0, change < 0
    makes_loop = closes and not trips and plant.supply.live_ends(switch) == 2
    loop = (switch, *plant.supply.tree.loop(switch)) if makes_loop else ()
    return Preview(
        line=line_id,
        closes=closes,
        before=before,
        after=after,
        dropped_kw=load_kw_at(seen, dropped, change),
        dropped_buses=ids_of(network.buses.ids, dropped.nonzero()[0]),
        restored_kw=load_kw_at(seen, restored, -change),
        restored_buses=ids_of(network.buses.ids, restored.nonzero()[0]),
        loop=tuple(network.branches.ids[branch] for branch in loop),
        ends_loop=not closes and operated.supply.live_ends(switch) == 2 and not dropped.any(),
        tripped=tuple(network.branches.ids[breaker] for breaker, _ in trips),
        locks=locks,
    )


def _shown(plant: Plant, seen: Observation, rules: Rules, before: NetworkRound) -> NetworkRound:
    """The round as it would look with this plant. Its running totals stay as they were."""
    reading = read(plant.supply, seen, rules)
    switched_round = before.switched_round.copy()
    switched_round[plant.closed != before.closed] = seen.round
    row = before.row.with_reading(reading.columns(before.row.switch_operations))
    return replace(
        before,
        row=row,
        members=plant.supply.open_ids,
        log=(),
        closed=plant.closed,
        locked=plant.locked,
        tripped=plant.tripped,
        supply=plant.supply,
        energised=reading.energised,
        switched_round=switched_round,
        flow=reading.flow,
        alarms=AlarmPanel(before.alarms).update(seen.round, plant, reading),
    )


def load_kw_at(seen: Observation, buses: Mask, share: Floats | float = 1.0) -> float:
    return float((seen.load_kva.real * share)[buses].clip(min=0.0).sum())


def _load(load_kw: float, buses: tuple[str, ...]) -> str:
    return f"{load_kw:,.1f} kW at {counted(len(buses), 'bus', 'buses')}"


def _change(before: float, after: float, style: str) -> str:
    was, will_be = format(before, style), format(after, style)
    return will_be if was in (will_be, "nan") else f"{was} → {will_be}"
