"""The files that a scenario names: beside it on disk, or packed inside it."""

import base64
import binascii
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.limits import MAX_FILE_BYTES
from tieline.engine.files.documents import Document, read_document


@dataclass
class Folder:
    """Paths are relative to `path`. A file packed in `packed` is used before one on disk."""

    path: Path = field(default_factory=Path)
    packed: dict[str, object] = field(default_factory=dict)
    pack_all: bool = False
    _known: dict[str, Document] = field(default_factory=dict)

    def read(self, value: object, may_be_name: bool) -> Document | str:
        if isinstance(value, Document):
            return value
        if not isinstance(value, str | os.PathLike) or not os.fspath(value).strip():
            raise InputError(f"expected the name of a file, not {quoted(value)}.")
        name = os.fspath(value)
        if name in self._known:
            return self._known[name]
        if name in self.packed:
            self._known[name] = _unpack(name, self.packed[name])
        elif may_be_name and not any(sign in name for sign in "./\\"):
            return name
        else:
            self._known[name] = read_document(self._locate(name))
        return self._known[name]

    def write(self, document: Document) -> str:
        for name, known in self._known.items():
            if known == document:
                return name
        if self.pack_all or not _is_unchanged_on_disk(document):
            name = document.name
            while name in self._known:
                name = f"{len(self._known)}/{name}"
            self.packed[name] = {"zlib_base64": _pack(document)}
        else:
            name = self._relative(document)
        self._known[name] = document
        return name

    def _locate(self, name: str) -> Path:
        as_written = self.path / os.path.expanduser(name)  # noqa: PTH111 (Path's raises)
        from_windows = self.path / name.replace("\\", "/")
        is_from_windows = not os.path.exists(as_written) and os.path.exists(from_windows)  # noqa: PTH110
        return from_windows if is_from_windows else as_written

    def _relative(self, document: Document) -> str:
        assert document.path is not None
        try:
            return Path(os.path.relpath(document.path.resolve(), self.path.resolve())).as_posix()
        except ValueError:  # on another Windows drive
            return document.path.as_posix()


def _is_unchanged_on_disk(document: Document) -> bool:
    try:
        return document.path is not None and read_document(document.path) == document
    except InputError:
        return False


def _pack(document: Document) -> str:
    return base64.b64encode(zlib.compress(document.data)).decode()


def _unpack(name: str, entry: object) -> Document:
    damaged = InputError(f"the packed file {quoted(name)} is damaged. Ask for the study again.")
    text = entry.get("zlib_base64") if isinstance(entry, Mapping) else None
    if not isinstance(text, str) or not text.isascii():
        raise damaged
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text), MAX_FILE_BYTES + 1)
    except (binascii.Error, zlib.error):
        raise damaged from None
    if len(data) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 1e6:,.0f} MB"
        raise InputError(f"the packed file {quoted(name)} is over the limit of {limit}.")
    if not inflater.eof:
        raise damaged
    return Document(name.rpartition("/")[2], data)
