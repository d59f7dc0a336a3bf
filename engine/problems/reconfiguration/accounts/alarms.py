"""The alarms that stand in a round."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import NONE
from tieline.engine.grid.tracing import backward_regulators
from tieline.engine.problems.reconfiguration.plant.lookup import end_left_joined, ids_of
from tieline.engine.problems.reconfiguration.plant.reading import Reading
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.plant.supply import Supply
from tieline.engine.problems.reconfiguration.rounds import Alarm, AlarmKind


class Condition(NamedTuple):
    name: str
    """What makes it the same condition from one round to the next."""
    kind: AlarmKind
    text: str
    lines: tuple[str, ...] = ()
    buses: tuple[str, ...] = ()


@dataclass
class AlarmPanel:
    alarms: tuple[Alarm, ...] = ()
    _plant: Plant | None = None
    _of_plant: tuple[Condition, ...] = ()

    def update(
        self, round_number: int, plant: Plant, reading: Reading, known_radial: bool = False
    ) -> tuple[Alarm, ...]:
        """The same objects as before, for as long as they say the same."""
        if plant is not self._plant:
            self._plant, self._of_plant = plant, tuple(_plant_conditions(plant, known_radial))
        conditions = self._of_plant
        if reading.is_violation or len(reading.dead_buses):
            conditions += tuple(_flow_conditions(plant.network, reading))
        if conditions or self.alarms:
            self.alarms = _standing(conditions, self.alarms, round_number)
        return self.alarms


def _standing(
    conditions: tuple[Condition, ...], before: tuple[Alarm, ...], round_number: int
) -> tuple[Alarm, ...]:
    earlier = {alarm.key.rpartition("@")[0]: alarm for alarm in before}
    alarms = []
    for name, kind, text, lines, buses in conditions:
        alarm = earlier.get(name)
        if alarm is None or (alarm.text, alarm.lines, alarm.buses) != (text, lines, buses):
            since = round_number if alarm is None else alarm.since_round
            alarm = Alarm(f"{name}@{since}", kind, since, text, lines, buses)
        alarms.append(alarm)
    after = tuple(alarms)
    return before if after == before else after


def _plant_conditions(plant: Plant, known_radial: bool) -> Iterator[Condition]:
    ids, supply = plant.network.branches.ids, plant.supply
    for breaker in plant.tripped.nonzero()[0].tolist():
        if supply.live_ends(breaker) < 2:
            text = f"The breaker on line {ids[breaker]} has tripped"
            yield Condition(f"trip {ids[breaker]}", "trip", text, (ids[breaker],))
    for branch in plant.faulted.nonzero()[0].tolist():
        line = ids[branch]
        joined = None if plant.closed[branch] else end_left_joined(plant.network, branch)
        text = f"Fault on line {line}" + f", still joined to bus {joined}" * (joined is not None)
        yield Condition(f"fault {line}", "fault", text, (line,))
    if not known_radial and len(supply.loop_switches):
        yield _parallel(supply)
    if plant.network.phases is not None and plant.network.phases.regulated_bus:
        for line in (ids[branch] for branch in backward_regulators(supply.tree, supply.closed)):
            text = f"Regulator {line} is fed backwards, with its taps unchanged"
            yield Condition(f"backwards {line}", "regulator", text, (line,))


def _flow_conditions(network: Network, reading: Reading) -> Iterator[Condition]:
    bus_ids = network.buses.ids
    if len(reading.dead_buses):
        dead = np.union1d((~reading.energised).nonzero()[0], reading.dead_buses)
        buses = ids_of(bus_ids, dead)
        text = f"{reading.unserved_kw:,.1f} kW unserved at {counted(len(buses), 'bus', 'buses')}"
        if part_fed := np.count_nonzero(reading.energised[dead]):
            text += f", {part_fed:,} of them still live on another phase"
        yield Condition("unserved", "unserved", text, buses=buses)
    if reading.flow is None:
        text = "The power flow has no solution: the network cannot carry this load in this state"
        yield Condition("no-solution", "no-solution", text)
        return
    for side, outside, voltage_pu, sign in (
        ("Low", reading.low_buses, reading.flow.lowest_pu, 1),
        ("High", reading.high_buses, reading.flow.highest_pu, -1),
    ):
        if len(outside):
            worst = outside[(sign * voltage_pu[outside]).argmin()]
            text = f"{side} voltage: {voltage_pu[worst]:.4f} pu at bus {bus_ids[worst]}"
            text += _others(len(outside), "bus", "buses")
            yield Condition(
                f"{side.lower()}-voltage", "voltage", text, (), ids_of(bus_ids, outside)
            )
    if len(over := reading.overloaded):
        line_ids = network.branches.ids
        loading = reading.flow.current_a[over] / network.branches.rating_a[over]
        text = f"Overload: {100 * loading.max():.0f} % on line {line_ids[over[loading.argmax()]]}"
        text += _others(len(over), "line", "lines")
        yield Condition("overload", "overload", text, ids_of(line_ids, over))


def _parallel(supply: Supply) -> Condition:
    branches, switches = supply.network.branches, supply.loop_switches
    ends = np.concatenate([branches.from_bus[switches], branches.to_bus[switches]])
    heads = np.unique(supply.tree.feeder_head[ends])
    feeders = ids_of(branches.ids, heads[heads != NONE])
    if len(switches) > 1:
        text = f"Not radial: {len(switches):,} loops are closed"
    elif len(feeders) > 1:
        text = f"Feeders {' and '.join(feeders)} are in parallel"
    else:
        # The tree may cut the loop anywhere, and an operator knows it by the tie that made it.
        loop = (int(switches[0]), *supply.tree.loop(int(switches[0])))
        ties = [branches.ids[b] for b in sorted(loop) if not branches.normally_closed[b]]
        ties = ties or list(ids_of(branches.ids, switches))
        text = f"A loop is closed through line{'s' * (len(ties) > 1)} {listed(ties)}"
    on_loops = {branch for tie in switches.tolist() for branch in (tie, *supply.tree.loop(tie))}
    return Condition("parallel", "parallel", text, tuple(branches.ids[b] for b in sorted(on_loops)))


def _others(total: int, one: str, many: str) -> str:
    return f", and at {counted(total - 1, f'other {one}', f'other {many}')}" if total > 1 else ""
