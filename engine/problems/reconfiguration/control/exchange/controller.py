"""Branch exchange: limits first, then loss, switching only where it pays."""

from dataclasses import replace

from tieline.engine.core.arrays import Mask
from tieline.engine.core.cache import RoundCache
from tieline.engine.problems.reconfiguration.control.exchange.ceiling import Ceiling
from tieline.engine.problems.reconfiguration.control.exchange.economics import (
    LASTING_HOURS,
    PASSING_HOURS,
    ChangeWeigher,
    UsualDemand,
)
from tieline.engine.problems.reconfiguration.control.exchange.margins import Pace, PaceMeter
from tieline.engine.problems.reconfiguration.control.exchange.search import Explorer, Search
from tieline.engine.problems.reconfiguration.control.exchange.states import State
from tieline.engine.problems.reconfiguration.control.exchange.steps import move, restore_in_part
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)

_ROUNDS_BETWEEN_REVIEWS = 4


class BranchExchange:
    def __init__(self, context: Context) -> None:
        self._round_hours = context.round_s / 3600
        self._decision_hours = self._round_hours * context.rounds_per_decision
        self._explorer = Explorer(context.seed, context.stream)
        self._usual = UsualDemand(self._decision_hours)
        self._meter = PaceMeter()
        self._close_call: tuple[int, Pace] | None = None
        self._ceiling: Ceiling | None = None
        self._quiet_rounds = 0
        self._known_breaches = 0

    def decide(self, situation: NetworkSituation) -> Decision:
        closed = situation.closed
        pace = self._meter.including(situation.seen.demand_kva)
        search = self._explorer.search(situation.choices, situation.rules, situation.seen, pace)
        chosen = self._choose(search, closed)
        if chosen.closed.tobytes() != closed.tobytes():
            chosen = self._unless_rash(search, closed, chosen)
        decision = move(search, closed, chosen) if chosen.flow else restore_in_part(search, closed)
        self._quiet_rounds = 0 if decision.reasons else self._quiet_rounds + 1
        return decision

    def _choose(self, search: Search, closed: Mask) -> State:
        present = search.assess(self._nearest(search, closed))
        usual_kva = self._usual.including(search.seen.demand_kva)
        if search.rules.switch_cost_kwh == 0:
            return self._explorer.best(search, present)
        is_due = self._review_is_due()
        if not is_due and self._nothing_can_pay(search, closed, present):
            return present
        ledger = ChangeWeigher(search, closed, present, usual_kva, self._decision_hours)
        if not (is_due or ledger.is_pressing(self._known_breaches)):
            return present
        chosen = ledger.worth_playing(self._explorer.best(search, present))
        self._known_breaches = chosen.breaches
        return chosen

    def _nothing_can_pay(self, search: Search, closed: Mask, present: State) -> bool:
        """A quick proof that nothing is pressing: no exchange could save its two operations."""
        if present.excess or present.is_at_risk or present.closed.tobytes() != closed.tobytes():
            return False
        tree = search.graph.tree(closed)
        if self._ceiling is None or self._ceiling.tree is not tree:
            self._ceiling = Ceiling(search.graph, tree)
        hours = max(PASSING_HOURS, self._decision_hours)
        saving_kwh = self._ceiling.saving_kw(search.branch_currents(present)) * hours
        return saving_kwh < 2 * search.rules.switch_cost_kwh

    def _unless_rash(self, search: Search, closed: Mask, chosen: State) -> State:
        """A saving waits if it comes near a limit before the loads' pace is known, or if it would
        have to be undone on the loads that last forced a move for room."""
        present, seen = search.assess(self._nearest(search, closed)), search.seen
        if chosen.strain < present.strain:
            if search.pace is not None and present.is_at_risk:
                self._close_call = seen.round, search.pace
            return chosen
        if not self._meter.has_seen_a_change:
            wary = replace(search, pace=Pace.unknown(seen.demand_kva))
        elif self._close_call and search.rules.switch_cost_kwh:
            round_number, pace = self._close_call
            if (seen.round - round_number) * self._round_hours > LASTING_HOURS:
                return chosen
            then = replace(seen, demand_kva=pace.demand_kva, cache=RoundCache())
            wary = replace(search, seen=then, pace=pace)
        else:
            return chosen
        before, after = wary.assess(present.closed), wary.assess(chosen.closed)
        is_rash = not present.excess and after.strain > before.strain
        return present if is_rash and (after.excess or after.is_at_risk) else chosen

    @staticmethod
    def _nearest(search: Search, closed: Mask) -> Mask:
        choices = search.graph.choices
        return closed if choices.trees.contains(closed) else choices.nearest(closed)

    def _review_is_due(self) -> bool:
        """Once settled, savings that take days to repay need not be sought every round."""
        return self._explorer.is_early or self._quiet_rounds % _ROUNDS_BETWEEN_REVIEWS == 0


ALGORITHM = NetworkAlgorithm(
    id="exchange",
    name="Exchange",
    full_name="Branch exchange with limits and switch costs",
    summary="Keeps voltages and loadings within limits, then cuts losses where the switching pays.",
    build=BranchExchange,
)
