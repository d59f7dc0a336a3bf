import time
from dataclasses import replace

import pytest

from tests.engine.simulation.runs import assert_same_run, assert_same_track
from tieline.engine.core.contract.events import Hint, SetNoise
from tieline.engine.core.errors import Cancelled, InputError
from tieline.engine.problems.reconfiguration.events import Fault
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.runner import Runner
from tieline.engine.simulation.session import Session
from tieline.engine.simulation.study import Study

GRID, FLEET = "reconfiguration", "demand-response"
SMALL = Scenario(network="33b1f", rounds=30, algorithm="osga")


def at(study, round_number):
    study.set_clock(round_number)
    study.settle()
    return study.frames()


def finished(runner):
    deadline = time.monotonic() + 60
    while runner.snapshot.playing or runner.snapshot.lagging_round is not None:
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return runner.snapshot


def test_both_studies_run_on_one_clock_with_a_baseline():
    frames = at(Study(SMALL), 12)
    assert [(f.round, f.setup.rounds) for f in frames.values()] == [(12, 30), (12, 30)]
    assert list(frames[GRID].lanes) == ["osga", "fixed"]


def test_a_lab_study_waits_while_unseen_and_then_catches_up():
    study = Study(SMALL)
    study.watch("islanding")
    at(study, 5)
    study.watch(None)
    assert at(study, 20)["islanding"].round == 5
    study.watch("islanding")
    assert_same_run(
        at(study, 30)["islanding"], Session(Scenario(problem="islanding", rounds=30)).run()
    )


def test_undo_keeps_the_lab_study_that_is_being_watched():
    study = Study(SMALL)
    study.act(GRID, Fault(line="6"))
    study.watch("islanding")
    study.undo()
    assert at(study, 5)["islanding"].round == 5 and not study.scenario.events
    study.change(SMALL, 5)
    assert "islanding" in study.sessions
    with pytest.raises(InputError, match="no longer open"):
        study.act("crew-tree", SetNoise(amplitude=0.1))


def test_undo_and_redo_cross_actions_and_settings():
    study = Study(SMALL)
    clean = at(study, 20)[GRID]
    at(study, 10)
    study.act(GRID, Fault(line="6"))
    faulted = at(study, 20)[GRID]
    study.change(replace(study.scenario, seed=5), 20)
    study.undo()
    assert_same_run(at(study, 20)[GRID], faulted)
    study.undo()
    assert (study.clock, study.can_undo) == (10, False)
    assert_same_run(at(study, 20)[GRID], clean)
    study.redo()
    assert_same_run(at(study, 20)[GRID], faulted)


def test_a_hint_outlives_undo_and_branching_but_not_a_restart():
    study = Study(SMALL)
    at(study, 5)
    study.act(GRID, Fault(line="6"))
    at(study, 9)
    study.act(GRID, Hint(text="look"))
    study.undo()
    at(study, 2)
    study.act(GRID, SetNoise(amplitude=0))
    assert [event.kind for event in study.scenario.events] == ["hint", "noise"]
    study.restart()
    assert (study.scenario.events, study.clock) == ((), 1)


def test_a_change_that_fails_or_is_cancelled_leaves_the_study_as_it_was():
    def cancel(share):
        raise Cancelled

    study = Study(SMALL)
    before = at(study, 7)[GRID]
    with pytest.raises(InputError, match="nowhere"):
        study.change(replace(study.scenario, network="nowhere"), 1)
    with pytest.raises(Cancelled):
        study.change(replace(study.scenario, seed=9), 1, cancel)
    assert (study.scenario.seed, study.clock, study.can_undo) == (0, 7, False)
    assert_same_run(study.frames()[GRID], before)


def test_a_pinned_run_is_computed_again_from_the_scenario():
    study = Study(SMALL)
    pinned = at(study, 25)[GRID]
    study.pin(GRID)
    study.change(replace(study.scenario, seed=4), 1)
    for each in (study, Study(study.scenario)):
        (ghost,) = each.frames()[GRID].ghosts
        assert ghost.label == "Pinned 1: OSGA"
        assert_same_track(ghost.track, pinned.live_track)


@pytest.mark.parametrize("rounds_per_s", [None, 200])
def test_the_thread_gives_the_same_figures_at_any_speed(rounds_per_s):
    runner = Runner(Study(SMALL), rounds_per_s)
    runner.play().result()
    snapshot = finished(runner)
    runner.stop()
    for problem, part in snapshot.scenario.parts.items():
        assert_same_run(snapshot.frames[problem], Session(part).run())


def test_an_engine_error_pauses_the_run_and_it_can_go_on(monkeypatch):
    runner = Runner(Study(SMALL))
    step = Session.step
    with monkeypatch.context() as patch:
        patch.setattr(Session, "step", lambda self: 1 / 0 if self.round == 6 else step(self))
        runner.play().result()
        stopped = finished(runner)
    assert (type(stopped.error), stopped.clock) == (ZeroDivisionError, 6)
    runner.play().result()
    assert (finished(runner).clock, runner.snapshot.error) == (30, None)
    runner.stop()
    assert not runner.is_running


def test_captions_take_their_figures_from_the_run():
    frames = at(Study(replace(SMALL, events=(SetNoise(amplitude=0),))), 2)
    text = (
        "{round}: {loss_kw:3}, {fixed.loss_kw}, {loss_kw vs fixed:0} % {demand-response/loads_on}"
    )
    loads_on = frames[FLEET].live.row.loads_on
    assert with_figures(text, frames, GRID) == f"2: 140.706, 202.7, 31 % {loads_on}"
    assert with_figures("{a.b.c} {0} {}", frames, GRID) == "{a.b.c} {0} {}"
    for wrong in ("{los_kw}", "{__class__}", "{nobody.loss_kw}", "{lab/regret}"):
        with pytest.raises(InputError, match="unknown"):
            with_figures(wrong, frames, GRID)
