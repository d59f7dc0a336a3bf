"""SimBench's `1-MV-rural--1-sw`, against pandapower on SimBench's own absolute values."""

import copy

import pandapower as pp
import pytest

from tieline.engine import open_points, outages, run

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


def switched(net, open_lines):
    """A copy, in which a line that is normally open stays joined at one end, as it is saved."""
    net = copy.deepcopy(net)
    on_lines = net.switch.et == "l"
    stays_open = on_lines & net.switch.element.isin(map(int, open_lines))
    was_open = net.switch.element.isin(net.switch.element[on_lines & ~net.switch.closed])
    net.switch.loc[on_lines & ~stays_open, "closed"] = True
    net.switch.loc[stays_open & ~was_open, "closed"] = False
    return net


def test_planning_finds_open_points_at_least_as_good_as_the_best_known(rural):
    path, net, absolute = rural
    best = open_points(path, profile="network", start="2016-07-04", rounds=672)["best"]
    assert best["violation_rounds"] == 0 and best["energy_loss_kwh"] < 10_957.7
    noon = open_points(path, profile="network", start="2016-07-06 12:00", rounds=6)["best"]
    net, loss_kw = switched(net, noon["open"]), 0.0
    first = net.profiles["load"].time.tolist().index("06.07.2016 12:00")
    for index in range(first, first + 6):
        for (table, column), values in absolute.items():
            if len(net[table]):
                net[table][column] = values.iloc[index]
        pp.runpp(net, numba=False)
        loss_kw += 1000 * (net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum())
    assert noon["energy_loss_kwh"] == pytest.approx(loss_kw / 4, rel=1e-5)


def test_outages_with_no_generation_get_the_known_verdicts(rural):
    calm = [{"round": 1, "kind": "scale-generation", "factor": 0}]
    found = outages(rural[0], voltage_limits=(0.9, 1.1), events=calm)
    wanted = dict.fromkeys(range(93), "restored")
    wanted |= dict.fromkeys((9, 23, 24, 25, 65, 66), "no-tie")
    wanted |= dict.fromkeys((26, 27, 44, 45, 74, 75, 76), "partial")
    assert {int(each["line"]): each["verdict"] for each in found["outages"][:93]} == wanted
    assert "own profiles are not used" in " ".join(found["warnings"])
