"""The power-flow back ends, by name."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.grid.flow.grid_model import GridModelSolver
from tieline.engine.grid.flow.result import Solver
from tieline.engine.grid.network import Network

SolverName: TypeAlias = Literal["power-grid-model", "pandapower"]
DEFAULT_SOLVER = "power-grid-model"


def _pandapower_solver(network: Network) -> Solver:
    from tieline.engine.grid.flow.pandapower_solver import PandapowerSolver

    return PandapowerSolver(network)


SOLVERS: dict[str, Callable[[Network], Solver]] = {
    DEFAULT_SOLVER: GridModelSolver,
    "pandapower": _pandapower_solver,
}


def solver_for(network: Network, name: str = DEFAULT_SOLVER) -> Solver:
    """A solver for one thread. A network with PV buses gets pandapower, whatever is asked."""
    if name not in SOLVERS:
        raise InputError(unknown("power-flow solver", name, SOLVERS))
    return SOLVERS["pandapower" if network.has_pv_buses else name](network)
