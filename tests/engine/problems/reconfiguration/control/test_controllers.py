from dataclasses import replace
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

from tests.engine.grid.made_networks import graph_of, network_of
from tests.engine.problems.reconfiguration.runs import (
    alarm_kinds,
    frames,
    is_tree,
    last,
    logged,
    session_of,
    two_feeders,
)
from tieline.engine.core.contract.events import ChangeAlgorithm
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import (
    AddLoad,
    Fault,
    Lock,
    ScaleLoad,
    SetMovable,
)
from tieline.engine.problems.reconfiguration.plant.objective import Objective

# The cone model takes a second a round, and has tests of its own.
QUICK = [name for name in ALGORITHMS if name != "socr-cone"]
ONLINE = [name for name in QUICK if not ALGORITHMS[name].hindsight]
PAPER_TREE_135 = "9 35 50 51 54 84 90 96 106 126 135 136 138 143 144 145 147 148 150 151 155"


def table(frame, lane=None):
    return (frame.tracks[lane] if lane else frame.live_track).table


@pytest.mark.parametrize(
    ("network", "normal_kw", "osga_kw", "open_lines"),
    [("135b8f", 320.364, 292.926, PAPER_TREE_135), ("33b1f", 202.677, 140.706, "7 10 14 28 32")],
)
def test_osga_reaches_the_published_losses_and_then_rests(network, normal_kw, osga_kw, open_lines):
    frame = last(network, "osga", rounds=5, compare=("fixed",))
    assert frame.live_track["loss_kw"] == pytest.approx([normal_kw] + [osga_kw] * 4, abs=5e-4)
    assert frame.tracks["fixed"]["loss_kw"] == pytest.approx([normal_kw] * 5, abs=5e-4)
    assert frame.live.members == tuple(open_lines.split())
    assert frame.live_track["switch_operations"][2:].sum() == 0


def test_osga_is_close_to_hindsight_and_the_static_tree_is_behind_it():
    compare = ("osga-hindsight", "static-hindsight")
    frame = last("135b8f", "osga", rounds=400, noise=0.3, compare=compare)
    osga, hindsight, static = (track["loss_kw"][1:].sum() for track in frame.tracks.values())
    assert abs(osga / hindsight - 1) < 0.002
    assert static > osga
    assert not frame.tracks["osga-hindsight"]["regret"].any()


def test_the_heaviest_tree_and_regret_agree_with_networkx():
    for frame in frames("135b8f", "fixed", noise=0.5):
        network, current_a = frame.setup.network, frame.live.meshed_flow.current_a
        graph = graph_of(network, network.branches.switchable)
        for *_, line, data in graph.edges(keys=True, data=True):
            data["weight"] = current_a[line]
        most_a = nx.maximum_spanning_tree(graph).size("weight")
        assert current_a @ frame.live.heaviest_tree == pytest.approx(most_a, abs=1e-3)
        assert frame.live.row.regret == pytest.approx(
            most_a - current_a @ frame.live.closed, abs=0.01
        )


def test_lines_with_equal_currents_never_cause_switching():
    # A bus with no load lies where the two feeders meet, so its two lines carry one current.
    network = network_of([(0, 1), (1, 2), (2, 3), (0, 3)], normally_closed=[1, 1, 0, 1])
    load_kva = np.array([0, 100 + 30j, 0, 250 + 70j])
    network = replace(network, buses=replace(network.buses, load_kva=load_kva))
    frame = last(network, "osga", rounds=150, noise=0.3)
    assert frame.live.row.total_switch_operations == 0


@pytest.mark.parametrize("algorithm", QUICK)
def test_every_controller_is_feasible_repeatable_and_restorable(algorithm):
    events = [Lock(round=2, line="33"), Fault(round=9, line="13")]
    played = frames("33b1f", algorithm, events, rounds=12, noise=0.3)
    network = played[0].setup.network
    assert all(is_tree(network, frame.live.closed) for frame in played[:8])
    assert len({frame.live.closed[32] for frame in played}) == 1

    in_company = session_of("33b1f", "random", events, 12, 0.3, compare=("bogd", algorithm))
    in_company.run()
    in_company.seek(10)
    again = in_company.run()
    np.testing.assert_array_equal(table(again, algorithm), table(played[-1]))
    np.testing.assert_array_equal(again.lanes[algorithm].row, played[-1].live.row)


@pytest.mark.parametrize("algorithm", [*ONLINE, "osga-hindsight"])
def test_only_hindsight_sees_a_round_before_deciding_it(algorithm):
    surprise = AddLoad(round=4, bus="18", kw=600)
    calm, surprised = (last("33b1f", algorithm, e, 4, 0.3) for e in ([], [surprise]))
    assert surprised.live.row.load_kw == pytest.approx(calm.live.row.load_kw + 600)
    assert (calm.live.members != surprised.live.members) == ALGORITHMS[algorithm].hindsight


def test_osgga_plays_what_osga_plays_and_says_so():
    frame = last("135b8f", "osgga", rounds=60, noise=0.6, compare=("osga",))
    assert list(frame.live_track.members) == list(frame.tracks["osga"].members)
    assert len(set(frame.live_track.members)) > 3
    assert "what OSGA plays" in frame.live.caveat


def test_the_gradient_methods_match_osga_and_random_does_not():
    compare = ("ospgd", "bogd", "bogd-blind", "random")
    tracks = last("33b1f", "osga", rounds=80, noise=0.3, compare=compare).tracks
    osga, ospgd, bogd, blind, random = (np.nanmean(t["loss_kw"][20:]) for t in tracks.values())
    assert blind > 1.5 * osga
    assert ospgd == pytest.approx(osga, rel=0.003)
    assert bogd == pytest.approx(osga, rel=0.01)
    assert random > 2 * osga


def test_random_draws_every_tree_alike():
    members = last(two_feeders(), "random", rounds=501).live_track.members[1:]
    counts = [members.count((line,)) for line in "01234"]
    assert sum(counts) == 500
    assert min(counts) > 70


def test_the_static_tree_has_the_least_regret_of_any_fixed_tree():
    heavy_end = AddLoad(round=3, bus="1", kw=900)
    played = frames(two_feeders(), "static-hindsight", [heavy_end], rounds=12, noise=0.3)
    total_a = sum(frame.live.meshed_flow.current_a for frame in played)
    assert {frame.live.members for frame in played} == {(str(total_a.argmin()),)}
    assert played[0].live.members != last(two_feeders(), "static-hindsight").live.members


def test_the_static_tree_of_a_million_rounds_is_ready_at_once():
    session = session_of(two_feeders(), "static-hindsight", rounds=1_000_000)
    with patch.object(Objective, "of_each", wraps=Objective.of_each) as meshed_flows:
        session.step()
    assert session.frame().live.members == ("4",)
    assert 0 < meshed_flows.call_count <= 1_001


def test_a_new_algorithm_decides_its_first_round_from_the_present_state():
    swaps = [
        ChangeAlgorithm(round=3, algorithm="osga"),
        ChangeAlgorithm(round=4, algorithm="manual"),
    ]
    frame = last("33b1f", "fixed", swaps, rounds=5, compare=("manual",))
    assert frame.live_track["loss_kw"] == pytest.approx([202.677] * 2 + [140.706] * 3, abs=1e-3)
    assert frame.live_track.spans == ((1, "fixed"), (3, "osga"), (4, "manual"))
    assert frame.lanes["manual"].row.total_switch_operations == 0
    assert logged(frame, "switching") == [
        "Closed 33, 34, 35, 36, 37; opened 7, 10, 14, 28, 32: "
        "the heaviest tree of round 2's meshed flow"
    ]


@pytest.mark.parametrize("algorithm", ["osga", "ospgd", "bogd", "random", "static-hindsight"])
def test_only_the_movable_switches_move(algorithm):
    frame = last("33b1f", algorithm, rounds=8, noise=0.3, movable=("7", "33", "14", "34"))
    moved = set(np.flatnonzero(frame.live.switched_round) + 1)
    assert moved and moved <= {7, 33, 14, 34}


def test_the_movable_switches_can_change_during_a_run():
    frame = last("33b1f", "osga", [SetMovable(round=3)], movable=())
    assert frame.live_track["loss_kw"] == pytest.approx([202.677, 202.677, 140.706], abs=1e-3)


@pytest.mark.parametrize("algorithm", QUICK)
def test_a_round_with_no_solution_is_counted_and_left_out(algorithm):
    events = [ScaleLoad(round=3, factor=500), ScaleLoad(round=5, factor=1)]
    played = frames(two_feeders(), algorithm, events, rounds=6)
    failed, row, track = played[3].live, played[-1].live.row, played[-1].live_track
    assert failed.flow is None and alarm_kinds(failed) == ["no-solution"]
    assert failed.members == played[2].live.members
    assert np.isnan(track["loss_kw"]).tolist() == [False, False, True, True, False, False]
    assert row.failed_rounds == 2 and row.unserved_kwh == 0
    assert row.mean_loss_kw == pytest.approx(np.nanmean(track["loss_kw"]))
    assert row.energy_loss_kwh == pytest.approx(np.nansum(track["loss_kw"]) / 4)
    assert row.average_regret == pytest.approx(np.nanmean(track["regret"]))


def test_a_run_that_never_solves_has_no_loss_rather_than_none_lost():
    session = session_of("33b1f", "osga", [ScaleLoad(factor=50)])
    session.run()
    figures = session.figures()["osga"]
    assert figures["failed_rounds"] == 3 and figures["switch_operations"] == 0
    for key in ("mean_loss_kw", "energy_loss_kwh", "min_voltage_pu", "average_regret"):
        assert figures[key] is None


@pytest.mark.parametrize("algorithm", QUICK)
def test_a_network_with_no_ties_and_an_island_is_left_as_it_is(algorithm):
    frame = last(network_of([(0, 1), (1, 2), (3, 4)]), algorithm, noise=0.3)
    assert frame.live.row.total_switch_operations == 0
    assert frame.live.row.average_regret == 0
    assert frame.live.row.unserved_kw == pytest.approx(frame.revealed.load_kva.real[3:].sum())


def test_a_network_saved_with_a_loop_plays_it_once_and_is_then_made_radial():
    network = two_feeders(normally_closed=[1] * 5)
    first, second = frames(network, "osga", rounds=2, compare=("fixed",))
    assert alarm_kinds(first.live) == ["parallel"] and first.live.row.regret > 0
    assert is_tree(network, second.live.closed) and not second.live.alarms
    assert second.lanes["fixed"].members == ()


def test_what_has_not_changed_is_the_same_object():
    *_, before, after = (frame.live for frame in frames("135b8f", "osga", rounds=4))
    assert alarm_kinds(after) == ["voltage"]
    for field in ("members", "closed", "locked", "alarms", "switched_round", "feeder"):
        assert getattr(after, field) is getattr(before, field)


def test_both_back_ends_give_the_same_run():
    fast, plain = (
        last("33b1f", "osga", rounds=2, noise=0.3, solver=solver)
        for solver in ("power-grid-model", "pandapower")
    )
    assert plain.live.members == fast.live.members
    assert plain.live_track["loss_kw"] == pytest.approx(fast.live_track["loss_kw"], rel=1e-6)
