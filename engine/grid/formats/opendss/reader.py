"""An OpenDSS script as a network."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.opendss.context import check_engine
from tieline.engine.grid.formats.opendss.building import network_from
from tieline.engine.grid.formats.opendss.coordinates import places_in
from tieline.engine.grid.formats.opendss.filtering import Statement
from tieline.engine.grid.formats.opendss.folders import PackedFiles
from tieline.engine.grid.formats.opendss.parts import CircuitSurvey
from tieline.engine.grid.formats.opendss.script import Script
from tieline.engine.grid.formats.opendss.survey import survey
from tieline.engine.grid.network import Network

_COMMAND = (sys.executable, "-P", "-m", "tieline.engine.grid.formats.opendss.survey")
_LEAST_TIME_S = 30.0
_TIME_A_STATEMENT_S = 0.004


def read_opendss(document: Document, is_ours: bool = False) -> Network:
    """A script that ships with tieline needs no child process."""
    check_engine(document.name)
    script = Script(document, PackedFiles(document))
    if not script.filter.has_circuit:
        raise InputError(
            f"{document.name}: this script makes no circuit. Open the master file, which is the "
            "one with New Circuit in it."
        )
    notes, places = script.notes(), script.places
    for spare in document.companions:
        if not places and spare.name not in script.used:
            places = places_in(spare, script.filter.bus_names)
            notes += [f"The coordinates are from {spare.name}, which a Run script names."]
    found = (survey if is_ours else surveyed_apart)(script.filter.statements, document.name)
    name = Path(document.name).stem if is_ours else document.name
    return network_from(found, name, places, script.filter.rated, notes)


def surveyed_apart(
    statements: list[Statement], name: str, limit_s: float | None = None
) -> CircuitSurvey:
    """In a child process and an empty folder, so that a crash or a hang is only a message."""
    limit_s = limit_s or _LEAST_TIME_S + _TIME_A_STATEMENT_S * len(statements)
    with TemporaryDirectory(prefix="tieline-", ignore_cleanup_errors=True) as folder:
        try:
            child = subprocess.run(
                _COMMAND,
                input=pickle.dumps((statements, name)),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                cwd=folder,
                env=_environment(),
                timeout=limit_s,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"{name}: OpenDSS had not compiled and solved the script after {limit_s:,.0f} "
                "seconds, and was stopped. Check that it solves in OpenDSS itself."
            ) from None
    if not (pickled := child.stderr.partition(b"\0")[2]):
        raise InputError(
            f"{name}: OpenDSS stopped while compiling the script. Check that it solves in OpenDSS "
            "itself."
        )
    answer: CircuitSurvey | InputError = pickle.loads(pickled)
    if isinstance(answer, InputError):
        raise answer
    return answer


def _environment() -> dict[str, str]:
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    if paths := environment.get("PYTHONPATH"):  # the child starts in another folder
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    return environment
