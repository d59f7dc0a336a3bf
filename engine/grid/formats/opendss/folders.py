"""Finding the files that a script names, on disk or among a saved study's own."""

import os
import posixpath
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from tieline.engine.files.documents import Document, read_document

_MOST_FOLDERS_DEEP = 12


class Files(Protocol):
    def get(self, name: str) -> Document | None:
        """By its path from the master's folder, in any case. The result has that path as name."""


class PackedFiles:
    def __init__(self, master: Document) -> None:
        files = (*master.companions, master)
        self._named = {file.name.casefold(): file for file in files}
        self._named |= {file.name: file for file in files}

    def get(self, name: str) -> Document | None:
        return self._named.get(name) or self._named.get(name.casefold())


class DiskFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read: dict[str, Document | None] = {}

    def get(self, name: str) -> Document | None:
        if name not in self._read:
            path = self._path(name)
            self._read[name] = None if path is None else replace(_content(path), name=name)
        return self._read[name]

    def _path(self, name: str) -> Path | None:
        path = self._folder
        with suppress(OSError, ValueError):
            for part in Path(name).parts:
                if not (path / part).exists():
                    alike = (each for each in path.iterdir() if _same(each.name, part))
                    part = min(alike).name
                path /= part
            return Path(os.path.normpath(path)) if path.is_file() else None
        return None


def _content(path: Path) -> Document:
    """The system's own files, of which some never end, claim to be empty."""
    return read_document(path) if path.stat().st_size else Document(path.name, b"", path.absolute())


def _same(one: str, other: str) -> bool:
    return one.casefold() == other.casefold()


def find(files: Files, written: str, *folders: str) -> Document | None:
    """The file as written from any of these folders, or else by the end of its path: a script
    often names a folder on its author's machine."""
    return next(filter(None, map(files.get, _candidates(written, folders))), None)


def joined(folder: str, written: str) -> str:
    """A network share is never asked for a file, since asking tells it who we are."""
    path = written.strip().replace("\\", "/")
    return posixpath.normpath(
        posixpath.join(folder, path.lstrip("/") if path[:2] == "//" else path)
    )


def _candidates(written: str, folders: tuple[str, ...]) -> Iterator[str]:
    parts = written.replace("\\", "/").split("/")
    is_absolute = not parts[0] or parts[0].endswith(":")
    first = max(1, len(parts) - _MOST_FOLDERS_DEEP)
    tails = ["/".join(parts[start:]) for start in range(first, len(parts)) if is_absolute]
    for path in (written, *tails):
        for folder in dict.fromkeys(folders):
            yield (name := joined(folder, path))
            if "." not in parts[-1]:
                yield f"{name}.dss"
