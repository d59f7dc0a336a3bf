"""The best state known for each round's own loads, against which excess loss is measured."""

from tieline.engine.problems.reconfiguration.control.exchange.search import Explorer, best_state
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)

# So that the first rounds are as well searched as the later ones, which inherit their result.
_FIRST_SEARCHES = 8
_PERTURBATIONS = 4


class BestKnown:
    def __init__(self, context: Context) -> None:
        self._seed = context.seed
        self._explorer = Explorer(context.seed, context.stream, _PERTURBATIONS)
        self._is_new = True

    def decide(self, situation: NetworkSituation) -> Decision:
        problem = situation.choices, situation.rules, situation.seen
        start = situation.choices.nearest(situation.closed)
        if self._is_new:
            start, self._is_new = (
                best_state(*problem, start, _FIRST_SEARCHES, self._seed).closed,
                False,
            )
        search = self._explorer.search(*problem)
        return Decision(self._explorer.best(search, search.assess(start)).closed)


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
