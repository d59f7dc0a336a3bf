from dataclasses import replace

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from tests.engine.training.attempts import SOLUTIONS, attempt
from tieline.engine.core.errors import InputError
from tieline.engine.core.events import ChangeAlgorithm, Hint
from tieline.engine.core.settings import Noise
from tieline.engine.problems.reconfiguration import events
from tieline.engine.problems.reconfiguration.events import Close, Fault, Open
from tieline.engine.scenario.drill import Criteria, Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
from tieline.engine.simulation.session import Session
from tieline.engine.training.debrief import debrief
from tieline.engine.training.rules import make_drill

QUIET = Scenario(network="33b1f", algorithm="manual", rounds=6, noise=Noise(0))


def done(scenario, *actions):
    own = (replace(action, by="operator") for action in actions)
    return replace(scenario, events=(*scenario.events, *own))


def test_halving_the_loss_by_opening_line_6_scores_less_than_doing_nothing():
    drill = load_scenario("drill-1-losses")
    marked = debrief(done(drill, Open(round=2, line="6")))
    assert marked.trainee.totals.loss_kw == pytest.approx(93.089, abs=1e-3)
    assert marked.trainee.points[1:] == pytest.approx(30 * (1 - 1075 / 3715))
    assert marked.trainee.score < marked.references["manual"].score
    assert not marked.checks[0].is_met and "customers off" in marked.checks[0].found


LINES = st.integers(1, 37).map(str)
ACTIONS = st.builds(
    lambda kind, number, line: kind(round=number, line=line),
    st.sampled_from([Open, Close]),
    st.integers(1, 6),
    LINES | st.sampled_from(["33", "34", "35", "36", "37"]),
)
TROUBLES = st.one_of(
    st.builds(events.ScaleLoad, factor=st.floats(0.2, 4.5)),  # past 3.7 there is no solution
    st.builds(events.AddLoad, bus=st.sampled_from(["18", "30"]), kw=st.floats(-4000, 2000)),
    st.builds(Fault, round=st.integers(1, 6), line=LINES),
)


def states(scenario):
    session = Session(scenario)
    return [session.step() or session.frame() for _ in range(session.rounds)]


@settings(max_examples=50)
@given(
    st.lists(TROUBLES, max_size=2),
    st.lists(ACTIONS, max_size=5),
    st.integers(2, 32).map(str),
    st.integers(1, 6),
    st.integers(1, 6),
)
@example([events.ScaleLoad(factor=4)], [], "2", 1, 6)  # shedding gives the flow a solution
@example([events.ScaleLoad(factor=1.2)], [], "14", 1, 6)
@example([events.AddLoad(bus="18", kw=-4000)], [], "17", 1, 6)  # it ends a high voltage
@example([], [Close(round=4, line="35"), Open(round=4, line="9")], "9", 3, 6)
def test_dropping_load_never_improves_a_score(troubles, actions, line, first, rounds):
    kept = done(replace(QUIET, noise=Noise(0.2), events=tuple(troubles)), *actions)
    shed = done(kept, Open(round=first, line=line), Close(round=first + rounds, line=line))
    dropped = False
    for a, b in zip(states(kept), states(shed), strict=True):
        # Only where the opening does nothing but drop load: it may also end a loop, or isolate.
        is_less = (b.live.energised <= a.live.energised).all()
        drops = is_less and b.live.row.unserved_kw > a.live.row.unserved_kw
        assume(drops or (a.live.closed == b.live.closed).all())
        assume(a.live.row.unsafe_actions == b.live.row.unsafe_actions)
        dropped |= drops
    assume(dropped)
    assert debrief(shed).trainee.score <= debrief(kept).trainee.score


def test_breaking_early_does_not_hide_operations():
    """With so much load a round earns next to nothing, so a blackout in it would cost little."""
    busy = replace(QUIET, events=(events.ScaleLoad(factor=1.2),))
    closes = [Close(round=4, line=line) for line in ("35", "34", "36")]
    opens = [Open(round=4, line=line) for line in ("11", "14", "32")]
    early = [*opens[:1], *(replace(event, round=3) for event in opens[1:])]
    kept, shed = (debrief(done(busy, *closes, *moves)).trainee for moves in (opens, early))
    assert kept.totals.unserved_kwh == 0 < shed.totals.unserved_kwh
    assert shed.score < kept.score


def test_the_figures_and_the_score_are_those_worked_out_on_paper():
    study = replace(QUIET, events=(Fault(round=2, line="17"),))
    moves = Close(round=3, line="1"), Open(round=4, line="17"), Close(round=5, line="1")
    marked = debrief(done(study, *moves, Close(round=6, line="36"), Hint(text="x")))
    own, totals = marked.trainee, marked.trainee.totals
    assert totals.unserved_kwh == pytest.approx((3 * 3715 + 90) / 4)
    assert (own.restore_minutes, totals.total_switch_operations) == (60, 4)
    assert (totals.unsafe_actions, own.hints, marked.passed) == (1, 1, None)
    least_kw = min(marked.references[key].totals.loss_kw for key in ("osga", "exchange"))
    last = 30 + 40 + 30 * (1 - (totals.loss_kw / least_kw - 1) / 0.5) - 10
    points = [100, 0, 0, 0, 30 * (1 - 90 / 3715), last]
    assert own.points == pytest.approx(points)
    assert own.score == pytest.approx(sum(points) / 6 - 15 - 3)
    waits = {key: run.restore_minutes for key, run in marked.references.items()}
    assert waits == {"manual": None, "osga": 15, "exchange": 15}


def test_customers_whom_no_switching_can_reach_are_held_against_no_one():
    study = replace(QUIET, network="135b8f", algorithm="osga", events=(Fault(round=2, line="11"),))
    own = debrief(study, last_round=4).trainee
    assert own.totals.unserved_kw == pytest.approx(116.813, abs=1e-3)
    assert own.restore_minutes == 15 and len(own.points) == 4 and own.points[-1] > 30


@pytest.mark.parametrize(
    "name, action",
    [
        ("drill-5-evening-peak", events.Unlock(round=12, line="35")),
        ("drill-4-planned-outage", events.Unlock(round=12, line="27")),
        ("drill-2-back-feed", events.Repair(round=12, line="25")),
        ("drill-1-losses", events.ScaleLoad(round=12, factor=0.5)),
        ("drill-1-losses", ChangeAlgorithm(round=20, algorithm="exchange")),
    ],
)
def test_an_attempt_that_meets_the_goal_by_other_means_does_not_pass(name, action):
    marked = debrief(done(attempt(name, SOLUTIONS[name]).scenario, action))
    assert all(check.is_met for check in marked.checks)
    assert marked.passed is False and "not a trainee's to do" in marked.broken_rules[0]


def test_a_trainee_may_use_locks_of_their_own():
    name = "drill-4-planned-outage"
    locks = (events.Lock, 4), (events.Unlock, 5), (events.Lock, 18), (events.Unlock, 19)
    own = (kind(round=number, line="27") for kind, number in locks)
    assert debrief(done(attempt(name, SOLUTIONS[name]).scenario, *own)).passed


def test_a_drill_made_of_a_study_keeps_what_happened_and_drops_the_response(tmp_path):
    study = done(
        replace(QUIET, algorithm="osga", rounds=400),
        Open(round=2, line="7"),
        events.Unlock(round=3, line="7"),
        Fault(round=4, line="9"),
        ChangeAlgorithm(round=5, algorithm="exchange"),
        Fault(round=90, line="3"),
    )
    made, idle = make_drill(study, " Mine ", 8, Drill(criteria=Criteria(max_unserved_kwh=50)))
    assert (made.title, made.lanes, made.events) == (
        "Mine",
        ("manual",),
        (Fault(round=4, line="9"),),
    )
    assert idle.live.row.unserved_kw == pytest.approx(3715)
    save_scenario(made, tmp_path / "mine.toml")
    assert debrief(load_scenario(tmp_path / "mine.toml"), original=made).broken_rules == ()
    with pytest.raises(InputError, match="no line '99'"):
        make_drill(study, "Mine", 8, Drill(criteria=Criteria(closed_at_end=("99",))))
