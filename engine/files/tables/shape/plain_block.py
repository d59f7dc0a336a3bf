"""The quick way through a text file: many rows at once, where all of them are plainly written."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats

_MARKS_SWAPPED = {
    # A mark that is not the decimal one becomes something that no number holds, and back again.
    ",": str.maketrans(",.", ".,"),
    "": str.maketrans(",.\x01\x02", "\x01\x02,."),
}


class PlainRows(NamedTuple):
    values: Floats
    texts: dict[int, list[str]]
    """The cells of every other column."""


class PlainReader:
    def __init__(self, width: int, numbers: list[int], separator: str) -> None:
        self._separator = separator
        is_number = set(numbers).__contains__
        self._runs = [(kind, list(run)) for kind, run in groupby(range(width), is_number)]
        self._dtype = np.dtype(
            [(f"c{run[0]}", float if kind else object, (len(run),)) for kind, run in self._runs]
        )

    def read(self, text: str, decimal_mark: str) -> PlainRows | None:
        """None if any row needs a closer look."""
        swapped = _MARKS_SWAPPED.get(decimal_mark, {})
        separator = self._separator.translate(swapped)
        if swapped:
            text = text.translate(swapped)
        if not text or ('"' in text and text.count('"') % 2):
            return None
        table = self._load(text, separator)
        if table is None and (with_gaps := _gaps_as_nan(text, separator)) != text:
            table = self._load(with_gaps, separator)
        if table is None:
            return None
        values = np.hstack([table[f"c{run[0]}"] for kind, run in self._runs if kind])
        texts = {
            column: [_restored(cell, swapped) for cell in cells]
            if swapped or "nan" in cells
            else cells
            for kind, run in self._runs
            if not kind
            for column, cells in zip(run, table[f"c{run[0]}"].T.tolist(), strict=True)
        }
        return None if np.isinf(values).any() else PlainRows(values, texts)

    def _load(self, text: str, separator: str) -> np.ndarray | None:
        lines = text.split("\n")
        if "" in lines:
            return None
        try:
            table = np.loadtxt(
                lines, self._dtype, comments=None, delimiter=separator, quotechar='"', ndmin=1
            )
        except (ValueError, TypeError):
            return None
        return table if len(table) == len(lines) else None


def _gaps_as_nan(text: str, separator: str) -> str:
    empty, filled = 2 * separator, f"{separator}nan{separator}"
    text = f"{text}\n".replace(empty, filled).replace(empty, filled)
    return text.replace(f"{separator}\n", f"{separator}nan\n")[:-1]


def _restored(cell: str, swapped: dict[int, int]) -> str:
    return "" if cell == "nan" else cell.translate(swapped)
