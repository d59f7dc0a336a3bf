"""A cursor over the text of a MATLAB file, which knows its blanks, comments and line numbers."""

import re
from typing import TypeAlias

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted

Value: TypeAlias = Floats | str | list["Value"]
"""A matrix (a number is 1 × 1), a string, or the contents of a cell array."""

NUMBER = r"(?:\d++(?:\.(?![*/^]|\.\.)\d*+)?|\.\d++)(?:[eE][-+]?\d++)?"
COMMENT = r"[%#][^\n]*+"
NAME = re.compile(r"[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+", re.ASCII)

_BLANKS = re.compile(rf"(?:[ \t\f]++|\.\.\.[^\n]*+\n?|{COMMENT})*+")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)

_MOST_STEPS = 4_000_000
_MOST_CELLS = 100_000_000


class Cursor:
    def __init__(self, file_name: str, text: str) -> None:
        self.file_name = file_name
        self.text = _without_block_comments(text)
        self.at = 0
        self._steps = 0
        self._cells = 0

    def take(self, pattern: re.Pattern[str]) -> str | None:
        """Move past a match that starts just here, and return its text."""
        return None if (found := self.match(pattern)) is None else found.group()

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise self.error("the file is too long to work out. Save it again with savecase.")
        if (found := pattern.match(self.text, self.at)) is None:
            return None
        self.at = found.end()
        return found

    def skip_blanks(self) -> bool:
        """Move past spaces, comments and continuations, but no line end. True if there were any."""
        return bool(self.take(_BLANKS))

    def accept(self, symbol: str) -> bool:
        self.skip_blanks()
        if found := self.text.startswith(symbol, self.at):
            self.at += len(symbol)
        return found

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.not_understood()

    @property
    def ended(self) -> bool:
        return self.at >= len(self.text)

    def spend(self, cells: float) -> None:
        """Count numbers about to be made, so that a short file cannot ask for endless work."""
        if not 0 <= cells <= _MOST_CELLS - self._cells:
            raise self.error(f"this takes more than {_MOST_CELLS:,} numbers, which is the limit.")
        self._cells += int(cells)

    def numeric(self, value: Value) -> Floats:
        if not isinstance(value, np.ndarray):
            raise self.error("there is text where a number is needed. Correct it.")
        return value

    def error(self, complaint: str) -> InputError:
        line = self.text.count("\n", 0, self.at) + 1
        return InputError(f"{self.file_name}, line {line}: {complaint}")

    def not_understood(self) -> InputError:
        if self.ended:
            return self.error("the file ends inside a statement. Check that it is complete.")
        start = self.text.rfind("\n", 0, self.at) + 1
        line = self.text[start : start + 200].partition("\n")[0]
        return self.error(
            f"{quoted(' '.join(line.split()))} is not understood. Only assignments and arithmetic "
            "are read: correct it, or load the case in MATPOWER and save it with savecase."
        )


def _without_block_comments(text: str) -> str:
    kept, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        piece = text[start : mark.start()]
        kept.append("%\n" * piece.count("\n") if depth else piece)
        depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
        start = mark.start()
    return "".join(kept) + ("" if depth else text[start:])
