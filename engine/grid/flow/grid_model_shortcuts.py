"""Calls into power-grid-model's C library, with buffers that are described to it only once.

The public `update` and `calculate_power_flow` describe their buffers afresh each time, which on a
small network takes four times as long as the flow. This module alone reaches under them. Any
release may change what it reaches for, so `fastest_calls` tries it before trusting it.
"""

from typing import Any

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

from tieline.engine.grid.flow.grid_model_calls import (
    NO_SOLUTION,
    Calculation,
    Calls,
    Columns,
    Update,
)


class _QuickUpdate(Update):
    def __init__(self, component: ComponentType, **columns: NDArray[Any]) -> None:
        super().__init__(component, **columns)  # which keeps them: the library holds only pointers
        self._dataset = prepare_update_view(self._data)

    def apply(self, model: PowerGridModel) -> None:
        get_power_grid_core().update_model(model._model, self._dataset.get_dataset_ptr())
        assert_no_error()


class _QuickCalculation(Calculation):
    def __init__(self, method: CalculationMethod, max_iterations: int, results: Columns) -> None:
        super().__init__(method, max_iterations, results)
        self._dataset = prepare_output_view(results, DatasetType.sym_output)
        self._no_batch = ConstDatasetPtr()
        self._options = PowerGridModel._options(
            calculation_type=CalculationType.power_flow, **self._settings
        )

    def converges(self, model: PowerGridModel) -> bool:
        get_power_grid_core().calculate(
            model._model, self._options.opt, self._dataset.get_dataset_ptr(), self._no_batch
        )
        try:
            assert_no_error()
        except NO_SOLUTION:
            return False
        return True


SHORTCUTS = Calls(_QuickUpdate, _QuickCalculation)
