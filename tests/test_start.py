"""`python start.py` either works or says what to do. Nothing here reaches a package index."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import start

ROOT = Path(start.__file__).parent
# What pip printed in each case.
OFFLINE = """WARNING: Retrying (Retry(total=0, connect=None, read=None, redirect=None, status=None))
after connection broken by 'NewConnectionError(': Failed to establish a new connection')': /av/
ERROR: No matching distribution found for setuptools>=69"""
NO_WHEEL = "ERROR: No matching distribution found for av>=14"
FULL = "ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device"
BEHIND_PROXY = "after connection broken by 'SSLError('[SSL: CERTIFICATE_VERIFY_FAILED]')'"


@pytest.mark.parametrize(
    ("printed", "advice"),
    [
        (OFFLINE, "could not be reached"),
        (NO_WHEEL, "no ready-made release"),
        (FULL, "disk is full"),
        (BEHIND_PROXY, "PIP_CERT"),
        ("ERROR: something new", "Its reason is above"),
    ],
)
def test_a_failed_installation_is_blamed_on_its_cause(printed, advice):
    assert advice in start.advice_on(printed)


def test_the_readme_names_the_versions_that_work():
    newest, *_, oldest = start.supported_versions()
    assert f"Python {oldest} to {newest}" in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.fixture
def checkout(tmp_path):
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def started(checkout):
    command = [sys.executable, "start.py", "--version"]
    no_index = {**os.environ, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": ""}
    return subprocess.run(command, cwd=checkout, env=no_index, capture_output=True, text=True)


def test_with_no_python_that_will_do_it_says_which_to_get_and_makes_nothing(checkout):
    (checkout / "pyproject.toml").write_text('requires-python = ">=3.97,<3.99"')
    done = started(checkout)
    assert done.returncode == 1 and "Install Python 3.98" in done.stderr
    assert not (checkout / ".venv").exists()


def test_what_another_python_left_is_cleared_away(checkout):
    (checkout / ".venv" / "lib" / "python3.99").mkdir(parents=True)
    (checkout / ".venv" / "pyvenv.cfg").write_text("home = gone\nversion = 3.99.0\n")
    done = started(checkout)
    assert done.returncode == 1 and "could not be reached" in done.stderr
    assert not (checkout / ".venv" / "lib" / "python3.99").exists()
    assert not list((checkout / ".venv").glob("*.stamp"))
