"""One round's loads, and the flow of any state on them."""

from dataclasses import dataclass, field

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.core.cache import RoundCache
from tieline.engine.grid.flow.result import Flow, Solver


@dataclass(frozen=True, eq=False)
class Observation(Shared):
    round: int
    load_kva: Complexes
    """Before generation."""
    demand_kva: Complexes
    """Net of generation."""
    solver: Solver
    cache: RoundCache = field(default_factory=RoundCache)

    def flow(self, closed: Mask) -> Flow | None:
        """Solved once for all lanes, and kept. A search through many states should use `solver`."""
        return self.cache.get(closed.tobytes(), lambda: self.solver.solve(closed, self.demand_kva))
