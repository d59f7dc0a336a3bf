"""A copy of unsaved work, kept on disk so that it outlives a crash."""

import os
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QStandardPaths

from tieline.app.widgets.tasks import in_background
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, save_scenario


def recovery_folder() -> Path:
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    # Qt heeds the variable only on Linux.
    return Path(os.environ.get("XDG_DATA_HOME") or data) / "tieline" / "recovery"


class Recovery:
    """Each window has its own copy, and holds a lock on it for as long as it lives."""

    def __init__(self) -> None:
        self._path = recovery_folder() / f"{os.urandom(6).hex()}{SUFFIX}"
        self._lock = _lock_on(self._path)
        self._kept: Scenario | None = None
        self._writing: Future[list[str]] | None = None

    def keep(self, scenario: Scenario) -> None:
        """A failure is tried again next time, and troubles no one: the study itself is safe."""
        if self._writing is not None and not self._writing.done():
            return
        if scenario != self._kept or (self._writing and self._writing.exception()):
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                self._kept = scenario
                self._writing = in_background(lambda: save_scenario(scenario, self._path))

    def drop(self) -> None:
        if self._writing is not None:
            self._writing.exception()  # waits for it
            self._kept = self._writing = None
            discard(self._path)
            self._lock.unlock()


def orphans() -> list[Path]:
    """Copies whose window is gone, newest first."""
    found = []
    with suppress(OSError):
        for path in recovery_folder().glob(f"[!.]*{SUFFIX}"):
            lock = _lock_on(path)
            if lock.tryLock(0):
                lock.unlock()
                found.append((path.stat().st_mtime, path))
    return [path for _, path in sorted(found, reverse=True)]


def discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _lock_on(path: Path) -> QLockFile:
    lock = QLockFile(f"{path}.lock")
    lock.setStaleLockTime(0)  # stale only once its process has died, however old it is
    return lock
