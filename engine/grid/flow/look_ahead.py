"""Flows solved before they are asked for, since many of one state take little longer than a few."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.grid.flow.result import Flow, Solver

# Past these, the rows no longer fit the processor's cache, and nothing more is gained.
_MOST_ROWS, _MOST_VALUES = 48, 6500
_FEWEST_ROWS = 4
"""Fewer are as quick one by one."""


@runtime_checkable
class RowSolver(Protocol):
    def solve_rows(self, closed: Mask, demand_kva: Complexes) -> Sequence[Flow | None]:
        """For each row, what `solve` gives to the last bit, or None to leave that row to it."""


@dataclass(slots=True)
class _Streak:
    """The numbers of the demands on which a state has lately been asked for, and its flows."""

    first: int
    last: int
    flows: dict[int, Flow | None] = field(default_factory=dict)


class LookAhead(Shared):
    """A solver that is told which demands come next. A state that has been asked for on several in
    a row is then solved on the following ones too. That changes no result, only its cost."""

    def __init__(self, solver: Solver, bus_count: int) -> None:
        self._solver = solver
        self._row_solver = solver if isinstance(solver, RowSolver) else None
        rows = min(_MOST_ROWS, _MOST_VALUES // bus_count)
        self.reach = rows if self._row_solver and rows >= _FEWEST_ROWS else 1
        """How many demands it is worth being told of at a time."""
        self._demands: Sequence[Complexes] = ()
        self._number_of: dict[int, int] = {}
        """By the identity of each of those demands. No number is used twice."""
        self._streaks: dict[bytes, _Streak] = {}
        self._passed = 0
        """How many demands came before them."""

    def expect(self, demands_kva: Sequence[Complexes]) -> None:
        """These follow the ones expected before. Their arrays must never change."""
        self._passed = passed = self._passed + len(self._demands)
        self._streaks = {state: s for state, s in self._streaks.items() if s.last + 1 == passed}
        self._demands = demands_kva
        self._number_of = {id(demand): at for at, demand in enumerate(demands_kva, passed)}

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        number = self._number_of.get(id(demand_kva))
        if number is None or self._row_solver is None:
            return self._solver.solve(closed, demand_kva)
        state = closed.tobytes()
        streak = self._streaks.get(state) or self._streaks.setdefault(
            state, _Streak(number, number)
        )
        if number != streak.last + 1 and number != streak.last:
            streak.first = number
        streak.last = number
        if number not in streak.flows and (length := number - streak.first) >= _FEWEST_ROWS:
            # A state is reckoned to last as long again as it has so far.
            row = number - self._passed
            if len(coming := self._demands[row : row + length]) >= _FEWEST_ROWS:
                flows = self._row_solver.solve_rows(closed, np.array(coming))
                streak.flows = dict(enumerate(flows, number))
        return streak.flows.get(number) or self._solver.solve(closed, demand_kva)
