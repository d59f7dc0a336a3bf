"""The plant does not trust its controller, in any problem."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.simulation.runs import assert_same_track
from tieline.engine.problems.demand_response.events import SetLockout
from tieline.engine.problems.reconfiguration.control.protocol import Decision
from tieline.engine.problems.reconfiguration.events import Fault, Lock, SetMovable
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

ROUNDS = 4
NETWORK = "33b1f"


class Rogue:
    """Answers with what a function makes of the situation, for any problem."""

    def __init__(self, answer):
        self.decide = self.choose = answer

    def observe(self, feedback):
        pass


@pytest.fixture
def played(monkeypatch):
    """Runs a problem with another controller under the name `osga`."""

    def play(problem, build, events=(), rounds=ROUNDS):
        algorithms = problem_named(problem).algorithms
        if build is not None:
            lines = getattr(algorithms, "built_in", algorithms)
            monkeypatch.setitem(lines, "osga", replace(algorithms["osga"], build=build))
        place = {} if problem == "demand-response" else {"network": NETWORK}
        scenario = Scenario(
            problem=problem, algorithm="osga", rounds=rounds, events=events, **place
        )
        session = Session(scenario)
        frame = session.run()
        refusals = [entry.text for entry in frame.log() if entry.kind == "refused"]
        assert session.figures()["osga"]["refused_decisions"] == len(refusals)
        return frame, refusals

    return play


def moving(*lines):
    def decide(situation):
        closed, index = situation.closed.copy(), situation.choices.network.branches.index
        closed[[index[line] for line in lines]] ^= True
        return Decision(closed)

    return decide


@pytest.mark.parametrize(
    ("decide", "events", "reason"),
    [
        (lambda now: Decision(np.ones_like(now.closed)), (), "would not be radial"),
        (moving("33"), (), "closes line 33, and the network would not be radial"),
        (moving("33", "7"), (Lock(round=1, line="7"),), "locked switch on line 7"),
        (moving("33", "7"), (SetMovable(round=1, lines=("33",)),), "line 7, outside the movable"),
        (moving("1"), (Fault(round=1, line="5"),), "onto the fault on line 5"),
        (moving("33"), (Fault(round=1, line="33"),), "onto the fault on line 33"),
        (lambda now: Decision(now.closed[1:]), (), "shape (36,)"),
        (lambda now: Decision(now.closed.astype(float)), (), "float64"),
        (lambda now: Decision(list(now.closed)), (), "of type list"),
        (lambda now: None, (), "of type NoneType"),
    ],
)
def test_an_illegal_switching_is_refused_and_the_state_holds(played, decide, events, reason):
    frame, refusals = played("reconfiguration", lambda context: Rogue(decide), events)
    assert len(refusals) == ROUNDS - 1
    assert reason in refusals[0]
    assert len(set(frame.live_track.members)) == 1
    assert frame.live.row.total_switch_operations == 0


def test_a_legal_exchange_is_obeyed(played):
    frame, refusals = played("reconfiguration", lambda context: Rogue(moving("33", "7")))
    assert not refusals
    assert frame.live.members == ("7", "34", "35", "36", "37")


def test_a_load_that_is_not_flexible_cannot_be_overridden(played):
    events = (SetLockout(round=1, seconds=300),)

    def keeping(now):
        return now.loads.permitted(now.loads.running)

    def overriding(now):
        return keeping(now) ^ ~now.loads.flexible

    kept, none = played("demand-response", lambda start: Rogue(keeping), events, 200)
    frame, refusals = played("demand-response", lambda start: Rogue(overriding), events, 200)
    assert not none
    assert "under backup control or locked out" in refusals[0]
    assert_same_track(frame.live_track, kept.live_track)


@pytest.mark.parametrize("problem", ["demand-response", "islanding", "crew-tree"])
@pytest.mark.parametrize("answer", [None, np.ones(3, bool), np.ones((2, 2))])
def test_an_answer_that_is_no_set_is_refused(played, problem, answer):
    frame, refusals = played(problem, lambda start: Rogue(lambda now: answer))
    assert len(refusals) == ROUNDS
    assert len(set(frame.live_track.members)) == 1


def test_a_set_that_is_no_tree_is_refused_in_the_lab(played):
    _, refusals = played("crew-tree", lambda game: Rogue(lambda rng: np.ones_like(game.start)))
    assert len(refusals) == ROUNDS


def arrays_in(thing, met):
    """Every array that public attributes lead to."""
    if id(thing) in met:
        return
    met[id(thing)] = thing
    if isinstance(thing, np.ndarray):
        yield thing
    elif isinstance(thing, tuple | list):
        for item in thing:
            yield from arrays_in(item, met)
    elif type(thing).__module__.startswith("tieline"):
        for name in dir(thing):
            if not name.startswith("_"):
                yield from arrays_in(getattr(thing, name), met)


class Vandal:
    """Plays as the built-in does, and writes over all that it was handed or has returned."""

    def __init__(self, build, start):
        self.honest, self.touched = build(start), [start]

    def decide(self, now):
        self.scribble(now)
        if hasattr(now, "seen"):
            self.scribble(now.seen.objective(now.choices), now.seen.flow(now.closed))
            self.touched = [Decision(self.honest.decide(now).closed.copy())]
        else:
            self.touched = [self.honest.decide(now).copy()]
        return self.touched[0]

    def choose(self, rng):
        self.touched.append(self.honest.choose(rng).copy())
        return self.touched[-1]

    def observe(self, feedback):
        step = self.honest.observe(feedback)
        self.scribble(feedback)
        return step

    def scribble(self, *handed):
        for array in arrays_in([*self.touched, *handed], {}):
            with suppress(ValueError):
                array[...] = ~array if array.dtype == bool else 1


@pytest.mark.parametrize(
    "problem", ["reconfiguration", "demand-response", "islanding", "crew-tree"]
)
def test_writing_to_arrays_changes_nothing(played, problem):
    algorithms = problem_named(problem).algorithms
    honest, _ = played(problem, None, rounds=8)
    build = algorithms["osga"].build
    frame, refusals = played(problem, lambda start: Vandal(build, start), rounds=8)
    assert not refusals
    assert list(frame.live_track.members) == list(honest.live_track.members)
    for column in ("regret", *frame.problem.csv_columns):
        assert np.array_equal(frame.live_track[column], honest.live_track[column])
