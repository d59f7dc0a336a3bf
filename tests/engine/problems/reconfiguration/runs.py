"""Short runs for tests, and networkx as the judge of what a state supplies."""

from dataclasses import replace
from unittest.mock import patch

import networkx as nx
import numpy as np

from tests.engine.grid.made_networks import graph_of, network_of
from tieline.engine.core.contract.settings import Noise
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration import world
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def session_of(network="33b1f", algorithm="manual", events=(), rounds=3, noise=0.0, **settings):
    """`network` may be a `Network`, for cases that no file holds."""
    scenario = Scenario(
        algorithm=algorithm, events=tuple(events), rounds=rounds, noise=Noise(noise), **settings
    )
    if not isinstance(network, Network):
        return Session(replace(scenario, network=network))
    with patch.object(world, "load_network", return_value=network):
        return Session(scenario)


def frames(*args, **settings):
    session = session_of(*args, **settings)
    return [session.step() or session.frame() for _ in range(session.rounds)]


def last(*args, **settings):
    return session_of(*args, **settings).run()


def logged(frame, kind):
    return [entry.text for entry in frame.log() if entry.kind == kind]


def alarm_kinds(played):
    return [alarm.kind for alarm in played.alarms]


def supplied(network, closed):
    buses = np.zeros(len(network.buses), bool)
    buses[network.sources.bus] = True
    buses[list(nx.node_connected_component(graph_of(network, closed), "source") - {"source"})] = (
        True
    )
    return buses


def is_tree(network, closed):
    return nx.is_tree(graph_of(network, closed))


def two_feeders(**branch_columns):
    """Lines 0, 1 and lines 2, 3 leave source 0, and line 4 is the open tie between their ends."""
    columns = {"normally_closed": [1, 1, 1, 1, 0], **branch_columns}
    return network_of([(0, 1), (1, 2), (0, 3), (3, 4), (2, 4)], **columns)


def shifted_feeders():
    """The same, but the first feeder is behind a transformer that shifts by 30°."""
    return two_feeders(
        ratio=[np.exp(1j * np.pi / 6), 1, 1, 1, 1],
        kinds=["transformer", "line", "line", "line", "line"],
    )
