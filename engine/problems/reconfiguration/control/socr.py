"""The paper's SOCR-9SW: each round's optimum with only nine switches free."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tieline.engine.core.arrays import Mask, Shared
from tieline.engine.problems.reconfiguration.control.cone import check_cone_solver, cone_optimum
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.states import State, assess
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.control.protocol import (
    Context,
    Decision,
    NetworkAlgorithm,
    NetworkSituation,
)
from tieline.engine.problems.reconfiguration.plant.choices import Choices

_MOST_FREE = 9
_FREE_ON_33B1F = ("7", "9", "14", "32", "33", "34", "35", "36", "37")
_WIDE_LIMITS_PU = (0.5, 1.5)
_WHICH_ARE_FREE = (
    "At most nine switches are free: on 33b1f, 7, 9, 14, 32 and 33–37; elsewhere, those of the "
    "first branch exchanges that save most from the normal state at base load."
)


class FewSwitches(Shared):
    """The choices that are left when all but a few switches keep their normal state."""

    def __init__(self, whole: Choices) -> None:
        network = whole.network
        normal = whole.nearest(network.branches.normally_closed)
        few = np.zeros_like(normal)
        if network.name == "33b1f":
            few[[network.branches.index[line] for line in _FREE_ON_33B1F]] = True
        else:
            few[list(_most_rewarding(whole, normal))] = True
        few &= whole.free
        self.whole = whole
        self.choices = Choices.of(network, normal & ~few, few)
        self.radial_states = tuple(_radial_states(self.choices, normal))


def _most_rewarding(choices: Choices, normal: Mask) -> set[int]:
    graph, buses = Graph(choices), choices.network.buses
    currents = graph.bus_currents(buses.load_kva - buses.generation_kva, 1.0)
    model = LossModel(graph, normal, currents)
    switches: set[int] = set()
    ties = set(range(len(model.ties)))
    while ties and len(switches) + 2 <= _MOST_FREE:
        exchange = min(map(model.best_exchange, ties))
        ties.remove(exchange.tie)
        if exchange.change_kw < np.inf:
            switches |= {model.ties[exchange.tie][0], model.branch[exchange.node]}
            model.apply(exchange)
    return switches


def _radial_states(choices: Choices, one_of_them: Mask) -> Iterator[Mask]:
    free = np.flatnonzero(choices.free)
    for opened in combinations(free, int((~one_of_them[free]).sum())):
        closed = choices.available.copy()
        closed[list(opened)] = False
        if np.array_equal(choices.nearest(closed), closed):
            yield closed


class ByEnumeration:
    """Solves every radial state, which gives the cone model's answer wherever that is exact."""

    def __init__(self, context: Context) -> None:
        self._few: FewSwitches | None = None

    def decide(self, situation: NetworkSituation) -> Decision:
        if self._few is None or self._few.whole is not situation.choices:
            self._few = FewSwitches(situation.choices)
        closed = self._optimum(self._few, situation)
        return situation.holding() if closed is None else Decision(closed)

    def _optimum(self, few: FewSwitches, situation: NetworkSituation) -> Mask | None:
        states = (
            assess(closed, few.choices, situation.rules, situation.seen)
            for closed in few.radial_states
        )
        best = min(states, key=State.rank)
        return best.closed if best.flow else None


class ByConeModel(ByEnumeration):
    def __init__(self, context: Context) -> None:
        check_cone_solver(context.network)
        super().__init__(context)

    def _optimum(self, few: FewSwitches, situation: NetworkSituation) -> Mask | None:
        rules, demand_kva = situation.rules, situation.seen.demand_kva
        wide = (np.full(len(demand_kva), limit_pu) for limit_pu in _WIDE_LIMITS_PU)
        found = cone_optimum(
            few.choices, demand_kva, rules.min_voltage_pu, rules.max_voltage_pu
        ) or cone_optimum(few.choices, demand_kva, *wide)
        return found[0] if found else None


ALGORITHM = NetworkAlgorithm(
    id="socr",
    name="SOCR-9SW",
    full_name="Round's optimum with nine switches free, in hindsight",
    summary="Solves the AC flow of every radial state of nine switches, and takes the best.",
    hindsight=True,
    build=ByEnumeration,
    caveat=_WHICH_ARE_FREE,
)

CONE_ALGORITHM = NetworkAlgorithm(
    id="socr-cone",
    name="SOCR cone",
    full_name="Second-order cone relaxation with nine switches free, in hindsight",
    summary="Solves the cone relaxation as a MIP, in about a second a round. Needs PySCIPOpt.",
    hindsight=True,
    build=ByConeModel,
    caveat=_WHICH_ARE_FREE,
)
