"""The order of a round, and a lane that another problem owns."""

import pickle
from dataclasses import replace

import pytest

from tests.engine.problems.reconfiguration.runs import last
from tieline.engine.problems.reconfiguration.events import Fault, Lock, ScaleLoad
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario


def test_a_lock_binds_its_own_rounds_decision_unless_a_fault_comes_first():
    lock, fault = Lock(round=2, line="7"), Fault(round=2, line="37")
    early, late = (
        last(algorithm="osga", events=events, rounds=2).live.members
        for events in ((lock, fault), (fault, lock))
    )
    assert "7" not in early and "7" in late


def test_a_lane_that_is_fed_its_own_demand_gets_its_own_flows():
    scenario = Scenario(network="33b1f")
    world = problem_named(scenario.problem).build(scenario.settings, ())
    world.apply(ScaleLoad(factor=0.0))
    idle = world.reveal(1)
    base_kva = world.setup.network.buses.load_kva
    loaded = replace(idle, load_kva=base_kva, demand_kva=base_kva)
    rows = [world.lane("fixed").play(loads, ()).row for loads in (idle, loaded, idle)]
    assert [row.loss_kw for row in rows] == pytest.approx([0, 202.677, 0], abs=1e-3)
    assert [row.load_kw for row in rows] == pytest.approx([0, 3715, 0])


def test_a_frame_holds_no_solver():
    frame = last(algorithm="osga")
    assert b"Solver" not in pickle.dumps((frame.setup, frame.revealed, frame.live))
