import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.grid.made_networks import awkward_network, network_of
from tests.engine.problems.reconfiguration.runs import (
    alarm_kinds,
    frames,
    last,
    logged,
    shifted_feeders,
    supplied,
    two_feeders,
)
from tieline.engine.grid.topology import is_radial, loop_count
from tieline.engine.problems.reconfiguration.events import (
    Close,
    Fault,
    Lock,
    Open,
    Outage,
    Repair,
    Unlock,
)

FEEDER_HEADS = ["1", "17", "39", "63", "75", "85", "99", "121"]


def unserved_kw(frame, lane=None):
    return (frame.tracks[lane] if lane else frame.live_track)["unserved_kw"].tolist()


@pytest.mark.parametrize("algorithm", ["osga", "exchange"])
def test_a_fault_on_any_line_is_isolated_and_all_in_reach_is_restored(algorithm):
    left_kw = {}
    for line in range(156):
        frame = last("135b8f", algorithm, [Fault(line=str(line + 1))], rounds=2)
        network, played = frame.setup.network, frame.live
        in_reach = supplied(network, np.arange(156) != line)
        assert played.flow is not None and not played.closed[line]
        assert (supplied(network, played.closed) == in_reach).all()
        live_lines = played.closed & in_reach[network.branches.from_bus]
        assert live_lines.sum() == in_reach.sum() - len(network.sources)
        left_kw[str(line + 1)] = played.row.unserved_kw
    assert left_kw["11"] == pytest.approx(116.813, abs=5e-4)
    assert not any(left_kw[head] for head in FEEDER_HEADS)


@pytest.mark.parametrize("algorithm", ["osgga", "ospgd", "bogd", "random", "static-hindsight"])
def test_the_other_controllers_restore_too(algorithm):
    frame = last("33b1f", algorithm, [Fault(round=3, line="8")], rounds=5)
    assert unserved_kw(frame)[3:] == [0, 0] and not frame.live.closed[7]


def test_a_fault_kills_its_whole_feeder_for_that_round_in_every_lane():
    events = [Fault(round=2, line="1"), Repair(round=4, line="1")]
    frame = last(two_feeders(), "manual", events, rounds=5, compare=("fixed", "osga"))
    assert unserved_kw(frame) == [0, 200, 200, 200, 200]
    assert unserved_kw(frame, "fixed") == [0, 200, 100, 100, 0]
    assert unserved_kw(frame, "osga") == [0, 200, 0, 0, 0]
    assert frame.live.row.unserved_kwh == 200 and frame.live.row.total_switch_operations == 0
    assert frame.lanes["fixed"].members == ("4",)
    assert logged(frame, "trip") == ["The breaker on line 0 tripped on the fault on line 1"]


def test_an_operator_isolates_and_restores_while_alarms_keep_their_keys():
    events = [
        Fault(round=1, line="1"),
        Open(round=2, line="1"),
        Close(round=3, line="0"),
        Close(round=4, line="4"),
        Open(round=5, line="4"),
    ]
    played = [frame.live for frame in frames(two_feeders(), events=events, rounds=5)]
    assert [[alarm.key for alarm in each.alarms] for each in played] == [
        ["trip 0@1", "fault 1@1", "unserved@1"],
        ["trip 0@1", "fault 1@1", "unserved@1"],
        ["fault 1@1", "unserved@1"],
        ["fault 1@1"],
        ["fault 1@1", "unserved@5"],
    ]
    assert played[2].alarms[1].buses == ("2",)
    assert played[3].feeder.tolist() == [-1, 0, 2, 2, 2]
    assert not played[-1].locked.any() and played[-1].row.unsafe_actions == 0


def test_closing_onto_a_fault_trips_the_breaker_that_feeds_it():
    frame = last(two_feeders(), events=[Fault(line="1"), Close(round=2, line="4")])
    assert frame.live.members == ("0", "2") and unserved_kw(frame) == [200, 400, 400]
    assert frame.live.row.unsafe_actions == 1
    assert logged(frame, "unsafe") == ["Unsafe: line 4 was closed onto a fault"]


def test_a_fault_between_paralleled_feeders_trips_both():
    first, second = frames(
        two_feeders(), events=[Close(line="4"), Fault(round=2, line="3")], rounds=2
    )
    assert [alarm.text for alarm in first.live.alarms] == ["Feeders 0 and 2 are in parallel"]
    assert second.live.members == ("0", "2") and "parallel" not in alarm_kinds(second.live)


def test_a_fault_on_an_open_tie_trips_only_if_an_end_is_joined():
    assert last(two_feeders(), events=[Fault(line="4")]).live.row.unserved_kw == 0
    joined = two_feeders(opens_at_to=[1, 1, 1, 1, 0])
    assert unserved_kw(last(joined, "osga", [Fault(line="4")])) == [200, 100, 100]


def test_the_faulted_section_runs_to_the_nearest_switches_that_can_move():
    ring = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]
    network = network_of(ring, normally_closed=[1, 1, 1, 1, 1, 0], switchable=[1, 1, 0, 1, 1, 1])
    frame = last(network, "osga", [Fault(line="2")])
    assert frame.live.members == ("1", "3") and unserved_kw(frame) == [500, 200, 200]
    assert logged(frame, "switching")[0] == "Opened 1, 3: to isolate the fault on line 2"
    locked = last(network, "osga", [Lock(line="3"), Fault(line="2")])
    assert locked.live.members == ("1", "4") and locked.live.row.unserved_kw == 300


def test_a_breaker_that_is_not_movable_is_still_reclosed():
    events = [Fault(line="1"), Repair(round=3, line="1")]
    assert unserved_kw(last(two_feeders(), "osga", events, 4, movable=())) == [200, 200, 200, 0]
    assert unserved_kw(last(two_feeders(), "osga", events, 4, movable=("1",))) == [200, 100, 100, 0]


def test_a_locked_breaker_trips_and_stays_open():
    frame = last(two_feeders(), "osga", [Lock(line="0"), Fault(line="1")])
    assert frame.live.members == ("0", "1") and frame.live.row.unserved_kw == 100


def test_dropping_load_shows_beside_the_loss_that_it_saves():
    played = last(events=[Open(line="6")]).live
    assert played.row.loss_kw == pytest.approx(93.089, abs=5e-4)
    assert (~played.energised).sum() == 12 and played.row.unserved_kw == 1075


def test_an_automatic_controller_works_around_the_operator():
    events = [Open(round=3, line="20"), Unlock(round=5, line="20")]
    played = frames("33b1f", "osga", events, rounds=5, compare=("osgga",))
    assert played[2].live.row.unserved_kw > 0 and played[2].live.locked[19]
    assert played[3].live.row.unserved_kw == 0 and "20" in played[3].live.members
    assert played[3].lanes["osgga"].members == played[4].live.members == played[1].live.members


def test_a_lock_counts_for_the_decision_of_its_own_round_in_every_lane():
    frame = last("33b1f", "osga", [Lock(round=2, line="7")], compare=("osgga",))
    assert all("7" not in played.members for played in frame.lanes.values())


def test_a_switch_that_the_controller_moves_first_is_only_locked():
    frame = last("33b1f", "osga", [Open(round=2, line="7")], rounds=2)
    assert not frame.refused and frame.live.locked[6] and frame.live.row.switch_operations == 10


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        ([Open(line="9")], "There is no line '9'"),
        ([Fault(line="9")], "There is no line '9'"),
        ([Open(line="2")], "Line 2 has no switch"),
        ([Lock(line="2")], "Line 2 has no switch"),
        ([Outage(line="2")], "Line 2 has no switch"),
        ([Fault(line="2")], "nothing could clear"),
        ([Open(line="4")], "already open"),
        ([Close(line="1")], "already closed"),
        ([Lock(line="1"), Open(line="1")], "locked closed"),
        ([Unlock(line="1")], "not locked"),
        ([Repair(line="1")], "no fault to repair"),
        ([Fault(line="4"), Fault(line="4")], "already has a fault"),
    ],
)
def test_an_impossible_action_is_refused_and_the_run_goes_on(events, reason):
    frame = last(two_feeders(switchable=[1, 1, 0, 1, 1]), events=events)
    [refusal] = logged(frame, "refused")
    assert reason in refusal
    assert frame.round == 3 and frame.live.members == ("4",)


@pytest.mark.parametrize("algorithm", ["osga", "exchange"])
def test_an_outage_is_worked_around_at_once_by_a_controller_and_by_no_one_else(algorithm):
    events = [Outage(round=2, line="26"), Outage(round=3, line="26")]
    frame = last("33b1f", algorithm, events, compare=("manual",))
    assert unserved_kw(frame) == [0, 0, 0] and "26" in frame.live.members
    assert unserved_kw(frame, "manual") == pytest.approx([0, 860, 860])
    assert frame.tracks["manual"]["switch_operations"].tolist() == [0, 1, 0]
    assert frame.live.locked.nonzero()[0].tolist() == [25] and not frame.refused


def test_sides_that_differ_in_phase_are_never_paralleled():
    frame = last(shifted_feeders(), events=[Close(line="4")])
    assert "30° apart" in logged(frame, "refused")[0]
    assert last(shifted_feeders(), events=[Open(line="1"), Close(line="4")]).live.members == ("1",)


@given(
    seed=st.integers(0, 10_000),
    algorithm=st.sampled_from(["osga", "ospgd", "bogd", "random", "exchange", "fixed", "manual"]),
    actions=st.lists(
        st.tuples(st.sampled_from([Fault, Fault, Open, Close, Lock, Repair]), st.integers(0, 99)),
        min_size=1,
        max_size=6,
    ),
)
def test_whatever_happens_no_fault_is_fed_and_no_locked_switch_moves(seed, algorithm, actions):
    network = awkward_network(seed)
    branches = network.branches
    events = [
        kind(round=number, line=str(line % len(branches)))
        for number, (kind, line) in enumerate(actions, 1)
    ]
    played = [frame.live for frame in frames(network, algorithm, events, len(events) + 1)]
    for before, now in zip([played[0], *played], played, strict=False):
        live = supplied(network, now.closed)
        assert (now.energised == live).all()
        at_from, at_to = network.joined_ends(now.closed)
        fed = (at_from & live[branches.from_bus]) | (at_to & live[branches.to_bus])
        assert not (fed & now.faulted).any()
        moved = now.closed != before.closed
        assert not (moved & ((before.locked & ~now.tripped) | ~branches.switchable)).any()
        assert ("parallel" in alarm_kinds(now)) == bool(loop_count(network, now.closed))
        assert not now.row.regret < 0
    end = played[-1]
    if algorithm == "osga" and end.meshed_flow and not (end.faulted | end.locked).any():
        assert is_radial(network, end.closed)
