"""An exported state, loaded and solved by pandapower, has tieline's loss."""

import io

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

from tests.engine.grid.pandapower_nets import (
    TIE,
    as_document,
    as_workbook,
    flow_of,
    ring,
    runpp_loss_kw,
)
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.grid.formats.registry import load_network


def exported(source, open_ids, change=lambda load_kva, generation_kva: None):
    """The net that pandapower loads, checked against tieline's flow under noisy loads."""
    network = load_network(source)
    closed = ~np.isin(network.branches.ids, open_ids)
    noise = np.random.default_rng(0).uniform(0.7, 1.3, (2, len(network.buses)))
    load_kva, generation_kva = noise * [network.buses.load_kva, network.buses.generation_kva]
    change(load_kva, generation_kva)
    text = state_as_json(source, network, closed, load_kva, load_kva - generation_kva)
    net = pp.from_json(io.StringIO(text))
    assert net.res_line.empty
    flow = flow_of(network, closed, load_kva - generation_kva)
    assert flow.loss_kw == pytest.approx(runpp_loss_kw(net), rel=1e-6)
    return net


@pytest.mark.parametrize("save", [as_document, as_workbook])
def test_only_switches_and_loads_change_in_the_users_own_net(save):
    own = ring()
    own.line["owner"] = "Stadtwerke"
    pp.create_sgen(own, 40, 1.0, scaling=0.5)
    pp.create_switch(own, 20, 40, "b", closed=False)
    pp.control.DiscreteTapControl(own, 4, 1.0, 1.02)
    pp.create_poly_cost(own, 0, "ext_grid", 30)
    runpp_loss_kw(own)
    net = exported(save(own), ["2", "5"])
    assert net.switch.closed.tolist() == [False, False, False, True, True, True, True]
    for name in ("bus", "line", "trafo", "ext_grid", "poly_cost"):
        pd.testing.assert_frame_equal(net[name].fillna(0), own[name].fillna(0), check_dtype=False)
    assert net.load.index.equals(own.load.index)
    assert net.load.p_mw[1] / net.load.p_mw[2] == pytest.approx(4)
    assert isinstance(net.controller.object[0], pp.control.DiscreteTapControl)
    assert net.std_types["line"].keys() == own.std_types["line"].keys()


def test_a_net_with_no_switches_moves_by_in_service():
    own = ring()
    own.switch = own.switch.iloc[:0]
    own.line.loc[TIE, "in_service"] = False
    net = exported(as_document(own), ["11"])
    assert net.switch.empty
    assert net.line.index[~net.line.in_service].tolist() == [11]


def test_added_load_and_solar_and_loads_of_other_kinds():
    def add(load_kva, generation_kva):
        load_kva[1] += 300 + 50j
        generation_kva[5] += 700

    own = ring()
    own.load.loc[0, "const_z_p_percent"] = 60
    own.line.loc[TIE, "in_service"] = False
    pp.create_motor(own, 20, 0.5, 0.9)
    pp.create_gen(own, 30, 1.0, vm_pu=1.0)
    net = exported(as_document(own), ["5"], add)
    assert net.line.in_service.all()
    assert net.load.bus[net.load.name == "added by tieline"].tolist() == [10, 20]
    assert net.sgen.p_mw[net.sgen.bus == 50].tolist() == [pytest.approx(0.7)]


def test_a_network_from_elsewhere_is_converted():
    net = exported("33b1f", ["7", "9", "14", "32", "37"])
    assert len(net.bus) == 33
