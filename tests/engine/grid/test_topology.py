import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.grid.made_networks import (
    any_state,
    awkward_network,
    graph_of,
    network_of,
    random_radial_state,
)
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.topology import (
    NONE,
    components,
    energised,
    is_radial,
    loop_count,
    section_around,
    supply_tree,
    switch_graph,
    tripped_breakers,
)

seeds = st.integers(0, 10**6)


def substation():
    """Two transformers in parallel feed a busbar in two halves, each with a feeder; 7 is a tie."""
    return network_of(
        [(0, 1), (0, 1), (1, 2), (1, 3), (3, 4), (2, 5), (5, 6), (4, 6)],
        kinds=["transformer"] * 2 + ["coupler"] + ["line"] * 5,
        switchable=[0, 0, 1, 1, 0, 0, 1, 1],
        normally_closed=[1, 1, 1, 1, 1, 1, 1, 0],
        opens_at_to=[1, 1, 1, 1, 1, 1, 0, 1],
    )


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=40))
def test_components_match_networkx(edges):
    graph = nx.empty_graph(30)
    graph.add_edges_from(edges)
    lowest = components(30, *np.array(edges, int).reshape(-1, 2).T)
    assert lowest.tolist() == [min(nx.node_connected_component(graph, node)) for node in range(30)]


@given(seeds)
def test_supply_and_loops_match_networkx(seed):
    network = awkward_network(seed)
    closed = any_state(network, np.random.default_rng(seed))
    graph = graph_of(network, closed)
    live = nx.node_connected_component(graph, "source")
    expected = sorted({*network.sources.bus.tolist(), *live} - {"source"})
    assert np.flatnonzero(energised(network, closed)).tolist() == expected

    def cycles(state):
        part = graph_of(network, state).subgraph(live)
        return part.number_of_edges() - len(part) + nx.number_connected_components(part)

    loops = cycles(closed) - cycles(closed & ~network.branches.reconfigurable)
    assert loop_count(network, closed) == loops
    assert is_radial(network, closed) == (nx.is_connected(graph) and not loops)

    tree = supply_tree(network, closed)
    order = tree.order.tolist()
    assert sorted(order) == expected
    for place, bus in enumerate(order):
        if bus not in network.sources.bus:
            branch, parent = tree.parent_branch[bus], tree.parent_bus[bus]
            assert closed[branch] and parent in order[:place]
            ends = {network.branches.from_bus[branch], network.branches.to_bus[branch]}
            assert ends == {bus, parent}


@given(seeds)
def test_a_spanning_tree_of_the_switch_graph_serves_all_that_can_be_reached(seed):
    network, rng = awkward_network(seed), np.random.default_rng(seed)
    forced, unavailable = rng.random((2, len(network.branches))) < 0.2
    graph = switch_graph(network, forced, unavailable)
    reference = nx.MultiGraph()
    reference.add_nodes_from(range(graph.node_count))
    for edge, ends in enumerate(zip(graph.from_node, graph.to_node, strict=True)):
        reference.add_edge(*ends, key=edge, weight=rng.random())
    assert nx.is_connected(reference) and not nx.number_of_selfloops(reference)
    tree = [edge for *_, edge in nx.minimum_spanning_edges(reference, data=False)]
    closed = graph.state(np.array(tree, int))
    assert closed[forced & ~unavailable].all() and not closed[unavailable].any()
    reached = energised(network, ~unavailable)
    assert (energised(network, closed) == reached).all()
    assert ((graph.node_of_bus != NONE) == reached).all()
    assert not graph.node_of_bus[network.sources.bus].any()


def test_a_loop_is_exactly_the_switches_that_a_tie_can_replace():
    network = load_network("135b8f")
    closed = random_radial_state(network, np.random.default_rng(1))
    tree = supply_tree(network, closed)
    for tie in np.flatnonzero(~closed)[:5]:
        replaceable = []
        for other in np.flatnonzero(closed):
            state = closed.copy()
            state[[tie, other]] = True, False
            replaceable += [other] * is_radial(network, state)
        assert sorted(tree.loop(tie)) == replaceable


def test_a_loop_runs_from_end_to_end_and_needs_both_live():
    network = substation()
    closed = network.branches.normally_closed.copy()
    assert supply_tree(network, closed).loop(7) == [4, 3, 2, 5, 6]
    closed[6] = False
    assert supply_tree(network, closed).loop(7) == []


def test_parallel_transformers_are_radial_and_feeders_start_at_the_busbar():
    network = substation()
    closed = network.branches.normally_closed
    assert is_radial(network, closed)
    assert supply_tree(network, closed).feeder_head.tolist() == [NONE, NONE, NONE, 3, 3, 5, 5]


def test_the_eight_feeders_of_135b8f():
    network = load_network("135b8f")
    heads = set(supply_tree(network, network.branches.normally_closed).feeder_head) - {NONE}
    assert sorted(int(network.branches.ids[head]) for head in heads) == [
        1,
        17,
        39,
        63,
        75,
        85,
        99,
        121,
    ]


def test_a_section_ends_at_the_nearest_switches():
    def parts(branch):
        section = section_around(substation(), branch)
        masks = section.buses, section.branches, section.switches
        return [np.flatnonzero(mask).tolist() for mask in masks]

    assert parts(3) == [[], [3], [3]]
    assert parts(4) == [[3, 4], [4], [3, 7]]
    assert parts(6) == [[6], [6], [6, 7]]


def test_a_fault_trips_one_breaker_for_each_way_that_it_is_fed():
    network = substation()
    normal = network.branches.normally_closed
    assert tripped_breakers(network, normal, 3) == [3]
    assert tripped_breakers(network, normal, 4) == [3]
    assert tripped_breakers(network, normal, 6) == [2]  # its head has no switch
    assert tripped_breakers(network, normal, 7) == []
    assert tripped_breakers(network, normal, 0) == []
    assert sorted(tripped_breakers(network, np.ones(8, bool), 4)) == [2, 3]


@given(seeds)
def test_tripping_leaves_a_faulted_line_dead(seed):
    network, rng = load_network("135b8f"), np.random.default_rng(seed)
    closed, line = rng.random(156) < 0.93, rng.integers(156)
    closed[tripped_breakers(network, closed, line)] = False
    assert not (closed[line] and energised(network, closed)[network.branches.from_bus[line]])


def test_a_loop_is_cut_at_a_switch_though_its_far_side_has_none():
    network = network_of([(0, 1), (0, 2), (1, 2)], switchable=[1, 1, 0])
    tree = supply_tree(network, np.ones(3, bool))
    assert sorted(tree.parent_branch[1:]) == [0, 2]
