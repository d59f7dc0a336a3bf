"""The controllers that play the heaviest tree of a meshed flow."""

from tieline.engine.core.arrays import Mask
from tieline.engine.online.algorithms.greedy import OSGA
from tieline.engine.online.regret.bounds import BoundStep, NoBound
from tieline.engine.problems.reconfiguration.control.protocol import (
    BoundedController,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.plant.objective import Objective


class HeaviestTree:
    def decide(self, situation: NetworkSituation) -> Decision:
        objective = situation.seen.objective(situation.choices)
        if objective is None:
            return situation.holding()
        why = f"the heaviest tree of round {situation.seen.round}'s meshed flow"
        return Decision(self.tree(objective), why=why)

    def tree(self, objective: Objective) -> Mask:
        return objective.heaviest_tree


class Greedy(HeaviestTree, BoundedController):
    """The paper's Algorithm 1. f is modular, so it is its own approximation, with β = 1."""

    def __init__(self) -> None:
        self._learned: Objective | None = None

    def tree(self, objective: Objective) -> Mask:
        if objective is not self._learned:  # it has just taken over, or the choices have changed
            self.observe(objective, objective.heaviest_tree)
        return self._learner.choose()

    def observe(self, objective: Objective, played: Mask) -> BoundStep | NoBound:
        # From what the plant played, which a fault or an operator may have made another set.
        self._learner, self._learned = OSGA(objective.choices.trees, played), objective
        return self._learner.observe(objective.function, objective.heaviest_tree)


class GenericGreedy(Greedy):
    """The tree with the least Σc, where c = (I_max − I)²."""

    def tree(self, objective: Objective) -> Mask:
        current_a = objective.current_a
        return objective.choices.trees.lightest((current_a.max(initial=0.0) - current_a) ** 2)


ONLINE = NetworkAlgorithm(
    id="osga",
    name="OSGA",
    full_name="Online submodular greedy algorithm",
    summary="Keeps the lines that would have carried the most current last round, all ties closed.",
    build=lambda context: Greedy(),
)
GENERIC = NetworkAlgorithm(
    id="osgga",
    name="OSGGA",
    full_name="Online submodular generic greedy algorithm",
    summary="Plays the tree that is cheapest under a generic approximation of the last round.",
    caveat="Its costs rank the lines as their currents do, so here OSGGA plays what OSGA plays.",
    build=lambda context: GenericGreedy(),
)
HINDSIGHT = NetworkAlgorithm(
    id="osga-hindsight",
    name="OSGA (hindsight)",
    full_name="Each round's heaviest tree, in hindsight",
    summary="Sees each round's loads before choosing its tree: the yardstick of regret.",
    hindsight=True,
    build=lambda context: HeaviestTree(),
)
