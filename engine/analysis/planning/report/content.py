"""All that the one-page report says, and the studies behind it."""

from dataclasses import dataclass

from tieline.engine.analysis.planning.answers import OpenPoints, Outages, priced
from tieline.engine.analysis.planning.jobs import Workers, part_of
from tieline.engine.analysis.planning.period import Period, left_out
from tieline.engine.analysis.planning.studies import (
    before_edits,
    edits_of,
    plan_open_points,
    plan_outages,
    unheard,
    with_only,
)
from tieline.engine.core.contract.problem import Progress
from tieline.engine.grid.network import Network
from tieline.engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class EditWorth:
    """With the open points at their best both before and after."""

    edit: str
    cost: float | None
    saves_kwh_per_year: float | None
    saving_per_year: float | None
    violation_rounds_before: int
    violation_rounds: int

    @property
    def payback_years(self) -> float | None:
        """None with no cost or no price, or if it never pays back."""
        if self.cost is None or self.saving_per_year is None or self.saving_per_year <= 0:
            return None
        return self.cost / self.saving_per_year


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    network: Network
    edited_lines: tuple[str, ...]
    energy_price: float | None
    open_points: OpenPoints
    outages: Outages
    open_points_before: OpenPoints | None = None
    """Without the edits, if there are any."""
    outages_before: Outages | None = None
    edits: tuple[EditWorth, ...] = ()
    left_out: tuple[str, ...] = ()
    """What the study has that planning does not take."""


def make_report(
    scenario: Scenario,
    energy_price: float | None = None,
    workers: Workers | None = None,
    progress: Progress = unheard,
    open_points: OpenPoints | None = None,
) -> Report:
    """`open_points` is that study, if it is already in hand and up to date."""
    edits = edits_of(scenario)
    count = 3 + (2 + len(edits) * (len(edits) > 1)) * bool(edits)
    parts = (part_of(progress, number, count) for number in range(2, count))
    open_points = open_points or plan_open_points(scenario, workers, part_of(progress, 0, count, 2))
    outages = plan_outages(scenario, None, workers, next(parts))
    before = outages_before = None
    worths = []
    if edits:
        before = plan_open_points(before_edits(scenario), workers, next(parts), alternatives=False)
        outages_before = plan_outages(before_edits(scenario), outages.round, workers, next(parts))
        for edit in edits if len(edits) > 1 else ():
            alone = plan_open_points(with_only(scenario, edit), workers, next(parts), False)
            worths.append(_worth(edit.label(), edit.cost, before, alone, energy_price))
        costs = [edit.cost for edit in edits if edit.cost is not None]
        cost = sum(costs) if len(costs) == len(edits) else None
        name = edits[0].label() if len(edits) == 1 else "All the edits together"
        worths.append(_worth(name, cost, before, open_points, energy_price))
    network = Period(scenario).network
    return Report(
        title=f"Planning report: {network.name}",
        network=network,
        edited_lines=tuple(edit.line for edit in edits),
        energy_price=energy_price,
        open_points=open_points,
        outages=outages,
        open_points_before=before,
        outages_before=outages_before,
        edits=tuple(worths),
        left_out=tuple(left_out(scenario)),
    )


def _worth(
    name: str, cost: float | None, before: OpenPoints, after: OpenPoints, price: float | None
) -> EditWorth:
    yearly_kwh = after.basis.in_a_year(after.best.saves_kwh(before.best))
    violations = before.best.violation_rounds, after.best.violation_rounds
    return EditWorth(name, cost, yearly_kwh, priced(yearly_kwh, price), *violations)
