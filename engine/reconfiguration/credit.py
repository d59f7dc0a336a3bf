"""Which pairs of switches a state's saving comes from."""

import numpy as np

from tieline.engine.reconfiguration.choices import Choices
from tieline.engine.reconfiguration.exchange.route import route
from tieline.engine.reconfiguration.exchange.tree import Graph
from tieline.engine.reconfiguration.rounds import Loads, NetworkRound


def pair_savings_kw(
    before: NetworkRound, after: NetworkRound, loads: Loads
) -> dict[tuple[str, str], float]:
    """By the switch that closes and the one that opens, taking the most rewarding pair first.

    An estimate, with load currents held fixed. Empty unless both states solve, are radial and
    supply the same buses.
    """
    differs, network = before.closed != after.closed, before.supply.network
    if before.flow is None or after.flow is None or not differs.any():
        return {}
    choices = Choices.of(network, before.closed & after.closed, differs)
    if not (choices.trees.contains(before.closed) and choices.trees.contains(after.closed)):
        return {}
    graph, ids = Graph(choices), network.branches.ids
    voltage_pu = np.nan_to_num((before.flow.voltage_pu + after.flow.voltage_pu) / 2, nan=1.0)
    currents_pu = graph.bus_currents(loads.demand_kva, voltage_pu)
    return {
        (ids[pair.closing], ids[pair.opening]): -pair.exchange.change_kw
        for pair in route(graph, before.closed, after.closed, currents_pu)
    }
