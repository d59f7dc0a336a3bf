"""A command neither writes over what it reads, nor loses results to a write that fails."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tieline.engine.core.installing import install_command

LOADS = "multiplier\n0.6\n0.9\n1.2\n"
SMALL = "33b1f --rounds 3 --algorithm fixed"
TIELINE = (sys.executable, "-m", "tieline.app")


@pytest.mark.parametrize("command", ["run", "compare --seeds 2"])
@pytest.mark.parametrize(
    "study",
    ["33b1f --profile loads.csv", "study.toml", "--problem demand-response --signal loads.csv"],
)
def test_an_output_that_names_an_input_is_refused(tieline, command, study):
    Path("loads.csv").write_text(LOADS)
    Path("study.toml").write_text('format = 1\nnetwork = "33b1f"\nprofile = "loads.csv"\n')
    refused = tieline(f"{command} {study} --csv ./loads.csv")
    assert (refused.status, refused.out) == (2, "") and "is an input" in refused.err
    assert Path("loads.csv").read_text() == LOADS


def test_a_command_may_replace_its_earlier_results(tieline):
    assert [tieline(f"run {SMALL} --csv out.csv").status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "line",
    [
        f"run {SMALL} --csv out.xlsx",
        f"compare {SMALL} --seeds 2 --jobs 1 --csv out.xlsx",
        "debrief drill-1-losses --out out.html",
    ],
)
def test_results_are_printed_though_the_write_fails(tieline, monkeypatch, qapp, line):
    def fill_up(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    failed = tieline(line)
    assert failed.status == 2 and "no space left" in failed.err and "kWh" in failed.out
    assert not list(Path().iterdir())


def test_the_file_is_written_though_no_one_reads_the_results(tmp_path):
    command = [*TIELINE, "run", *SMALL.split(), "--csv", "out.csv"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert (tmp_path / "out.csv").exists()


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('format = 1\ntitle = "α ± 1"\n', encoding="utf-8")
    command = [*TIELINE, "run", study, "--rounds", "1", "--algorithm", "fixed"]
    printed = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "α ± 1" in printed.decode()


def test_render_prints_nothing_of_qts_own(tmp_path):
    command = [*TIELINE, "render", "33b1f", "--round", "1", "--out", "window.png"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_hint_for_a_missing_library_installs_into_this_python():
    command = install_command("distributed")
    assert sys.executable in command and "tieline[" not in command
