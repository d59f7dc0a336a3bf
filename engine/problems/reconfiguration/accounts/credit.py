"""Which pairs of switches a state's saving comes from."""

import numpy as np

from tieline.engine.problems.reconfiguration.control.exchange.route import route
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound


def pair_savings_kw(
    before: NetworkRound, after: NetworkRound, loads: NetworkConditions
) -> dict[tuple[str, str], float]:
    """By the switch that closes and the one that opens, taking the most rewarding pair first.

    The shares are estimated with load currents held fixed, then scaled to the AC saving. Empty
    unless both states solve, are radial and supply the same buses.
    """
    network, live = before.supply.network, before.energised
    if before.flow is None or after.flow is None or not np.array_equal(live, after.energised):
        return {}
    # How the switches stand in a dead section saves nothing.
    is_live = live[network.branches.from_bus] & live[network.branches.to_bus]
    start, end = before.closed & is_live, after.closed & is_live
    if np.array_equal(start, end):
        return {}
    choices = Choices.of(network, start & end, start != end)
    if not (choices.trees.contains(start) and choices.trees.contains(end)):
        return {}
    graph, ids = Graph(choices), network.branches.ids
    voltage_pu = np.nan_to_num((before.flow.voltage_pu + after.flow.voltage_pu) / 2, nan=1.0)
    currents_pu = graph.bus_currents(loads.demand_kva, voltage_pu)
    pairs_kw = {
        (ids[pair.closing], ids[pair.opening]): -pair.exchange.change_kw
        for pair in route(graph, start, end, currents_pu)
    }
    # Better voltages also lower the currents, which the estimate misses. A ratio far from 1 means
    # that gains and losses nearly cancel, and says nothing of either.
    estimate_kw, solved_kw = sum(pairs_kw.values()), before.row.loss_kw - after.row.loss_kw
    ratio = solved_kw / estimate_kw if estimate_kw else 1.0
    scale = ratio if 0.5 < ratio < 2 else 1.0
    return {pair: scale * saved_kw for pair, saved_kw in pairs_kw.items()}
