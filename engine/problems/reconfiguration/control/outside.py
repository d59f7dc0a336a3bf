"""What someone else's controller sees of the network. Its names are a promise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tieline.engine.core.arrays import Floats, Mask, frozen
from tieline.engine.core.outside.instance import Instance
from tieline.engine.core.randomness import generator
from tieline.engine.grid.tracing import unfed_share
from tieline.engine.online.regret.bounds import BoundStep, NoBound
from tieline.engine.problems.reconfiguration.control.greedy import Greedy
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.plant.objective import Objective


@dataclass(frozen=True, eq=False)
class SeenFlow:
    loss_kw: float
    unserved_kw: float
    voltage_pu: Floats
    current_a: Floats


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class NetworkSeen:
    """The arrays are copies, so that not even unlocking one reaches the plant."""

    round: int
    line_ids: tuple[str, ...]
    bus_ids: tuple[str, ...]
    closed: Mask
    meshed_current_a: Floats
    load_kw: Floats
    rng: np.random.Generator
    heaviest_tree: Callable[[ArrayLike], Mask]
    flow: Callable[[ArrayLike], SeenFlow | None]


class OutsideController(Greedy):
    """Theorem 1 covers it for as long as it plays just what OSGA would."""

    def __init__(self, instance: Instance, context: Context) -> None:
        super().__init__()
        self._instance, self._seed = instance, context.seed
        self._plays_as_osga = True

    def decide(self, situation: NetworkSituation) -> Decision:
        objective = situation.seen.objective(situation.choices)
        if objective is None:
            return situation.holding()
        closed, why = self._instance.decide(self._seen(situation, objective), situation.round)
        self._plays_as_osga &= np.array_equal(closed, objective.heaviest_tree)
        return Decision(closed, why=why)

    def observe(self, objective: Objective, played: Mask) -> BoundStep | NoBound:
        if self._plays_as_osga:
            return super().observe(objective, played)
        return NoBound("No bound is known for this algorithm.")

    def _seen(self, situation: NetworkSituation, objective: Objective) -> NetworkSeen:
        choices, last = situation.choices, situation.seen
        network = choices.network

        def heaviest_tree(weights: ArrayLike) -> Mask:
            return choices.heaviest(_one_a_line(weights, "weights", len(choices.free))).copy()

        def flow(closed: ArrayLike) -> SeenFlow | None:
            state = _one_a_line(closed, "flags", len(choices.free)).astype(bool)
            solved = last.solver.solve(state, last.demand_kva)
            if solved is None:
                return None
            unfed = unfed_share(network, state, solved.energised)
            unserved_kw = float((last.load_kva.real * unfed)[unfed > 0].clip(min=0).sum())
            arrays = solved.voltage_pu.copy(), solved.current_a.copy()
            return SeenFlow(solved.loss_kw, unserved_kw, *arrays)

        # A switch's current is rounded as OSGA's is, so that ties fall the same way.
        current_a = np.where(choices.free, objective.current_a, objective.meshed.current_a)
        return NetworkSeen(
            round=situation.round,
            line_ids=network.branches.ids,
            bus_ids=network.buses.ids,
            closed=frozen(situation.closed.copy()),
            meshed_current_a=frozen(current_a),
            load_kw=frozen(last.demand_kva.real.copy()),
            rng=generator(self._seed, "controller/outside", situation.round),
            heaviest_tree=heaviest_tree,
            flow=flow,
        )


def _one_a_line(values: ArrayLike, what: str, lines: int) -> Floats:
    array = np.array(values, dtype=float)
    if array.shape != (lines,):
        raise ValueError(f"give {lines:,} {what}, one for each line, not the shape {array.shape}")
    if np.isnan(array).any():
        raise ValueError(f"the {what} hold NaN, first at position {np.isnan(array).argmax()}")
    return array
