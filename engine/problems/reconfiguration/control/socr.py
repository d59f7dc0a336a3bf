"""The paper's SOCR-9SW: each round's optimum with only nine switches free."""

from collections.abc import Iterator
from dataclasses import replace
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
        return self._optimum(self._few, situation)

    def _optimum(self, few: FewSwitches, situation: NetworkSituation) -> Decision:
        states = (
            assess(closed, few.choices, situation.rules, situation.seen)
            for closed in few.radial_states
        )
        best = min(states, key=State.rank)
        return Decision(best.closed) if best.flow else situation.holding()


class ByConeModel(ByEnumeration):
    def __init__(self, context: Context) -> None:
        check_cone_solver(context.network)
        super().__init__(context)

    def _optimum(self, few: FewSwitches, situation: NetworkSituation) -> Decision:
        """The limits are the model's constraints, so it has no answer where one must be broken.
        Where the relaxation is not exact, its answer may break one in the AC flow."""
        rules, seen = situation.rules, situation.seen
        limits_pu = rules.min_voltage_pu, rules.max_voltage_pu
        found = cone_optimum(few.choices, seen.demand_kva, *limits_pu)
        if found and not assess(found[0], few.choices, rules, seen).excess:
            return Decision(found[0])
        decision = super()._optimum(few, situation)
        why = "the cone model found no state within the limits, so every state was solved"
        return replace(decision, why=decision.why or why)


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
    caveat=f"{_WHICH_ARE_FREE} In a round where the cone model finds no state within the limits, "
    "it plays the one that breaks them least, as socr does.",
)
