import threading

import pytest

from tieline.app.panels.study_controls import StudyControls
from tieline.engine.problems.registry import PROBLEM_MODULES, problem_named
from tieline.engine.simulation.stage import Stage


@pytest.mark.parametrize("problem", PROBLEM_MODULES)
def test_every_algorithm_takes_over_mid_run_off_the_windows_thread(start, monkeypatch, problem):
    driver, threads, play = start(network="33b1f"), set(), Stage.play

    def watched(stage, events):
        threads.add(threading.current_thread())
        return play(stage, events)

    monkeypatch.setattr(Stage, "play", watched)
    tabs = {"reconfiguration": "network", "demand-response": "demand-response"}
    page = driver.tab(tabs.get(problem, "lab"))
    if problem not in tabs:
        driver.choose(page.chooser, problem)
        driver.settle()
    [controls] = (own for own in page.findChildren(StudyControls) if own.isVisible())
    for name in reversed(problem_named(problem).algorithms):
        driver.choose(controls.algorithm, name)
        driver.step()
        assert (driver.snapshot.frames[problem].live.algorithm, driver.message) == (name, "")
    assert threads and threading.main_thread() not in threads
