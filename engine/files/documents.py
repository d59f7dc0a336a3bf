"""Reading users' files within the limits, and writing files whole or not at all."""

import codecs
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_FILE_BYTES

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
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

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
        return Document(path.name, path.read_bytes(), path.absolute())
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({_reason(error)}).") from None


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A scratch file to write, which replaces `path` only if the block ends without an error."""
    with _scratch_for(path) as (scratch, target):
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def check_writable(path: Path) -> None:
    """Fail now, rather than after long work."""
    with _scratch_for(path):
        pass


@contextmanager
def _scratch_for(path: Path) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".tieline-{os.urandom(6).hex()}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise OSError("it is a folder or a device")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("the file is read-only")
        scratch.touch(exist_ok=False)
        yield scratch, target
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({_reason(error)}). "
            "Choose a folder that exists, has room and is not read-only."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
