"""Branch exchange: limits first, then loss, switching only where it pays."""

from tieline.engine.reconfiguration.controllers.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    Situation,
)
from tieline.engine.reconfiguration.exchange.economics import Ledger, UsualDemand
from tieline.engine.reconfiguration.exchange.search import Explorer
from tieline.engine.reconfiguration.exchange.steps import move


class BranchExchange:
    def __init__(self, context: Context) -> None:
        self._round_hours = context.round_s / 3600
        self._explorer = Explorer(context.seed, context.stream)
        self._usual = UsualDemand(self._round_hours)

    def decide(self, situation: Situation) -> Decision:
        closed, choices, seen = situation.closed, situation.choices, situation.seen
        usual_kva = self._usual.including(seen.demand_kva)
        search = self._explorer.search(choices, situation.rules, seen)
        present = search.assess(choices.nearest(closed))
        chosen = self._explorer.best(search, present)
        if chosen.flow is None:
            # Picking up load that no state can carry would black out those who still have supply.
            return Decision(closed)
        if situation.rules.switch_cost_kwh > 0:
            ledger = Ledger(search, closed, present, usual_kva, self._round_hours)
            chosen = ledger.worth_playing(chosen)
        return move(search, closed, chosen)


ALGORITHM = NetworkAlgorithm(
    id="exchange",
    name="Exchange",
    full_name="Branch exchange with limits and switch costs",
    summary="Keeps voltages and loadings within limits, then cuts losses where the switching pays.",
    build=BranchExchange,
)
