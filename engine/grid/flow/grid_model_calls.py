"""The two calls that a flow makes into power-grid-model, through its public interface."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import NDArray
from power_grid_model import (
    CalculationMethod,
    ComponentType,
    PowerGridModel,
)
from power_grid_model.errors import IterationDiverge, MaxIterationReached, SparseMatrixError

from tieline.engine.grid.flow.result import TOLERANCE_PU

Columns: TypeAlias = dict[ComponentType, Any]
"""For each component, a contiguous array for each attribute, in the order of the model's input."""

NO_SOLUTION = (IterationDiverge, MaxIterationReached, SparseMatrixError)


class Update:
    """Writes whatever its columns hold at the time into a model."""

    def __init__(self, component: ComponentType, **columns: NDArray[Any]) -> None:
        self._data: Columns = {component: columns}

    def apply(self, model: PowerGridModel) -> None:
        model.update(update_data=self._data)


class Calculation:
    """Solves a model's balanced power flow by one method, into the columns given."""

    def __init__(self, method: CalculationMethod, max_iterations: int, results: Columns) -> None:
        self._results = results
        self._settings: dict[str, Any] = {
            "calculation_method": method,
            "symmetric": True,
            "error_tolerance": TOLERANCE_PU,
            "max_iterations": max_iterations,
        }

    def converges(self, model: PowerGridModel) -> bool:
        wanted: Any = {component: list(columns) for component, columns in self._results.items()}
        try:
            found = model.calculate_power_flow(**self._settings, output_component_types=wanted)
        except NO_SOLUTION:
            return False
        for component, columns in self._results.items():
            for name, column in columns.items():
                if column.size:  # a component that the model has none of is left out
                    column[:] = found[component][name]
        return True


@dataclass(frozen=True)
class Calls:
    update: type[Update]
    calculation: type[Calculation]


PUBLIC_CALLS = Calls(Update, Calculation)
