"""SimBench's `1-MV-rural--1-sw`, against pandapower on SimBench's own absolute values."""

import pandapower as pp
import pytest

from tieline.engine import run

BEST = ["11", "41", "61", "68", "87", "94"]


@pytest.fixture(scope="module")
def rural(tmp_path_factory):
    simbench = pytest.importorskip("simbench")
    net, path = simbench.get_simbench_net("1-MV-rural--1-sw"), tmp_path_factory.mktemp("simbench")
    pp.to_json(net, str(path / "rural.json"))
    return path / "rural.json", net, simbench.get_absolute_values(net, True)


@pytest.mark.parametrize(
    ("start", "normal_kwh", "violations", "highest_pu", "best_kwh"),
    [
        ("2016-07-04", 13_048.7, 38, 1.0613, 10_957.7),
        ("2016-01-11", 14_462.2, 34, 1.0599, 11_534.6),
    ],
)
def test_a_week_follows_the_profiles(rural, start, normal_kwh, violations, highest_pu, best_kwh):
    path, net, absolute = rural
    closing = [line for line in map(str, range(93, 99)) if line not in BEST]
    moves = [("close", line) for line in closing] + [("open", line) for line in BEST[:-1]]
    week = {"profile": "network", "start": start, "rounds": 672, "algorithm": "manual"}
    normal = run(path, **week)
    best = run(path, **week, events=[{"round": 1, "kind": k, "line": line} for k, line in moves])
    figures = normal.figures["manual"]
    assert figures["energy_loss_kwh"] == pytest.approx(normal_kwh, rel=1e-4)
    assert (figures["violation_rounds"], round(figures["max_voltage_pu"], 4)) == (
        violations,
        highest_pu,
    )
    figures = best.figures["manual"]
    assert figures["energy_loss_kwh"] == pytest.approx(best_kwh, rel=1e-4)
    assert (figures["violation_rounds"], figures["open"]) == (0, BEST)
    first = net.profiles["load"].time.tolist().index("{2}.{1}.{0} 00:00".format(*start.split("-")))
    for index in range(0, 672, 111):
        for (table, column), values in absolute.items():
            if len(net[table]):
                net[table][column] = values.iloc[first + index]
        pp.runpp(net, numba=False)
        loss_kw = 1000 * (net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum())
        assert normal.arrays["manual"]["loss_kw"][index] == pytest.approx(loss_kw, rel=1e-5)
