"""One job: a whole run on one seed, boiled down to what a comparison needs."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tieline.engine.analysis.compare.plan import CompareJob, on_equal_terms
from tieline.engine.analysis.results import Fact, premises
from tieline.engine.core.contract.audit import Findings
from tieline.engine.core.contract.problem import Progress
from tieline.engine.problems.plugins import install, loaded_plugins
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

_UNREPEATABLE = "ms_per_round"


@dataclass(frozen=True, kw_only=True)
class JobResult:
    title: str
    premises: list[Fact]
    rounds: int
    notes: tuple[str, ...]
    findings: Findings
    warnings: tuple[str, ...] = ()


Workers: TypeAlias = Callable[[Scenario, Sequence[CompareJob], Progress], list[JobResult]]
"""Runs the jobs and returns their outcomes in order. When progress raises, the work stops."""


def run_job(scenario: Scenario, job: CompareJob, progress: Progress) -> JobResult:
    scenario = replace(job.variant.of(scenario) if job.variant else scenario, seed=job.seed)
    session = Session(scenario.with_baseline(), rewindable=False)
    problem = session.problem
    # As the live lane, the baseline may be switched by hand or given another algorithm.
    is_taken_over = scenario.lanes[0] == problem.baseline and on_equal_terms(scenario) != scenario
    baseline = None if is_taken_over else problem.baseline
    audit = problem.audit(scenario.settings, session.setup, scenario.lanes, baseline)
    while session.round < session.rounds:
        session.step()
        audit.take(*session.last_round)
        progress(session.round / session.rounds)
    frame, figures = session.frame(), session.figures()
    findings = audit.findings(frame.tracks)
    for name, lane in findings.lanes.items():
        lane.figures |= {
            key: value
            for key, value in figures[name].items()
            if key not in (_UNREPEATABLE, *problem.elements) and not isinstance(value, list | str)
        }
        lane.elements = {key: own for key, own in figures[name].items() if isinstance(own, str)}
    return JobResult(
        title=frame.title,
        premises=premises(frame),
        rounds=frame.round,
        notes=tuple(frame.notes()),
        findings=findings,
        warnings=frame.setup.warnings,
    )


def packed(scenario: Scenario) -> bytes:
    """For another process, with the plug-ins that it must load before it can read the scenario."""
    return pickle.dumps((loaded_plugins(), pickle.dumps(scenario)))


def unpacked(data: bytes) -> Scenario:
    plugins, pickled = pickle.loads(data)
    install(plugins)
    scenario: Scenario = pickle.loads(pickled)
    return scenario
