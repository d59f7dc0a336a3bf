"""The best state known for each round's own loads, against which excess loss is measured."""

from tieline.engine.reconfiguration.controllers.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    Situation,
)
from tieline.engine.reconfiguration.exchange.search import Explorer

# So that the first rounds are as well searched as the later ones, which inherit their result.
_FIRST_SEARCHES = 8
_PERTURBATIONS = 4


class BestKnown:
    def __init__(self, context: Context) -> None:
        self._explorer = Explorer(context.seed, context.stream, _PERTURBATIONS)
        self._searches = _FIRST_SEARCHES

    def decide(self, situation: Situation) -> Decision:
        closed = situation.choices.nearest(situation.closed)
        for _ in range(self._searches):
            search = self._explorer.search(situation.choices, situation.rules, situation.seen)
            closed = self._explorer.best(search, search.assess(closed)).closed
        self._searches = 1
        return Decision(closed)


ALGORITHM = NetworkAlgorithm(
    id="best-hindsight",
    name="Best known",
    full_name="Best state known, in hindsight",
    summary="Searches each round's own loads for the least loss within limits; switching is free.",
    hindsight=True,
    build=BestKnown,
    caveat="The best state that a search finds, not a proven optimum, so another lane may now and "
    "then do slightly better. It ignores the switch cost and the cap.",
)
