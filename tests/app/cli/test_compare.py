import ctypes
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from time import monotonic, sleep

import psutil
import pytest

from tieline.engine.analysis.compare import cluster

STUDY = (
    "compare --network 33b1f --profile day.csv --noise 0.2 --algorithm fixed,ospgd,exchange "
    "--seeds 3 --switch-costs 0,50 --shortlist 2"
)
not_under_wine = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"),
    reason="Dask waits for ever for Windows' coarse clock to repeat a time, and Wine's never does",
)


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day.csv").write_text("factor\n" + "0.5\n0.8\n1.1\n0.9\n" * 3)


@contextmanager
def long_comparison():
    """A process of our own, once both its workers are there."""
    words = ["compare", "--network", "33b1f", "--rounds", "100000", "--jobs", "2", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "tieline.app", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would otherwise hand down its deafness to Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            deadline, workers = monotonic() + 60, []
            while len(workers) < 2 or min(w.cpu_times().user for w in workers) < 0.3:
                assert monotonic() < deadline and process.poll() is None
                sleep(0.02)
                workers = psutil.Process(process.pid).children()
            yield process, workers
        finally:
            process.kill()


@not_under_wine
def test_one_job_two_and_dask_give_the_very_same_figures(tieline, day):
    distributed = pytest.importorskip("distributed")
    one = tieline(f"{STUDY} --json --jobs 1").json
    assert one["algorithms"]["ospgd"]["energy_saved_kwh"]["seeds"] == 3
    assert [len(one[key]) for key in ("differences", "switch_costs", "shortlists")] == [2, 2, 1]
    assert tieline(f"{STUDY} --json --jobs 2").json == one
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=3,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        scheduler = f"--scheduler {local.scheduler_address}"
        assert tieline(f"{STUDY} --json {scheduler}").json == one
        refused = tieline(f"compare --network 33b1f --movable 99 {scheduler}")
    assert refused.status == 2 and "no line '99'" in refused.err


def test_the_tables_are_printed_and_saved(tieline, day, tmp_path):
    status, out, _ = tieline(f"{STUDY} --jobs 1 --csv out.csv")
    assert status == 0
    for part in ("95 % interval", "difference from fixed", "cost varies", "did most", "--movable"):
        assert part in out
    assert (tmp_path / "out.csv").read_text().startswith("algorithm,figure,mean,low,high")


def test_one_seed_has_no_interval(tieline):
    found = tieline("compare --problem demand-response --rounds 5 --seeds 1 --json").json
    error = found["algorithms"]["ospgd"]["rmse_kw"]
    assert error["mean"] > 0 and (error["low"], error["high"]) == (None, None)


@not_under_wine
def test_a_scheduler_that_is_not_there_is_named(tieline, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
    status, out, err = tieline(f"compare --scheduler {address}")
    assert (status, out) == (2, "")
    assert f"no Dask scheduler answers at '{address}'" in err and "Traceback" not in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--seeds 0", "from 1 to 10,000"),
        ("--seeds 99999999999", "from 1 to 10,000"),
        ("--jobs 0", "1 or more"),
        ("--switch-costs 1,nan", "--switch-costs"),
        ("--switch-costs=-1", "--switch-costs"),
        ("--shortlist 1", "2 or more"),
        ("--problem islanding --switch-costs 1", "reconfiguration alone"),
        ("--csv out.pdf", ".csv or .xlsx"),
        ("--csv gone/out.csv", "gone"),
        ("--network 33b1f --movable 99 --jobs 1", "no line '99'"),
    ],
)
def test_bad_input_gets_one_message(tieline, flags, cause):
    status, out, err = tieline(f"compare {flags}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
class TestStopping:
    def test_ctrl_c_exits_with_130_and_leaves_no_worker(self):
        with long_comparison() as (process, workers):
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        assert (process.returncode, out, err) == (130, "", "tieline: interrupted.\n")
        assert not any(worker.is_running() for worker in workers)

    def test_a_dead_worker_is_explained_and_the_others_are_stopped(self):
        with long_comparison() as (process, workers):
            workers[0].kill()
            out, err = process.communicate(timeout=60)
        assert (process.returncode, out, err.count("\n")) == (2, "", 1)
        assert "a worker process stopped" in err
        assert not any(worker.is_running() for worker in workers)

    def test_workers_do_not_outlive_a_killed_command(self):
        with long_comparison() as (process, _):
            process.kill()
            # They hold its standard error open until they end.
            assert process.communicate(timeout=60) == ("", "")
