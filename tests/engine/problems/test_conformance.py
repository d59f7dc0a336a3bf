"""What every algorithm of every problem must do. A new line in a table is tested here unasked."""

import pytest

from tieline.engine.analysis.conformance import CHECKS, ConformanceRun, Nonconforming, is_causal
from tieline.engine.core.contract.problem import REGRET_COLUMNS
from tieline.engine.problems.registry import every_problem, problem_named

SECONDS_A_ROUND = {"socr-cone"}
"""Left to its own tests."""


@pytest.mark.parametrize(
    ("trial", "check"),
    [
        pytest.param(
            ConformanceRun(problem, name), check, id=f"{problem.id}-{name}-{check.__name__}"
        )
        for problem in every_problem()
        for name, algorithm in problem.algorithms.items()
        for check in CHECKS
        if name not in SECONDS_A_ROUND and not (algorithm.hindsight and check is is_causal)
    ],
)
def test_conforms(trial, check):
    check(trial)


@pytest.mark.parametrize("problem", list(every_problem()), ids=lambda problem: problem.id)
def test_a_row_begins_with_the_regret(problem):
    session = ConformanceRun(problem, problem.default_lanes[0]).session()
    session.step()
    assert session.frame().live_track.columns[:6] == ("regret", *REGRET_COLUMNS)


@pytest.mark.parametrize(
    ("problem", "name"), [("reconfiguration", "osga-hindsight"), ("demand-response", "optimum")]
)
def test_hindsight_is_caught_seeing_the_round(problem, name):
    with pytest.raises(Nonconforming, match="sees the future"):
        is_causal(ConformanceRun(problem_named(problem), name))
