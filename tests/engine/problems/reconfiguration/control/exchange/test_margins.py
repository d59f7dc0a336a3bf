from dataclasses import replace

import numpy as np
import pytest

from tests.engine.problems.reconfiguration.control.exchange.cases import (
    problem_of,
    run,
    small_network,
)
from tests.engine.problems.reconfiguration.runs import last, logged, two_feeders
from tieline.engine.problems.reconfiguration.control.exchange.margins import (
    Pace,
    PaceMeter,
    may_crowd,
)
from tieline.engine.problems.reconfiguration.control.exchange.states import assess, with_margins
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph, load_currents
from tieline.engine.problems.reconfiguration.events import AddLoad, ScaleLoad


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_margin_is_what_six_rounds_of_growth_do_to_the_ac_flow(seed):
    network = small_network(seed)
    choices, _, seen = problem_of(network)
    closed, demand_kva = network.branches.normally_closed, seen.demand_kva
    now, later = seen.flow(closed), seen.solver.solve(closed, 1.06 * demand_kva)
    margins = Pace(demand_kva, (0.01 * demand_kva,)).margins(Graph(choices), closed, now)
    assert margins.voltage_pu == pytest.approx(now.voltage_pu - later.voltage_pu, rel=0.1)


@pytest.mark.parametrize("share", [np.nan, 1.0], ids=["unrated", "rated"])
def test_the_quick_look_at_the_margins_passes_over_no_crowded_state(share):
    verdicts = set()
    for seed in range(60):
        network, random = small_network(seed), np.random.default_rng(seed)
        closed = network.branches.normally_closed
        flow = problem_of(network)[2].flow(closed)
        ratings = flow.current_a.max() * random.uniform(1, 1.2, len(closed)) * share
        network = replace(network, branches=replace(network.branches, rating_a=ratings))
        low_pu = 1 - (1 - flow.voltage_pu.min()) * random.uniform(1, 1.3)
        choices, rules, seen = problem_of(network, voltage_limits=(low_pu, 1.1))
        graph, state = Graph(choices), assess(closed, choices, rules, seen)
        wildest = Pace(seen.demand_kva, (seen.demand_kva,))
        crowding = with_margins(state, wildest.margins(graph, closed, flow), choices).crowding
        tree = graph.tree(closed)
        current_pu = tree.branch_currents(load_currents(seen.demand_kva, flow.voltage_pu))
        assert may_crowd(graph, tree, flow, current_pu, state.room_pu) == (crowding > 0)
        verdicts.add(crowding > 0)
    assert verdicts == {True, False}


def test_loads_that_only_step_now_and_then_have_no_pace():
    meter = PaceMeter()
    paces = [meter.including(np.array([kva + 0j])) for kva in (5, 5, 9, 9, 9, 4, 4)]
    assert paces == [None] * 7


@pytest.mark.parametrize("seed", [0, 1])
def test_it_breaks_no_limit_that_the_normal_state_keeps(seed):
    """With no margin, it overloaded a transformer in 8 and in 5 of 100 rounds."""
    heavy = (ScaleLoad(round=1, factor=1.1),)
    frame = run(
        network="mv_oberrhein", noise=0.3, events=heavy, compare=("fixed",), rounds=60, seed=seed
    )
    exchange, fixed = (lane.row for lane in frame.lanes.values())
    assert exchange.violation_rounds == fixed.violation_rounds == 0
    assert exchange.mean_loss_kw < 0.97 * fixed.mean_loss_kw


def test_it_moves_before_a_rising_load_reaches_the_rating():
    network = two_feeders(rating_a=[20, np.nan, np.nan, np.nan, np.nan])
    ramp = [AddLoad(round=number, bus="1", kw=5) for number in range(2, 36)]
    frame = last(network, "exchange", ramp, rounds=36, compare=("fixed",), switch_cost_kwh=1e6)
    exchange, fixed = (lane.row for lane in frame.lanes.values())
    assert exchange.violation_rounds == 0 < fixed.violation_rounds
    (entry,) = logged(frame, "switching")
    assert "further from a limit" in entry
