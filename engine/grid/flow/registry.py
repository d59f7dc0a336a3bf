"""The power-flow back ends, by name."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.grid.flow.held_voltage import HeldVoltageSolver
from tieline.engine.grid.flow.result import Solver
from tieline.engine.grid.flow.sweeps.solver import SweepSolver
from tieline.engine.grid.network import Network

SolverName: TypeAlias = Literal["power-grid-model", "pandapower"]
DEFAULT_SOLVER = "power-grid-model"


def _pandapower_solver(network: Network) -> Solver:
    from tieline.engine.grid.flow.pandapower_solver import PandapowerSolver

    return PandapowerSolver(network)


def _default_solver(network: Network) -> Solver:
    solver = SweepSolver(network)
    if network.has_pv_buses:
        return HeldVoltageSolver(network, solver, _pandapower_solver)
    return solver


SOLVERS: dict[str, Callable[[Network], Solver]] = {
    DEFAULT_SOLVER: _default_solver,
    "pandapower": _pandapower_solver,
}


def solver_for(network: Network, name: str = DEFAULT_SOLVER) -> Solver:
    """A solver for one thread. An unbalanced feeder always gets OpenDSS."""
    if name not in SOLVERS:
        raise InputError(unknown("power-flow solver", name, SOLVERS))
    if network.phases is not None:
        if name != DEFAULT_SOLVER:
            network.check_balanced(f"the solver {name}")
        from tieline.engine.grid.flow.opendss.solver import OpenDssSolver

        return OpenDssSolver(network)
    return SOLVERS[name](network)
