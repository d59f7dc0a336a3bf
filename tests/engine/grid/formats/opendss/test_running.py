"""The back end, and the controllers and studies that stand on it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.engine.grid.formats.opendss.feeders import (
    BASES,
    LOOPS,
    TRUNK,
    answer_of,
    flow_of,
    network_of,
    own_answer,
    state,
)
from tieline import engine
from tieline.engine.api import study_named
from tieline.engine.core.errors import InputError
from tieline.engine.grid.flow.batch import solve_many
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.formats.tables.writer import save_network_tables
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.grid.tracing import part_fed_buses
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.simulation.session import Session

AUTOMATIC = [name for name in ALGORITHMS if name not in ("manual", "socr-cone")]


@pytest.fixture(scope="module")
def ieee123():
    return load_network("ieee123")


@pytest.mark.parametrize(
    ("switch", "loss_kw", "low_pu"),
    [
        ("sw7", 95.978, 0.9792),
        ("sw5", 94.161, 0.9603),
        ("sw4", 127.997, 0.8849),
        ("sw3", 130.761, 0.9624),
        ("sw2", 165.107, 0.8572),
    ],
)
def test_the_states_of_the_built_in_feeder(ieee123, switch, loss_kw, low_pu):
    found = inspect_network(ieee123, [switch, "sw8"])
    assert found.loss_kw == pytest.approx(loss_kw, abs=1e-3) and not found.unserved_kw
    assert found.min_voltage_pu == pytest.approx(low_pu, abs=1e-4)
    assert ("reg4 is fed backwards" in " ".join(found.notes)) == (switch in ("sw4", "sw2"))


def test_a_regulator_on_a_loop_is_not_said_to_be_fed_backwards(ieee123):
    assert "backwards" not in " ".join(inspect_network(ieee123, ["sw7"]).notes)
    assert ieee123.length_km["l115"] == pytest.approx(0.4 * 0.3048)


def test_a_flow_depends_on_nothing_solved_before_and_on_no_thread(ieee123):
    chance, solver, count = np.random.default_rng(3), solver_for(ieee123), len(ieee123.buses)
    cases = []
    for _ in range(40):
        closed = ~ieee123.branches.switchable | (chance.random(len(ieee123.branches)) < 0.8)
        demand_kva = ieee123.buses.load_kva * chance.choice([0, 0.5, 1, 1.4], count)
        demand_kva[chance.integers(count, size=chance.integers(3))] += chance.choice([-90, 60, 1e7])
        cases.append((closed, demand_kva))

    def bits(number):
        flow = solver.solve(*cases[number])
        return flow and (flow.loss_kw, flow.voltage_pu.tobytes(), flow.current_a.tobytes())

    first = [bits(number) for number in range(40)]
    order = chance.permutation(40).tolist() * 2
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(bits, order)) == [first[number] for number in order]
    assert sum(map(bool, first)) > 25 and pickle.loads(pickle.dumps(solver))


def test_scaled_and_added_demand_are_what_opendss_makes_of_them():
    network = network_of(LOOPS)
    extra_kva = 0.5 * network.buses.load_kva
    extra_kva[[network.buses.index[bus] for bus in "cd"]] += [-700, 200 + 50j]
    added = "new load.x bus1={} kv=12.47 status=fixed vminpu=0.7 vmaxpu=2 kw={} kvar={}\n"
    text = LOOPS + added.format("c", -700, 0) + added.format("d", 200, 50).replace(".x", ".y")
    assert answer_of(flow_of(network, None, extra_kva)) == own_answer(f"{text}set loadmult=1.5")


def test_a_dead_phase_is_unserved_load_and_no_answer_for_a_search(ieee123):
    closed = state(ieee123, "sw4", "sw7")
    assert inspect_network(ieee123, ["sw4", "sw7"]).unserved_kw == pytest.approx(965)
    rows = np.tile(ieee123.buses.load_kva, (13, 1))
    assert np.isnan(solve_many(solver_for(ieee123), closed, rows).loss_kw).all()
    flows = solve_many(solver_for(ieee123), ieee123.branches.normally_closed, rows)
    range_pu = flows.lowest_pu.min(), flows.highest_pu.max()
    assert range_pu == pytest.approx((0.9792, 1.05), abs=1e-4)


def test_the_choices_are_just_the_radial_states_that_feed_every_phase():
    network = network_of(LOOPS)
    choices = Plant.normal(network).choices(network.branches.switchable)
    for one in ("main", "tie", "tap", "lateral"):
        for other in ("main", "tie", "tap", "lateral"):
            found = inspect_network(network, [one, other])
            is_good = found.radial and not found.unserved_kw
            assert choices.trees.contains(state(network, one, other)) == is_good


@pytest.mark.parametrize("algorithm", AUTOMATIC)
def test_no_controller_leaves_a_phase_unfed(ieee123, algorithm):
    events = [
        {"round": 6, "kind": "close", "line": "sw8"},
        {"round": 9, "kind": "unlock", "line": "sw8"},
        {"round": 12, "kind": "fault", "line": "l108"},
        {"round": 16, "kind": "fault", "line": "l116"},
    ]
    keys = {"network": "ieee123", "algorithm": algorithm, "rounds": 20, "switch_cost_kwh": 0}
    result = engine.run(**keys, events=events)
    for name, sets in result.sets.items():
        assert not result.arrays[name]["unserved_kw"][:11].any()
        assert not result.figures[name]["refused_decisions"]
        assert not any(len(part_fed_buses(ieee123, state(ieee123, *opened))) for opened in sets)


def test_a_plug_in_that_darkens_a_phase_is_refused(own_plugins):
    @engine.controller("dark", problem="reconfiguration")
    class Dark:
        def decide(self, seen):
            opened = ["sw4", "sw7"] if seen.round % 2 else ["sw4", "sw7", "sw8"]
            closed = ~np.isin(seen.line_ids, opened)
            assert seen.flow(closed).unserved_kw > 450
            return closed

    result = engine.run("ieee123", algorithm="dark", rounds=5)
    assert result.figures["dark"]["refused_decisions"] == 4
    assert not result.arrays["dark"]["unserved_kw"].any()


@pytest.mark.parametrize(("limits", "opened"), [((0.9, 1.1), "sw5"), ((0.95, 1.055), "sw7")])
def test_exchange_judges_the_highest_phase_too(limits, opened):
    keys = {"voltage_limits": limits, "noise": {"amplitude": 0}, "rounds": 12}
    result = engine.run("ieee123", algorithm="exchange", **keys)
    assert result.sets["exchange"][-1] == (opened, "sw8")


def test_exchange_does_not_pay_to_leave_a_state_that_keeps_its_limits():
    keys = {"voltage_limits": (0.95, 1.055), "rounds": 150, "seed": 4}
    result = engine.run("ieee123", algorithm="exchange", **keys)
    assert set(result.sets["exchange"]) == {("sw7", "sw8")}


def test_what_needs_a_balanced_network_says_so(ieee123, tmp_path):
    load_kva, closed = ieee123.buses.load_kva, ieee123.branches.normally_closed
    for work in (
        lambda: save_network_tables(ieee123, tmp_path / "grid.xlsx"),
        lambda: state_as_json("ieee123", ieee123, closed, load_kva, load_kva),
        lambda: engine.run("ieee123", solver="pandapower"),
        lambda: engine.run("ieee123", algorithm="socr-cone"),
        lambda: engine.run("ieee123", problem="control-room"),
        lambda: engine.run("ieee123", problem="grid-fleet"),
        lambda: engine.run("ieee123", edits=[{"kind": "change-line", "line": "l1", "r_ohm": 1}]),
    ):
        with pytest.raises(InputError, match="ieee123 is an unbalanced feeder"):
            work()


def test_a_run_rewinds_to_the_last_bit():
    session = Session(study_named("ieee123", {"algorithm": "random", "rounds": 30}))
    first = session.run().tracks["random"]["loss_kw"].tobytes()
    session.seek(7)
    assert session.run().tracks["random"]["loss_kw"].tobytes() == first


def test_feeders_open_and_solve_on_threads_that_then_end():
    def loss_kw():
        return flow_of(network_of(LOOPS)).loss_kw

    losses_kw = set()
    for _ in range(8):
        with ThreadPoolExecutor(1) as pool:
            losses_kw.add(pool.submit(loss_kw).result())
    assert losses_kw == {loss_kw()}


@pytest.mark.parametrize(("load_pf", "generator_pf"), [(1, 1), (0.9, 0.9), (0.95, -0.9), (1, 0.9)])
@pytest.mark.parametrize(("loaded", "generated"), [(1, 0), (0.4, 0.5), (1.3, 1)])
def test_a_generators_change_stays_off_the_one_phase_of_the_load_beside_it(
    load_pf, generator_pf, loaded, generated
):
    def script(loaded, generated):
        return f"""{TRUNK}new line.b a b three 4
            new load.b bus1=b.1 phases=1 kv=7.2 kw=60 pf={load_pf}
            new generator.b bus1=b kv=12.47 kw={1200 * generated} pf={generator_pf} vmaxpu=2
            set loadmult={loaded}
            {BASES}"""

    network = network_of(script(1, 1))
    buses = network.buses
    change_kva = (loaded - 1) * buses.load_kva + (1 - generated) * buses.generation_kva
    found = answer_of(flow_of(network, extra_kva=change_kva))
    assert found == pytest.approx(own_answer(script(loaded, generated)).expected, rel=3e-4)
