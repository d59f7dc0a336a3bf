"""The files that a scenario names: beside it on disk, or packed inside it."""

import base64
import binascii
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.limits import MAX_FILE_BYTES
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.registry import with_companions


@dataclass
class Folder:
    """Paths are relative to `path`. A file packed in `packed` is used before one on disk."""

    path: Path = field(default_factory=Path)
    packed: dict[str, object] = field(default_factory=dict)
    pack_all: bool = False
    is_of_study: bool = False
    _known: dict[str, Document] = field(default_factory=dict)

    def read(self, value: object, may_be_name: bool) -> Document | str:
        """Only a network may be a name, and only a network may be several files."""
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
            document = read_document(self._locate(name))
            self._known[name] = with_companions(document) if may_be_name else document
        if self.is_of_study and not may_be_name:
            self._known[name] = replace(self._known[name], is_from_study=True)
        return self._known[name]

    def write(self, document: Document) -> str:
        """A link is to the file and not to its content, so it is kept though the file has changed.
        What has no file, or is not the first content from that file, is packed."""
        for name, known in self._known.items():
            if known == document:
                return name
        is_linked = not self.pack_all and os.path.isfile(document.path or "")  # noqa: PTH113
        name = self._relative(document) if is_linked else ""
        if name in self.packed or name.lower() == "network":  # as a profile, that is no file
            name = f"./{name}"
        if not name or name in self._known:
            name = document.name
            while name in self._known:
                name = f"{len(self._known)}/{name}"
            self.packed[name] = _pack(document)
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


def _pack(document: Document) -> dict[str, object]:
    text = base64.b64encode(zlib.compress(document.data)).decode()
    companions = {file.name: _pack(file) for file in document.companions}
    return {"zlib_base64": text, **({"companions": companions} if companions else {})}


def _unpack(name: str, entry: object) -> Document:
    """A file and its companions share one limit of size."""
    data = _inflated(name, entry, MAX_FILE_BYTES)
    packed = entry.get("companions", {}) if isinstance(entry, Mapping) else None
    if not isinstance(packed, Mapping):
        raise _damaged(name)
    companions, room = [], MAX_FILE_BYTES - len(data)
    for other, other_entry in packed.items():
        companions.append(Document(other, _inflated(other, other_entry, room)))
        room -= len(companions[-1].data)
    return Document(name.rpartition("/")[2], data, companions=tuple(companions))


def _damaged(name: str) -> InputError:
    return InputError(f"the packed file {quoted(name)} is damaged. Ask for the study again.")


def _inflated(name: str, entry: object, most_bytes: int) -> bytes:
    damaged = _damaged(name)
    text = entry.get("zlib_base64") if isinstance(entry, Mapping) else None
    if not isinstance(text, str) or not text.isascii():
        raise damaged
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text), most_bytes + 1)
    except (binascii.Error, zlib.error):
        raise damaged from None
    if len(data) > most_bytes:
        limit = f"{MAX_FILE_BYTES / 1e6:,.0f} MB"
        raise InputError(f"the packed file {quoted(name)} is over the limit of {limit}.")
    if not inflater.eof:
        raise damaged
    return data
