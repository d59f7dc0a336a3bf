"""One state's flows under many demands, by whichever way the back end has."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.grid.flow.result import Solver

# Below this, describing a batch to the library takes longer than the flows.
_FEWEST_FOR_A_BATCH = 12


@dataclass(frozen=True, eq=False)
class Flows:
    """A row for each demand. One with no solution is NaN throughout, and so is a dead bus."""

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
    rows = len(demand_kva)
    if rows >= _FEWEST_FOR_A_BATCH and isinstance(solver, BatchSolver):
        flows = solver.solve_batch(closed, demand_kva)
    else:
        voltage_pu, current_a = np.empty(demand_kva.shape), np.empty((rows, len(closed)))
        flows = Flows(voltage_pu, voltage_pu, current_a, np.full(rows, np.nan))
    for row in np.isnan(flows.loss_kw).nonzero()[0].tolist():
        if flow := solver.solve(closed, demand_kva[row]):
            flows.lowest_pu[row], flows.current_a[row] = flow.voltage_pu, flow.current_a
            flows.loss_kw[row] = flow.loss_kw
        else:
            flows.lowest_pu[row] = flows.highest_pu[row] = flows.current_a[row] = np.nan
    return flows
