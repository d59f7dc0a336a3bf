"""What every algorithm of every problem must do. A new line in a table is tested here unasked."""

import math

import numpy as np
import pytest

from tests.engine.simulation.runs import assert_same_track, run
from tieline.engine.core.events import Burst, ChangeAlgorithm
from tieline.engine.core.problem import REGRET_COLUMNS
from tieline.engine.problems.demand_response.events import SetLockout
from tieline.engine.problems.reconfiguration.events import Fault, Lock, Repair
from tieline.engine.problems.registry import PROBLEM_MODULES, problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

ROUNDS = 14
SECONDS_A_ROUND = {"socr-cone"}
"""Left to its own tests."""
EVERY = [
    (problem, algorithm)
    for problem in PROBLEM_MODULES
    for algorithm in problem_named(problem).algorithms
    if algorithm not in SECONDS_A_ROUND
]
ONLINE = [(p, a) for p, a in EVERY if not problem_named(p).algorithms[a].hindsight]
UPSETS = (
    Lock(round=2, line="7"),
    Fault(round=4, line="12"),
    Repair(round=10, line="12"),
    SetLockout(round=2, seconds=20),
)
"""Every run goes through those of these that its problem takes."""


def fields(problem, algorithm, events=(), **more):
    upsets = [event for event in UPSETS if type(event) in problem_named(problem).events]
    usual = {"network": "33b1f", "rounds": ROUNDS, "seed": 3, "events": (*upsets, *events)}
    return {"problem": problem, "algorithm": algorithm, **usual, **more}


@pytest.mark.parametrize(("problem", "algorithm"), EVERY)
def test_repeats_whichever_lanes_run_beside_it(problem, algorithm):
    others = [name for name in problem_named(problem).default_lanes if name != algorithm]
    alone = run(**fields(problem, algorithm))
    among = run(**fields(problem, others[0], compare=(*others[1:], algorithm)))
    assert_same_track(alone.live_track, among.tracks[algorithm])
    assert alone.live_track.columns[:6] == ("regret", *REGRET_COLUMNS)
    assert not any(played.refused_decisions for played in among.lanes.values())
    assert not alone.refused


@pytest.mark.parametrize(("problem", "algorithm"), EVERY)
def test_is_restored_from_a_checkpoint(problem, algorithm):
    session = Session(Scenario(**fields(problem, algorithm)))
    first = session.run()
    for round_number in (12, 3, ROUNDS):
        session.seek(round_number)
        again = session.frame().live
        assert np.array_equal(again.row, first.live_track.table[round_number - 1], equal_nan=True)
        assert again.members == first.live_track.members[round_number - 1]


@pytest.mark.parametrize(("problem", "algorithm"), ONLINE)
def test_decides_before_it_sees_the_round(problem, algorithm):
    calm = run(**fields(problem, algorithm))
    shock = Burst(round=ROUNDS, amplitude=1.5, rounds=5)
    shaken = run(**fields(problem, algorithm, events=(shock,)))
    assert not np.array_equal(calm.live.row, shaken.live.row, equal_nan=True)
    assert calm.live.members == shaken.live.members
    if problem == "demand-response":
        assert np.array_equal(calm.live.running, shaken.live.running)


@pytest.mark.parametrize(("problem", "algorithm"), EVERY)
def test_takes_over_in_the_middle_of_a_run(problem, algorithm):
    first = next(name for name in problem_named(problem).default_lanes if name != algorithm)
    swap = ChangeAlgorithm(round=8, algorithm=algorithm)
    plain, swapped = (run(**fields(problem, first, events=events)) for events in ((), (swap,)))
    assert swapped.live_track.spans == ((1, first), (8, algorithm))
    assert np.array_equal(plain.live_track.table[:7], swapped.live_track.table[:7], equal_nan=True)
    assert math.isfinite(swapped.live.row.average_regret)
