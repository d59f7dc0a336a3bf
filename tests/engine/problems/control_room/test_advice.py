"""Previews, sheets and advice, each set against what then really happens."""

import re
from dataclasses import replace

import pytest

from tests.engine.problems.control_room.shifts import lapses, scenario, session, shift
from tieline.engine.core.errors import Refused
from tieline.engine.problems.control_room.advice.questions import (
    AdviseGoal,
    Allowances,
    CheckSheet,
    PreviewOrder,
)
from tieline.engine.problems.control_room.advice.sheet import reverse_of, typed_step, written
from tieline.engine.problems.control_room.desk.orders import step_text
from tieline.engine.problems.control_room.events import Close, Earth, Open, PlannedOutage
from tieline.engine.problems.reconfiguration.events import LoadCurve
from tieline.engine.simulation.session import Session

QUICK = {"travel_minutes": 1, "switching_minutes": 1, "patrol_minutes": 1, "repair_minutes": 1}


def carry_out(played, steps):
    for step in steps:
        played.act(step)
        played.step()
        while played.frame().live.desk.jobs:
            played.step()


def test_the_preview_of_a_back_feed_gives_the_current_that_then_flows():
    steps = ("3 fault L3", "5 open S-31", "6 open S-41")
    effects = session(*steps, rounds=70).ask(PreviewOrder(Close(device="T-51"))).effects
    line, amps, margin = re.search(
        r"line, (\w+), .* (\d+) A with cold.*: (\d+) A", effects[1]
    ).groups()
    after = shift(*steps, "71 close T-51", rounds=71).live.truth.loading
    number = after.network.branches.index[line]
    assert int(amps) == round(after.current_a[number]) and after.share.argmax() == number
    assert int(margin) == after.network.branches.rating_a[number] - int(amps)
    assert effects[0] == "Restores 40 customers."


def test_a_preview_warns_of_a_suspect_zone_and_of_dropping_customers():
    played = session("3 fault L3", rounds=4)
    assert "fault may be" in played.ask(PreviewOrder(Close(device="R-21"))).warnings[0]
    assert "putting 210" in played.ask(PreviewOrder(Open(device="CB-N"))).warnings[0]
    assert "not isolated" in played.ask(PreviewOrder(Earth(line="L3"))).refusal


def test_previews_and_advice_are_alike_wherever_in_the_section_the_fault_is():
    answers = []
    for line in ("A1", "A4"):
        played = session(f"2 fault {line}", network="town", rounds=4)
        questions = [PreviewOrder(Close(device=d)) for d in ("CB-A", "T-AD")]
        questions += [AdviseGoal("restore"), AdviseGoal("release", "A3"), AdviseGoal("normal")]
        answers.append([played.ask(question) for question in questions])
    assert answers[0] == answers[1]


def test_a_sheet_is_checked_at_the_peak_and_not_at_the_present_load():
    steps = (Close(device="T-AB"), Open(device="CB-A"))
    verdicts = []
    for rounds in (10, 1200):
        curve = LoadCurve(factors=(0.5, 0.5, 0.5, 1.3))
        played = Session(scenario(curve, network="town", rounds=rounds))
        played.step()
        verdicts.append(played.ask(CheckSheet(steps)))
    assert verdicts[0].summary.startswith("No step is at fault")
    assert (
        "at 18:00" in verdicts[1].summary and "over its rating" in verdicts[1].steps[1].warnings[0]
    )


@pytest.mark.parametrize("line", ["A3", "B1", "C5", "D7", "E2", "F10", "AB"])
def test_a_zone_is_released_and_handed_back_by_advice_or_by_the_reverse(line):
    for by_reverse in (False, True):
        played = Session(scenario(PlannedOutage(line=line), network="town", rounds=200, **QUICK))
        played.step()
        advice = played.ask(AdviseGoal("release", line))
        assert not any(step.problems for step in advice.steps)
        steps = [step.order for step in advice.steps]
        carry_out(played, steps)
        frame = played.frame()
        assert frame.live.row.regret == 0 and frame.live.desk.worked == frame.live.desk.announced
        back = [step.order for step in played.ask(AdviseGoal("normal")).steps]
        carry_out(played, reverse_of(frame.setup.zones, steps) if by_reverse else back)
        frame = played.frame()
        desk = frame.live.desk
        assert (lapses(frame), frame.refused, frame.live.row.violation_rounds) == ([], set(), 0)
        assert (desk.abnormal, desk.tags, desk.earthed, desk.customers_off) == ([], (), set(), 0)


def test_restoration_keeps_to_the_allowance():
    played = session("2 fault A1", network="town", rounds=3)
    kinds = [
        [step.order.kind for step in played.ask(AdviseGoal("restore", "", Allowances(most))).steps]
        for most in (None, 1)
    ]
    assert kinds == [["open", "close", "patrol", "patrol"], ["patrol", "patrol"]]
    with pytest.raises(Refused, match="allows only 1 more"):
        played.ask(AdviseGoal("release", "B3", Allowances(1)))
    for minutes, breaker in ((None, "S-B5"), (5, "S-B3")):
        calm = session(PlannedOutage(line="B3"), network="town", rounds=3)
        steps = calm.ask(AdviseGoal("release", "B3", Allowances(None, minutes))).steps
        assert steps[1].order.device == breaker and not any(step.problems for step in steps)


def test_return_to_normal_leaves_an_unrepaired_fault_isolated_and_its_back_feed_closed():
    steps = ("2 fault A1", "3 open R-A5", "4 close T-AD", "5 close T-CF", "6 open R-C5")
    advice = session(*steps, network="town", rounds=7).ask(AdviseGoal("normal"))
    assert [step.text for step in advice.steps] == ["Close R-C5", "Open T-CF"]


def test_steps_are_read_as_they_are_typed_and_as_they_are_shown():
    desk = shift(rounds=1).live.desk
    typed = ("OPEN  s-31", "tag S-31: tree cutting", "earth l3", "permit zone beyond S-31")
    steps = [typed_step(desk.zones, text) for text in typed]
    assert written(steps) == "open S-31\ntag S-31: tree cutting\nearth L3\npermit L3"
    assert [typed_step(desk.zones, step_text(desk, step)) for step in steps] == [
        replace(step, reason="") if step.kind == "tag" else step for step in steps
    ]
    for text, reason in (
        ("shut S-31", "not a step"),
        ("open S-99", "Unknown"),
        ("earth 7", "no line"),
    ):
        with pytest.raises(Refused, match=reason):
            typed_step(desk.zones, text)
