import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# The LP solver inside SCIP prints this on some of socr-cone's models, and then carries on.
SOLVERS_REMARK = "Cannot set feasibility tolerance to small value"


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_random_use_of_the_real_window_raises_no_error_or_warning():
    command = [sys.executable, "-m", "benchmarks.soak", "--actions", "300", "--minutes", "1"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    complaints = [line for line in done.stderr.splitlines() if not line.startswith(SOLVERS_REMARK)]
    assert (done.returncode, complaints) == (0, [])
    assert " 0 faults" in done.stdout
