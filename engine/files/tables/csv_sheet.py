"""The rows of a text file, whichever separator it was saved with."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import cast

from tieline.engine.core.errors import InputError
from tieline.engine.files.tables.rows import Block, Cell, RawSheet, Row, check_size, is_over_cells

_LINE = re.compile(r".*\n|.+")
_DECLARED = re.compile(r'\s*"?sep=([^\w"\n])[^\w\n]*(?=\n)', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*+"')
_ONE_NUMBER = re.compile(r"[-+−]?(\d[\d.' \u00a0\u202f]*+)(,[\d.]++(?:[eE][-+]?\d+)?)?\s*%?")
_LINES_SAMPLED = 200
_CHARACTERS_SAMPLED = 2000
_MOST_LINES_IN_A_ROW = 5
_BLOCK_CHARACTERS = 1 << 17
_LINES_NOT_COUNTED = 100_000
_NO_SEPARATOR = "\x1f"


def csv_sheet(text: str) -> RawSheet:
    # A spreadsheet may save a million empty rows under its table.
    if not text.endswith("\n") or text[-2:-1] in "\n\t ,;":
        text = text.rstrip("\n\t ,;") + "\n"
    lines = text.count("\n")
    # Counting takes time, and most files are too short to be over any limit.
    filled = lines - text.count("\n\n") if lines > _LINES_NOT_COUNTED else 0
    check_size(rows=filled or lines)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        separator = _separator(text)
    if is_over_cells(len(text)):
        check_size(cells=text.count(separator) + lines)
    ends_in_figures = text[text.rfind("\n", 0, -1) + 1 :].lstrip('" ')[:1].isdigit()
    cursor = _Cursor(text, separator)
    return RawSheet(
        cursor.rows(),
        separator,
        decimal_mark="." if separator == "," and '"' not in text else "",
        filled_rows=filled if ends_in_figures else 0,
        blocks=cursor,
    )


def _separator(text: str) -> str:
    lines = (line[0][:_CHARACTERS_SAMPLED].strip(" \n") for line in _LINE.finditer(text))
    sample = [_QUOTED.sub("q", line) for line in islice(filter(None, lines), _LINES_SAMPLED)]
    # Titles and remarks may hold any punctuation, so the lines with figures decide.
    with_figures = [line for line in sample if re.search(r"\d", line)] or sample
    for separator in "\t;|":
        if 2 * sum(separator in line for line in with_figures) > len(with_figures):
            return separator
    return _NO_SEPARATOR if _is_one_column(sample) else ","


def _is_one_column(sample: list[str]) -> bool:
    """Whether lines such as `0,85` are one number each, rather than two."""
    numbers = [_ONE_NUMBER.fullmatch(line) for line in sample]
    found = [number for number in numbers if number]
    if not found or len(found) <= sum("," in line for line in sample) / 2:
        return False
    first = numbers.index(found[0])
    if first:
        return "," not in sample[first - 1]
    # With no header to tell, multipliers are the only thing that one column could be.
    wholes = [number[1] for number in found]
    counts_up = len(set(wholes)) == len(wholes) > 2
    return not counts_up and all(len(whole) == 1 for whole in wholes)


class _Cursor:
    """Goes through the text once, a row or a block at a time."""

    def __init__(self, text: str, separator: str) -> None:
        self._text, self._separator = text, separator
        self._at, self._row = 0, 1

    def peek(self) -> Block | None:
        end = self._text.find("\n", min(self._at + _BLOCK_CHARACTERS, len(self._text) - 1))
        return Block(self._row, self._text[self._at : end]) if self._at <= end else None

    def skip(self, block: Block, lines: int) -> None:
        self._at += len(block.text) + 1
        self._row += lines

    def rows(self) -> Iterator[Row]:
        reader = csv.reader(self._lines(), delimiter=self._separator, skipinitialspace=True)
        while True:
            row = self._row
            try:
                cells = next(reader, None)
                if cells is None:
                    return
                if self._row > row + 1 and _has_run_on(cells, self._row - row - 1):
                    raise csv.Error
            except csv.Error:
                raise InputError(
                    f"row {row} has a quotation mark that is not closed, or a cell far too long. "
                    "Mend it."
                ) from None
            if any(map(str.strip, cells)):
                yield row, cast("list[Cell]", cells)

    def _lines(self) -> Iterator[str]:
        while end := self._text.find("\n", self._at) + 1:
            line = self._text[self._at : end]
            self._at, self._row = end, self._row + 1
            if len(line) > _CHARACTERS_SAMPLED:
                check_size(columns=line.count(self._separator))
            yield line


def _has_run_on(cells: list[str], extra_lines: int) -> bool:
    """Whether a cell of several lines has swallowed the rows after it."""
    return extra_lines >= _MOST_LINES_IN_A_ROW or cells[-1].endswith("\n")
