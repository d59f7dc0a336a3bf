"""A state judged by AC flow: on a few rounds in full detail, or on many in brief."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.grid.flow.batch import Flows, solve_many
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.control.exchange.states import OVERLOAD_WEIGHT
from tieline.engine.problems.reconfiguration.plant.reading import VOLTAGE_TOLERANCE_PU


@dataclass(frozen=True, eq=False)
class Trial:
    network: Network
    closed: Mask
    loads: Loads
    flows: Flows

    @cached_property
    def loading(self) -> Floats:
        return self.flows.current_a / self.network.branches.rating_a

    @cached_property
    def past_limits(self) -> Floats:
        """For each round: every bus's low limit, then their high ones, then every rating. A value
        over 0 is a violation, and NaN is no limit or no supply."""
        low = self.loads.low_pu - self.flows.lowest_pu - VOLTAGE_TOLERANCE_PU
        high = self.flows.highest_pu - self.loads.high_pu - VOLTAGE_TOLERANCE_PU
        return np.concatenate((low, high, OVERLOAD_WEIGHT * (self.loading - 1)), axis=1)

    @cached_property
    def worst(self) -> Floats:
        """For each round, the furthest past a limit. Infinite with no solution."""
        worst = np.fmax.reduce(self.past_limits, axis=1, initial=-1.0)
        return np.where(np.isnan(self.flows.loss_kw), np.inf, worst)

    @cached_property
    def excess(self) -> float:
        """All violations, summed. Infinite if a round has no solution."""
        return float(np.fmax(self.past_limits, 0).sum() if self.is_solved else np.inf)

    @property
    def is_solved(self) -> bool:
        return not np.isnan(self.flows.loss_kw).any()

    def limit_named(self, column: int) -> str:
        """Of a column of `past_limits`."""
        buses, branches = self.network.buses, self.network.branches
        if column < 2 * len(buses):
            side = "low" if column < len(buses) else "high"
            return f"{side} voltage at bus {buses.ids[column % len(buses)]}"
        branch = column - 2 * len(buses)
        return f"rating of {branches.kinds[branch]} {branches.ids[branch]}"


def tried(period: Period, closed: Mask, loads: Loads) -> Trial:
    return Trial(period.network, closed, loads, solve_many(period.solver, closed, loads.demand_kva))


@dataclass(frozen=True, eq=False)
class Survey:
    """One value for each round."""

    closed: Mask
    rounds: Ints
    loss_kw: Floats
    worst: Floats
    lowest_pu: Floats
    highest_pu: Floats
    loading: Floats

    @classmethod
    def of(cls, trial: Trial) -> "Survey":
        flows = trial.flows
        lowest = np.fmin.reduce(flows.lowest_pu, axis=1)
        highest, loading = (np.fmax.reduce(v, axis=1) for v in (flows.highest_pu, trial.loading))
        columns = (trial.loads.rounds, flows.loss_kw, trial.worst, lowest, highest, loading)
        return cls(trial.closed, *columns)

    @classmethod
    def joined(cls, parts: Sequence["Survey"]) -> "Survey":
        """It is named for the state of the first."""
        _, *columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(parts[0].closed, *map(np.concatenate, columns))

    @property
    def failed_rounds(self) -> int:
        return int(np.isnan(self.loss_kw).sum())

    @property
    def violation_rounds(self) -> int:
        """As in a run, a round with no solution is one of them."""
        return int((self.worst > 0).sum())

    def rank(self) -> tuple[int, int, float]:
        return self.failed_rounds, self.violation_rounds, float(np.nansum(self.loss_kw))

    def during(self, rounds: Ints) -> "Survey":
        closed, *columns = vars(self).values()
        rows = np.searchsorted(self.rounds, rounds)
        return Survey(closed, *(column[rows] for column in columns))


def surveyed(
    period: Period, closed: Mask, blocks: Iterable[Loads], tick: Callable[[], None]
) -> Survey:
    """`tick` is called after each block, and may raise to stop the work."""
    parts = []
    for loads in blocks:
        parts.append(Survey.of(tried(period, closed, loads)))
        tick()
    return Survey.joined(parts)
