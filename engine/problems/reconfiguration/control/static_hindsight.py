"""The paper's OSGA*: the one tree that is heaviest over the whole run."""

from tieline.engine.core.arrays import Mask
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.plant.choices import Choices


class StaticHindsight:
    """It chooses again only when faults, locks or the movable switches change what it may do."""

    def __init__(self, context: Context) -> None:
        assert context.foresight is not None
        self._foresight = context.foresight
        self._choices: Choices | None = None
        self._tree: Mask | None = None

    def decide(self, situation: NetworkSituation) -> Decision:
        if situation.choices is not self._choices:
            self._choices = situation.choices
            current_a = self._foresight.total_current_a(self._choices)
            self._tree = None if current_a is None else self._choices.heaviest(current_a)
        if self._tree is None:
            return situation.holding()
        return Decision(self._tree, why="the heaviest tree over the whole run")


ALGORITHM = NetworkAlgorithm(
    id="static-hindsight",
    name="Static (hindsight)",
    full_name="The single tree of least regret, in hindsight",
    summary="Keeps the one tree that is heaviest over the whole run: least in regret, not in loss.",
    hindsight=True,
    build=StaticHindsight,
    caveat="It is the best single tree by the paper's regret, in amperes. Another may lose less.",
)
