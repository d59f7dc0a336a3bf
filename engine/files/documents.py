"""Reading users' files within the limits, and writing files whole or not at all."""

import codecs
import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_FILE_BYTES
from tieline.engine.files.overwrites import check_overwrite, note_planned, note_read, note_written
from tieline.engine.files.scratch import scratch_for

_OPEN_ELSEWHERE = (
    "it is open in another program, such as Excel",
    "Close it there and try again, or use another name.",
)
_WRITE_ADVICE = {
    errno.ENOENT: "Make that folder first, or choose one that exists.",
    errno.ENOSPC: "Make room on that disk, or choose another.",
    errno.ENAMETOOLONG: "Use a shorter name.",
    errno.EINVAL: 'Use a name with none of < > : " | ? *.',
}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Document:
    """A user's file in memory, whether it came from disk or from inside a saved study."""

    name: str
    data: bytes = field(repr=False)
    path: Path | None = field(default=None, compare=False)
    companions: tuple["Document", ...] = ()
    """The other files that it is read with, such as the rest of a network's tables. Each is named
    by its path from this one's folder, and they are saved, packed and sent to workers together."""
    is_from_study: bool = field(default=False, compare=False)
    """Whether a study's file named it, so that it has been read before."""

    @property
    def paths(self) -> list[Path]:
        """Where it and its companions are on disk."""
        return [file.path for file in (self, *self.companions) if file.path is not None]

    def without_paths(self) -> "Document":
        """All of it, for a machine that does not have its folder."""
        companions = tuple(file.without_paths() for file in self.companions)
        return replace(self, path=None, companions=companions)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def text(self) -> str:
        """The content as text with plain line ends, in whichever common encoding it was saved."""
        try:
            text = self.data.decode(self._encoding())
        except UnicodeDecodeError:
            text = self.data.decode("cp1252", errors="replace")
        if "\0" in text:
            raise InputError(
                f"{self.name}: this is not a text file. Check that it is the right one."
            )
        text = text.lstrip("\ufeff")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def _encoding(self) -> str:
        for mark, encoding in _MARKED_ENCODINGS:
            if self.data.startswith(mark):
                return encoding
        # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
        head = self.data[:400]
        for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[offset::2].count(0) > 0.4 * len(head):
                return encoding
        return "utf-8"


def read_document(path: Path) -> Document:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is a folder or a device. Name a file.")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: the file is {status.st_size / 1e6:,.0f} MB, over the limit of "
                f"{MAX_FILE_BYTES / 1e6:,.0f} MB. Split it, or leave out what is not needed."
            )
        note_read(path)
        return Document(path.name, path.read_bytes(), path.absolute())
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({_reason(error)}).") from None


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A scratch file to write, which replaces `path` only if the block ends without an error.

    Every write goes through here, which is what keeps it off the user's inputs: see `overwrites`.
    """
    with _target_of(path) as target, scratch_for(target) as scratch:
        check_overwrite(path)
        yield scratch
        check_overwrite(path)  # again, since a video takes minutes
    note_written(path)


def check_writable(path: Path) -> None:
    """Fail now, rather than after long work. Call it once for each output of a command."""
    with _target_of(path) as target, scratch_for(target, replaces=False):
        note_planned(path)


@contextmanager
def _target_of(path: Path) -> Iterator[Path]:
    """The file behind any links. A failure to write it becomes a message that names the cause."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: this cannot be a file's name.")
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise _unwritable(path, "it is a folder or a device", "Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise _unwritable(path, "the file is read-only", "Use another name.")
        if _is_open_elsewhere(target):
            raise _unwritable(path, *_OPEN_ELSEWHERE)
        yield target
    except OSError as error:
        if _is_open_elsewhere(path) or _is_sharing_violation(error, path):
            raise _unwritable(path, *_OPEN_ELSEWHERE) from None
        advice = "Choose a folder that exists, has room and is not read-only."
        advice = _WRITE_ADVICE.get(error.errno or 0, advice)
        raise _unwritable(path, _reason(error), advice) from None


def _is_open_elsewhere(path: Path) -> bool:
    """Windows, and its shared drives, let no one else write a file that Excel has open."""
    try:
        os.close(os.open(path, os.O_RDWR))
    except OSError as error:
        is_denied = error.errno in (errno.EACCES, errno.EBUSY, errno.ETXTBSY)
        return is_denied and os.access(path, os.W_OK)
    return False


def _is_sharing_violation(error: OSError, path: Path) -> bool:
    """Windows will not replace a file that a program has open, even just to read it."""
    is_renaming = error.filename2 is not None
    return is_renaming and isinstance(error, PermissionError) and os.name == "nt" and path.exists()


def _unwritable(path: Path, cause: str, advice: str) -> InputError:
    return InputError(f"{path}: cannot be written ({cause}). {advice}")


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
