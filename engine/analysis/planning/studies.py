"""The three studies, from a scenario to an answer."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from tieline.engine.analysis.planning.answers import (
    HostedKind,
    HostedShape,
    Hosting,
    OpenPoints,
    Outages,
)
from tieline.engine.analysis.planning.automation import by_season, seasons_of
from tieline.engine.analysis.planning.describing import basis_of, figures_of, switching_to
from tieline.engine.analysis.planning.hosting import shares_of
from tieline.engine.analysis.planning.jobs import (
    AutomationJob,
    Bench,
    BestJob,
    HostingJob,
    Job,
    OutageJob,
    Workers,
    is_worth_sharing,
    on_cores,
    run_jobs,
)
from tieline.engine.analysis.planning.outages import (
    OutageStudy,
    failing_branches,
    round_of_highest_load,
)
from tieline.engine.analysis.planning.period import Period, as_planned, left_out
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError, counted, unknown
from tieline.engine.grid.edits import Edit
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario

_MOST_JOBS = 96
_NEAR_PEAK = 0.9
# Only to judge whether the study is worth sharing: its seconds for each round and bus.
_OPEN_POINTS_S = 2e-5


def unheard(share: float) -> None:
    """For a caller that does not follow the progress."""


def price_in(scenario: Scenario) -> float | None:
    return scenario.plan.energy_price if scenario.plan else None


def edits_of(scenario: Scenario) -> tuple[Edit, ...]:
    return as_planned(scenario).settings.edits


def with_only(scenario: Scenario, *kept: Edit) -> Scenario:
    """With these of its edits, and the ones that add the lines which they change."""
    edits, study = edits_of(scenario), scenario.part(RECONFIGURATION)
    lines = {edit.line for edit in kept}
    own = tuple(edit for edit in edits if edit in kept or (edit.adds and edit.line in lines))
    gone = {edit.line for edit in edits if edit.adds and edit not in own}
    movable = as_planned(study).settings.movable
    movable = movable and tuple(line for line in movable if line not in gone)
    return study.with_settings(edits=own, movable=movable)


def before_edits(scenario: Scenario) -> Scenario:
    return with_only(scenario)


def plan_open_points(
    scenario: Scenario,
    workers: Workers | None = None,
    progress: Progress = unheard,
    alternatives: bool = True,
) -> OpenPoints:
    """Without `alternatives`, it finds the best state and nothing else."""
    period = Period(scenario)
    basis = basis_of(period, notes=left_out(scenario))
    varies = alternatives and basis.has_ties and period.rounds > 1
    seasons = [BestJob(name, False) for name in seasons_of(period)] if varies else []
    jobs: list[Job] = [*[AutomationJob()] * varies, BestJob(None, alternatives), *seasons]
    if workers is None and is_worth_sharing(
        len(jobs), _OPEN_POINTS_S * period.rounds * period.setup.size
    ):
        workers = on_cores()
    results = run_jobs(Bench(period), jobs, workers, progress)
    exchange = results.pop(0) if varies else None
    (normal, best, steps), *others = results
    found, seasonal = (
        by_season(period, best, [own for _, own, _ in others]) if others else ((), None)
    )
    return OpenPoints(
        basis=basis,
        normal=figures_of(normal, period.round_hours),
        best=figures_of(best, period.round_hours),
        state=switching_to(period.network, best.closed),
        steps=steps,
        seasons=found,
        seasonal=seasonal,
        exchange=exchange,
    )


def plan_outages(
    scenario: Scenario,
    round_number: int | None = None,
    workers: Workers | None = None,
    progress: Progress = unheard,
) -> Outages:
    """In this round, or in that of the highest load."""
    period = Period(scenario)
    if round_number is None:
        round_number = round_of_highest_load(period)
    elif not 1 <= round_number <= period.rounds:
        raise InputError(
            f"there is no round {round_number:,}: this study has "
            f"{counted(period.rounds, 'round', 'rounds')}. Choose one of those, or leave it out "
            "for the round of highest load."
        )
    intact, cautions = OutageStudy(period, round_number).intact(), []
    if not intact.is_solved:
        cautions.append("Even with no outage, the normal state has no solution in this round.")
    elif intact.excess:
        limit = intact.limit_named(int(np.nanargmax(intact.past_limits[0])))
        cautions.append(
            f"Even with no outage, the normal state is past a limit ({limit}). Every restoration "
            "must mend that too, so some of its switching and lost load are not the outage's."
        )
    branches = failing_branches(period)
    jobs = [OutageJob(round_number, part) for part in _parts(branches)]
    found = chain.from_iterable(run_jobs(Bench(period), jobs, workers, progress))
    return Outages(
        basis=basis_of(period, cautions, left_out(scenario)),
        round=round_number,
        load_kw=period.at(round_number).load_kw,
        outages=tuple(found),
    )


def plan_hosting(
    scenario: Scenario,
    kind: HostedKind = "generation",
    shape: HostedShape = "constant",
    bus_ids: Sequence[str] | None = None,
    reconfigure: bool = True,
    workers: Workers | None = None,
    progress: Progress = unheard,
) -> Hosting:
    """At these buses, or at every one but the sources."""
    period = Period(scenario)
    index = period.network.buses.index
    for bus_id in bus_ids or ():
        if bus_id not in index:
            raise InputError(unknown("bus", bus_id, index))
    buses = [index[bus_id] for bus_id in dict.fromkeys(bus_ids or ())]
    buses = buses or np.setdiff1d(np.arange(len(index)), period.network.sources.bus).tolist()
    highest = shares_of(period, shape).max()
    if not highest:
        raise InputError(
            f"the {shape} shape is zero in every round of this study. Choose a period with "
            "daylight in it, or the constant shape."
        )
    notes = left_out(scenario)
    if shape != "constant" and period.rounds == 1:
        notes.append(f"With one round, the {shape} shape is taken at its peak.")
    cautions = []
    if highest < _NEAR_PEAK:
        cautions.append(
            f"In this period the {shape} shape reaches only {100 * highest:.0f} % of its peak, so "
            "these capacities are too high for a whole day. Study a longer period."
        )
    bench = Bench(period)
    study = bench.hosting(kind, shape)
    study.tick = lambda: progress(0.0)
    normal = figures_of(study.normal, period.round_hours)
    jobs = [HostingJob(kind, shape, part, reconfigure) for part in _parts(buses)]
    found = chain.from_iterable(run_jobs(bench, jobs, workers, progress))
    basis = basis_of(period, cautions, notes)
    return Hosting(
        basis=basis,
        kind=kind,
        shape=shape,
        is_searched=reconfigure,
        normal=normal,
        buses=tuple(found),
    )


def _parts(numbers: list[int]) -> list[tuple[int, ...]]:
    size = len(numbers) // _MOST_JOBS + 1
    return [tuple(numbers[start : start + size]) for start in range(0, len(numbers), size)]
