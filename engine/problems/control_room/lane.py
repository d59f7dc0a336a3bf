"""One desk and its network, played a round at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask, frozen
from tieline.engine.core.contract.decisions import refusal_entry
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import Refused, counted
from tieline.engine.core.randomness import generator
from tieline.engine.grid.flow.result import Solver
from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.algorithms import ALGORITHMS
from tieline.engine.problems.control_room.desk.alarms import alarms_of
from tieline.engine.problems.control_room.desk.evidence import settled
from tieline.engine.problems.control_room.desk.orders import step_text
from tieline.engine.problems.control_room.desk.state import first_desk
from tieline.engine.problems.control_room.events import Fault, Message, Order, PlannedOutage
from tieline.engine.problems.control_room.plant.loading import Loading, loading_of
from tieline.engine.problems.control_room.plant.pickup import Pickup
from tieline.engine.problems.control_room.plant.protection import OVERLOAD_MINUTES, OVERLOAD_SHARE
from tieline.engine.problems.control_room.plant.zones import Numbers
from tieline.engine.problems.control_room.rounds import (
    CALLER,
    RoomConditions,
    RoomRound,
    RoomRow,
    RoomSetup,
    Strike,
    Truth,
)
from tieline.engine.problems.control_room.settings import ROUND_MINUTES, RoomSettings, rounds_in
from tieline.engine.problems.control_room.shift import Shift

_FIRST_CALL_MINUTES = (1.0, 5.0)


class RoomLane:
    def __init__(
        self, setup: RoomSetup, settings: RoomSettings, solver: Solver, algorithm: str
    ) -> None:
        self._setup, self._solver = setup, solver
        self._algorithm, self._controller = algorithm, ALGORITHMS[algorithm].build()
        self._shift = Shift(first_desk(setup.zones, settings))
        network, devices = setup.network, setup.zones.devices
        self._pickup = self._known_pickup = Pickup.warm(settings.pickup_share, len(network.buses))
        soonest, latest = map(rounds_in, _FIRST_CALL_MINUTES)
        calls = generator(settings.seed, "calls")
        self._call_rounds = calls.integers(soonest, latest + 1, len(network.buses))
        self._metered = np.array([device.branch for device in devices], np.intp)
        self._is_remote = np.array([device.is_remote for device in devices], bool)
        self._overloaded_rounds = np.zeros(len(network.branches), np.intp)
        self._refused_decisions = 0
        self._last: tuple[RoomConditions, RoomRound] | None = None
        self._solved: list[tuple[tuple[Numbers, Numbers, bytes], Loading]] = []

    def play(self, revealed: RoomConditions, events: Sequence[Event]) -> RoomRound:
        shift = self._shift
        shift.round, shift.log = revealed.round, []
        for event in events:
            if isinstance(event, ChangeAlgorithm):
                self._algorithm = event.algorithm
                self._controller = ALGORITHMS[event.algorithm].build()
        self._let_controller_act()
        shift.finish_jobs()
        refusals = []
        for event in events:
            try:
                self._take(event)
            except Refused as reason:
                refusals.append((event, str(reason)))
        for line in np.flatnonzero(self._overloaded_rounds >= rounds_in(OVERLOAD_MINUTES)).tolist():
            shift.overload(line)
        has_message = any(isinstance(event, Message | PlannedOutage) for event in events)
        played = self._observe(revealed, tuple(refusals), has_message)
        self._last = (revealed, played)
        return played

    def _let_controller_act(self) -> None:
        """It is shown the desk as the last round left it, and never the truth."""
        if self._controller is None or self._last is None:
            return
        shift, (revealed, played) = self._shift, self._last
        name = ALGORITHMS[self._algorithm].name
        forecast = Forecast(self._setup, self._solver, revealed, played.pickup)
        for order in self._controller.decide(played.desk, forecast):
            shift.log.append(LogEntry(shift.round, name, step_text(shift.desk, order), "switching"))
            try:
                shift.order(order)
            except Refused as reason:
                self._refused_decisions += 1
                shift.log.append(refusal_entry(shift.round, name, reason))

    def _take(self, event: Event) -> None:
        shift, zones = self._shift, self._setup.zones
        if isinstance(event, Order):
            shift.order(event)
        elif isinstance(event, PlannedOutage):
            desk, zone = shift.desk, {zones.zone_named(event.line)}
            shift.desk = replace(desk, announced=desk.announced | zone, worked=desk.worked - zone)
        elif isinstance(event, Fault):
            settings = shift.desk.settings
            draw = generator(settings.seed, f"fault/{settings.trainee.casefold()}", event.round)
            names = (event.line, *event.elsewhere)
            line = zones.line_named(names[draw.integers(len(names))])
            if event.somewhere:
                line = int(draw.choice(zones.lines[zones.of_line[line]]))
            line_id = zones.network.branches.ids[line]
            shift.record.strikes += (Strike(event.round, line_id, event.transient),)
            shift.strike(line, event.transient)

    def _observe(
        self, revealed: RoomConditions, refusals: tuple[tuple[Event, str], ...], has_message: bool
    ) -> RoomRound:
        shift, zones, now = self._shift, self._setup.zones, revealed.round
        before = self._last[1] if self._last else None
        opened, live, record = shift.opened, shift.live, shift.record
        off = ~zones.buses_in(live)
        self._pickup = self._pickup.after(off, now)
        self._take_calls(off)
        desk = shift.desk = settled(shift.desk, now)
        self._known_pickup = self._known_pickup.after(desk.off, now)
        load_kva = revealed.base_kva * revealed.curve.at(self._setup.hour_of(now))
        drawn_kva = load_kva * self._pickup.factors(now)
        loading = self._loading(opened, drawn_kva - revealed.generation_kva)
        believed_kva = load_kva * self._known_pickup.factors(now) - revealed.generation_kva
        estimate = self._loading(desk.opened, believed_kva)
        self._overloaded_rounds = (self._overloaded_rounds + 1) * (loading.share > OVERLOAD_SHARE)
        is_same = before is not None and (before.truth.opened, before.truth.live) == (opened, live)
        parallels = (
            before.row.parallels if before and is_same else zones.parallels(opened, desk.lost)
        )
        record.end_round(now, desk, opened, live, parallels)
        alarms = before.alarms if before else ()
        if not before or desk is not before.desk or estimate.excess or before.estimate.excess:
            alarms = alarms_of(desk, estimate, now, alarms)
        has_news = has_message or any(e.kind != "switching" and e.by != CALLER for e in shift.log)
        has_news |= any(a.since_round == now and a.kind != "parallel" for a in alarms)
        truth = Truth(
            opened=opened,
            live=live,
            faulted=shift.faulted,
            loading=loading,
            parallel_since=record.parallel_since,
            strikes=record.strikes,
            operations=record.operations,
            lapses=record.lapses,
        )
        return RoomRound(
            algorithm=self._algorithm,
            row=self._row(truth, load_kva.real, drawn_kva.real, parallels),
            members=before.members if before and is_same else tuple(zones.names(sorted(opened))),
            log=tuple(shift.log),
            refusals=refusals,
            refused_decisions=self._refused_decisions,
            bound_note="The control room has no regret bound.",
            desk=desk,
            estimate=estimate,
            pickup=self._known_pickup,
            measured_a=frozen(np.where(self._is_remote, loading.current_a[self._metered], np.nan)),
            alarms=alarms,
            news_round=now if has_news else before.news_round if before else 0,
            crew_reports=shift.crew_reports,
            truth=truth,
        )

    def _take_calls(self, off: Mask) -> None:
        """Customers ring about an outage that the desk cannot see, each bus after its own delay."""
        shift, zones, desk = self._shift, self._setup.zones, self._shift.desk
        if not (shift.unseen or desk.calls):
            return
        unexplained = off & zones.buses_in(desk.live) & (zones.bus_customers > 0)
        ringing = unexplained & (shift.round - self._pickup.off_round >= self._call_rounds)
        calls = {bus: desk.calls.get(bus, shift.round) for bus in np.flatnonzero(ringing).tolist()}
        for bus in sorted(calls.keys() - desk.calls.keys()):
            customers = counted(int(zones.bus_customers[bus]), "customer", "customers")
            text = f"No supply at {zones.bus_name(bus)}, which has {customers}"
            shift.log.append(LogEntry(shift.round, CALLER, text))
        if calls != desk.calls:
            shift.desk = replace(desk, calls=calls)

    def _loading(self, opened: Numbers, demand_kva: Complexes) -> Loading:
        key = (opened, self._shift.desk.lost, demand_kva.tobytes())
        for known, loading in self._solved:
            if known == key:
                return loading
        loading = loading_of(self._solver, self._setup.zones, opened, key[1], demand_kva)
        self._solved = [(key, loading), *self._solved[:1]]
        return loading

    def _row(self, truth: Truth, load_kw: Floats, drawn_kw: Floats, parallels: int) -> RoomRow:
        shift, zones, loading = self._shift, self._setup.zones, truth.loading
        last, off = self._last[1].row if self._last else RoomRow(0.0, 0.0), ~loading.live
        customers_off, known_off = int(zones.bus_customers[off].sum()), shift.desk.customers_off
        unreachable = zones.beyond_reach(shift.faulted_zones | shift.desk.earthed) - truth.live
        regret = customers_off - zones.customers(unreachable)
        unserved_kw = float(np.maximum(load_kw[off], 0).sum())
        sites_off = sum(bool(off[bus]) for bus in zones.network.critical_sites)
        return RoomRow(
            regret=float(regret),
            average_regret=last.average_regret + (regret - last.average_regret) / shift.round,
            customers_off=customers_off,
            known_customers_off=known_off,
            load_kw=float(drawn_kw[loading.live].sum()),
            unserved_kw=unserved_kw,
            loss_kw=loading.flow.loss_kw if loading.flow else np.nan,
            min_voltage_pu=float(np.fmin.reduce(loading.voltage_pu)),
            max_loading_pct=100 * float(loading.share.max(initial=0)) if loading.flow else np.nan,
            switch_operations=len(truth.operations) - last.total_switch_operations,
            violation=loading.excess > 0,
            parallels=parallels,
            customer_minutes=last.customer_minutes + customers_off * ROUND_MINUTES,
            known_customer_minutes=last.known_customer_minutes + known_off * ROUND_MINUTES,
            critical_minutes=last.critical_minutes + sites_off * ROUND_MINUTES,
            unserved_kwh=last.unserved_kwh + unserved_kw * ROUND_MINUTES / 60,
            total_switch_operations=len(truth.operations),
            violation_rounds=last.violation_rounds + (loading.excess > 0),
        )
