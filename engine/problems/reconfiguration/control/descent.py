"""The controllers that move a fractional state downhill, and draw a tree from it."""

from tieline.engine.core.arrays import Mask
from tieline.engine.core.randomness import generator
from tieline.engine.online.algorithms.descent import BOGD, OSPGD, BlindBOGD
from tieline.engine.online.regret.bounds import BoundStep, NoBound
from tieline.engine.problems.reconfiguration.control.protocol import (
    BoundedController,
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.plant.objective import Objective


class Descent(BoundedController):
    def __init__(self, context: Context, method: type[OSPGD | BOGD], step_currents: float) -> None:
        """The step size is `step_currents` over the mean current of the first round seen."""
        self._context, self._method, self._step_currents = context, method, step_currents
        self._learner: OSPGD | BOGD | None = None
        self._choices_key: object = None

    def decide(self, situation: NetworkSituation) -> Decision:
        objective = situation.seen.objective(situation.choices)
        if objective is None:
            return situation.holding()
        if self._choices_key != situation.choices.key:
            self.observe(objective, situation.closed)
        assert self._learner is not None
        random = generator(self._context.seed, self._context.stream, situation.round)
        return Decision(self._learner.choose(random), why="a draw after a gradient step")

    def observe(self, objective: Objective, played: Mask) -> BoundStep | NoBound:
        trees = objective.choices.trees
        if self._learner is None:
            self._learner = self._method(trees, objective.choices.nearest(played))
        elif self._choices_key != objective.choices.key:
            self._learner.restrict(trees)
        self._choices_key = objective.choices.key
        if self._learner.step_size is None and objective.mean_current_a > 0:
            self._learner.step_size = self._step_currents / objective.mean_current_a
        return self._learner.observe(objective.function)


PROJECTED = NetworkAlgorithm(
    id="ospgd",
    name="OSPGD",
    full_name="Online submodular projected gradient descent",
    summary="Shifts a mixture of trees towards the heavier lines, and plays one of them at random.",
    build=lambda context: Descent(context, OSPGD, step_currents=10.0),
)
BINARY = NetworkAlgorithm(
    id="bogd",
    name="bOGD",
    full_name="Binary online gradient descent",
    summary="Draws each switch by itself after a gradient step, then repairs the draw to a tree.",
    caveat="Its loss turns on the repair: this one prefers heavy lines; a blind one does worse.",
    build=lambda context: Descent(context, BOGD, step_currents=1.0),
)
BLIND = NetworkAlgorithm(
    id="bogd-blind",
    name="bOGD (blind)",
    full_name="Binary online gradient descent, repaired at random",
    summary="bOGD whose draw is repaired to a tree with no regard to the lines' currents.",
    caveat="It is here to show how much bOGD's loss turns on its repair.",
    build=lambda context: Descent(context, BlindBOGD, step_currents=1.0),
)
