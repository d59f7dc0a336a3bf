"""The highest voltage and loading, and where they are, against pandapower."""

import csv

import numpy as np
import pandapower as pp
import pandapower.networks as pn
import pytest

import tieline.engine as engine
from tieline.app.cli.main import main
from tieline.engine.grid.formats.registry import load_network

COLLAPSE = [{"round": 3, "kind": "load", "bus": 18, "kw": 2600}]


@pytest.fixture(scope="module")
def stressed(tmp_path_factory):
    """A feeder that exports more than its first line may carry, and pandapower's figures."""
    net = pn.case33bw()
    net.line["max_i_ka"] = 1.0
    net.line.loc[16, "max_i_ka"] = 0.08
    pp.create_sgen(net, 17, p_mw=3.2)
    path = tmp_path_factory.mktemp("stressed") / "stressed.json"
    pp.to_json(net, str(path))
    pp.runpp(net, numba=False)
    network, voltage, loading = load_network(path), net.res_bus.vm_pu, net.res_line.loading_percent
    assert voltage.max() > 1.1 and loading.max() > 130
    return path, {
        "min_voltage_pu": pytest.approx(voltage.min()),
        "min_voltage_bus": network.buses.ids[voltage.idxmin()],
        "max_voltage_pu": pytest.approx(voltage.max()),
        "max_voltage_bus": network.buses.ids[voltage.idxmax()],
        "max_loading_pct": pytest.approx(loading.max()),
        "max_loading_line": network.branches.ids[loading.idxmax()],
    }


def test_inspect_gives_each_extreme_and_names_the_broken_limits(stressed, capsys):
    path, wanted = stressed
    found = engine.load_network(path).inspect()
    assert {key: found[key] for key in wanted} == wanted
    assert [text.split()[0] for text in found["broken_limits"]] == ["High", "Overload"]
    main(["inspect", str(path)])
    printed = capsys.readouterr().out
    assert f"{found['max_loading_pct']:.1f} % on line {found['max_loading_line']}" in printed
    assert f"{found['max_voltage_pu']:.5f} pu at bus {found['max_voltage_bus']}" in printed


def test_a_run_gives_them_in_its_figures_arrays_and_csv(stressed, tmp_path):
    path, wanted = stressed
    result = engine.run(path, algorithm="fixed", compare=[], rounds=2, noise={"amplitude": 0})
    assert {key: result.figures["fixed"][key] for key in wanted} == wanted
    columns = {**result.arrays["fixed"], **result.elements["fixed"]}
    assert {key: columns[key][1] for key in wanted} == wanted
    flags = ["--algorithm", "fixed", "--rounds", "1", "--noise", "0"]
    main(["run", str(path), *flags, "--csv", str(tmp_path / "rounds.csv")])
    (row,) = csv.DictReader((tmp_path / "rounds.csv").read_text("utf-8-sig").splitlines())
    assert {k: row[k] if isinstance(v, str) else float(row[k]) for k, v in wanted.items()} == wanted
    assert list(row).index("open") == 8, "the released columns keep their places"


def test_with_no_ratings_there_is_no_loading():
    network = engine.load_network("33b1f")
    for found in (network.inspect(), engine.run(network, rounds=1).figures["fixed"]):
        assert (found["max_loading_pct"], found["max_loading_line"]) == (None, None)


def test_a_round_with_no_solution_is_in_violation():
    result = engine.run(
        network="33b1f", algorithm="fixed", rounds=5, noise={"amplitude": 0}, events=COLLAPSE
    )
    figures, arrays = result.figures["fixed"], result.arrays["fixed"]
    assert figures["violation_rounds"] == figures["failed_rounds"] == 3
    assert arrays["violation"].tolist() == np.isnan(arrays["loss_kw"]).tolist()
    assert result.elements["fixed"]["min_voltage_bus"] == ["18", "18", None, None, None]
