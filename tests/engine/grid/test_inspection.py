import json
from dataclasses import asdict, replace

import pytest

from tests.engine.grid.made_networks import network_of
from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network


def test_the_normal_state_of_33b1f():
    found = inspect_network(load_network("33b1f"))
    assert (found.buses, found.lines, found.sources, found.switchable) == (33, 37, 1, 37)
    assert found.open == ("33", "34", "35", "36", "37")
    assert found.radial and found.notes == ()
    assert (found.load_kw, found.unserved_kw) == (3715, 0)
    assert found.loss_kw == pytest.approx(202.677, abs=5e-4)


def test_exactly_the_lines_named_are_open():
    found = inspect_network(load_network("33b1f"), ["7", "9", "14", "32", "37"])
    assert found.radial and found.loss_kw == pytest.approx(139.551, abs=5e-4)
    meshed = inspect_network(load_network("33b1f"), [])
    assert not meshed.radial and "5 loop" in meshed.notes[0]


def test_a_blackout_is_shown_beside_the_loss_that_it_saves():
    found = inspect_network(load_network("33b1f"), ["6", "33", "34", "35", "36", "37"])
    assert found.loss_kw == pytest.approx(93.089, abs=5e-4)
    assert found.unserved_kw == 1075 and not found.radial
    assert "12 of the 33 buses" in found.notes[0]


def test_a_flow_with_no_solution_is_null():
    network = load_network("33b1f")
    overloaded = replace(network, buses=replace(network.buses, load_kva=network.buses.load_kva * 9))
    found = json.loads(json.dumps(asdict(inspect_network(overloaded)), allow_nan=False))
    assert found["loss_kw"] is None and found["min_voltage_pu"] is None
    assert "no solution" in found["notes"][0]


@pytest.mark.parametrize(("line", "complaint"), [("9", "unknown line '9'"), ("1", "has no switch")])
def test_a_line_that_cannot_open_is_refused(line, complaint):
    with pytest.raises(InputError, match=complaint):
        inspect_network(network_of([(0, 1), (1, 2)], switchable=[1, 0]), [line])
