import csv
from pathlib import Path

import pandapower as pp
import pytest

from tests.engine.grid.series.small_grid import small_grid


def test_the_table_of_buses_is_what_pandapower_solves(tieline):
    net = small_grid("grid.json")
    Path("roof,east.csv").write_text("Roof (kW)\n100\n")
    Path("hill.csv").write_text("sgen 1 (MW)\n1.5\n")
    figures = tieline(
        "run grid.json --profile network --generation roof,east.csv --generation hill.csv "
        "--rounds 3 --start 2016-07-05 --algorithm manual,osga --bus-csv buses.csv --json"
    ).json
    assert (figures["rounds"], figures["warnings"]) == (3, [])
    rows = list(csv.DictReader(Path("buses.csv").read_text().lstrip("\ufeff").splitlines()))
    assert list(rows[0]) == ["round", "algorithm", "bus", "load_kw", "load_kvar", "voltage_pu"]
    assert len(rows) == 3 * 2 * 4
    last = [row for row in rows if (row["round"], row["algorithm"]) == ("3", "manual")]
    assert float(last[3]["load_kw"]) == pytest.approx(400 * 0.76 - 1500 + 100)
    net.sgen.in_service = net.storage.in_service = net.load.in_service = False
    for row in last:
        pp.create_load(
            net, int(row["bus"]), float(row["load_kw"]) / 1e3, float(row["load_kvar"]) / 1e3
        )
    pp.runpp(net, numba=False)
    assert [float(row["voltage_pu"]) for row in last] == pytest.approx(net.res_bus.vm_pu.tolist())
    assert "Remove --bus-csv" in tieline("run --problem demand-response --bus-csv b.csv").err


def test_the_warning_is_printed_with_the_figures_of_a_run_and_a_comparison(tieline):
    small_grid("grid.json")
    Path("day.csv").write_text("multiplier\n0.5\n1\n")
    for command in ("run", "compare --seeds 1"):
        printed = tieline(f"{command} grid.json --profile day.csv --algorithm osga").out
        assert "generation stays fixed" in " ".join(printed.split())
    assert "--profile network" in tieline("inspect grid.json").out
