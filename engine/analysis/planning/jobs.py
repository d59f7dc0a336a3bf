"""A study's pieces of work, and who does them: this process, every core, or a cluster.

A job's result depends on the scenario and the job alone, so the figures are the same either way.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any, TypeAlias

from tieline.engine.analysis.compare.processes import cores, run_on_processes
from tieline.engine.analysis.planning.answers import (
    Alternative,
    BusCapacity,
    HostedKind,
    HostedShape,
    OutageAnswer,
    Step,
)
from tieline.engine.analysis.planning.automation import automated, seasons_of
from tieline.engine.analysis.planning.hosting import HostingStudy
from tieline.engine.analysis.planning.open_points import OpenPointSearch
from tieline.engine.analysis.planning.outages import OutageStudy
from tieline.engine.analysis.planning.period import Period
from tieline.engine.analysis.planning.search.trial import Survey
from tieline.engine.core.contract.problem import Progress
from tieline.engine.scenario.scenario import Scenario

Workers: TypeAlias = Callable[[Scenario, Sequence[Any], Progress], list[Any]]
"""Runs `run_job` on each job, and returns the results in order."""

# Less work than this is done before other processes could have started.
_LEAST_SHARED_S = 4.0
_TRIAL_S = 1.0
_TICKS_TO_HALF_WAY = 150


class Bench:
    """What the jobs of one thread share."""

    def __init__(self, period: Period) -> None:
        self.period = period
        self._hosting: dict[tuple[str, str], HostingStudy] = {}
        self._outages: dict[int, OutageStudy] = {}

    def outages(self, round_number: int) -> OutageStudy:
        if round_number not in self._outages:
            self._outages[round_number] = OutageStudy(self.period, round_number)
        return self._outages[round_number]

    def hosting(self, kind: HostedKind, shape: HostedShape) -> HostingStudy:
        if (kind, shape) not in self._hosting:
            self._hosting[kind, shape] = HostingStudy(self.period, kind, shape)
        return self._hosting[kind, shape]


@dataclass(frozen=True)
class BestJob:
    season: str | None = None
    wants_steps: bool = True

    def run(self, bench: Bench, progress: Progress) -> tuple[Survey, Survey, tuple[Step, ...]]:
        """The normal state, the best one, and the steps between them."""
        ticks = 0

        def tick() -> None:
            nonlocal ticks
            ticks += 1
            progress(ticks / (ticks + _TICKS_TO_HALF_WAY))

        rounds = None if self.season is None else seasons_of(bench.period)[self.season]
        search = OpenPointSearch(bench.period, rounds, tick)
        best = search.best()
        return search.normal, best, search.steps(best) if self.wants_steps else ()


@dataclass(frozen=True)
class AutomationJob:
    def run(self, bench: Bench, progress: Progress) -> Alternative:
        return automated(bench.period, progress)


@dataclass(frozen=True)
class OutageJob:
    round: int
    branches: tuple[int, ...]

    def run(self, bench: Bench, progress: Progress) -> list[OutageAnswer]:
        study, outages = bench.outages(self.round), []
        for branch in self.branches:
            outages.append(study.of(branch))
            progress(len(outages) / len(self.branches))
        return outages


@dataclass(frozen=True)
class HostingJob:
    kind: HostedKind
    shape: HostedShape
    buses: tuple[int, ...]
    reconfigure: bool

    def run(self, bench: Bench, progress: Progress) -> list[BusCapacity]:
        study = bench.hosting(self.kind, self.shape)
        found: list[BusCapacity] = []
        study.tick = lambda: progress(len(found) / len(self.buses))
        for bus in self.buses:
            found.append(study.of(bus, self.reconfigure))
            study.tick()
        return found


Job: TypeAlias = BestJob | AutomationJob | OutageJob | HostingJob
_THREAD = threading.local()


def run_job(scenario: Scenario, job: Job, progress: Progress) -> object:
    """In a worker. A solver serves one thread, so each thread keeps a bench of its own."""
    if getattr(_THREAD, "scenario", None) != scenario:
        _THREAD.bench, _THREAD.scenario = Bench(Period(scenario)), scenario
    return job.run(_THREAD.bench, progress)


def on_cores(count: int | None = None) -> Workers:
    return partial(run_on_processes, count=count, work=run_job)


def run_jobs(
    bench: Bench, jobs: Sequence[Job], workers: Workers | None, progress: Progress
) -> list[Any]:
    """With no `workers`, it begins here, and shares out the rest once that looks long."""
    scenario, started_s = bench.period.scenario, monotonic()
    if workers is not None and jobs:
        return workers(scenario, jobs, progress)
    done: list[Any] = []
    for number, job in enumerate(jobs):
        spent_s, rest = monotonic() - started_s, jobs[number:]
        if spent_s > _TRIAL_S and is_worth_sharing(len(rest), spent_s * len(rest) / max(1, number)):
            return done + on_cores()(
                scenario, rest, part_of(progress, number, len(jobs), len(rest))
            )
        done.append(job.run(bench, part_of(progress, number, len(jobs))))
    return done


def is_worth_sharing(job_count: int, rough_s: float) -> bool:
    return job_count > 1 and cores() > 1 and rough_s > _LEAST_SHARED_S


def part_of(progress: Progress, first: int, count: int, length: int = 1) -> Progress:
    """The progress of `length` of `count` equal parts."""
    return lambda share: progress((first + share * length) / count)
