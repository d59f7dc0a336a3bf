"""On every drill the textbook attempt passes, and outscores each of the usual bad ones."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.engine.training.attempts import SOLUTIONS, kinds_in, marked, played
from tieline.engine.scenario.drill import Criteria
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.training.debrief import Marker
from tieline.engine.training.rules import solved

LOSSES, BACK_FEED, SPLIT, OUTAGE, EVENING, SOLAR, STORM = SOLUTIONS
RELEASED = Path(__file__).parents[2] / "released" / "files"
TEXTBOOK = "4 open 25, 4 lock 25, 5 close 17, 6 close 140"
# Steps that drop a healthy feeder, and that close a tie for good, after the textbook's own.
AFTERWARDS = {
    LOSSES: ("15 open 22, 16 close 22", "20 close 37"),
    BACK_FEED: ("9 open 1, 10 close 1", "12 close 139"),
    SPLIT: ("11 open 39, 12 close 39", "14 close 140"),
    OUTAGE: ("18 open 22, 19 close 22", "20 close 33"),
    EVENING: ("25 open 22, 26 close 22", "28 close 37"),
    SOLAR: ("28 open 22, 29 close 22", "32 close 37"),
    STORM: ("23 open 1, 24 close 1", "26 close 140"),
}
# With foresight and make before break, so that nobody is ever off, and as an outright drop.
BEFOREHAND = {
    BACK_FEED: "1 close 140, 2 open 25, 2 lock 25",
    SPLIT: "1 close 137, 1 close 136, 2 open 8, 2 open 2, 2 lock 2",
    STORM: "1 close 140, 2 open 46, 2 lock 46, 11 open 78, 11 lock 78, 12 close 75, 13 close 145, "
    "19 unlock 46, 20 close 46, 21 open 140",
}
# Where nothing fails, switching too soon is breaking before making.
BREAKING_FIRST = {
    LOSSES: "2 open 9, 3 close 35, 4 close 33, 5 open 7, 6 close 34, 7 open 14",
    OUTAGE: "2 open 27, 2 lock 27, 3 close 37, 15 unlock 27, 16 close 27, 17 open 37",
    EVENING: "2 open 14, 3 close 34",
    SOLAR: "2 open 15, 3 close 36",
}


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_textbook_outscores_each_bad_attempt(name):
    drill = load_scenario(name)
    marker, textbook = Marker(drill), solved(drill)
    best = marker.mark(textbook)
    assert (best.passed, best.score, best.findings) == (True, 100, ())
    assert not best.run.frame.refused

    def finds(kind, attempt, passes=False):
        mark = marker.mark(attempt)
        assert mark.score < best.score and not mark.run.frame.refused
        assert kind is None or kind in kinds_in(mark)
        assert passes is None or mark.passed is passes

    finds(None, drill)
    finds("dropped-healthy", played(textbook, AFTERWARDS[name][0]))
    finds("long-parallel", played(textbook, AFTERWARDS[name][1]))
    if name in BEFOREHAND:
        finds("early", played(drill, BEFOREHAND[name]), passes=None)
    else:
        finds("dropped-healthy", played(drill, BREAKING_FIRST[name]))
    bare = tuple(e for e in textbook.events if e.by == "scenario" or "lock" not in e.kind)
    assert (bare != textbook.events) == (name in (BACK_FEED, SPLIT, OUTAGE, STORM))
    if bare != textbook.events:
        finds("untagged", replace(textbook, events=bare), passes=True)


@pytest.mark.parametrize(
    "steps, text",
    [
        ("2 open 25", "23:02: opened line 25, which put 791 healthy customers off supply."),
        ("3 open 25, 4 close 17", None),
        (f"{TEXTBOOK}, 10 close 139", "23:18: paralleled feeders 39 and 121, and never broke"),
        ("4 close 17", "23:06: closed line 17 onto a fault."),
    ],
)
def test_a_failing_finding_is_a_sentence_with_its_time(steps, text):
    mark = marked(BACK_FEED, steps)
    failing = [finding.text for finding in mark.findings if finding.fails]
    assert not mark.passed and mark.score < 40
    assert [found[: len(text)] for found in failing] == [text] if text else not failing


def test_a_lock_that_took_a_round_of_its_own_costs_no_points():
    slow = marked(BACK_FEED, "4 open 25, 5 lock 25, 6 close 17, 7 close 140")
    assert (slow.passed, slow.score) == (True, 100)
    idle = marked(BACK_FEED, "4 open 25, 5 lock 25, 6 lock 25, 7 close 17, 8 close 140")
    assert idle.score < 100


def test_a_parallel_is_long_only_past_the_limit():
    def kinds(opened_in, **criteria):
        drill = load_scenario(SOLAR)
        drill = replace(drill, drill=replace(drill.drill, criteria=Criteria(**criteria)))
        return kinds_in(marked(drill, f"2 close 36, {opened_in} open 15"))

    assert (kinds(4), kinds(5), kinds(5, max_parallel_minutes=45)) == ([], ["long-parallel"], [])


def test_returning_to_normal_beats_leaving_the_open_point_moved():
    release = "2 close 37, 3 open 27, 3 lock 27, 15 unlock 27, 16 close 27"
    moved = marked(OUTAGE, f"{release}, 17 open 28")
    assert moved.passed and moved.score == 90
    assert moved.findings[0].text == "11:45: ended off normal, with line 28 open, line 37 closed."


def test_another_good_answer_is_not_marked_down():
    assert marked(BACK_FEED, TEXTBOOK.replace("140", "139")).score == 100
    best = (
        "2 close 35, 3 open 9, 4 close 33, 5 open 7, 6 close 34, 7 open 14, 8 close 36, 9 open 32"
    )
    assert marked(LOSSES, best).score == 100


def test_needless_operations_cost_points_and_losses_count_only_in_a_drill_about_them():
    fiddled = marked(BACK_FEED, f"{TEXTBOOK}, 8 close 139, 9 open 139")
    assert (fiddled.passed, fiddled.score, kinds_in(fiddled)) == (True, 96, ["needless"])
    assert marked(LOSSES).loss_points_lost == pytest.approx(40 * (1 - 142.165 / 202.677), abs=0.01)
    assert marked(EVENING).loss_points_lost == 0


def test_a_crew_s_hand_back_leaves_the_trainee_s_lock_on():
    frame = marked(OUTAGE, "2 close 37, 3 open 27, 3 lock 27, 16 close 27").run.frame
    assert [event.label() for event in frame.refused] == ["Close line 27"]
    assert not marked(OUTAGE, "2 close 37, 3 open 27, 16 close 27").run.frame.refused


def test_an_attempt_from_when_a_hand_back_took_every_lock_off_still_passes():
    attempt = played(load_scenario(RELEASED / "attempts" / f"{OUTAGE}.toml"), "4 lock 27")
    mark = Marker(load_scenario(OUTAGE)).mark(attempt)
    assert (mark.passed, mark.score) == (True, 100)


@pytest.mark.parametrize(
    "edit",
    [
        lambda a: replace(a, events=tuple(e for e in a.events if e.kind != "fault")),
        lambda a: replace(a, events=tuple(replace(e, by="operator") for e in a.events)),
        lambda a: replace(a, rounds=8),
        lambda a: replace(a, algorithm="exchange"),
        lambda a: replace(a, drill=None),
        lambda a: replace(a, drill=replace(a.drill, solution=a.events[2:])),
        lambda a: replace(a, drill=replace(a.drill, criteria=Criteria(max_unsafe_actions=5))),
        lambda a: played(a, "4 repair 25"),
    ],
)
@pytest.mark.parametrize("steps", ["4 close 17, 5 open 25", "5 open 25, 6 close 17, 7 close 140"])
def test_editing_an_attempt_cannot_raise_its_mark(edit, steps):
    marker, honest = Marker(load_scenario(BACK_FEED)), played(BACK_FEED, steps)
    before, after = marker.mark(honest), marker.mark(edit(honest))
    assert after.score <= before.score and after.passed <= before.passed


@pytest.mark.parametrize("name", SOLUTIONS)
def test_an_attempt_saved_by_the_release_passes_against_the_old_file_and_the_new(name):
    attempt = load_scenario(RELEASED / "attempts" / f"{name}.toml")
    old, new = (
        Marker(load_scenario(source)).mark(attempt)
        for source in (RELEASED / "drills" / f"{name}.toml", name)
    )
    assert old.passed and new.passed and old.score == new.score >= 90
