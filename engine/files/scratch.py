"""The file that a write goes to until it is whole, and which must never be left behind.

On Linux it has no name, so even a killed process leaves nothing. Elsewhere it is a hidden file, and
the next write to that folder removes any whose process has died.
"""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_HIDDEN_NAME = re.compile(r"\.tieline-[0-9a-f]{12}(\.\w+)?")
_UNGUARDED_S = 2.0
"""A scratch file is not held in the instants after it is made and before it is renamed."""
_RETRY_WAITS_S = (0.05, 0.1, 0.2, 0.4)


@contextmanager
def scratch_for(target: Path, replaces: bool = True) -> Iterator[Path]:
    """A path to write, whose suffix means nothing. It replaces `target` if the block ends well."""
    _remove_abandoned(target.parent)
    hidden = target.parent / f".tieline-{os.urandom(6).hex()}.tmp"
    try:
        with ExitStack() as stack:
            descriptor, scratch = _opened(hidden)
            stack.callback(os.close, descriptor)
            _hold(descriptor)
            yield scratch
            if not replaces:
                return
            os.fsync(descriptor)
            if scratch != hidden:
                _give_name(descriptor, scratch, hidden)
        with suppress(OSError):  # there may be no old file, and some drives keep no modes
            shutil.copymode(target, hidden)
        _replace(hidden, target)
    finally:
        with suppress(OSError):
            hidden.unlink()


def _opened(hidden: Path) -> tuple[int, Path]:
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):  # not every file system can
            descriptor = os.open(hidden.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
            return descriptor, Path(f"/proc/self/fd/{descriptor}")
    return os.open(hidden, os.O_CREAT | os.O_EXCL | os.O_RDWR, 0o666), hidden


def _give_name(descriptor: int, nameless: Path, name: Path) -> None:
    try:
        # Any `src_dir_fd` makes Python use the one system call that follows the link in /proc.
        os.link(nameless, name, src_dir_fd=descriptor, follow_symlinks=True)
    except OSError:
        shutil.copyfile(nameless, name)


def _hold(descriptor: int) -> bool:
    """Take the lock that says a live process is writing. Windows deletes no open file anyway."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):  # some drives have no locks
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False
    return True


def _remove_abandoned(folder: Path) -> None:
    for path in folder.glob(".tieline-*"):
        with suppress(OSError):
            is_old = time.time() - path.stat().st_mtime > _UNGUARDED_S
            if _HIDDEN_NAME.fullmatch(path.name) and path.is_file() and is_old:
                with path.open("rb+") as file:
                    is_abandoned = _hold(file.fileno())
                if is_abandoned:
                    path.unlink()


def _replace(hidden: Path, target: Path) -> None:
    # On Windows a virus scanner or an indexer often holds a new file for a moment.
    for wait_s in _RETRY_WAITS_S if sys.platform == "win32" else ():
        with suppress(PermissionError):
            hidden.replace(target)
            return
        time.sleep(wait_s)
    hidden.replace(target)
