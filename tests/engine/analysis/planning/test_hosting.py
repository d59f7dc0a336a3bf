import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from tests.engine.analysis.planning.judging import ROUNDS, solved
from tieline.engine import InputError, hosting
from tieline.engine.analysis.planning.period import Period
from tieline.engine.grid.flow.pandapower_net import as_pandapower
from tieline.engine.problems.reconfiguration.loads import charging_share, solar_share
from tieline.engine.scenario.scenario import Scenario

NORMAL = ["33", "34", "35", "36", "37"]


@pytest.mark.parametrize(
    ("kind", "bus", "normal_kw", "best_kw"),
    [
        ("load", 18, 160.7, 889.4),
        ("load", 33, 339.1, 1005.0),
        ("generation", 18, 2085.5, 4058.0),
        ("generation", 33, 3377.9, 4368.3),
    ],
)
def test_capacities_are_those_of_all_radial_states(baran_wu, kind, bus, normal_kw, best_kw):
    (found,) = hosting("33b1f", kind=kind, buses=bus, voltage_limits=(0.9, 1.05))["buses"]
    assert found["normal_kw"] == approx(normal_kw, rel=5e-4)
    assert found["reconfigured_kw"] == approx(best_kw, rel=0.01)
    assert found["limit"] == f"{'low' if kind == 'load' else 'high'} voltage at bus {bus}"
    for opened, kw in ((NORMAL, found["normal_kw"]), (found["open"], found["reconfigured_kw"])):
        kw *= 1 if kind == "load" else -1
        verdicts = [solved(baran_wu, opened, 1, bus, share * kw) for share in (0, 1, 1.002)]
        assert [verdict.is_within(0.9, 1.05) for verdict in verdicts] == [True, True, False]


@pytest.mark.parametrize(
    ("kind", "shape", "share"),
    [
        ("generation", "solar", lambda hour: -solar_share(hour)),
        ("load", "charging", charging_share),
    ],
)
def test_a_shape_keeps_every_limit_in_every_round_and_no_more_would(year, kind, shape, share):
    keys = year.keys | {"voltage_limits": (0.93, 1.08)}
    (found,) = hosting(kind=kind, shape=shape, buses=[4], **keys)["buses"]
    assert found["reconfigured_kw"] >= found["normal_kw"] > 0
    for opened, kw, binding in (
        (["7", "8"], found["normal_kw"], found["round"]),
        (found["open"], found["reconfigured_kw"], found["reconfigured_round"]),
    ):
        added_kw = kw * np.array([share(time.hour) for time in year.times])
        assert all(year.at(n, opened, 4, added_kw[n]).is_within(0.93, 1.08) for n in range(ROUNDS))
        beyond = year.at(binding - 1, opened, 4, 1.002 * added_kw[binding - 1])
        assert not beyond.is_within(0.93, 1.08)
    assert found["limit"].startswith("rating of line")


def test_a_large_generator_comes_near_the_best_known_and_is_within_limits_at_any_output():
    (found,) = hosting("135b8f", kind="generation", buses=93, voltage_limits=(0.9, 1.05))["buses"]
    assert found["reconfigured_kw"] > 0.97 * 49_749
    period = Period(Scenario(network="135b8f"))
    network = period.network
    closed = ~np.isin(network.branches.ids, found["open"])
    for share in (0, 0.4, 0.6, 0.8, 1):
        demand_kva = period.at(1).demand_kva.copy()
        demand_kva[network.buses.index["93"]] -= share * found["reconfigured_kw"]
        net = as_pandapower(network, closed, demand_kva)
        pp.runpp(net, numba=False, max_iteration=40)
        assert net.res_bus.vm_pu.between(0.9 - 1e-5, 1.05 + 1e-5).all()


def test_a_network_past_a_limit_has_room_only_in_another_state(baran_wu):
    result = hosting("33b1f", kind="load", buses=[18, 1], voltage_limits=(0.93, 1.05))
    found, source = result["buses"]
    assert result["already_past_limit"] and "already past a limit" in result["summary"]
    assert (found["normal_kw"], found["limit"]) == (
        0,
        "already past a limit: low voltage at bus 18",
    )
    assert solved(baran_wu, found["open"], 1, 18, found["reconfigured_kw"]).low_pu == approx(
        0.93, 1e-5
    )
    assert source["normal_kw"] is None
    quick = hosting("33b1f", buses=18, normal_only=True, voltage_limits=(0.93, 1.05))
    assert quick["buses"][0]["reconfigured_kw"] is None and "No state" not in quick["summary"]


def test_an_unknown_bus_and_a_night_without_sun_are_refused():
    with pytest.raises(InputError, match="unknown bus '99'"):
        hosting("33b1f", buses=[99])
    with pytest.raises(InputError, match="solar shape is zero in every round"):
        hosting("33b1f", shape="solar", rounds=4, noise={"amplitude": 0.1})
