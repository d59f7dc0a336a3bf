"""Transformers saved in parallel stay so, and any other saved loop is given with its cost."""

from pathlib import Path

import pandapower as pp
import pytest

from tests.engine.grid.formats.network_samples import read
from tests.engine.grid.pandapower_nets import (
    TIE_SWITCH,
    TRANSFORMER,
    noted,
    ring,
    runpp_loss_kw,
)
from tests.engine.grid.pandapower_nets import read as read_net
from tieline.engine import run
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.plant.state import Plant

TWIN = Path(__file__).parent / "cases" / "matpower" / "twin.m"
SPARE_BUS = "mpc.bus(4, :) = mpc.bus(2, :); mpc.bus(4, 1) = 4; mpc.branch(2, 2) = 4;"
JOINED_TO_2 = "mpc.branch(4, :) = [4 2 .002 .001 0 0 0 0 0 0 1 0 0];"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_controller_parts_parallel_transformers(algorithm):
    if algorithm == "socr-cone":
        pytest.importorskip("pyscipopt")
    result = run(network=str(TWIN), algorithm=algorithm, rounds=3, noise={"amplitude": 0})
    assert result.arrays[algorithm]["loss_kw"] == pytest.approx([57.605] * 3, abs=5e-4)


@pytest.mark.parametrize(
    ("change", "held"),
    [
        ("mpc.bus(:, 10) = 0;", ["1", "2"]),
        (SPARE_BUS + JOINED_TO_2, ["1", "2", "4"]),
        (SPARE_BUS + JOINED_TO_2 + "mpc.bus(4, 3) = 1;", ["1", "2", "4"]),
        ("mpc.branch(2, 11) = 0;", []),
        ("mpc.branch(4, :) = mpc.branch(3, :);", ["1", "2"]),
        (SPARE_BUS + JOINED_TO_2 + "mpc.bus(4, 3) = 1; mpc.branch(4, 2) = 3;", []),
    ],
    ids=["no kV", "cable", "bus tie", "standby", "double circuit", "through a feeder"],
)
def test_what_counts_as_parallel(change, held):
    network = read("case.m", TWIN.read_text() + change)
    assert network.open_ids(~network.branches.paralleled) == held


def test_a_parallel_transformer_can_be_taken_out_or_fail_and_is_then_put_back():
    net = ring()
    second = pp.create_transformer(net, 3, 10, TRANSFORMER)
    pp.create_switches(net, [3, 10, 3, 10], [4, 4, second, second], "t", type="CB")
    network = read_net(net)
    branches, plant = network.branches, Plant.normal(network)
    unit = branches.index["T4"]
    for out in (plant.taken_out("T4"), plant.with_fault("T4").protected()[0]):
        assert network.open_ids(out.closed) == ["21", "T4"] and out.supply.energised.all()
        assert not out.choices(branches.switchable).available[unit]
    assert plant.taken_out("T4").without_lock("T4").choices(branches.switchable).must_close[unit]


@pytest.mark.parametrize("algorithm", ["exchange", "osga", "random"])
def test_a_controller_recloses_a_parallel_transformer_after_its_outage(algorithm, tmp_path):
    net = ring()
    second = pp.create_transformer(net, 3, 10, TRANSFORMER)
    pp.create_switches(net, [3, 10, 3, 10], [4, 4, second, second], "t", type="CB")
    pp.to_json(net, tmp_path / "twin.json")
    events = [{"round": n, "kind": k, "line": "T4"} for n, k in ((2, "outage"), (4, "unlock"))]
    opened = run(tmp_path / "twin.json", algorithm=algorithm, rounds=6, events=events).sets
    units = [{"T4", "T5"} & set(lines) for lines in opened[algorithm]]
    assert units == [set(), {"T4"}, {"T4"}, set(), set(), set()]


def test_a_saved_loop_is_noted_with_what_opening_it_costs():
    net = ring()
    assert not noted(read_net(net), "closed loop")
    net.switch.loc[TIE_SWITCH, "closed"] = True
    network, meshed_kw = read_net(net), runpp_loss_kw(net)
    net.switch.loc[net.switch.element == 21, "closed"] = False
    assert noted(
        network, "1 closed loop", "(21)", f"{meshed_kw:.3f} to {runpp_loss_kw(net):.3f} kW"
    )
    assert not inspect_network(network).radial
