"""The controllers that do not optimise."""

from tieline.engine.core.randomness import generator
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)

_MOST_DRAWS = 60
_MOST_BUSES_SOLVED = 20_000
"""In one round. A flow with no solution is the slowest kind."""


class Fixed:
    def decide(self, situation: NetworkSituation) -> Decision:
        return Decision(situation.choices.normal, why="the normal state")


class Manual:
    def decide(self, situation: NetworkSituation) -> Decision:
        return Decision(situation.closed)


class RandomTree:
    """Uniform over the radial states that solve on the last round's loads, by rejection."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._draws = max(1, min(_MOST_DRAWS, _MOST_BUSES_SOLVED // len(context.network.buses)))

    def decide(self, situation: NetworkSituation) -> Decision:
        seen = situation.seen
        random = generator(self._context.seed, self._context.stream, situation.round)
        for _ in range(self._draws):
            closed = situation.choices.trees.random(random)
            if seen.solver.solve(closed, seen.demand_kva) is not None:
                return Decision(closed, why="a random draw")
        return situation.holding()


FIXED = NetworkAlgorithm(
    id="fixed",
    name="Fixed",
    full_name="The normal state",
    summary="Leaves the switches as they normally are, but isolates a fault and recloses.",
    build=lambda context: Fixed(),
)
MANUAL = NetworkAlgorithm(
    id="manual",
    name="Manual",
    full_name="Switching by hand",
    summary="Moves nothing: every switch is the operator's to open and close.",
    automatic=False,
    build=lambda context: Manual(),
)
RANDOM = NetworkAlgorithm(
    id="random",
    name="Random",
    full_name="A random radial state",
    summary="Draws a new radial state each round, from those whose power flow has a solution.",
    build=RandomTree,
)
