import threading

import pytest

from tieline.app.panels.study_controls import StudyControls
from tieline.app.problems.registry import views_of
from tieline.engine.problems.registry import PROBLEM_MODULES, problem_named
from tieline.engine.simulation.stage import Stage


# At a control room's desk the trainee is in charge, so it has no chooser.
@pytest.mark.parametrize("problem", [p for p in PROBLEM_MODULES if views_of(p).tab != "drills"])
def test_every_algorithm_takes_over_mid_run_off_the_windows_thread(start, monkeypatch, problem):
    keys = {"problem": problem, "loads": 100} if problem == "grid-fleet" else {}
    driver, threads, play = start(network="33b1f", **keys), set(), Stage.play

    def watched(stage, events):
        threads.add(threading.current_thread())
        return play(stage, events)

    monkeypatch.setattr(Stage, "play", watched)
    tab = views_of(problem).tab.replace("overview", "network")
    page = driver.tab(tab)
    if tab == "lab":
        driver.choose(page.chooser, problem)
        driver.settle()
    [controls] = (own for own in page.findChildren(StudyControls) if own.isVisible())
    for name in reversed(list(problem_named(problem).algorithms)):
        driver.choose(controls.algorithm, name)
        driver.step()
        assert (driver.snapshot.frames[problem].live.algorithm, driver.message) == (name, "")
    assert threads and threading.main_thread() not in threads
