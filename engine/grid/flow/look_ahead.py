"""Flows solved before they are asked for, since many of one state take little longer than a few."""

from collections import defaultdict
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
class _State:
    """What is known of one state. Demands are numbered in the order that they come."""

    first: int = 0
    last: int = -2
    """It has been asked for on every demand from the first to this one."""
    foreseen: set[int] = field(default_factory=set)
    flows: dict[int, Flow | None] = field(default_factory=dict)


class LookAhead(Shared):
    """A solver that is told which demands come next. When it is asked for a state, it also solves
    that state on those of them for which it is likely to be asked. That changes no result."""

    def __init__(self, solver: Solver, bus_count: int) -> None:
        self._solver = solver
        self._row_solver = solver if isinstance(solver, RowSolver) else None
        rows = min(_MOST_ROWS, _MOST_VALUES // bus_count)
        self.reach = rows if self._row_solver and rows >= _FEWEST_ROWS else 1
        """How many demands it is worth being told of at a time."""
        self._demands: dict[int, Complexes] = {}
        self._number_of: dict[int, int] = {}
        """By the identity of each of those demands."""
        self._end = 0
        """The number after theirs. None is used twice."""
        self._states: defaultdict[bytes, _State] = defaultdict(_State)
        self._last_come_true = -2

    def expect(self, demands_kva: Sequence[Complexes]) -> None:
        """These follow the ones expected before. Their arrays must never change."""
        lasting = {key: s for key, s in self._states.items() if s.last + 1 == self._end}
        self._states.clear()
        self._states.update((key, _State(s.first, s.last)) for key, s in lasting.items())
        self._demands = dict(enumerate(demands_kva, self._end))
        self._number_of = {id(demand): number for number, demand in self._demands.items()}
        self._end += len(demands_kva)

    def foresee(self, closed: Mask, *numbers: int) -> None:
        """This state may be asked for on these demands."""
        self._states[closed.tobytes()].foreseen.update(numbers)

    def solved_after(self, closed: Mask, demand_kva: Complexes) -> dict[int, Flow]:
        """The flows that it already has on later demands, by their numbers."""
        now, state = self._number_of.get(id(demand_kva)), self._states.get(closed.tobytes())
        if now is None or state is None:
            return {}
        return {number: flow for number, flow in state.flows.items() if number > now and flow}

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        now = self._number_of.get(id(demand_kva))
        if now is None or self._row_solver is None:
            return self._solver.solve(closed, demand_kva)
        state = self._states[closed.tobytes()]
        if not state.last <= now <= state.last + 1:
            state.first = now
        state.last = now
        if now not in state.flows and len(likely := self._likely(state, now)) >= _FEWEST_ROWS:
            rows = np.array([self._demands[number] for number in likely])
            state.flows = dict(zip(likely, self._row_solver.solve_rows(closed, rows), strict=True))
        if now in state.foreseen:
            self._last_come_true = now
        return state.flows.get(now) or self._solver.solve(closed, demand_kva)

    def _likely(self, state: _State, now: int) -> list[int]:
        """As foreseen, while that keeps coming true. Otherwise a state is reckoned to last as long
        again as it has so far."""
        if now in state.foreseen and self._last_come_true >= now - 2:
            return sorted(number for number in state.foreseen if now <= number < self._end)
        return list(range(now, min(2 * now - state.first, self._end)))
