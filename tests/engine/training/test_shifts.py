"""Marking in the control room."""

from dataclasses import replace

import pytest

from tests.engine.problems.control_room.shifts import scenario
from tests.engine.training.attempts import DRILLS, SOLUTIONS, kinds_in, marked, played
from tieline.engine.problems.control_room.events import Fault
from tieline.engine.scenario.drill import Criteria, Drill
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.session import Session
from tieline.engine.training.debrief import Marker
from tieline.engine.training.guidance import next_hint, standing
from tieline.engine.training.rules import solved

ON_THE_TOWN = [name for name in DRILLS if name not in SOLUTIONS]
LOCATE, FUSE, _, PLANNED, TRIAL, STORM = ON_THE_TOWN
ISOLATED = "5 open S-31, 6 close R-21"


def on_the_ring(**criteria):
    drill = Drill(criteria=Criteria(sound_at_end=False, **criteria))
    return scenario("3 fault L3", rounds=20, drill=drill)


@pytest.mark.parametrize("name", ON_THE_TOWN)
def test_the_textbook_outscores_each_bad_attempt(name):
    drill = load_scenario(name)
    marker, textbook, last = Marker(drill), solved(drill), drill.rounds
    best = marker.mark(textbook)
    assert (best.passed, best.score, best.findings) == (True, 100, ())
    assert best.standard.is_solution and not best.run.frame.refused

    def finds(kind, attempt, passes=False):
        mark = marker.mark(attempt)
        assert mark.score < best.score and (kind is None or kind in kinds_in(mark))
        assert passes is None or mark.passed is passes

    finds(None, drill)
    finds("dropped-healthy", played(textbook, f"{last - 2} open CB-E, {last - 1} close CB-E"))
    tie = "T-AD" if name in (FUSE, PLANNED, TRIAL) else "T-BE"
    closing = f"{last - 35} close T-BC" if name == STORM else f"{last} close {tie}"
    finds("long-parallel", played(textbook, closing))
    if name == PLANNED:  # nothing fails, so switching too soon is breaking before making
        finds("dropped-healthy", played(textbook, "1 open S-B3"))
    else:
        finds("early", played(textbook, "2 close T-BE, 3 open T-BE"), passes=None)
    bare = tuple(event for event in textbook.events if event.kind not in ("tag", "untag"))
    assert (bare == textbook.events) == (name == TRIAL)
    if name != TRIAL:
        finds("untagged", replace(textbook, events=bare), passes=True)


def test_the_ring_s_example_is_marked_on_1788_customer_minutes():
    mark = marked(on_the_ring(), ISOLATED)
    assert mark.run.customer_minutes == 1788 and mark.standard.name == "FLISR"
    assert [f.text for f in mark.findings] == ["09:02: isolated a fault, and left no tag on S-31."]
    assert not marked(on_the_ring(), f"{ISOLATED}, 6 tag S-31").findings


def test_a_drill_may_allow_one_trial_reclose_and_no_second():
    def outcome(steps, allowed):
        mark = marked(on_the_ring(max_unsafe_actions=allowed), steps)
        return mark.passed, kinds_in(mark)

    assert outcome("4 close R-21", 0) == (False, ["closed-onto-fault"])
    assert outcome("4 close R-21", 1) == (True, ["trial-reclose"])
    twice = outcome("4 close R-21, 5 close R-21", 1)
    assert twice == (False, ["trial-reclose", "closed-onto-fault"])


def test_energising_a_permit_fails_and_paperwork_left_behind_is_not_normal():
    textbook = solved(load_scenario(PLANNED))
    mark = marked(textbook, "50 untag S-B3, 51 close S-B3")
    assert mark.passed is False and "energised-permit" in kinds_in(mark)
    kept = tuple(e for e in textbook.events if e.label() != "Untag T-BC")
    (finding,) = marked(replace(textbook, events=kept)).findings
    assert finding.text.endswith("ended off normal, with a tag on T-BC.")


def test_trainees_meet_different_spans_and_one_solution_is_the_standard_for_all():
    drill = load_scenario(LOCATE)
    marker = Marker(drill)
    marks = [
        marker.mark(replace(solved(drill), trainee=name)) for name in ("Ana", "Bo", "Cy", "Di")
    ]
    assert len({mark.run.conduct.faults for mark in marks}) > 1
    assert {(mark.score, mark.broken_rules) for mark in marks} == {(100, ())}


def test_the_live_goal_gives_nothing_away_of_a_fuse_that_has_blown_unseen():
    drill = load_scenario(FUSE)
    calm = replace(drill, events=tuple(e for e in drill.events if not isinstance(e, Fault)))
    sessions = [Session(drill), Session(calm)]
    for session in sessions:
        session.seek(6)
    blown, whole = (session.frame() for session in sessions)
    assert blown.live.row.customers_off and standing(blown) == standing(whole)


def test_a_hint_that_names_a_job_is_skipped_once_the_job_is_ordered():
    session = Session(solved(load_scenario(FUSE)))
    session.seek(70)
    frame = session.frame()
    so_far = tuple(e for e in frame.scenario.events if e.round <= 70)
    hint = next_hint(replace(frame, scenario=replace(frame.scenario, events=so_far)))
    assert hint.text.startswith("Surrender the permit")
