"""Hints, advice, the live goal, exams, and the record of second tries."""

from dataclasses import replace

import pytest

from tests.engine.training.attempts import SOLUTIONS, kinds_in, played
from tieline.engine.core.contract.events import Hint
from tieline.engine.core.errors import Refused
from tieline.engine.problems.reconfiguration.advice.adviser import Advise
from tieline.engine.problems.reconfiguration.advice.preview import PreviewOperation
from tieline.engine.problems.reconfiguration.events import Close, Lock, Open
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.session import Session
from tieline.engine.simulation.study import Study
from tieline.engine.training.debrief import Marker
from tieline.engine.training.guidance import aim_of, next_hint, standing

LOSSES, BACK_FEED, SPLIT, OUTAGE, EVENING, SOLAR, STORM = SOLUTIONS
NETWORK = "reconfiguration"
FIRST_FAULT = "4 open 46, 5 close 39, 6 close 141"


def frame_at(round_number, drill, steps=""):
    session = Session(played(drill, steps))
    session.seek(round_number)
    return session.frame()


def do(study, *events):
    for event in events:
        study.act(NETWORK, event, at_once=True)
    study.settle()


def advice(study):
    frame = study.main.frame()
    return study.ask(NETWORK, Advise(aim_of(frame), frame.scenario.planned_events))


def mark_of(study):
    return Marker(study.main.scenario).mark(study.main.scenario)


@pytest.mark.parametrize(
    "drill, round_number, steps, begins",
    [
        (BACK_FEED, 1, "", None),
        (BACK_FEED, 3, "", "Click each alarm"),
        (BACK_FEED, 4, "4 open 25", "Open line 25"),
        (BACK_FEED, 5, "4 open 25, 5 close 17", "Ties 139 and 140"),
        (BACK_FEED, 6, "4 open 25, 5 close 17, 6 close 139", None),
        (OUTAGE, 9, "2 close 37, 3 open 27", None),
        (OUTAGE, 15, "2 close 37, 3 open 27", "Once the line is handed back"),
        (STORM, 8, FIRST_FAULT, None),
        (STORM, 10, FIRST_FAULT, "For the second fault"),
    ],
)
def test_a_hint_is_about_what_is_still_to_do(drill, round_number, steps, begins):
    hint = next_hint(frame_at(round_number, drill, steps))
    assert hint.text.startswith(begins) if begins else hint is None


def test_the_goal_names_no_fault_before_it_happens():
    before, after = (str(standing(frame_at(number, STORM)).checks) for number in (2, 3))
    assert "46" not in before and "46" in after


def test_the_loop_alarm_names_the_tie():
    (alarm,) = frame_at(2, OUTAGE, "2 close 37").live.alarms
    assert alarm.text == "A loop is closed through line 37"


@pytest.mark.parametrize("name", SOLUTIONS)
def test_following_the_advice_at_each_stop_passes_with_nothing_against_it_but_the_asking(name):
    study = Study(load_scenario(name))
    while study.clock < study.main.rounds:
        for step in advice(study).steps:
            do(study, *step.events)
        study.run_on()
    mark = mark_of(study)
    assert mark.passed and set(kinds_in(mark)) == {"hint"} and not mark.run.frame.refused


def test_three_steps_restore_everyone_in_the_storm_even_with_no_solution_to_follow():
    drill = load_scenario(STORM)
    for scenario in (drill, replace(drill, seed=1, drill=replace(drill.drill, solution=()))):
        study = Study(scenario)
        study.run_on()
        sheet = advice(study)
        assert len(sheet.steps) == 3 and sheet.after.row.unserved_kw == 0


def test_advice_carries_on_from_another_good_route():
    study = Study(played(BACK_FEED, "4 open 25, 5 close 139"))
    study.set_clock(5)
    study.settle()
    assert [step.action for step in advice(study).steps] == ["Close line 17"]


def test_a_lock_takes_no_time_and_abandons_no_run():
    study = Study(load_scenario(BACK_FEED))
    study.run_on()
    do(study, Open(line="25"), Lock(line="25"))
    frame = study.main.frame()
    assert (frame.round, frame.live.locked.sum(), frame.ghosts) == (4, 1, ())


def test_what_was_undone_rewound_or_retried_is_recorded_and_costs_nothing():
    study = Study(load_scenario(BACK_FEED))
    study.run_on()
    do(study, Close(line="17"))
    study.undo()
    study.act(NETWORK, Hint(text="Look."))
    study.restart()
    study.run_on()
    study.run_on()
    study.set_clock(3)
    study.settle()
    do(study, Open(line="25"), Lock(line="25"), Close(line="17"), Close(line="140"))
    mark = mark_of(study)
    assert [finding.text for finding in mark.findings] == [
        "23:00: started again from round 3, after no action and 1 hint.",
        "23:04: went back 9 rounds to act.",
        "23:06: took back “Close line 17” (Unsafe: line 17 was closed onto a fault).",
    ]
    assert mark.score == 100


def test_an_exam_has_no_undo_rewind_preview_hint_or_advice():
    drill = load_scenario(BACK_FEED)
    study = Study(replace(drill, drill=replace(drill.drill, exam=True)))
    study.run_on()
    do(study, Close(line="17"))
    before = study.scenario
    for forbidden in (
        study.undo,
        study.restart,
        lambda: study.ask(NETWORK, PreviewOperation("25")),
        lambda: study.ask(NETWORK, Advise()),
        lambda: study.act(NETWORK, Hint(text="Look.")),
    ):
        with pytest.raises(Refused, match="This is an exam"):
            forbidden()
    study.set_clock(2)
    assert (study.clock, study.scenario, study.can_undo) == (4, before, False)
    study.run_on()
    study.set_clock(3)  # it is over, and can be reviewed
    study.settle()
    assert study.main.round == 3
    with pytest.raises(Refused, match="This is an exam"):
        do(study, Open(line="25"))


def test_a_hint_about_a_blown_fuse_waits_for_the_first_call():
    session, seen = Session(load_scenario("drill-9-blown-fuse")), []
    for round_number in range(1, 17):
        session.seek(round_number)
        frame = session.frame()
        has_call = bool(frame.live.desk.calls)
        assert (next_hint(frame) is not None) == has_call
        seen.append((frame.live.row.customers_off > 0, has_call))
    assert {(True, False), (True, True)} <= set(seen)
