"""The default solver: sweeps where they are quick and settle, and power-grid-model elsewhere."""

from contextlib import suppress
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.grid.flow.batch import Flows
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.flow.sweeps.feeders import Feeders
from tieline.engine.grid.flow.sweeps.spans import Spans
from tieline.engine.grid.flow.sweeps.tour import Tours
from tieline.engine.grid.flow.sweeps.walk import Room
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import NONE, energised, supply_tree

if TYPE_CHECKING:
    from tieline.engine.grid.flow.grid_model import GridModelSolver

_MOST_BUSES_KEPT = 70_000
_FEWEST_STATES = 4
_TREES_A_MESH = 2
_MOST_MESHES = 32
_MOST_LOOP_PAIRS_A_BUS = 16
"""The ties have a matrix with an entry for each pair, which past this outgrows all the rest."""


class SweepSolver(Shared):
    """power-grid-model takes dense meshes, and the states on which the sweeps crawl."""

    def __init__(self, network: Network) -> None:
        self._network, builder = network, _Builder(network)
        trees = max(_MOST_BUSES_KEPT // len(network.buses), _FEWEST_STATES)
        # Kept apart, so that a search through many trees does not push out a mesh, which is dear.
        self._radial = lru_cache(trees)(builder.radial)
        self._meshed = lru_cache(min(trees // _TREES_A_MESH, _MOST_MESHES))(builder.meshed)

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        feeders = self._feeders(closed.tobytes())
        flow = feeders.flow(demand_kva) if feeders else None
        return flow or self._general.solve(closed, demand_kva)

    def solve_rows(self, closed: Mask, demand_kva: Complexes) -> list[Flow | None]:
        feeders = self._feeders(closed.tobytes())
        return feeders.flows(demand_kva) if feeders else [None] * len(demand_kva)

    def solve_batch(self, closed: Mask, demand_kva: Complexes) -> Flows:
        return self._general.solve_batch(closed, demand_kva)

    def _feeders(self, state: bytes) -> Feeders | None:
        return self._radial(state) or self._meshed(state)

    @cached_property
    def _general(self) -> "GridModelSolver":
        """Many studies never need the library, which is slow to import."""
        from tieline.engine.grid.flow.grid_model import GridModelSolver

        return GridModelSolver(self._network)


class _Builder:
    """A state is the bytes of its mask. Each method gives None for one that is not of its kind."""

    def __init__(self, network: Network) -> None:
        self._network, self._tours, self._rooms = network, Tours(network), lru_cache(2)(Room.of)

    def radial(self, state: bytes) -> Feeders | None:
        closed = np.frombuffer(state, dtype=bool)
        tour = self._tours.of(closed)
        return Feeders(Spans(self._network, closed, tour), self._rooms) if tour else None

    def meshed(self, state: bytes) -> Feeders | None:
        network, closed = self._network, np.frombuffer(state, dtype=bool)
        live = energised(network, closed)
        ties = closed & live[network.branches.from_bus]
        nodes = np.count_nonzero(live) - len(network.sources)
        loops = np.count_nonzero(ties) - nodes
        if loops**2 > _MOST_LOOP_PAIRS_A_BUS * nodes:
            return None
        feeding = supply_tree(network, closed).parent_branch
        ties[feeding[feeding != NONE]] = False
        if tour := self._tours.of(closed & ~ties):
            with suppress(np.linalg.LinAlgError):
                return Feeders(Spans(network, closed, tour, ties.nonzero()[0]), self._rooms)
        return None
