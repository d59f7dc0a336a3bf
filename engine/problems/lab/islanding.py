"""Which buses to cut loose as a storm passes.

f(S) = 0.1 Σ I over the lines cut + Σ_S p (1 − 8h): meshed currents in per unit, loads in MW, and
the storm's hazard h. A source is never in S.
"""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import InputError
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised
from tieline.engine.online.objectives.cut import Cut
from tieline.engine.online.sets.feasible import AllSubsets
from tieline.engine.problems.lab.algorithms import BANDIT, BOGD, OPTIMUM, OSGA, OSPGD, table
from tieline.engine.problems.lab.lane import Game, SolvedFunction
from tieline.engine.problems.lab.settings import IslandingSettings
from tieline.engine.problems.lab.storm import Storm
from tieline.engine.problems.lab.world import LabWorld, lab_problem, lab_setup, perlin, wobble

CUT_COST = 0.1
HAZARD_COST = 8.0
ALGORITHMS = table(OSGA, OSPGD, BOGD, BANDIT, OPTIMUM)
_NO_FLOW = "The meshed flow has no solution, so the last currents stand in."


class Islanding(LabWorld):
    def __init__(self, settings: IslandingSettings, network: Network) -> None:
        branches, buses = network.branches, network.buses
        self._meshed = branches.switchable | branches.normally_closed
        self._loose = energised(network, self._meshed)
        """The buses that can be cut loose: the elements."""
        self._loose[network.sources.bus] = False
        if not self._loose.any():
            raise InputError(f"{network.name} has no supplied bus to cut loose. Try 33b1f.")
        super().__init__(settings, _game(settings, network, self._loose))
        element = np.where(self._loose, np.cumsum(self._loose) - 1, self._loose.sum())
        self._ends = (
            element[branches.from_bus[self._meshed]],
            element[branches.to_bus[self._meshed]],
        )
        self._solver = solver_for(network, settings.solver)
        self._noise = perlin(settings, "lab/loads", len(buses))
        self._storm = Storm.over(network, self._meshed, self._loose, settings.seed)
        current_pu = self._meshed_current_pu(buses.load_kva)
        if current_pu is None:
            raise InputError(
                f"{network.name} has no power flow with every switch closed, and islanding "
                "needs its currents. Try 33b1f."
            )
        self._current_pu, self._solved = current_pu, True

    def reveal(self, round_number: int) -> SolvedFunction:
        self._storm = storm = self._storm.at(round_number)
        factor = wobble(self._level.at(round_number), self._noise.at(round_number))
        load_kva = self.setup.network.buses.load_kva * factor
        current_pu = self._meshed_current_pu(load_kva)
        has_just_failed, self._solved = self._solved and current_pu is None, current_pu is not None
        if current_pu is not None:
            self._current_pu = current_pu
        weights = load_kva.real / 1000.0 * (1.0 - HAZARD_COST * storm.hazard)
        f = Cut(*self._ends, CUT_COST * self._current_pu, weights[self._loose])
        return SolvedFunction(
            round=round_number,
            noise_amplitude=self._level.amplitude,
            hazard=storm.hazard,
            storm_bus=storm.bus,
            function=f,
            optimum=f.minimiser(),
            log=(LogEntry(round_number, "scenario", _NO_FLOW),) if has_just_failed else (),
        )

    def _meshed_current_pu(self, load_kva: Complexes) -> Floats | None:
        network = self.setup.network
        flow = self._solver.solve(self._meshed, load_kva - network.buses.generation_kva)
        return None if flow is None else (flow.current_a / network.base_current_a)[self._meshed]


def _game(settings: IslandingSettings, network: Network, loose: Mask) -> Game:
    def on_network(members: Mask) -> Mask:
        buses = np.zeros(len(loose), dtype=bool)
        buses[loose] = members
        return buses

    size = int(loose.sum())
    return Game(
        setup=lab_setup(settings, network, "buses"),
        seed=settings.seed,
        algorithms=ALGORITHMS,
        feasible=AllSubsets(size),
        start=np.zeros(size, dtype=bool),
        on_network=on_network,
    )


PROBLEM = lab_problem(
    "islanding",
    "Islanding",
    ALGORITHMS,
    ("osga", "ospgd"),
    "islanded",
    IslandingSettings,
    Islanding,
)
