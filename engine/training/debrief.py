"""An operator's run beside doing nothing, OSGA and exchange, on the same disturbances."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError
from tieline.engine.core.problem import Progress
from tieline.engine.problems.reconfiguration.rounds import NetworkRow
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.simulation.session import Session
from tieline.engine.training.goal import Check, checks, supplies_all
from tieline.engine.training.rules import broken_rules, disturbances, hints_taken
from tieline.engine.training.score import Record, least_loss_kw, round_points, score


@dataclass(frozen=True, kw_only=True, eq=False)
class Performance:
    name: str
    frame: NetworkFrame
    """Of the last round."""
    points: Floats
    """For each round."""
    restore_minutes: float | None
    """The longest wait of customers who could have been supplied. None if some still wait."""
    hints: int

    @property
    def totals(self) -> NetworkRow:
        return self.frame.live.row

    @property
    def score(self) -> float:
        return score(self.points, self.totals.unsafe_actions, self.hints)


@dataclass(frozen=True, eq=False)
class Debrief:
    trainee: Performance
    references: dict[str, Performance]
    """By algorithm."""
    checks: tuple[Check, ...]
    """The trainee's. Empty unless the study is a drill."""
    broken_rules: tuple[str, ...]

    @property
    def performances(self) -> tuple[Performance, ...]:
        return (self.trainee, *self.references.values())

    @property
    def passed(self) -> bool | None:
        """None for a study that is no drill."""
        if self.trainee.frame.scenario.drill is None and not self.broken_rules:
            return None
        return all(check.is_met for check in self.checks) and not self.broken_rules


def debrief(
    scenario: Scenario,
    last_round: int | None = None,
    progress: Progress | None = None,
    original: Scenario | None = None,
) -> Debrief:
    """Four runs, each in a session of its own. A drill is always judged to its end, and is
    checked against the `original` if that is given."""
    rivals = problem_named(scenario.problem).rivals
    if not rivals:
        raise InputError(f"a debrief is of a network study, and this is {scenario.problem}.")
    own = replace(scenario, algorithm=scenario.lanes[0], compare=(), alongside=())
    is_drill = own.drill is not None
    events = disturbances(own)
    studies = {"Trainee" if is_drill else "This run": own}
    studies |= {name: replace(own, algorithm=key, events=events) for key, name in rivals.items()}

    runs = {}
    for done, (name, study) in enumerate(studies.items()):
        part = _part_of(progress, done, len(studies))
        runs[name] = _run(study, None if is_drill else last_round, part)
    least_kw = least_loss_kw([runs[name][1] for name in rivals.values()])
    trainee, *others = (_performance(name, *run, least_kw) for name, run in runs.items())
    return Debrief(
        trainee,
        dict(zip(rivals, others, strict=True)),
        () if own.drill is None else checks(own.drill.criteria, trainee.frame),
        tuple(broken_rules(trainee.frame, original)),
    )


def _part_of(progress: Progress | None, done: int, parts: int) -> Progress:
    return lambda share: progress((done + share) / parts) if progress else None


def _run(
    scenario: Scenario, last_round: int | None, progress: Progress
) -> tuple[NetworkFrame, Record]:
    session = Session(scenario, rewindable=False)
    rounds = min(session.rounds, last_round or session.rounds)
    is_whole, is_radial = np.empty(rounds, dtype=bool), np.empty(rounds, dtype=bool)
    for done in range(rounds):
        session.step()
        frame: NetworkFrame = session.frame()
        loads, live = frame.revealed, frame.live
        is_whole[done] = supplies_all(loads, live)
        is_radial[done] = not any(alarm.kind == "parallel" for alarm in live.alarms)
        progress((done + 1) / rounds)
    return frame, Record(frame.live_track, is_whole, is_radial)


def _performance(name: str, frame: NetworkFrame, record: Record, least_kw: Floats) -> Performance:
    waits = (len(list(run)) for is_whole, run in groupby(record.supplies_all) if not is_whole)
    longest_minutes = max(waits, default=0) * frame.setup.round_s / 60
    return Performance(
        name=name,
        frame=frame,
        points=round_points(record, least_kw),
        restore_minutes=longest_minutes if record.supplies_all[-1] else None,
        hints=len(hints_taken(frame.scenario)),
    )
