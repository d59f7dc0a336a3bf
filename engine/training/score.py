"""One run's mark: procedure first, and then the result beside the best that is known."""

from dataclasses import dataclass
from itertools import groupby
from math import isnan

from tieline.engine.scenario.drill import Criteria
from tieline.engine.training.findings import Finding, Reviewed, findings
from tieline.engine.training.goal import Check, checks

RESULT_POINTS = 40
LEAST_PASS = 50
FAILED_SHARE = 0.4

FORMULA = (
    "The score starts at 100, and each finding costs the points shown beside it.",
    f"Customer-minutes cost {RESULT_POINTS} × (1 − the standard's ÷ yours). Twice the standard's "
    f"costs {RESULT_POINTS // 2} points, and matching or beating it costs none.",
    "Only in a drill about losses, the loss at the end is marked in the same way.",
    f"A pass scores at least {LEAST_PASS}. A run that does not pass keeps "
    f"{100 * FAILED_SHARE:g} % of its points, so it never outranks a pass.",
    "An attempt that does what is not a trainee's to do scores 0.",
)


@dataclass(frozen=True, eq=False)
class Standard:
    """What results are measured against: the author's solution, or else the best rival."""

    name: str
    run: Reviewed
    is_solution: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Mark:
    name: str
    run: Reviewed
    standard: Standard
    checks: tuple[Check, ...]
    """Empty unless the study is a drill."""
    findings: tuple[Finding, ...]
    counts_losses: bool
    broken_rules: tuple[str, ...] = ()
    is_void: bool = False
    """Whether it did what is not a trainee's to do, which makes its figures meaningless."""

    @property
    def passed(self) -> bool | None:
        """None for a study that is no drill."""
        if self.run.frame.scenario.drill is None:
            return None
        is_met = all(check.is_met for check in self.checks)
        return is_met and not self.broken_rules and not any(f.fails for f in self.findings)

    @property
    def supply_points_lost(self) -> float:
        own, best = (
            run.customer_minutes - run.conduct.excused_customer_minutes
            for run in (self.run, self.standard.run)
        )
        return _shortfall(own, best)

    @property
    def loss_points_lost(self) -> float:
        if not self.counts_losses or isnan(best_kw := self.standard.run.final_loss_kw):
            return 0.0
        own_kw = self.run.final_loss_kw
        return RESULT_POINTS if isnan(own_kw) else _shortfall(own_kw, best_kw)

    @property
    def points_left(self) -> float:
        lost = self.supply_points_lost + self.loss_points_lost
        return max(0.0, 100 - lost - sum(finding.points for finding in self.findings))

    @property
    def score(self) -> float:
        if self.passed is False:
            return 0.0 if self.is_void else FAILED_SHARE * self.points_left
        return max(self.points_left, LEAST_PASS) if self.passed else self.points_left

    @property
    def restore_minutes(self) -> float | None:
        """The longest wait of customers who could have been supplied. None if some still wait."""
        is_waiting = self.run.conduct.is_waiting
        waits = (len(list(rounds)) for waits, rounds in groupby(is_waiting) if waits)
        longest = float(max(waits, default=0) * self.run.frame.setup.round_s / 60)
        return None if is_waiting[-1] else longest

    def count(self, kind: str) -> int:
        return sum(finding.kind == kind for finding in self.findings)


def mark_of(name: str, run: Reviewed, standard: Standard) -> Mark:
    drill = run.frame.scenario.drill
    criteria = Criteria() if drill is None else drill.criteria
    return Mark(
        name=name,
        run=run,
        standard=standard,
        checks=() if drill is None else checks(criteria, run.frame, run.conduct),
        findings=findings(run, criteria, standard.run if standard.is_solution else None),
        counts_losses=criteria.max_final_loss_kw is not None,
    )


def _shortfall(own: float, best: float) -> float:
    return RESULT_POINTS * (1 - max(0.0, best) / own) if own > max(0.0, best) else 0.0
