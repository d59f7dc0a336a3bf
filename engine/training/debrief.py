"""Marking an attempt, and setting it beside the solution, doing nothing and the controllers."""

from dataclasses import dataclass, replace
from math import inf, isnan

from tieline.engine.core.contract.events import BY_HAND
from tieline.engine.core.contract.problem import Progress
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.session import Session
from tieline.engine.training.findings import Reviewed
from tieline.engine.training.rules import (
    broken_rules,
    disturbances,
    on_terms_of,
    rulebook_of,
    solution_of,
    solved,
)
from tieline.engine.training.score import Mark, Standard, mark_of

SOLUTION = "solution"


@dataclass(frozen=True, eq=False)
class Debrief:
    trainee: Mark
    references: dict[str, Mark]
    """By algorithm, after the author's solution if it is the standard."""
    at_last_fault: AnyFrame | None = None
    """The round of the last fault, where faults were hidden from the trainee."""

    @property
    def marks(self) -> tuple[Mark, ...]:
        return (self.trainee, *self.references.values())


class Marker:
    """Marks attempts at one drill. The runs that they are measured against are made once for
    each set of zones in which its faults are drawn."""

    def __init__(self, master: Scenario, last_round: int | None = None) -> None:
        """A drill is always judged to its end."""
        rulebook_of(master)
        self._master = replace(master, compare=(), alongside=(), pinned=(), cues=(), window=None)
        self._last_round = last_round if master.drill is None else None
        self._rivals = problem_named(master.problem).rivals
        self._references: dict[object, Reviewed] = {}
        self._progress: Progress | None = None

    def mark(self, attempt: Scenario, progress: Progress | None = None) -> Mark:
        self._progress = progress
        own, changed = on_terms_of(self._master, attempt)
        run = self._run(own)
        forbidden = tuple(broken_rules(run.frame))
        altered = f"This is not the drill as it was handed out. It differs in {', '.join(changed)}."
        return replace(
            mark_of("Trainee" if own.drill else "This run", run, self._standard(run)),
            broken_rules=(*[altered] * bool(changed), *forbidden),
            is_void=bool(forbidden),
        )

    def debrief(self, attempt: Scenario, progress: Progress | None = None) -> Debrief:
        parts = 1 + len(self._rivals)
        trainee = self.mark(attempt, part_of(progress, 0, parts))
        standard, references = trainee.standard, {}
        if standard.is_solution:
            references[SOLUTION] = mark_of("Solution", standard.run, standard)
        for done, (key, name) in enumerate(self._rivals.items(), 1):
            self._progress = part_of(progress, done, parts)
            references[key] = mark_of(name, self._reference(key, trainee.run), standard)
        own, faults = trainee.run.frame.scenario, trainee.run.conduct.faults
        if not faults or not rulebook_of(own).hides_truth:
            return Debrief(trainee, references)
        session = Session(own, rewindable=False)
        session.seek(faults[-1][0])
        return Debrief(trainee, references, session.frame())

    def _standard(self, run: Reviewed) -> Standard:
        """A solution that fails, as it may on another draw of the faults, is no standard."""
        if solution_of(self._master):
            authored = Standard("the author's solution", self._reference(SOLUTION, run), True)
            if mark_of(SOLUTION, authored.run, authored).passed:
                return authored
        rivals = [
            Standard(name, self._reference(k, run), False) for k, name in self._rivals.items()
        ]
        return min(rivals, key=_rank)

    def _reference(self, key: str, run: Reviewed) -> Reviewed:
        known = (key, run.conduct.task)
        if known not in self._references:
            own = run.frame.scenario
            rival = BY_HAND if key == SOLUTION else key
            study = replace(own, algorithm=rival, events=disturbances(own))
            self._references[known] = self._run(solved(study) if key == SOLUTION else study)
        return self._references[known]

    def _run(self, scenario: Scenario) -> Reviewed:
        session = Session(scenario, rewindable=False)
        session.seek(self._last_round or session.rounds, self._progress)
        return Reviewed.of(session.frame())


def debrief(
    scenario: Scenario,
    last_round: int | None = None,
    progress: Progress | None = None,
    original: Scenario | None = None,
) -> Debrief:
    """On the terms of the `original`, which is the drill as handed out, if that is given."""
    return Marker(original or scenario, last_round).debrief(scenario, progress)


def part_of(progress: Progress | None, done: int, parts: int) -> Progress:
    return lambda share: progress((done + share) / parts) if progress else None


def _rank(standard: Standard) -> tuple[float, float]:
    loss_kw = standard.run.final_loss_kw
    return standard.run.customer_minutes, inf if isnan(loss_kw) else loss_kw
