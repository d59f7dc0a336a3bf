"""Calls into power-grid-model's C library, with buffers that are described to it only once.

The public `update` and `calculate_power_flow` describe their buffers afresh each time, which on a
small network takes four times as long as the flow. This module alone reaches under them, and is
the reason that the version is pinned.
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray
from power_grid_model import (
    CalculationMethod,
    CalculationType,
    ComponentType,
    DatasetType,
    PowerGridModel,
)
from power_grid_model._core.data_handling import prepare_output_view, prepare_update_view
from power_grid_model._core.error_handling import assert_no_error
from power_grid_model._core.power_grid_core import ConstDatasetPtr, get_power_grid_core
from power_grid_model.errors import IterationDiverge, MaxIterationReached, SparseMatrixError

Columns: TypeAlias = dict[ComponentType, Any]
"""For each component, a contiguous array for each attribute, in the order of the model's input."""

_TOLERANCE_PU = 1e-8


class Update:
    """Writes whatever its columns hold at the time into a model."""

    def __init__(self, component: ComponentType, **columns: NDArray[Any]) -> None:
        data: Columns = {component: columns}
        self._columns = columns  # the library holds only pointers to them
        self._dataset = prepare_update_view(data)

    def apply(self, model: PowerGridModel) -> None:
        get_power_grid_core().update_model(model._model, self._dataset.get_dataset_ptr())
        assert_no_error()


class Calculation:
    """Solves a model's balanced power flow by one method, into the columns given."""

    def __init__(self, method: CalculationMethod, max_iterations: int, results: Columns) -> None:
        self._results = results
        self._dataset = prepare_output_view(results, DatasetType.sym_output)
        self._no_batch = ConstDatasetPtr()
        self._options = PowerGridModel._options(
            calculation_type=CalculationType.power_flow,
            calculation_method=method,
            symmetric=True,
            error_tolerance=_TOLERANCE_PU,
            max_iterations=max_iterations,
        )

    def converges(self, model: PowerGridModel) -> bool:
        get_power_grid_core().calculate(
            model._model, self._options.opt, self._dataset.get_dataset_ptr(), self._no_batch
        )
        try:
            assert_no_error()
        except (IterationDiverge, MaxIterationReached, SparseMatrixError):
            return False
        return True
