from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.training.attempts import SOLUTIONS, attempt, kinds_in
from tieline.engine.core.contract.events import ChangeAlgorithm, Hint
from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.errors import InputError
from tieline.engine.problems.reconfiguration import events
from tieline.engine.problems.reconfiguration.events import Close, Fault, Open
from tieline.engine.scenario.drill import Criteria, Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
from tieline.engine.training.authoring import checked, make_drill, round_at, time_text
from tieline.engine.training.debrief import debrief
from tieline.engine.training.findings import Reviewed
from tieline.engine.training.rules import disturbances

QUIET = Scenario(network="33b1f", algorithm="manual", rounds=6, noise=Noise(0))


def done(scenario, *actions):
    own = (replace(action, by="operator") for action in actions)
    return replace(scenario, events=(*scenario.events, *own))


def test_halving_the_loss_by_opening_line_6_scores_less_than_doing_nothing():
    drill = load_scenario("drill-1-losses")
    marked = debrief(done(drill, Open(round=2, line="6")))
    assert marked.trainee.run.frame.live.row.loss_kw == pytest.approx(93.089, abs=1e-3)
    assert marked.trainee.score < marked.references["manual"].score
    check = marked.trainee.checks[0]
    assert not check.is_met and "customers off" in check.found


LINES = st.integers(1, 37).map(str)
SWITCHED = st.lists(LINES | st.sampled_from(["33", "34", "35", "36", "37"]), min_size=1, max_size=5)


@settings(max_examples=25)
@given(SWITCHED, st.none() | LINES)
def test_a_drop_is_found_when_networkx_sees_an_opening_put_someone_off(lines, faulted):
    faults = () if faulted is None else (Fault(round=1, line=faulted),)
    session = attempt(replace(QUIET, events=faults, drill=Drill()), {2: " ".join(lines)})
    frame = session.run()
    network = frame.setup.network
    ends = zip(network.branches.from_bus, network.branches.to_bus, strict=True)
    edges = dict(zip(network.branches.ids, ends, strict=True))

    def supplied(number):
        opened = frame.live_track.members[number - 1]
        graph = nx.Graph(edge for line, edge in edges.items() if line not in opened)
        graph.add_node(0)
        return nx.node_connected_component(graph, 0)

    openings = [event.round for event in frame.marks if isinstance(event, Open)]
    run = Reviewed.of(frame)
    found = [breach.round for breach in run.conduct.breaches if breach.kind == "dropped-healthy"]
    assert found == [number for number in openings if supplied(number - 1) - supplied(number)]
    customers = [round(kw / 2) for kw in network.buses.load_kva.real]
    on = [sum(customers[bus] for bus in supplied(number)) for number in range(1, 7)]
    assert run.customer_minutes == 15 * sum(sum(customers) - each for each in on)


def test_the_figures_and_the_score_are_those_worked_out_on_paper():
    """Bus 18 has 90 kW, and so 45 customers."""
    steps = (Open(round=3, line="17"), Close(round=4, line="1"), Close(round=5, line="36"))
    drill = Drill(solution=steps, criteria=Criteria(max_unsafe_actions=1))
    study = replace(QUIET, rounds=8, events=(Fault(round=2, line="17"),), drill=drill)
    moves = Close(round=3, line="1"), Open(round=4, line="17"), Close(round=5, line="1")
    marked = debrief(done(study, *moves, Close(round=6, line="36"), Hint(text="x")))
    own = marked.trainee
    everyone = sum(round(kw / 2) for kw in own.run.frame.setup.network.buses.load_kva.real)
    lost, best = 15 * (3 * everyone + 45), 15 * (2 * everyone + 45)
    assert (own.run.customer_minutes, own.standard.run.customer_minutes) == (lost, best)
    assert kinds_in(own) == ["hint", "trial-reclose", "untagged", "needless"]
    assert own.passed and own.score == pytest.approx(100 - 40 * (1 - best / lost) - 3 - 5 - 2)
    waits = {key: run.restore_minutes for key, run in marked.references.items()}
    assert own.restore_minutes == 60
    assert waits == {"solution": 45, "manual": None, "osga": 15, "exchange": 15}


def test_customers_whom_no_switching_can_reach_are_held_against_no_one():
    study = replace(QUIET, network="135b8f", algorithm="osga", events=(Fault(round=2, line="11"),))
    own = debrief(study, last_round=4).trainee
    assert own.run.frame.live.row.unserved_kw == pytest.approx(116.813, abs=1e-3)
    assert (own.restore_minutes, own.passed, own.run.frame.round) == (15, None, 4)
    assert "dropped-healthy" not in kinds_in(own)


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
    marked = debrief(done(attempt(name, SOLUTIONS[name]).scenario, action)).trainee
    assert all(check.is_met for check in marked.checks)
    assert marked.passed is False and "not a trainee's to do" in marked.broken_rules[0]
    assert marked.score == 0


def test_a_date_may_be_written_without_quotes(tmp_path):
    (path := tmp_path / "attempt.toml").write_text("format = 1\ndate = 2026-03-31\n")
    assert load_scenario(path).date == "2026-03-31"


def test_a_trainee_may_use_locks_of_their_own():
    name = "drill-4-planned-outage"
    locks = (events.Lock, 4), (events.Unlock, 5), (events.Lock, 18), (events.Unlock, 19)
    own = (kind(round=number, line="27") for kind, number in locks)
    assert debrief(done(attempt(name, SOLUTIONS[name]).scenario, *own)).trainee.passed


def test_a_drill_keeps_what_happened_and_the_author_s_switching_becomes_its_solution(tmp_path):
    answer = Open(round=5, line="9"), events.Lock(round=5, line="9"), Close(round=6, line="1")
    happened = events.Lock(round=2, line="36"), Fault(round=4, line="9")
    study = done(replace(QUIET, rounds=400, trainee="Author"), *happened, *answer)
    drill = Drill(criteria=Criteria(max_unserved_kwh=50))
    made, warnings = checked(make_drill(study, " Mine ", 8, disturbances(study), drill))
    assert (made.title, made.lanes, made.trainee) == ("Mine", ("manual",), "")
    assert (made.events, made.drill.solution) == (happened, answer)
    assert len(warnings) == 1 and "Your own switching would not pass" in warnings[0]
    save_scenario(made, tmp_path / "mine.toml")
    assert load_scenario(tmp_path / "mine.toml") == made
    with pytest.raises(InputError, match="no line '99'"):
        make_drill(study, "Mine", 8, (), Drill(criteria=Criteria(closed_at_end=("99",))))
    with pytest.raises(InputError, match="“Fault on line 99” cannot happen at 00:15"):
        checked(make_drill(study, "Mine", 8, (Fault(round=2, line="99"),), drill))


@pytest.mark.parametrize(
    "text, number",
    [
        *(("23:00", 1), ("23:00:30", 2), ("11:30 PM", 61), ("23.30", 61), ("2330", 61)),
        *(("0:10", 141), ("12:10am", 141), ("day 2 23:00", 2881)),
    ],
)
def test_clock_times_are_read_as_people_write_them(text, number):
    assert round_at(text, 23 * 3600, 30) == number
    assert round_at(time_text(23 * 3600 + 30 * (number - 1)), 23 * 3600, 30) == number


@pytest.mark.parametrize("text", ["", "soon", "24:00", "9:75", "day 1 08:00"])
def test_what_is_no_time_of_the_drill_is_refused(text):
    with pytest.raises(InputError):
        round_at(text, 23 * 3600, 30)
