"""The lines of the lab problems' tables of algorithms."""

from collections.abc import Callable
from dataclasses import dataclass

from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.online.algorithms.learner import Learner
from tieline.engine.online.experiment import LEARNERS, Experiment


@dataclass(frozen=True, kw_only=True)
class LabAlgorithm(Algorithm):
    build: Callable[[Experiment], Learner] | None
    """None for the one that is told the round's optimum."""
    caveat: str = ""


OSGA = LabAlgorithm(
    id="osga",
    name="OSGA",
    full_name="Online submodular greedy algorithm",
    summary="Plays the set that was best last round, found by a minimum cut.",
    build=LEARNERS["osga"],
)
OSGGA = LabAlgorithm(
    id="osgga",
    name="OSGGA",
    full_name="Online submodular generic greedy algorithm",
    summary="Plays the best set of a generic approximation of last round's cost.",
    build=LEARNERS["osgga"],
)
OSPGD = LabAlgorithm(
    id="ospgd",
    name="OSPGD",
    full_name="Online submodular projected gradient descent",
    summary="Takes a gradient step on the Lovász extension, then rounds at random.",
    build=LEARNERS["ospgd"],
)
BOGD = LabAlgorithm(
    id="bogd",
    name="bOGD",
    full_name="Binary online gradient descent",
    summary="Takes a gradient step in the box, then draws each element by itself.",
    build=LEARNERS["bogd"],
)
BANDIT = LabAlgorithm(
    id="bandit",
    name="Bandit",
    full_name="OSPGD with bandit feedback",
    summary="Sees only the cost of the set that it played, and estimates a gradient from that.",
    build=LEARNERS["bandit"],
    caveat="With n buses, every round is spent exploring unless the run is over n³ rounds long.",
)
OPTIMUM = LabAlgorithm(
    id="optimum",
    name="Optimum",
    full_name="The round's optimum",
    summary="The best set for each round, chosen after seeing it.",
    hindsight=True,
    build=None,
)


def table(*algorithms: LabAlgorithm) -> dict[str, LabAlgorithm]:
    return {algorithm.id: algorithm for algorithm in algorithms}
