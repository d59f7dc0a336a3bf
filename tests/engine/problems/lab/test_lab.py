import math
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from tests.engine.online.brute_force import rngs, sizes, subsets
from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, SetNoise
from tieline.engine.core.contract.problem import REGRET_COLUMNS
from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.errors import InputError
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.topology import is_radial, switch_graph
from tieline.engine.online.functions import prefix
from tieline.engine.online.objectives.minimise import minimum_norm_minimiser
from tieline.engine.online.sets.trees import SpanningTrees
from tieline.engine.problems.lab.crew_cost import CrewCost
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

BOUNDED = {"islanding": {"osga", "ospgd"}, "crew-tree": {"osga", "osgga"}}
each_problem = pytest.mark.parametrize("problem", BOUNDED)
QUIET = Noise(amplitude=0.0)


def run(problem, **settings):
    return Session(Scenario(problem=problem, **{"algorithm": "osga", **settings})).run()


@cache
def every_lane(problem):
    session = Session(
        Scenario(
            problem=problem,
            rounds=90,
            compare=tuple(problem_named(problem).algorithms),
            events=(Burst(round=30, amplitude=2.0, rounds=20),),
        )
    )
    return session, session.run()


@each_problem
def test_each_lane_is_under_its_bound_or_says_why_it_has_none(problem):
    _, frame = every_lane(problem)
    for name, track in frame.tracks.items():
        assert track.columns[:6] == ("regret", *REGRET_COLUMNS)
        assert track["regret"].min() >= -1e-8
        assert track["average_regret"][-1] == pytest.approx(
            np.mean(track["value"] - track["optimum"])
        )
        if name in BOUNDED[problem]:
            assert (track["average_alpha_regret"] <= track["regret_bound"] + 1e-9).all()
            assert np.isfinite(track["printed_bound"]).all()
        else:
            assert np.isnan(track["regret_bound"]).all() and frame.lanes[name].bound_note
    assert not frame.tracks["optimum"]["regret"].any()


@each_problem
def test_a_lane_is_the_same_alone_and_after_a_rewind(problem):
    session, frame = every_lane(problem)
    alone = run(problem, algorithm="ospgd", rounds=90, events=frame.scenario.events)
    np.testing.assert_array_equal(alone.live_track.table, frame.tracks["ospgd"].table)
    session.seek(70)
    for name, played in session.run().lanes.items():
        np.testing.assert_array_equal(played.row, frame.lanes[name].row)


@each_problem
def test_a_new_algorithm_starts_from_the_present_set_with_a_new_bound(problem):
    swap = ChangeAlgorithm(round=22, algorithm="osga")
    frame = run(problem, algorithm="bogd", rounds=40, events=(swap,))
    track = frame.live_track
    assert track.members[21] == track.members[20]
    assert np.isnan(track["regret_bound"][:21]).all() and "round 22" in frame.live.bound_note
    assert (track["average_alpha_regret"] <= track["regret_bound"] + 1e-9)[21:].all()


@each_problem
def test_noise_events_act_from_their_round_and_a_burst_fades(problem):
    events = (
        Burst(round=3, amplitude=1.0, rounds=2, buses=("24", "25")),
        Burst(round=5, amplitude=1.0, rounds=2, buses=("nowhere",)),
        SetNoise(round=8, amplitude=0.5),
    )
    session = Session(Scenario(problem=problem, algorithm="osga", noise=QUIET, events=events))
    values = []
    for _ in range(8):
        session.step()
        f = session.frame().revealed.function
        values.append(f.value(np.ones(f.size, dtype=bool)))
    assert [value != values[0] for value in values] == [0, 0, 1, 1, 0, 0, 0, 1]
    assert session.frame().refused == {events[1]}


@pytest.mark.parametrize("name", ["33b1f", "135b8f"])
def test_the_islanding_cost_is_its_formula_and_its_optimum_is_least(name):
    frame, network = run("islanding", network=name, noise=QUIET, rounds=2), load_network(name)
    branches, load_kva, chosen = network.branches, network.buses.load_kva, frame.live.chosen
    graph = nx.Graph(zip(branches.from_bus, branches.to_bus, strict=True))
    hops = nx.shortest_path_length(graph, frame.revealed.storm_bus)
    hazard = np.array([math.exp(-((hops[bus] / 4) ** 2)) for bus in range(len(chosen))])
    flow = solver_for(network).solve(np.ones(len(branches), dtype=bool), load_kva)
    cut = chosen[branches.from_bus] != chosen[branches.to_bus]
    cost = 0.1 * (flow.current_a / network.base_current_a)[cut].sum()
    cost += (load_kva.real / 1000 * (1 - 8 * hazard))[chosen].sum()
    f = frame.revealed.function
    assert chosen.any() and not chosen[network.sources.bus].any()
    assert frame.live.members == tuple(np.array(network.buses.ids)[chosen])
    assert frame.live.row.value == pytest.approx(cost)
    assert f.value(minimum_norm_minimiser(f)) == pytest.approx(cost)


def test_the_storm_moves_one_hop_every_twenty_rounds():
    world = problem_named("islanding").build(Scenario(problem="islanding").settings, ())
    branches = world.setup.network.branches
    graph = nx.Graph(zip(branches.from_bus, branches.to_bus, strict=True))
    eyes = np.reshape([world.reveal(t).storm_bus for t in range(1, 101)], (5, 20))
    assert (eyes == eyes[:, :1]).all() and nx.is_path(graph, eyes[:, 0].tolist())


def test_islanding_goes_on_when_the_flow_fails_and_says_so(monkeypatch):
    session = Session(Scenario(problem="islanding", rounds=3))
    monkeypatch.setattr(type(solver_for(session.setup.network)), "solve", lambda *_: None)
    frame = session.run()
    assert np.isfinite(frame.live_track["value"]).all()
    assert ["no solution" in entry.text for entry in frame.log()] == [True]


def test_the_crew_trees_optimum_is_the_least_of_33b1fs_50751_trees():
    _, frame = every_lane("crew-tree")
    network, f = frame.setup.network, frame.revealed.function
    graph = switch_graph(network)
    trees = SpanningTrees(np.column_stack((graph.from_node, graph.to_node))).listed(60_000)
    costs = trees @ f.lengths + np.sqrt(trees @ np.eye(12)[frame.setup.crew]) @ f.call_outs
    assert len(set(map(bytes, trees))) == 50_751
    assert frame.live.row.optimum == pytest.approx(costs.min())
    assert all(is_radial(network, played.chosen) for played in frame.lanes.values())
    assert frame.live_track.members[0] == ("33", "34", "35", "36", "37")


@given(rng=rngs, size=sizes)
def test_the_crew_costs_chain_and_beta_match_brute_force(rng, size):
    f = CrewCost(rng.random(size), rng.random(3), np.sort(rng.integers(3, size=size)))
    order, upper = rng.permutation(size), f.approximation()
    assert f.chain(order) == pytest.approx([f.value(prefix(order, k)) for k in range(size + 1)])
    ratios = [upper.function.value(members) / f.value(members) for members in subsets(size)[1:]]
    assert min(ratios) >= 1 - 1e-12 and max(ratios) == pytest.approx(upper.beta)


def test_a_network_with_too_many_trees_is_refused():
    with pytest.raises(InputError, match=r"135b8f has about 2.3e\+18 trees"):
        run("crew-tree", network="135b8f")
