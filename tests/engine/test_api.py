import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tieline.engine
from tieline.app.cli.main import main
from tieline.engine import InputError, load_network, run
from tieline.engine.problems.registry import PROBLEM_MODULES

BEST = ["7", "9", "14", "32", "37"]


def test_every_public_name_exists_and_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "python.md").read_text("utf-8")
    assert sorted(dir(tieline.engine)) == sorted(tieline.engine.__all__)
    for name in tieline.engine.__all__:
        assert getattr(tieline.engine, name).__name__ == name
        assert f"`{name}" in page


def test_a_study_loads_neither_qt_nor_pandapower():
    code = (
        "import sys; from tieline.engine import *; run(load_network('33b1f'), rounds=2)\n"
        "assert not {'PySide6', 'pandapower', 'tieline.app'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_network_gives_the_published_losses():
    network = load_network("33b1f")
    assert (len(network.bus_ids), len(network.line_ids)) == (33, 37)
    assert network.inspect()["loss_kw"] == pytest.approx(202.677, abs=1e-3)
    best = network.inspect(open=np.array([7, 9, 14, 32, 37]))
    assert (best["open"], best["loss_kw"]) == (BEST, pytest.approx(139.551, abs=1e-3))
    assert [network.inspect(open=one)["open"] for one in ("37", 37, np.int64(37))] == [["37"]] * 3


def test_a_run_takes_a_network_and_gives_an_entry_a_round():
    keys = {"noise": {"amplitude": 0}, "voltage_limits": np.array([0.9, 1.1]), "rounds": 6}
    result = run(load_network("33b1f"), algorithm="exchange", switch_cost_kwh=0, **keys)
    assert result.arrays["exchange"]["loss_kw"][[0, 5]] == pytest.approx([202.677, 139.551], 1e-5)
    assert list(result.sets["exchange"][-1]) == result.figures["exchange"]["open"] == BEST


def test_a_network_read_from_a_file_outlives_the_file(reference_networks, tmp_path):
    path = tmp_path / "mine.m"
    path.write_bytes((reference_networks / "case69.m").read_bytes())
    network = load_network(path)
    path.unlink()
    result = run(network=network, rounds=1, noise={"amplitude": 0})
    assert result.figures["osga"]["loss_kw"] == pytest.approx(224.992, abs=1e-3)


@pytest.mark.parametrize("problem", PROBLEM_MODULES)
def test_a_run_is_that_of_the_command_line(problem, tmp_path, capsys):
    scenario, table = tmp_path / "study.toml", tmp_path / "rounds.csv"
    scenario.write_text('format = 1\nseed = 4\nrounds = 9\ncompare = ["fixed"]\n')
    flags = ["--problem", problem, "--rounds", "4", "--json", "--csv", str(table)]
    assert main(["run", str(scenario), *flags]) == 0
    printed = json.loads(capsys.readouterr().out)["algorithms"]
    result = run(scenario, problem=problem.upper(), rounds=4)
    assert (result.problem, result.rounds, list(result.figures)) == (problem, 4, list(printed))
    for name, figures in printed.items():
        assert {**result.figures[name], "ms_per_round": 0} == {**figures, "ms_per_round": 0}
    for row in csv.DictReader(table.read_text("utf-8-sig").splitlines()):
        arrays = result.arrays[row["algorithm"]]
        for column in arrays.keys() - {"average_regret", "regret_bound"}:
            value = float(arrays[column][int(row["round"]) - 1])
            assert repr(value) == repr(float(row[column] or "nan"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run(round=2), "Did you mean 'rounds'"),
        (lambda: run(rounds=0), "rounds: 0 is past the limit"),
        (lambda: run(problem="island"), "Did you mean 'islanding'"),
        (lambda: run(3), "expected a name or a file's path"),
        (lambda: load_network("33b"), "Did you mean '33b1f'"),
        (lambda: load_network(Path("missing.m")), "no such file"),
        (lambda: load_network("33b1f").inspect(open=[99]), "unknown line '99'"),
    ],
)
def test_bad_input_says_what_is_wrong(call, message):
    with pytest.raises(InputError, match=message):
        call()
