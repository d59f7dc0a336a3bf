"""`run`, `inspect` and `list`: the names and figures that scripts rely on."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tieline.engine.problems.registry import PROBLEM_MODULES

EVERY_PROBLEM = "average_regret alpha average_alpha_regret regret_bound variation ms_per_round"
KEYS = {
    "reconfiguration": "mean_loss_kw energy_loss_kwh switch_operations min_voltage_pu "
    "violation_rounds unserved_kwh failed_rounds loss_kw unserved_kw open",
    "demand-response": "rmse_kw mean_setpoint_kw switchings_per_load_hour max_discomfort_c",
}
COLUMNS = {
    "reconfiguration": "load_kw loss_kw min_voltage_pu unserved_kw switch_operations open",
    "demand-response": "setpoint_kw power_kw",
}


def test_inspect_gives_the_published_figures(tieline):
    published = {
        "buses": 33,
        "lines": 37,
        "sources": 1,
        "switchable": 37,
        "radial": True,
        "open": ["33", "34", "35", "36", "37"],
        "load_kw": pytest.approx(3715),
        "loss_kw": pytest.approx(202.677, abs=5e-4),
        "min_voltage_pu": pytest.approx(0.91309, abs=5e-6),
        "unserved_kw": 0,
        "notes": [],
    }
    report = tieline("inspect 33b1f --json").json
    assert {key: report[key] for key in published} == published
    best = tieline("inspect 33b1f --open 7,9,14,32,37 --json").json
    assert best["loss_kw"] == pytest.approx(139.551, abs=5e-4)
    assert "202.677" in tieline("inspect 33b1f").out


@pytest.mark.parametrize(
    ("network", "normal_kw", "osga_kw", "best_kw"),
    [("135b8f", 320.364, 292.926, 280.193), ("33b1f", 202.677, 140.706, 139.551)],
)
def test_run_gives_the_published_losses(tieline, network, normal_kw, osga_kw, best_kw):
    lanes = "--algorithm fixed --algorithm osga --algorithm exchange"
    line = f"run --network {network} {lanes} --noise 0 --switch-cost 0 --rounds 30"
    losses_kw = [lane["loss_kw"] for lane in tieline(f"{line} --json").json["algorithms"].values()]
    assert losses_kw == pytest.approx([normal_kw, osga_kw, best_kw], abs=5e-4)


@pytest.mark.parametrize("problem", PROBLEM_MODULES)
def test_json_and_csv_hold_the_promised_names(tieline, problem):
    result = tieline(f"run --problem {problem} --rounds 4 --seed 3 --json --csv rounds.csv").json
    assert (result["problem"], result["rounds"], result["seed"]) == (problem, 4, 3)
    with Path("rounds.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    columns = f"round algorithm regret {COLUMNS.get(problem, '')}".split()
    assert list(rows[0])[: len(columns)] == columns
    for name, figures in result["algorithms"].items():
        assert set(figures) >= set(f"{EVERY_PROBLEM} {KEYS.get(problem, '')}".split())
        own = [row for row in rows if row["algorithm"] == name]
        assert [row["round"] for row in own] == ["1", "2", "3", "4"]
        mean = sum(float(row["regret"]) for row in own) / 4
        assert mean == pytest.approx(figures["average_regret"], rel=1e-6, abs=1e-9)
    assert "Time-averaged regret" in tieline(f"run --problem {problem} --rounds 4").out


def test_a_run_that_never_solves_has_null_figures(tieline):
    Path("s.toml").write_text(
        'format = 1\nnetwork = "33b1f"\nevents = [{round = 1, kind = "load", bus = 18, kw = 1e6}]'
    )
    figures = tieline("run s.toml --rounds 3 --json").json["algorithms"]["osga"]
    assert figures["failed_rounds"] == 3
    assert figures["loss_kw"] is figures["mean_loss_kw"] is figures["min_voltage_pu"] is None


def test_flags_override_the_scenario(tieline):
    Path("s.toml").write_text('format = 1\nnetwork = "33b1f"\nrounds = 9\nalgorithm = "random"')
    result = tieline("run s.toml --algorithm fixed --rounds 2 --noise 0 --json").json
    assert result["rounds"] == 2 and list(result["algorithms"]) == ["fixed"]
    assert result["algorithms"]["fixed"]["mean_loss_kw"] == pytest.approx(202.677, abs=5e-4)


def test_list_names_the_same_things_in_both_forms(tieline):
    listed, lines = tieline("list --json").json, tieline("list --all").out.splitlines()
    names = [entry["id"] for entries in listed.values() for entry in entries]
    assert {"135b8f", "33b1f", "talk", "osga", "exchange", "forecast"} <= set(names)
    assert names == [line.split()[0] for line in lines if line.startswith("  ")]
    assert "case33bw" in names and "  case33bw" not in tieline("list").out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("rnu", "Did you mean 'run'?"),
        ("run --round 3", "Did you mean '--rounds'?"),
        ("run --rounds many", "not a whole number"),
        ("run --rounds 0", "--rounds"),
        ("run --rounds 99999999999", "1,000,000"),
        ("run --noise nan", "--noise"),
        ("run --noise 0,3", "like 0.5"),
        ("run --algorithm osag", "Did you mean 'osga'?"),
        ("run --algorithm forecast", "reconfiguration algorithm"),
        ("run --problem demand", "demand-response"),
        ("run --network 135b8", "Did you mean '135b8f'?"),
        ("run --voltage-limits 1.1,0.9", "must be under"),
        ("run --profile none.csv", "none.csv"),
        ("run --csv no/such/folder.csv", "folder"),
        ("run drill-2", "Did you mean 'drill-2-back-feed'?"),
        ("run --profile newer.toml", "a study, not a table"),
        ("run a b", "too many"),
        ("run typo.toml", "Did you mean 'rounds'?"),
        ("run newer.toml", "newer tieline"),
        ("inspect", "NETWORK"),
        ("inspect 33b1f --open 99", "'99'"),
        ("inspect net.p", "pickle"),
        ("render --out a.bmp", ".png"),
        ("render --size big", "1280x720"),
        ("render --view netwrk", "Did you mean 'network'?"),
        ("render --rounds 5 --round 6", "1 to 5"),
        ("render --from 2", "--from"),
        ("render --cue 1", "0 cues"),
        ("render cue.toml", "Cue 1 cannot be shown"),
        ("--theme pink", "light"),
        ("missing.toml", "missing.toml"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(tieline, qapp, line, said):
    Path("typo.toml").write_text("format = 1\nronds = 3")
    Path("newer.toml").write_text("format = 2")
    Path("cue.toml").write_text('format = 1\ncues = [{round = 1, caption = "{los_kw}"}]')
    Path("net.p").write_bytes(b"\x80\x04N.")
    status, out, err = tieline(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert said in err


@pytest.mark.parametrize(
    "line", ["run --rounds 2", "inspect 135b8f", "compare --rounds 2 --seeds 2 --jobs 1", "list"]
)
def test_commands_without_pictures_load_neither_qt_nor_pandapower(line):
    script = (
        "import sys; from tieline.app.cli.main import main; status = main();"
        "sys.exit(status or ' '.join({'PySide6', 'pandapower'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
def test_an_interrupt_gives_status_130_and_no_file(tmp_path):
    line = "-m tieline.app run --rounds 1000000 --loads 3 --csv rounds.csv"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A shell ignores the signal in whatever it starts in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "--loads has no effect" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "tieline: interrupted.\n"
    assert process.returncode == 130 and not list(tmp_path.iterdir())
