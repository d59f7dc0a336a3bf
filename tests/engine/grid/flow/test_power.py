import numpy as np
import pandapower as pp
import pandapower.networks as examples
import pandapower.topology as topology
import pytest

from tieline.engine.core.contract.settings import Noise
from tieline.engine.files.documents import Document
from tieline.engine.grid.distance import distances
from tieline.engine.grid.flow.power import branch_power_kw
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def solved(net):
    document = Document("net.json", pp.to_json(net).encode())
    study = Scenario(network=document, algorithm="fixed", compare=(), rounds=1, noise=Noise(0))
    return Session(study).run()


@pytest.fixture(scope="module")
def exporting():
    """Generation turns some flows round, and the transformers shift the phase."""
    net = examples.create_cigre_network_mv(with_der="pv_wind")
    net.sgen.p_mw *= 4
    pp.runpp(net, calculate_voltage_angles=True, numba=False)
    return net, solved(net)


def test_power_has_pandapowers_size_and_direction(exporting):
    net, frame = exporting
    network = frame.setup.network
    power_kw = branch_power_kw(network, frame.live.flow, frame.live.closed)
    lines = [network.branches.index[str(line)] for line in net.line.index]
    expected_kw = 500 * (net.res_line.p_from_mw - net.res_line.p_to_mw).to_numpy()
    is_closed = frame.live.closed[lines]
    np.testing.assert_allclose(power_kw[lines][is_closed], expected_kw[is_closed], atol=0.1)
    assert expected_kw.min() < -100 < 100 < expected_kw.max()
    assert np.isnan(power_kw[lines][~is_closed]).all() and not is_closed.all()
    transformers = np.array(network.branches.kinds) == "transformer"
    np.testing.assert_allclose(power_kw[transformers], 1000 * net.res_trafo.p_hv_mw, rtol=0.01)


def test_distance_is_pandapowers(exporting):
    net, frame = exporting
    found, index = distances(frame.live.supply.tree), frame.setup.network.buses.index
    expected_km = topology.calc_distance_to_bus(net, 0)
    assert found.unit == "km"
    np.testing.assert_allclose(
        found.of_bus[[index[str(b)] for b in expected_km.index]], expected_km
    )


def test_lengths_that_are_placeholders_give_way_to_ohms():
    net = examples.case33bw()
    found = distances(solved(net).live.supply.tree)
    assert found.unit == "Ω"
    assert found.of_bus[2] == pytest.approx(abs(0.0922 + 0.047j) + abs(0.493 + 0.2511j))
