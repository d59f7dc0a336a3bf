"""One state's flows under many demands, by whichever way the back end has."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.grid.flow.result import Flow, Solver

# Below this, describing a batch to the library takes longer than the flows.
_FEWEST_FOR_A_BATCH = 12


@dataclass(frozen=True, eq=False)
class Flows:
    """A row for each demand. One with no solution is NaN throughout, and so is a dead bus.

    A state that leaves a live bus without a loaded phase counts as having none.
    """

    lowest_pu: Floats
    """Each bus's voltage, on its lowest phase."""
    highest_pu: Floats
    """The same array, where the phases are alike."""
    current_a: Floats
    loss_kw: Floats


@runtime_checkable
class BatchSolver(Protocol):
    def solve_batch(self, closed: Mask, demand_kva: Complexes) -> Flows:
        """It may give up on a row that `solve` would manage."""


def solve_many(solver: Solver, closed: Mask, demand_kva: Complexes) -> Flows:
    """`demand_kva` has a row for each flow."""
    if len(demand_kva) < _FEWEST_FOR_A_BATCH or not isinstance(solver, BatchSolver):
        singles = [solver.solve(closed, row) for row in demand_kva]
        return stacked(singles, demand_kva.shape[1], len(closed))
    flows = solver.solve_batch(closed, demand_kva)
    for row in np.isnan(flows.loss_kw).nonzero()[0].tolist():
        again = solve_many(solver, closed, demand_kva[row : row + 1])
        for column, own in zip(vars(flows).values(), vars(again).values(), strict=True):
            column[row] = own[0]
    return flows


def stacked(flows: Sequence[Flow | None], bus_count: int, branch_count: int) -> Flows:
    voltage_pu = np.full((len(flows), bus_count), np.nan)
    current_a, loss_kw = np.full((len(flows), branch_count), np.nan), np.full(len(flows), np.nan)
    is_unbalanced = any(flow is not None and flow.phases is not None for flow in flows)
    highest_pu = voltage_pu.copy() if is_unbalanced else voltage_pu
    for row, flow in enumerate(flows):
        if flow is not None and not flow.is_part_fed:
            voltage_pu[row], highest_pu[row] = flow.lowest_pu, flow.highest_pu
            current_a[row], loss_kw[row] = flow.current_a, flow.loss_kw
    return Flows(voltage_pu, highest_pu, current_a, loss_kw)
