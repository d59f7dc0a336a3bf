"""Real pandapower networks, from the file to the exported result of reconfiguring them."""

import io
import logging

import pandapower as pp
import pytest

from tests.engine.grid.pandapower_nets import assert_agrees, flow_of, runpp_loss_kw
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.pandapower.bundled import bundled_document
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.topology import is_radial
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

SIMBENCH = "1-MV-rural--0-sw"


def source_and_net(name):
    if name != SIMBENCH:
        return name, pp.from_json(io.StringIO(bundled_document(name).text()))
    import simbench

    net = simbench.get_simbench_net(name)
    net.profiles = {kind: table.head() for kind, table in net.profiles.items()}
    return Document("rural.json", pp.to_json(net).encode()), net


@pytest.mark.parametrize(
    ("name", "saved_kw", "can_improve"),
    [
        ("mv_oberrhein", 1017.697, True),
        ("cigre_mv_pv_wind", 164.352, False),  # its only line switches are on its ties
        ("lv_schutterwald", 100.581, True),
        (SIMBENCH, 220.481, True),
    ],
)
def test_losses_are_runpps_as_saved_and_as_exchange_leaves_them(name, saved_kw, can_improve):
    source, own = source_and_net(name)
    network = load_network(source)
    assert flow_of(network).loss_kw == pytest.approx(saved_kw, abs=1e-3)
    assert_agrees(network, flow_of(network), own)

    scenario = Scenario(
        network=source, algorithm="exchange", compare=("fixed",), rounds=2, switch_cost_kwh=0.0
    )
    frame = Session(scenario).run()
    played, loads = frame.live, frame.revealed
    text = state_as_json(source, network, played.closed, loads.load_kva, loads.demand_kva)
    net = pp.from_json(io.StringIO(text))
    assert runpp_loss_kw(net) == pytest.approx(played.row.loss_kw, rel=1e-6)
    assert not net.res_bus.vm_pu.isna().any()
    assert is_radial(network, played.closed)
    assert (played.row.loss_kw < frame.lanes["fixed"].row.loss_kw) == can_improve
    assert (net.switch.closed != own.switch.closed).any() == can_improve
    assert net.line.in_service.equals(own.line.in_service)
    assert net.trafo.in_service.equals(own.trafo.in_service)


def test_pandapower_builds_its_networks_in_silence(caplog, recwarn):
    caplog.set_level(logging.INFO)
    bundled_document.__wrapped__("mv_oberrhein")
    assert (caplog.records, list(recwarn)) == ([], [])


@pytest.mark.parametrize(("name", "is_told"), [("cigre_mv", True), ("mv_oberrhein", False)])
def test_a_network_whose_open_points_cannot_move_says_so(name, is_told):
    assert any("may save nothing" in note for note in load_network(name).notes) == is_told
