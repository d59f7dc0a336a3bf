"""What a switch operation costs, and which changes repay it."""

from itertools import accumulate
from operator import itemgetter

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.core.records import record
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.route import independent_parts, route
from tieline.engine.problems.reconfiguration.control.exchange.search import Search
from tieline.engine.problems.reconfiguration.control.exchange.states import State

LASTING_HOURS = 72.0
"""How long a saving on the usual loads is counted."""
_USUAL_HOURS = 24.0
PASSING_HOURS = 1.0
"""How long a saving on the last round's loads is counted."""
_WORTHWHILE_RELIEF = 0.005
"""A fall in violations that clears none of them must be this large to be worth any switching."""


class UsualDemand:
    """The mean of the demand so far, in which rounds older than a day fade."""

    def __init__(self, round_hours: float) -> None:
        self._least_weight = min(1.0, round_hours / _USUAL_HOURS)
        self._rounds = 0
        self._kva: Complexes = np.zeros(1, dtype=complex)

    def including(self, demand_kva: Complexes) -> Complexes:
        self._rounds += 1
        self._kva = self._kva + max(1 / self._rounds, self._least_weight) * (demand_kva - self._kva)
        return self._kva


@record()
class Outlook:
    """Loads that are expected to hold for so many hours."""

    bus_current_pu: Complexes
    hours: float
    price_kw: Floats
    """Of having each branch open: an operation's cost spread over the hours, or its refund."""


class ChangeWeigher:
    """Weighs changes from `closed`, the state being played. `present` is the nearest choice."""

    def __init__(
        self, search: Search, closed: Mask, present: State, usual_kva: Complexes, round_hours: float
    ) -> None:
        self._search, self._graph, self._present = search, search.graph, present
        price_kwh = np.where(closed, 1.0, -1.0) * search.rules.switch_cost_kwh

        def outlook(demand_kva: Complexes, hours: float) -> Outlook:
            hours = max(hours, round_hours)
            currents = search.graph.bus_currents(demand_kva, present.voltage_pu)
            return Outlook(currents, hours, price_kwh / hours)

        self._lasting = outlook(usual_kva, LASTING_HOURS)
        self._passing = outlook(search.seen.demand_kva, PASSING_HOURS)

    def is_pressing(self, known_breaches: int) -> bool:
        """Whether more limits are broken than the last search left, or one is at risk, or else one
        exchange would pay for itself on the last loads."""
        if self._present.excess:
            return self._present.flow is None or self._present.breaches > known_breaches
        if self._present.is_at_risk:
            return True
        passing = self._passing
        model = LossModel(
            self._graph, self._present.closed, passing.bus_current_pu, passing.price_kw
        )
        return model.descend(model.all_ties) < 0

    def worth_playing(self, best: State) -> State:
        """As much of the change to `best` as the limits need or the savings pay for."""
        present = self._present
        if best.rank() >= present.rank():
            return present
        if best.excess < present.excess and (
            best.breaches < present.breaches or best.excess < present.excess - _WORTHWHILE_RELIEF
        ):
            return min(map(self._trimmed, (present, best)), key=self._rank)
        if present.is_at_risk and not best.is_at_risk:
            return min(map(self._trimmed, (present, best)), key=self._rank)
        outlooks = [self._lasting]
        if (
            present.loss_kw - best.loss_kw
        ) * self._passing.hours > self._search.rules.switch_cost_kwh:
            outlooks.append(self._passing)
        gain_kwh, closed = max(
            (self._paying_part(best, outlook) for outlook in outlooks), key=itemgetter(0)
        )
        if gain_kwh <= 0:
            return present
        chosen = self._search.assess(closed)
        if chosen.strain > present.strain:
            chosen = self._trimmed(best)
            if not any(self._gain_kwh(chosen, outlook) > 0 for outlook in outlooks):
                return present
        confirmed = chosen.strain <= present.strain and chosen.loss_kw < present.loss_kw
        return chosen if confirmed else present

    def _paying_part(self, best: State, outlook: Outlook) -> tuple[float, Mask]:
        """Each part of the route as far as it pays, then any single exchange that pays."""
        start, currents, price_kw = self._present.closed, outlook.bus_current_pu, outlook.price_kw
        model = LossModel(self._graph, start, currents, price_kw)
        change_kw = 0.0
        for part in independent_parts(route(self._graph, start, best.closed, currents, price_kw)):
            changes_kw = [0.0, *accumulate(pair.exchange.change_kw for pair in part)]
            change_kw += min(changes_kw)
            for pair in part[: changes_kw.index(min(changes_kw))]:
                model.apply(pair.exchange)
        change_kw += model.descend(model.all_ties)
        return -change_kw * outlook.hours, model.closed()

    def _trimmed(self, state: State) -> State:
        return self._search.descend_within_limits(state, self._lasting.price_kw)

    def _rank(self, state: State) -> tuple[float, float, float]:
        return *state.strain, state.loss_kw + self._price_kw(state, self._lasting)

    def _price_kw(self, state: State, outlook: Outlook) -> float:
        return float(outlook.price_kw[~state.closed].sum())

    def _gain_kwh(self, state: State, outlook: Outlook) -> float:
        before_kw, after_kw = (
            self._graph.loss_kw(one.closed, outlook.bus_current_pu) + self._price_kw(one, outlook)
            for one in (self._present, state)
        )
        return (before_kw - after_kw) * outlook.hours
