"""Another version of tieline as a peer: a git revision of this repository, or a folder."""

import compileall
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "96b5f33"
_PACKAGES = ("app", "assets", "engine")

# It keeps to the public interface, which every version has.
_WORKER = """
import json, sys, time, tieline.engine
print(json.dumps(tieline.engine.__file__), flush=True)
for line in sys.stdin:
    started = time.process_time()
    figures = tieline.engine.run(**json.loads(line)).figures
    print(json.dumps([time.process_time() - started, figures]), flush=True)
"""


@contextmanager
def installed(version: str) -> Iterator[Path]:
    """A folder for PYTHONPATH, with a compiled copy. It uses this environment's libraries."""
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "tieline")
        if Path(version, "engine").is_dir():
            for name in _PACKAGES:
                shutil.copytree(Path(version, name), package / name)
        else:
            command = ["git", "archive", "--end-of-options", version, *_PACKAGES]
            archive = subprocess.run(command, cwd=ROOT, capture_output=True)
            if archive.returncode:
                sys.exit(f"{version} is neither a folder that holds tieline nor a git revision.")
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(package, filter="data")
        compileall.compile_dir(package, quiet=1)
        yield Path(folder)


class Worker:
    """A process that runs studies on one version."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdin and process.stdout
        self._questions, self._answers = process.stdin, process.stdout
        self.imported = Path(self._answer())

    def start(self, **keys: object) -> None:
        print(json.dumps(keys), file=self._questions, flush=True)

    def result(self) -> tuple[float, dict[str, dict[str, Any]]]:
        """The processor seconds that the study took, and each lane's figures."""
        taken_s, figures = self._answer()
        return taken_s, figures

    def _answer(self) -> Any:
        return json.loads(self._answers.readline() or sys.exit("A version stopped with an error."))


@contextmanager
def worker(folder: Path) -> Iterator[Worker]:
    """On what `installed` gave."""
    own = {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [sys.executable, "-P", "-c", _WORKER], subprocess.PIPE
    with subprocess.Popen(command, env=os.environ | own, stdin=pipe, stdout=pipe, text=True) as one:
        try:
            # Two cores may slow each other, which would favour whichever version finishes alone.
            if hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(one.pid, {min(os.sched_getaffinity(0))})
            started = Worker(one)
            if not started.imported.is_relative_to(folder):
                sys.exit(f"Python imported {started.imported} in place of the version asked for.")
            yield started
        finally:
            one.kill()
