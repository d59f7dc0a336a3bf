import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.grid.made_networks import awkward_network
from tests.engine.problems.reconfiguration.runs import (
    alarm_kinds,
    session_of,
    shifted_feeders,
    two_feeders,
)
from tieline.engine.core.contract.question import Question
from tieline.engine.grid.topology import loop_count
from tieline.engine.problems.reconfiguration.advice.adviser import Advise
from tieline.engine.problems.reconfiguration.advice.preview import PreviewOperation
from tieline.engine.problems.reconfiguration.advice.switching_sheet import sheet_to
from tieline.engine.problems.reconfiguration.events import Close, Fault, Lock, ScaleLoad

FIGURES = ("loss_kw", "unserved_kw", "min_voltage_pu", "max_voltage_pu", "violation")


def ended(*args, **settings):
    session = session_of(*args, **settings)
    session.run()
    return session


def preview_of(session, line):
    return session.ask(PreviewOperation(line))


def advice_for(session):
    return session.ask(Advise())


class SheetTo(Question):
    def __init__(self, target):
        self.target = target

    def answer(self, world, revealed, live):
        return sheet_to(self.target, world.observer.fresh(revealed), revealed.rules, live)


def actions(sheet):
    return [step.preview.action for step in sheet.steps]


def assert_comes_true(session, preview):
    session.act(preview.event())
    session.step()
    played, promised = session.frame().live, preview.after
    assert played.members == promised.members
    assert [alarm.text for alarm in played.alarms] == [alarm.text for alarm in promised.alarms]
    np.testing.assert_array_equal(
        *([getattr(each.row, figure) for figure in FIGURES] for each in (played, promised))
    )


def test_a_preview_shows_the_load_that_would_be_dropped():
    preview = preview_of(ended(), "6")
    assert preview.warnings == ("Drops 1,075.0 kW at 12 buses.",)
    assert preview.effects[0] == "Loss 202.7 → 93.1 kW, with 1,075.0 kW unserved."
    assert not preview.closes and not preview.locks


def test_a_preview_shows_the_loop_and_the_lock():
    preview = preview_of(ended(algorithm="fixed"), "34")
    assert set(preview.loop) == {"34", "9", "10", "11", "12", "13", "14"}
    assert preview.locks and alarm_kinds(preview.after) == ["parallel"]


def test_a_preview_warns_of_a_fault_and_of_an_overload():
    network = two_feeders(rating_a=[99, 99, 20, 99, 99])
    onto_fault = preview_of(ended(network, events=[Fault(line="1")]), "4")
    assert onto_fault.tripped == ("2",) and onto_fault.dropped_kw == 200
    assert onto_fault.warnings[0].startswith("Closes onto a fault")
    back_feed = preview_of(ended(network, events=[Fault(line="0")]), "4")
    assert back_feed.restored_kw == 200 and back_feed.restored_buses == ("1", "2")
    assert back_feed.warnings[0].startswith("Overload")


@pytest.mark.parametrize(("line", "reason"), [("1", "locked"), ("4", "phase"), ("x", "no line")])
def test_a_preview_says_why_it_would_be_refused(line, reason):
    session = ended(shifted_feeders(), events=[Lock(line="1")])
    preview = preview_of(session, line)
    assert reason in preview.refusal and preview.after is session.frame().live


def test_asking_changes_nothing_in_the_run():
    asked, left_alone = (session_of(algorithm="ospgd", rounds=5, noise=0.3) for _ in range(2))
    asked.seek(2)
    preview_of(asked, "6")
    advice_for(asked)
    np.testing.assert_array_equal(asked.run().live_track.table, left_alone.run().live_track.table)


@pytest.mark.parametrize(
    ("network", "events", "first_step", "unserved_kw"),
    [
        ("33b1f", [], "Close", 0),
        ("33b1f", [Fault(line="5")], "Open line 5", 0),
        ("33b1f", [Close(line="33"), Close(line="34"), Lock(line="7")], "Open", 0),
        ("135b8f", [Fault(line="11")], "Open line 11", 116.813),
    ],
)
def test_playing_a_sheet_gives_the_figures_that_it_promised(
    network, events, first_step, unserved_kw
):
    session = session_of(network, events=events, rounds=100, switch_cost_kwh=0)
    session.step()
    sheet = advice_for(session)
    assert actions(sheet)[0].startswith(first_step)
    assert [note.split()[0] for note in sheet.notes] == (["116.8"] if unserved_kw else [])
    most_loops = max(1, loop_count(session.setup.network, sheet.before.closed))
    for step in sheet.steps:
        assert_comes_true(session, step.preview)
        assert not step.preview.dropped_buses and not step.preview.tripped
        assert loop_count(session.setup.network, step.preview.after.closed) <= most_loops
    assert sheet.after.row.unserved_kw == pytest.approx(unserved_kw, abs=5e-4)
    assert "parallel" not in alarm_kinds(sheet.after) and not session.frame().refused


def test_the_advice_is_the_best_known_state_and_then_nothing():
    sheet = advice_for(ended(switch_cost_kwh=0, switch_cap=0))
    assert sheet.after.row.loss_kw == pytest.approx(139.551, abs=5e-4)
    assert sheet.summary.startswith("8 steps")
    events = [step.preview.event() for step in sheet.steps]
    settled = advice_for(ended(events=events, switch_cost_kwh=0))
    assert not settled.steps and "No better state" in settled.notes[0]


def test_advice_admits_that_no_state_solves():
    sheet = advice_for(ended(two_feeders(), events=[ScaleLoad(factor=500)]))
    assert not sheet.steps and "No state was found" in sheet.notes[0]


def test_a_sheet_breaks_first_across_a_phase_shift():
    sheet = ended(shifted_feeders()).ask(SheetTo(np.array([1, 0, 1, 1, 1], bool)))
    assert actions(sheet) == ["Open line 1", "Close line 4"]
    assert "must not be paralleled" in sheet.steps[0].purpose
    assert sheet.steps[0].preview.dropped_kw == sheet.steps[1].preview.restored_kw == 100


@given(seed=st.integers(0, 10_000), faulted=st.integers(0, 99))
def test_a_sheet_reaches_any_choice_safely(seed, faulted):
    network = awkward_network(seed)
    session = session_of(
        network, events=[Fault(line=str(faulted % len(network.branches)))], rounds=50
    )
    session.step()
    frame = session.frame()
    choices = frame.live.plant.choices(frame.revealed.rules.movable)
    target = choices.trees.random(np.random.default_rng(seed))
    sheet = session.ask(SheetTo(target))
    assert len(sheet.steps) == (target != frame.live.closed).sum()
    for step in sheet.steps:
        assert not (step.preview.refusal or step.preview.tripped or step.preview.dropped_buses)
        assert_comes_true(session, step.preview)
    assert (sheet.after.closed == target).all()


def test_a_line_with_a_switch_at_one_end_is_said_to_stay_joined():
    network = two_feeders(opens_at_to=[1, 0, 1, 1, 1])
    before = ended(network, events=[Fault(line="1")])
    preview = preview_of(before, "1")
    assert "The line opens at one end only, and stays joined to bus 2." in preview.effects
    assert "Fault on line 1, still joined to bus 2" in [a.text for a in preview.after.alarms]


def test_a_preview_and_its_alarm_count_the_same_buses():
    before = ended("135b8f")
    preview = preview_of(before, "17")
    (alarm,) = (alarm for alarm in preview.after.alarms if alarm.kind == "unserved")
    assert alarm.buses == preview.dropped_buses
