"""Flows solved before they are asked for, since many of one state take little longer than a few."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.grid.flow.result import Flow, Solver

# Past these, the rows no longer fit the processor's cache, and nothing more is gained.
_MOST_ROWS, _MOST_VALUES = 48, 6500
_FEWEST_ROWS = 6
"""Fewer are as quick one by one."""


@runtime_checkable
class RowSolver(Protocol):
    def solve_rows(self, closed: Mask, demand_kva: Complexes) -> Sequence[Flow | None]:
        """For each row, what `solve` gives to the last bit, or None to leave that row to it."""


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
        self._row_of: dict[int, int] = {}
        """By the identity of each of those demands."""
        self._streaks: dict[bytes, tuple[int, int]] = {}
        """For each state, the first and the last row of its latest streak."""
        self._flows: dict[tuple[bytes, int], Flow | None] = {}

    def expect(self, demands_kva: Sequence[Complexes]) -> None:
        """These follow the ones expected before. Their arrays must never change."""
        passed = len(self._demands)
        self._streaks = {
            state: (first - passed, -1)
            for state, (first, last) in self._streaks.items()
            if last == passed - 1
        }
        self._demands, self._flows = demands_kva, {}
        self._row_of = {id(demand): row for row, demand in enumerate(demands_kva)}

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        row = self._row_of.get(id(demand_kva))
        if row is None or self._row_solver is None:
            return self._solver.solve(closed, demand_kva)
        state = closed.tobytes()
        first, last = self._streaks.get(state, (row, row))
        first = first if last + 1 >= row >= first else row
        self._streaks[state] = first, row
        # A state is reckoned to last as long again as it has so far.
        if row - first >= _FEWEST_ROWS and (state, row) not in self._flows:
            coming = self._demands[row : 2 * row - first]
            if len(coming) >= _FEWEST_ROWS:
                flows = self._row_solver.solve_rows(closed, np.array(coming))
                self._flows.update(((state, at), flow) for at, flow in enumerate(flows, row))
        return self._flows.get((state, row)) or self._solver.solve(closed, demand_kva)
