from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.simulation.runs import assert_same_run, run
from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, SetNoise
from tieline.engine.core.errors import Refused
from tieline.engine.problems.reconfiguration import events
from tieline.engine.problems.reconfiguration.lane import NetworkLane
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.checkpoints import Checkpoints
from tieline.engine.simulation.session import Session

SMALL = Scenario(network="33b1f", rounds=40, algorithm="osga", compare=("fixed", "ospgd"))
LINES = st.sampled_from(["1", "6", "7", "9", "14", "20", "28", "33", "34", "35", "37", "99"])
ACTIONS = st.one_of(
    *(
        st.builds(kind, line=LINES)
        for kind in (events.Open, events.Close, events.Lock, events.Unlock, events.Fault)
    ),
    st.builds(events.Repair, line=LINES),
    st.builds(events.Outage, line=LINES),
    st.builds(SetNoise, amplitude=st.floats(0, 1)),
    st.builds(Burst, amplitude=st.floats(0, 2), rounds=st.integers(1, 20)),
    st.builds(events.AddLoad, bus=st.sampled_from(["5", "18", "x"]), kw=st.floats(-900, 9000)),
    st.builds(events.ScaleLoad, factor=st.floats(0, 5)),
    st.builds(events.SetSwitchCap, operations=st.integers(0, 4)),
    st.builds(
        ChangeAlgorithm,
        algorithm=st.sampled_from(["manual", "exchange", "random", "bogd", "static-hindsight"]),
    ),
).map(lambda event: replace(event, round=1, by="scenario"))


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 39), st.none() | ACTIONS), min_size=3, max_size=14))
def test_any_rewinding_and_acting_gives_the_run_of_the_final_scenario(moves):
    session = Session(SMALL)
    for round_number, action in moves:
        session.seek(round_number)
        if action is not None:
            session.act(action)
    assert_same_run(session.run(), Session(session.scenario, rewindable=False).run())


def test_acting_in_the_past_branches_and_keeps_the_abandoned_run():
    session = Session(SMALL)
    session.seek(20)
    session.act(events.Fault(line="6"))
    before = session.run()
    kept = before.live_track.table.copy()
    session.seek(10)
    session.act(SetNoise(amplitude=0.9))
    after = session.run()
    assert [(event.round, event.kind) for event in session.scenario.events] == [(11, "noise")]
    (ghost,) = after.ghosts
    assert np.array_equal(ghost.track.table, kept, equal_nan=True)
    assert np.array_equal(before.live_track.table, kept, equal_nan=True)
    assert ghost.track["unserved_kw"].max() > 0 == after.live_track["unserved_kw"].max()


def test_a_rewound_frame_shows_nothing_of_the_future():
    session = Session(replace(SMALL, events=(events.Fault(round=30, line="6"),)))
    session.run()
    session.seek(12)
    fresh = Session(session.scenario)
    fresh.seek(12)
    assert_same_run(session.frame(), fresh.frame())
    assert (session.frame().reached, session.frame().marks) == (40, [])


def test_a_refused_event_is_logged_and_changes_nothing():
    wrong = (events.Open(round=5, line="99"), events.Repair(round=6, line="3"))
    frame = run(network="33b1f", rounds=8, algorithm="osga", events=wrong)
    clean = run(network="33b1f", rounds=8, algorithm="osga")
    assert np.array_equal(frame.live_track.table, clean.live_track.table, equal_nan=True)
    assert [entry.round for entry in frame.log() if entry.kind == "refused"] == [5, 6]
    assert frame.marks == []
    assert "99" in frame.notes()[-2]


def test_refused_events_are_gathered_once_and_not_copied_for_each():
    """Copying the set at each refusal is quadratic. Count what is put into sets."""
    sizes = []

    class Counting(frozenset):
        def union(self, *others):
            joined = Counting(super().union(*others))
            sizes.append(len(joined))
            return joined

        __or__ = union

    refused = tuple(events.Repair(round=number + 1, line="7") for number in range(60))
    session = Session(Scenario(algorithm="fixed", rounds=60, events=refused), rewindable=False)
    session._refused = Counting()
    assert session.run().refused == session.frame().refused == set(refused)
    assert sizes == [len(refused)]


def test_a_setting_changed_twice_before_a_round_leaves_one_event():
    session = Session(SMALL)
    session.step()
    for event in (
        SetNoise(amplitude=0.1),
        events.ScaleLoad(factor=2, feeder="1"),
        events.ScaleLoad(factor=3),
        SetNoise(amplitude=0.2),
    ):
        session.act(event)
    labels = [event.label() for event in session.scenario.events]
    assert labels == ["Feeder 1 × 2", "Load × 3", "Noise 0.2"]


def test_acting_after_the_last_round_is_refused():
    session = Session(replace(SMALL, rounds=2))
    session.run()
    with pytest.raises(Refused, match="has ended"):
        session.act(SetNoise(amplitude=0.1))


def test_a_round_that_fails_half_done_does_not_spoil_the_run(monkeypatch):
    session = Session(SMALL)
    session.seek(15)
    play, calls = NetworkLane.play, []

    def fail_second(self, revealed, events):
        calls.append(self)
        return play(self, revealed, events) if len(calls) != 2 else 1 / 0

    monkeypatch.setattr(NetworkLane, "play", fail_second)
    with pytest.raises(ZeroDivisionError):
        session.step()
    assert_same_run(session.run(), Session(SMALL).run())


@pytest.mark.parametrize(("elements", "most"), [(100, 320), (10**7, 4)])
def test_checkpoints_stay_few_and_evenly_spread(elements, most):
    checkpoints = Checkpoints([0], elements)
    for round_number in range(1, 20_001):
        checkpoints.offer(round_number, [round_number])
    kept = sorted({checkpoints.latest(r) for r in range(0, 20_001, 10)})
    assert most // 2 <= len(kept) <= most
    assert len(set(np.diff(kept))) == 1
    assert checkpoints.restore(kept[-1]) == [kept[-1]]
