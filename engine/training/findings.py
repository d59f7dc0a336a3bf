"""Procedure, marked as findings: sentences, each with its time and what it costs."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tieline.engine.core.contract.events import Hint, Remark, Retried, Undone
from tieline.engine.core.contract.marking import Breach, Conduct
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import counted, listed
from tieline.engine.scenario.drill import Criteria
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.goal import customer_minutes, rounds_past_limits
from tieline.engine.training.rules import clock, conduct_of, rulebook_of, taken_events


class FindingKind(NamedTuple):
    name: str
    points: int = 0
    fails: bool = False


KINDS = {
    "dropped-healthy": FindingKind("Put healthy customers off", 20, fails=True),
    "energised-permit": FindingKind("Energised a zone under a permit", 20, fails=True),
    "long-parallel": FindingKind("Left a parallel standing", 20, fails=True),
    "closed-onto-fault": FindingKind("Closed onto a fault", 20, fails=True),
    "overload-trip": FindingKind("Let an overload trip", 10),
    "not-normal": FindingKind("Did not return to normal", 10),
    "early": FindingKind("Switched before the fault", 10),
    "untagged": FindingKind("Left an isolation untagged or unlocked", 5),
    "hint": FindingKind("Took a hint", 3),
    "needless": FindingKind("Made needless operations", 2),  # for each operation
    "past-limit": FindingKind("Ran past a limit", 2),  # for each round
    "trial-reclose": FindingKind("Made a trial reclose that the drill allows"),
    "unforeseeable": FindingKind("Met a fault that the desk could not know of"),
    "undone": FindingKind("Took something back"),
    "retried": FindingKind("Started again"),
}
MOST_POINTS_A_FINDING = 20
_PAPERWORK = ("lock", "unlock", "tag", "untag")
_SHORTEST_PARALLEL_ROUNDS = 2
_OPERATIONS_FOR_A_BETTER_RESULT = 4


@dataclass(frozen=True)
class Finding:
    kind: str
    round: int
    text: str
    points: int
    """What it costs."""
    fails: bool


@dataclass(frozen=True, eq=False)
class Reviewed:
    """A run, with how it was conducted."""

    frame: AnyFrame
    conduct: Conduct

    @classmethod
    def of(cls, frame: AnyFrame) -> "Reviewed":
        return cls(frame, conduct_of(frame))

    @property
    def customer_minutes(self) -> float:
        return customer_minutes(self.frame, self.conduct)

    @property
    def final_loss_kw(self) -> float:
        """NaN where the loss is low for the wrong reason, or does not exist."""
        is_fair = not self.conduct.is_waiting[-1] and not self.conduct.parallels[-1]
        return float(self.frame.live.row.loss_kw) if is_fair else np.nan


def findings_so_far(run: Reviewed, criteria: Criteria) -> list[Finding]:
    """Those that need no comparison with a solution."""
    breaches = (*_breaches(run.conduct, criteria), *_long_parallels(run, criteria), *_record(run))
    return [_finding(run, breach) for breach in breaches]


def findings(run: Reviewed, criteria: Criteria, solution: Reviewed | None) -> tuple[Finding, ...]:
    """In the order of their times."""
    found = findings_so_far(run, criteria)
    if solution is not None:
        if any(breach.kind == "early" for breach in solution.conduct.breaches):
            found = [finding for finding in found if finding.kind != "early"]
        found += _early(run, solution)
    found += _needless(run, criteria, solution)
    found += _past_limits(run, solution)
    found += _not_normal(run, solution)
    return tuple(sorted(found, key=lambda finding: finding.round))


def _finding(run: Reviewed, breach: Breach, count: int = 1) -> Finding:
    kind, text = KINDS[breach.kind], f"{clock(run.frame, breach.round)}: {breach.text}"
    points = min(MOST_POINTS_A_FINDING, count * kind.points)
    return Finding(
        breach.kind, breach.round, text + "." * (not text.endswith((".", ".”"))), points, kind.fails
    )


def _breaches(conduct: Conduct, criteria: Criteria) -> Iterator[Breach]:
    allowed = criteria.max_unsafe_actions
    for breach in conduct.breaches:
        if breach.kind != "trial-reclose":
            yield breach
        elif (allowed := allowed - 1) >= 0:
            yield breach._replace(text=f"{breach.text}, as a trial that this drill allows")
        else:
            yield breach._replace(kind="closed-onto-fault")


def _long_parallels(run: Reviewed, criteria: Criteria) -> Iterator[Breach]:
    """Where several stand at once, the oldest is taken to be the first broken."""
    frame, conduct = run.frame, run.conduct
    round_minutes = frame.setup.round_s / 60
    usual = max(
        rulebook_of(frame.scenario).parallel_minutes(frame),
        _SHORTEST_PARALLEL_ROUNDS * round_minutes,
    )
    most_minutes = given(criteria.max_parallel_minutes, usual)

    def breach(since: int, ending: str) -> Breach:
        return Breach("long-parallel", since, f"paralleled {conduct.paralleled(since)}, {ending}")

    standing: deque[int] = deque()
    changes = np.diff(conduct.parallels, prepend=0)
    for number in (np.flatnonzero(changes) + 1).tolist():
        standing += [number] * int(changes[number - 1])
        for _ in range(-int(changes[number - 1])):
            since = standing.popleft()
            if (minutes := (number - since) * round_minutes) > most_minutes:
                yield breach(
                    since, f"for {minutes:,g} minutes, where the limit is {most_minutes:,g}"
                )
    for since in dict.fromkeys(standing):
        if frame.round == frame.setup.rounds:
            yield breach(since, "and never broke the parallel")
        elif (frame.round + 1 - since) * round_minutes > most_minutes:
            yield breach(since, f"for over {most_minutes:,g} minutes")


def _record(run: Reviewed) -> Iterator[Breach]:
    for event in run.frame.scenario.events:
        if isinstance(event, Hint) and event.by == "operator":
            yield Breach("hint", event.round, f"asked for help, and was given “{event.text}”")
        elif isinstance(event, Undone | Retried):
            yield Breach(event.kind, event.round, event.text[:1].lower() + event.text[1:])


def _early(run: Reviewed, solution: Reviewed) -> Iterator[Finding]:
    """Acting on a fault before it has happened, which only a second try makes possible."""

    def too_soon(each: Reviewed) -> list[tuple[int, str]]:
        return [
            (event.round, f"“{event.label()}”")
            for event in taken_events(each.frame)
            if event.by == "operator"
            and event.round < solution.conduct.first_answer_round
            and not (isinstance(event, Remark) or event.kind in _PAPERWORK)
        ]

    if (own := too_soon(run)) and not too_soon(solution):
        text = f"acted before anything had happened: {listed((label for _, label in own), 4)}"
        yield _finding(run, Breach("early", own[0][0], text))


def _needless(run: Reviewed, criteria: Criteria, solution: Reviewed | None) -> Iterator[Finding]:
    """Operations beyond the solution's count, or else those that were at once put back."""
    put_back, beyond = _put_back(run), 0
    if solution is not None:
        made, needed = (int(each.conduct.operations.sum()) for each in (run, solution))
        is_better = run.customer_minutes < solution.customer_minutes or (
            criteria.max_final_loss_kw is not None and run.final_loss_kw < solution.final_loss_kw
        )
        beyond = made - needed - _OPERATIONS_FOR_A_BETTER_RESULT * is_better
        put_back = put_back[len(_put_back(solution)) :]
    if beyond > 2 * len(put_back):
        first = int(np.argmax(run.conduct.operations.cumsum() > made - beyond)) + 1
        text = f"made {made:,} operations in all, where the solution needs {needed:,}"
        yield _finding(run, Breach("needless", first, text), beyond)
    elif put_back:
        names = listed(dict.fromkeys(name for _, name in put_back))
        text = f"operated {names}, only to put the switch back"
        yield _finding(run, Breach("needless", put_back[0][0], text), 2 * len(put_back))


def _put_back(run: Reviewed) -> list[tuple[int, str]]:
    rulebook, pairs = rulebook_of(run.frame.scenario), []
    events = [e for e in taken_events(run.frame) if not isinstance(e, Remark)]
    used = None
    for first, second in pairwise(e for e in events if e.round <= run.frame.round):
        is_same = (switch := rulebook.switch_of(first)) and switch == rulebook.switch_of(second)
        is_own = first.by == second.by == "operator"
        if is_same and is_own and first.kind != second.kind and first is not used:
            pairs.append((first.round, first.label().partition(" ")[2]))
            used = second
    return pairs


def _past_limits(run: Reviewed, solution: Reviewed | None) -> Iterator[Finding]:
    rounds = rounds_past_limits(run.frame)
    unavoidable = len(rounds_past_limits(solution.frame)) if solution else 0
    if len(rounds) > unavoidable:
        minutes = len(rounds) * run.frame.setup.round_s / 60
        text = f"ran past a limit, for {minutes:,g} minute{'s' * (minutes != 1)} in all"
        text += f", where the solution has {counted(unavoidable, 'round', 'rounds')}" * bool(
            unavoidable
        )
        yield _finding(run, Breach("past-limit", rounds[0], text), len(rounds) - unavoidable)


def _not_normal(run: Reviewed, solution: Reviewed | None) -> Iterator[Finding]:
    """A fault that still stands keeps some switches abnormal, and the solution shows how many."""
    own, frame = run.conduct, run.frame
    if solution is None:
        needed, is_due = {}, own.was_disturbed and own.is_clear
    else:
        needed = dict(solution.conduct.abnormal)
        is_due = own.was_disturbed or not needed
    if is_due and len(own.abnormal) > len(needed) and frame.round == frame.setup.rounds:
        left = listed(text for name, text in own.abnormal.items() if name not in needed)
        yield _finding(run, Breach("not-normal", frame.round, f"ended off normal, with {left}"))
