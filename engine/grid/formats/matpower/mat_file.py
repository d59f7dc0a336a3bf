"""The variables of a `.mat` file, as MATLAB's versions 5 to 7 and scipy save it.

scipy's reader unpacks and allocates whatever a file asks for. This one takes numbers, text, cells
and structs, within the limits, and leaves anything else out.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BRANCHES, MAX_FILE_BYTES
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.matlab_statements import MatlabWorkspace
from tieline.engine.grid.formats.matpower.matlab_text import Value

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_STORED_AS = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    17: "u2", 18: "u4",
}  # fmt: skip
_MATRIX, _COMPRESSED, _UTF_8 = 14, 15, 16
_CELL, _STRUCT, _TEXT, _NUMERIC = 1, 2, 4, range(6, 16)
_MOST_ELEMENTS = 8 * MAX_BRANCHES
_MOST_NUMBERS = MAX_FILE_BYTES // 8


def read_mat(document: Document) -> MatlabWorkspace:
    order = _BYTE_ORDERS.get(document.data[_HEADER_BYTES - 4 : _HEADER_BYTES])
    if order is None:
        raise InputError(
            f"{document.name}: this is not a MAT-file of version 5 to 7. Save the case again with "
            "save('case.mat', 'mpc', '-v7'), or as a .m file with savecase."
        )
    reader = _Reader(document.name, order)
    try:
        with np.errstate(all="ignore"):
            reader.read(memoryview(document.data)[_HEADER_BYTES:])
    except InputError:
        raise
    except (ValueError, LookupError, StopIteration, OverflowError, struct.error, zlib.error):
        raise InputError(
            f"{document.name}: the file is damaged or cut short. Save it again."
        ) from None
    return MatlabWorkspace(reader.variables, _case_among(document.name, reader.variables))


def _case_among(file_name: str, variables: dict[str, Value]) -> str:
    """The name of the struct that holds the case; empty where the tables stand alone."""
    cases = [name.removesuffix(".branch") for name in variables if name.endswith(".branch")]
    if "mpc" in cases or not cases:
        return "" if "branch" in variables and not cases else "mpc"
    if len(cases) > 1:
        raise InputError(f"{file_name}: the file holds {len(cases):,} cases. Save one, as mpc.")
    return cases[0]


class _Reader:
    def __init__(self, file_name: str, order: str) -> None:
        self._file_name, self._order = file_name, order
        self._elements_read = self._bytes_unpacked = self._numbers_made = 0
        self.variables: dict[str, Value] = {}

    def read(self, data: memoryview) -> None:
        for kind, content in self._elements(data):
            if kind == _COMPRESSED:
                kind, content = next(self._elements(self._unpacked(content)))
            if kind == _MATRIX:
                self._variable(content, None)

    def _unpacked(self, content: memoryview) -> memoryview:
        inflater = zlib.decompressobj()
        data = inflater.decompress(content, MAX_FILE_BYTES - self._bytes_unpacked + 1)
        self._bytes_unpacked += len(data)
        self._require(self._bytes_unpacked, MAX_FILE_BYTES, "bytes when unpacked")
        if not inflater.eof:
            raise ValueError("a packed variable with no end")
        return memoryview(data)

    def _require(self, count: int, most: int, what: str) -> None:
        if count > most:
            raise InputError(
                f"{self._file_name}: the file holds more than {most:,} {what}, which is the "
                "limit. Save the case alone."
            )

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self._elements_read += 1
            self._require(self._elements_read, _MOST_ELEMENTS, "parts")
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # up to four bytes share their tag's eight
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(at, len(data)):
                raise ValueError("an element with no end")
            yield kind, data[start : start + size]

    def _numbers(self, element: tuple[int, memoryview]) -> Floats:
        stored = np.frombuffer(element[1], self._order + _STORED_AS[element[0]])
        self._numbers_made += stored.size
        self._require(self._numbers_made, _MOST_NUMBERS, "numbers")
        return stored.astype(float)

    def _variable(self, content: memoryview, name: str | None) -> None:
        """`name` is given for a field of a struct. Structs inside that are not opened."""
        if not content:
            self.variables[name or ""] = np.empty((0, 0))
            return
        parts = self._elements(content)
        kind = int(self._numbers(next(parts))[0]) & 0xFF
        if kind not in (_CELL, _STRUCT, _TEXT, *_NUMERIC):
            self.variables[name or ""] = []
            return
        shape = [int(length) for length in self._numbers(next(parts))[:32]]
        own_name = _word(next(parts)[1])
        is_field, name = name is not None, name or own_name
        if kind != _STRUCT or math.prod(shape) != 1 or is_field:
            self.variables[name] = self._value(kind, shape, parts, name)
            return
        width, names = int(self._numbers(next(parts))[0]), next(parts)[1]
        for start in range(0, len(names), width):
            self._variable(next(parts)[1], f"{name}.{_word(names[start : start + width])}")

    def _value(
        self, kind: int, shape: list[int], parts: Iterator[tuple[int, memoryview]], name: str
    ) -> Value:
        if kind in _NUMERIC and len(shape) == 2:
            real = self._numbers(next(parts)).reshape(shape, order="F")
            for imaginary in parts:
                real[self._numbers(imaginary).reshape(shape, order="F") != 0] = np.nan
            return real
        if kind == _CELL and name.endswith("bus_name"):
            return [self._cell_text(cell) for _, cell in parts]
        return []

    def _cell_text(self, cell: memoryview) -> Value:
        parts = self._elements(cell)
        if not cell or int(self._numbers(next(parts))[0]) & 0xFF != _TEXT:
            return []
        _shape, _name, (kind, text) = next(parts), next(parts), next(parts)
        if kind == _UTF_8:
            return bytes(text).decode(errors="replace")
        return self._numbers((kind, text)).astype("<u2").tobytes().decode("utf-16-le", "replace")


def _word(data: memoryview) -> str:
    word = bytes(data[:64]).partition(b"\0")[0].decode("ascii")
    if not word.isprintable():
        raise ValueError("not a name")
    return word
