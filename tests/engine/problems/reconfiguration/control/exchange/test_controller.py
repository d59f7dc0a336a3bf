import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from tests.engine.problems.reconfiguration.control.exchange.cases import (
    WIDE,
    run,
    session,
    supply_graph,
)
from tieline.engine.core.contract.settings import Noise
from tieline.engine.files.documents import read_document
from tieline.engine.problems.reconfiguration.events import (
    AddLoad,
    Fault,
    Lock,
    Open,
    ScaleLoad,
    SetSwitchCap,
    SetVoltageLimits,
)
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def reaches(loss_kw, **settings):
    """Whether this loss comes, with no violation, by the last round."""
    study = session(switch_cost_kwh=0, **settings)
    while study.round < study.rounds:
        study.step()
        row = study.frame().live.row
        if row.loss_kw <= loss_kw and not row.violation:
            return True
    return False


def switching(frame):
    return [entry for entry in frame.log() if entry.kind == "switching"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("network", "best_kw"), [("33b1f", 139.551), ("135b8f", 280.193)])
def test_it_reaches_the_best_known_loss(network, best_kw, seed):
    assert reaches(best_kw + 0.001, network=network, rounds=30, seed=seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "best_kw"), [("case118zh", 869.730), ("case533mt_hi", 143.890)])
def test_it_gets_past_where_single_exchanges_stall(reference_networks, name, best_kw, seed):
    network = read_document(reference_networks / f"{name}.m")
    assert reaches(best_kw + 0.001, network=network, rounds=100, seed=seed, voltage_limits=WIDE)


def test_ten_thousand_buses_are_down_to_8910_kw_by_round_5(reference_networks):
    assert reaches(8910, network=read_document(reference_networks / "bus_10476_84.pos"), rounds=5)


def test_it_loses_less_than_osga_with_half_the_switching():
    frame = run(noise=None, compare=("osga",), rounds=400)
    ours, osga = (played.row for played in frame.lanes.values())
    assert ours.mean_loss_kw <= 0.965 * osga.mean_loss_kw
    assert ours.total_switch_operations <= osga.total_switch_operations / 2


def test_a_dearer_switch_buys_only_the_parts_that_pay():
    rows = [run(network="33b1f", rounds=3, switch_cost_kwh=kwh).live.row for kwh in (0, 500, 1e4)]
    assert [row.total_switch_operations for row in rows] == [8, 2, 0]
    assert rows[0].loss_kw < rows[1].loss_kw < rows[2].loss_kw


def test_a_limit_is_met_at_any_price_and_with_few_operations():
    frame = run(rounds=4, switch_cost_kwh=1e6)
    assert frame.live_track["violation"].tolist() == [1, 0, 0, 0]
    [entry] = switching(frame)
    assert "clears the voltage violation" in entry.text


def test_a_limit_that_binds_costs_loss():
    # The published second-best state, whose lowest voltage is the highest of all.
    frame = run(network="33b1f", rounds=8, switch_cost_kwh=0, voltage_limits=(0.94, 1.1))
    assert frame.live.members == ("7", "9", "14", "28", "32")


def test_a_violation_that_cannot_be_cleared_does_not_keep_it_switching():
    frame = run(network="33b1f", noise=0.3, rounds=40, voltage_limits=(0.96, 1.1))
    assert frame.live.row.violation_rounds == 40
    assert frame.live_track["switch_operations"][5:].sum() <= 12


def test_each_pair_has_a_reason_and_the_savings_add_up():
    frame = run(network="33b1f", rounds=2, switch_cost_kwh=0)
    texts = [entry.text for entry in switching(frame)]
    savings = [re.fullmatch(r"Closed \d+; opened \d+: saves ([\d.]+) kW", text) for text in texts]
    assert len(savings) == 4
    assert sum(float(match[1]) for match in savings) == pytest.approx(202.677 - 139.551, abs=0.2)


@pytest.mark.parametrize(("cap", "cost_kwh"), [(2, 0), (3, 1), (4, 0)])
def test_under_a_cap_it_gets_there_a_pair_at_a_time(cap, cost_kwh):
    study = session(rounds=16, switch_cap=cap, switch_cost_kwh=cost_kwh)
    for _ in range(study.rounds):
        study.step()
        played = study.frame().live
        assert played.row.switch_operations <= cap
        assert nx.is_tree(supply_graph(study.setup.network, played.closed))
    assert played.row.loss_kw < 280.3


@pytest.mark.parametrize("cap", [0, 1])
def test_a_cap_under_two_stops_exchanges_but_not_restoration(cap):
    frame = run(rounds=5, switch_cap=cap, events=(Fault(round=3, line="17"),))
    assert frame.live_track["switch_operations"].tolist() == [0, 0, 0, 1, 0]
    assert frame.live.row.unserved_kw == 0


def test_lifting_the_cap_lets_it_move():
    frame = run(network="33b1f", rounds=4, switch_cap=0, events=(SetSwitchCap(round=4),))
    assert np.flatnonzero(frame.live_track["switch_operations"]).tolist() == [3]


def test_it_works_around_locks_and_the_operator():
    events = (Lock(line="7"), Lock(line="34"), Open(round=3, line="20"))
    frame = run(network="33b1f", rounds=5, switch_cost_kwh=0, events=events)
    assert all("7" not in opened and "34" in opened for opened in frame.live_track.members)
    assert "20" in frame.live.members
    assert frame.live.row.unserved_kw == 0


def test_only_movable_switches_move():
    frame = run(network="33b1f", rounds=3, switch_cost_kwh=0, movable=("7", "33", "14"))
    assert frame.live.members == ("7", "34", "35", "36", "37")


@pytest.mark.parametrize("line", ["1", "11", "17", "39", "63", "75", "85", "99", "103", "121"])
def test_after_a_fault_it_serves_all_that_can_be_reached(line):
    frame = run(rounds=2, events=(Fault(line=line),))
    network = frame.setup.network
    sound = np.array(network.branches.ids) != line
    reachable = nx.node_connected_component(supply_graph(network, sound), -1)
    served = supply_graph(network, frame.live.closed).subgraph(reachable)
    assert nx.is_tree(served)
    assert line in frame.live.members
    assert frame.live.flow is not None


def test_it_splits_a_lost_feeder_over_its_neighbours_to_hold_voltage():
    rows = [
        run(rounds=4, events=(Fault(round=3, line="17"),), switch_cost_kwh=1e6, **limits).live.row
        for limits in ({}, {"voltage_limits": WIDE})
    ]
    assert [row.unserved_kw for row in rows] == [0, 0]
    assert rows[0].min_voltage_pu >= 0.95 > rows[1].min_voltage_pu
    assert rows[0].switch_operations > rows[1].switch_operations == 1


def test_it_restores_only_what_the_network_can_carry():
    events = (ScaleLoad(factor=2.5), Fault(round=2, line="2"))
    row = run(network="33b1f", rounds=4, events=events).live.row
    assert row.failed_rounds == 0
    assert 0 < row.unserved_kw < row.load_kw


def test_it_recovers_from_a_state_whose_flow_has_no_solution():
    frame = run(network="33b1f", rounds=3, events=(ScaleLoad(factor=4.0),))
    assert np.isnan(frame.live_track["loss_kw"]).tolist() == [True, False, False]
    assert "ends a voltage collapse" in switching(frame)[0].text


def test_it_holds_when_no_state_has_a_solution():
    row = run(network="33b1f", rounds=3, events=(ScaleLoad(factor=20.0),)).live.row
    assert (row.failed_rounds, row.total_switch_operations) == (3, 0)


def test_once_settled_it_still_answers_a_new_load_in_the_next_round():
    for late in (30, 31):
        frame = run(
            network="33b1f",
            rounds=late + 1,
            voltage_limits=WIDE,
            events=(AddLoad(round=late, bus="33", kw=1500),),
        )
        assert frame.live.row.switch_operations > 0


def test_once_settled_it_still_clears_a_new_violation_in_the_next_round():
    for late in (30, 31):
        events = (SetVoltageLimits(round=late, low=0.94, high=1.1),)
        frame = run(network="33b1f", rounds=late + 1, events=events)
        assert not frame.live_track["violation"][late]
        assert frame.live.row.min_voltage_pu > 0.94 > frame.live_track["min_voltage_pu"][late - 2]


def test_a_restored_checkpoint_plays_on_the_same():
    scenario = Scenario(
        network="33b1f", algorithm="exchange", compare=("best-hindsight",), rounds=80,
        noise=Noise(0.8, 6), switch_cost_kwh=0.2, events=(Fault(round=30, line="12"),),
    )  # fmt: skip
    study = Session(scenario)
    first = study.run()
    assert first.live_track["switch_operations"][50:].any()
    study.seek(66)
    for name, played in study.run().lanes.items():
        np.testing.assert_array_equal(played.row, first.lanes[name].row)
    alone = Session(replace(scenario, compare=())).run()
    np.testing.assert_array_equal(alone.live_track.table, first.live_track.table)


def test_best_hindsight_starts_at_the_best_known_and_stays_ahead():
    assert run("best-hindsight", rounds=1).live.row.loss_kw == pytest.approx(280.193, abs=1e-3)
    frame = run("best-hindsight", noise=0.3, compare=("exchange", "osga-hindsight"), rounds=30)
    best, *others = (track["loss_kw"] for track in frame.tracks.values())
    for other in others:
        assert best[1:].mean() < other[1:].mean()
        assert (best <= 1.002 * other).all()


def test_it_lowers_the_loss_of_a_network_with_transformers_by_its_real_switches():
    frame = run(network="mv_oberrhein", rounds=2)
    branches, track = frame.setup.network.branches, frame.live_track
    assert frame.live.row.loss_kw < 0.94 * track["loss_kw"][0]
    assert not (frame.live.closed != branches.normally_closed)[~branches.switchable].any()
    assert not track["unserved_kw"].any()
