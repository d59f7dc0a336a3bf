"""A talk's run as it was rehearsed: drawn on the side, and restored after a change on stage."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace

from tieline.engine.core.contract.problem import Progress
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.runner import Runner
from tieline.engine.simulation.study import Study


def run_of(scenario: Scenario) -> Scenario:
    """All but what changes no frame."""
    return replace(scenario, cues=(), window=None)


def take_back(runner: Runner, before: Scenario) -> Future[None]:
    """Give each open study the events that it had in this earlier scenario."""

    def restore(study: Study) -> None:
        scenario = study.scenario
        for problem, part in scenario.parts.items():
            events = before.parts[problem].events if problem in before.parts else ()
            scenario = scenario.with_part(replace(part, events=events))
        if scenario != study.scenario:
            study.change(scenario, study.clock)

    return runner.call(restore)


class Rehearsal:
    """A run of its own, so that any cue can be drawn while the window stays where it is."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = run_of(scenario)
        self._study: Study | None = None

    def ask(
        self, runner: Runner, round_number: int, progress: Progress | None = None
    ) -> Future[Mapping[str, AnyFrame]]:
        """`frames_at` on the engine's thread, whose solvers it shares."""
        return runner.call(lambda _: self.frames_at(round_number, progress), changes=False)

    def frames_at(
        self, round_number: int, progress: Progress | None = None
    ) -> Mapping[str, AnyFrame]:
        """Work that `progress` cancels is kept, and the next call carries on from there."""
        if self._study is None:
            self._study = Study(self.scenario)
            self._study.watch(*self.scenario.parts)
        self._study.set_clock(round_number)
        self._study.settle(progress)
        return self._study.frames()
