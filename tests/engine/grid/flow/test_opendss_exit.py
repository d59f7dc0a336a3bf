import subprocess
import sys

import pytest

PROGRAM = """
import os, subprocess, sys
from tieline.engine.grid.flow.opendss.context import new_context, on_engine_thread, retire

os.environ["EARLIER"] = "kept"
on_engine_thread(lambda: retire(new_context()))
os.environ.update({f"LATER_{number}": "added" for number in range(200)})
subprocess.run([sys.executable, "-c", "import os; print(*map(os.getenv, ('EARLIER', 'LATER_0')))"])
"""


def test_a_program_that_adds_to_its_environment_after_using_the_engine_ends_cleanly():
    pytest.importorskip("dss")
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["kept", "added"])
