"""A researcher's file, in the commands and in the window."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.app.cli.test_compare import not_under_wine
from tieline.app.cli.main import main

pytestmark = pytest.mark.usefixtures("own_plugins")
EXAMPLE = '''
from tieline.engine import controller


@controller("smoothed", problem="reconfiguration")
class Smoothed:
    """The <b>heaviest</b> tree of a moving average of the currents."""

    def __init__(self, memory: float = 0.8):
        self.memory, self.weights = memory, 0.0

    def decide(self, seen):
        self.weights = self.memory * self.weights + (1 - self.memory) * seen.meshed_current_a
        return seen.heaviest_tree(self.weights)
'''
RACE = "--plugin mine.py --network 33b1f --rounds 20 --noise 1 --noise-period 3"
RACE += " --algorithm osga,smoothed:memory=0,smoothed"


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(EXAMPLE)
    return tmp_path / "mine.py"


def test_it_runs_renders_and_is_listed(mine, printed, plain_look):
    osga, same, other = printed(f"run {RACE} --csv rounds.xlsx")["algorithms"].values()
    assert osga["energy_loss_kwh"] == same["energy_loss_kwh"] != other["energy_loss_kwh"]
    assert main(f"render {RACE} --view regret --round 20 --out regret.svg".split()) == 0
    assert "smoothed:memory=0" in Path("regret.svg").read_text("utf-8")
    assert "smoothed" in [line["id"] for line in printed("list --plugin mine.py")["algorithms"]]


def test_what_it_prints_stays_out_of_the_json(mine, capsys):
    talking = EXAMPLE.replace(
        "        return seen", "        print('deciding')\n        return seen"
    )
    mine.write_text(f"{talking}print('loading')")
    assert main(f"run {RACE} --json".split()) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["rounds"] == 20 and "loading" in err and "deciding" in err


@not_under_wine
def test_workers_see_it_here_and_on_a_cluster(mine, printed, plain_look):
    distributed = pytest.importorskip("distributed")
    line = f"compare {RACE} --seeds 2"
    local = printed(f"{line} --jobs 2 --csv race.xlsx --plot race.svg --plot-figure mean_loss_kw")
    assert local["algorithms"]["smoothed:memory=0"] == local["algorithms"]["osga"]
    assert "Mean loss, kW" in Path("race.svg").read_text("utf-8")
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=1,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        line += f" --scheduler {cluster.scheduler_address}"
        assert printed(line) == local
        mine.write_text(EXAMPLE.replace("0.8", "0.0"))
        assert printed(line)["algorithms"]["smoothed"] == local["algorithms"]["osga"]


@pytest.mark.parametrize(
    "line",
    ['algorithm = "mine"', 'algorithm = "mine.py"', 'problem = "mine"', 'plugin = "mine.py"'],
)
def test_a_scenario_never_runs_a_file(line, mine, capsys):
    mine.write_text(f"open('ran', 'w').close()\n{EXAMPLE}")
    Path("study.toml").write_text(f"format = 1\n{line}\n")
    assert main(["run", "study.toml"]) == 2
    assert not Path("ran").exists()
    assert line.startswith("p") or "--plugin FILE.py" in capsys.readouterr().err


def test_an_installed_package_is_found_and_a_broken_one_is_named(tmp_path):
    for name, text in (("good_tree", EXAMPLE), ("bad_tree", "import not_there")):
        (tmp_path / f"{name}.py").write_text(text)
        (about := tmp_path / f"{name}-1.dist-info").mkdir()
        (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (about / "entry_points.txt").write_text(f"[tieline.controllers]\n{name} = {name}\n")
    script = (
        "from tieline.engine import run; from tieline.app.cli.main import main\n"
        "run(algorithm='smoothed', rounds=2); main(['list'])\n"
        "exit(main('compare --algorithm smoothed --rounds 3 --seeds 1'.split()))"
    )
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")]).rstrip(os.pathsep)
    done = subprocess.run(
        [sys.executable, "-P", "-c", script],
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Parameters: memory=0.8" in done.stdout
    assert "bad_tree" in done.stderr and "not_there" in done.stderr
    assert "Traceback" not in done.stderr


def test_in_the_window_it_is_loaded_tuned_broken_and_mended(mine, start, pick_file):
    user = start(network="33b1f", rounds=30)
    actions, controls = user.window.menus.actions, user.workspace.page().network.controls

    def play_to(round_number):
        user.window.engine.runner.seek(round_number)
        user.settle()

    def reload(text):
        mine.write_text(text)
        actions["Reload plug-ins"].trigger()
        user.settle()

    pick_file(mine)
    actions["Load a plug-in"].trigger()
    user.settle()
    user.choose(controls.algorithm, "smoothed")
    user.settle()
    field = controls.parameters.fields["memory"]
    assert field.text() == "0.8" and field.isVisible()
    for typed in ("much", "0,5"):
        field.selectAll()
        QTest.keyClicks(field, typed)
        QTest.keyClick(field, Qt.Key.Key_Return)
        user.settle()
        assert ("memory must be a number" in user.message) == (typed == "much")
    play_to(20)
    assert user.network.live.algorithm == controls.algorithm.key() == "smoothed:memory=0.5"
    first, scenario = user.network.live_track["loss_kw"].copy(), user.snapshot.scenario

    reload(EXAMPLE.replace('"smoothed"', '"renamed"'))
    assert "no longer has smoothed" in user.message
    reload(EXAMPLE.replace("return seen", "assert seen.round < 9\n        return seen"))
    assert "failed in round 9" in user.message and "assert seen.round < 9" in user.message
    assert "mine.py" in user.message and user.message.count("\n") == 1
    assert user.network.round == 8 and user.snapshot.scenario == scenario
    reload(EXAMPLE.replace("seen.heaviest_tree(self.weights)", "seen.closed"))
    play_to(20)
    assert user.network.live.row.total_switch_operations == 0
    reload(EXAMPLE)
    assert (user.network.live_track["loss_kw"] == first).all()
