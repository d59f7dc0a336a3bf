"""What the jobs of a plan add up to."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from tieline.engine.analysis.compare.estimates import Estimate, estimate, paired
from tieline.engine.analysis.compare.job import JobResult, Workers
from tieline.engine.analysis.compare.plan import CompareJob, Plan, Variant, portable
from tieline.engine.analysis.results import LEAVES_OUT
from tieline.engine.analysis.results import cautions as cautions_of
from tieline.engine.core.contract.audit import LaneResult
from tieline.engine.core.contract.problem import Algorithm, Problem, Progress
from tieline.engine.core.errors import counted
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED, SAVING_LEFT_OUT
from tieline.engine.problems.registry import problem_named

Estimates = dict[str, Estimate]
"""By JSON key."""


@dataclass(frozen=True)
class SwitchWork:
    """What one switch did for one algorithm."""

    id: str
    name: str
    saved_kwh: Estimate
    """Half of what each pair that it was in saved."""
    operations: Estimate


@dataclass(frozen=True, eq=False)
class Comparison:
    plan: Plan
    outcomes: Mapping[CompareJob, JobResult]

    @property
    def first(self) -> JobResult:
        return self.outcomes[CompareJob(self.plan.scenario.seed)]

    @property
    def problem(self) -> Problem:
        return problem_named(self.plan.scenario.problem)

    @property
    def algorithms(self) -> dict[str, Algorithm]:
        """Differences are from the first."""
        return {name: self.problem.algorithms[name] for name in self.plan.scenario.lanes}

    @property
    def heading(self) -> str:
        seed, seeds, rounds = self.plan.scenario.seed, self.plan.seeds, self.first.rounds
        span = f"seed {seed}" if seeds == 1 else f"seeds {seed} to {seed + seeds - 1}"
        return f"{self.first.title}: {counted(rounds, 'round', 'rounds')}, {span}"

    @cached_property
    def keys(self) -> list[str]:
        keys = self.problem.in_reading_order(next(iter(self.first.findings.lanes.values())).figures)
        unmeasured = () if self.problem.baseline else (SAVED, SAVING_LEFT_OUT)
        return [key for key in keys if key not in unmeasured]

    @cached_property
    def means(self) -> dict[str, Estimates]:
        return {name: self._means(self.lanes(name)) for name in self.algorithms}

    @cached_property
    def differences(self) -> dict[str, Estimates]:
        """Of each other algorithm from the first."""
        first, *others = self.algorithms
        return {name: {k: self._difference(name, first, k) for k in self.keys} for name in others}

    @cached_property
    def elements(self) -> dict[str, dict[str, list[str]]]:
        """The ids that set each algorithm's extremes, by JSON key. That of most seeds is first."""

        def by_frequency(name: str, key: str) -> list[str]:
            ids = Counter(lane.elements[key] for lane in self.lanes(name) if key in lane.elements)
            return [element for element, _ in ids.most_common()]

        keys = self.problem.elements
        return {name: {key: by_frequency(name, key) for key in keys} for name in self.algorithms}

    @cached_property
    def variants(self) -> dict[Variant, Estimates]:
        return {v: self._means(self.lanes(v.algorithm, v)) for v in self.plan.variants}

    @property
    def sweep(self) -> dict[Variant, Estimates]:
        return {v: means for v, means in self.variants.items() if v.movable is None}

    @property
    def shortlists(self) -> dict[Variant, Estimates]:
        return {v: means for v, means in self.variants.items() if v.movable is not None}

    @cached_property
    def switches(self) -> dict[str, list[SwitchWork]]:
        """For each algorithm that moved any, the most useful first."""
        names: dict[str, str] = {}
        for job in self.plan.jobs_of(None):
            names |= self.outcomes[job].findings.switch_names
        work = {name: _switch_work(self.lanes(name), names) for name in self.algorithms}
        return {name: switches for name, switches in work.items() if switches}

    @property
    def leader(self) -> str | None:
        """The algorithm that saved most by switching, of those that collapse least. It has
        hindsight only if no other switched."""
        return max(
            self.switches,
            key=lambda name: (
                not self.algorithms[name].hindsight,
                -(self.means[name]["failed_rounds"].mean or 0),
                self.means[name][SAVED].mean or 0,
            ),
            default=None,
        )

    @cached_property
    def notes(self) -> list[str]:
        outcomes = (self.outcomes[job] for job in self.plan.jobs_of(None))
        return [*self.cautions, *dict.fromkeys(note for o in outcomes for note in o.notes)]

    def lanes(self, algorithm: str, variant: Variant | None = None) -> list[LaneResult]:
        """One for each seed."""
        return [self.outcomes[job].findings.lanes[algorithm] for job in self.plan.jobs_of(variant)]

    def shortlist(self, algorithm: str, count: int) -> Variant:
        return Variant(algorithm, movable=tuple(s.id for s in self.switches[algorithm][:count]))

    def share_kept(self, shortlist: Variant) -> float | None:
        """Of what its algorithm saves in the study itself, if that is a saving over the same
        rounds."""
        pairs = zip(*(self.lanes(shortlist.algorithm, v) for v in (None, shortlist)), strict=True)
        if any(len({one.rounds_left_out.get(SAVING_LEFT_OUT) for one in p}) > 1 for p in pairs):
            return None
        whole = self.means[shortlist.algorithm][SAVED].mean
        kept = self.variants[shortlist][SAVED].mean
        return None if whole is None or kept is None or whole <= 0 else kept / whole

    def share_saved(self, algorithm: str) -> float | None:
        """Of the energy that the normal state loses in the rounds that count."""
        lanes = self.lanes(algorithm)
        normal_kwh = sum(lane.baseline_loss_kwh or 0 for lane in lanes)
        saved_kwh = sum(lane.figures[SAVED] or 0 for lane in lanes)
        return saved_kwh / normal_kwh if normal_kwh > 0 else None

    def _means(self, lanes: list[LaneResult]) -> Estimates:
        means = {key: estimate(_values(lanes, key)) for key in self.keys}
        for key, count in self.problem.left_out.items():
            if key in means:
                means[key] = replace(means[key], rounds_left_out=means[count].mean or 0.0)
        return means

    def _difference(self, name: str, reference: str, key: str) -> Estimate:
        """A seed in which the two totals cover different rounds gives none."""
        count, references = self.problem.left_out.get(key, ""), self.lanes(reference)
        values = []
        for pair in zip(self.lanes(name), references, strict=True):
            covered = {one.rounds_left_out[count] for one in pair if count in one.rounds_left_out}
            values.append(pair[0].figures[key] if len(covered) < 2 else None)
        left_out = max(self.means[one][key].rounds_left_out for one in (name, reference))
        return replace(paired(values, _values(references, key)), rounds_left_out=left_out)

    @cached_property
    def cautions(self) -> list[str]:
        """What would mislead a reader who had only the figures."""
        scenario, cautions = self.plan.scenario, [*self.first.warnings]
        loads = {self.outcomes[job].findings.summed_load_kw for job in self.plan.jobs_of(None)}
        if self.plan.seeds == 1:
            cautions.append("One seed gives no interval.")
        elif len(loads) == 1 and None not in loads:
            cautions.append(
                "Every seed has the same loads, so the intervals show only the algorithms' own "
                "chance. Add noise to see how much the figures depend on the loads."
            )
        if any(event.live_only for event in scenario.events):
            cautions.append(
                f"Only {scenario.lanes[0]} takes the scenario's changes of algorithm and switching "
                "by hand, so it is not compared on equal terms."
            )
        means = {name: {k: one.mean for k, one in own.items()} for name, own in self.means.items()}
        cautions += cautions_of(self.problem, means)
        tables = (*self.means.values(), *self.differences.values())
        if any(one.seeds and one.seeds_left_out for own in tables for one in own.values()):
            cautions.append(f"{LEAVES_OUT} A mean leaves out the seeds that gave it no value.")
        if any(one.rounds_left_out for own in self.variants.values() for one in own.values()):
            cautions.append(f"{LEAVES_OUT} Some switch costs or shortlists leave rounds out.")
        if names := [name for name, line in self.algorithms.items() if line.hindsight]:
            cautions.append(f"Uses hindsight, which no real controller has: {', '.join(names)}.")
        return cautions


def compare(
    plan: Plan, workers: Workers, progress: Progress, earlier: Comparison | None = None
) -> Comparison:
    """Jobs that an `earlier` comparison of the same study has done are not run again."""
    scenario = portable(plan.scenario)
    outcomes: dict[CompareJob, JobResult] = {}
    if earlier is not None and portable(earlier.plan.scenario) == scenario:
        outcomes |= earlier.outcomes
    if jobs := [job for job in plan.jobs if job not in outcomes]:
        outcomes |= zip(jobs, workers(scenario, jobs, progress), strict=True)
    return Comparison(plan, outcomes)


def _values(lanes: list[LaneResult], key: str) -> list[float | None]:
    return [lane.figures[key] for lane in lanes]


def _switch_work(lanes: list[LaneResult], names: Mapping[str, str]) -> list[SwitchWork]:
    """Ranked a pair at a time, since a switch saves nothing without the one it swaps with."""
    pair_kwh: dict[tuple[str, str], float] = {}
    credits_kwh: list[dict[str, float]] = [{} for _ in lanes]
    operations: Counter[str] = Counter()
    for lane, credit_kwh in zip(lanes, credits_kwh, strict=True):
        operations.update(lane.operations)
        for pair, kwh in lane.saved_kwh.items():
            pair_kwh[pair] = pair_kwh.get(pair, 0.0) + lane.standing_kwh[pair]
            for switch in pair:
                credit_kwh[switch] = credit_kwh.get(switch, 0.0) + kwh / 2
    left_out = estimate(lane.figures.get(SAVING_LEFT_OUT) for lane in lanes).mean
    pairs = sorted(pair_kwh, key=lambda pair: -pair_kwh[pair])
    ranked = (*(s for pair in pairs for s in pair), *(s for s, _ in operations.most_common()))
    return [
        SwitchWork(
            switch,
            names[switch],
            replace(
                estimate(kwh.get(switch, 0.0) if pairs else None for kwh in credits_kwh),
                rounds_left_out=left_out or 0.0,
            ),
            estimate(lane.operations[switch] for lane in lanes),
        )
        for switch in dict.fromkeys(ranked)
    ]
