"""The rows of a text file, whichever separator it was saved with."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import cast

from tieline.engine.core.errors import InputError
from tieline.engine.files.tables.rows import Cell, RawSheet, Row, check_size

_LINE = re.compile(r".*\n|.+")
_DECLARED = re.compile(r'\s*"?sep=([^\w"\n])[^\w\n]*(?=\n)', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*+"')
_ONE_NUMBER = re.compile(r"[-+−]?(\d[\d.' \u00a0\u202f]*+)(,[\d.]++(?:[eE][-+]?\d+)?)?\s*%?")
_LINES_SAMPLED = 200
_CHARACTERS_SAMPLED = 2000
_MOST_LINES_IN_A_ROW = 5
_NO_SEPARATOR = "\x1f"


def csv_sheet(text: str) -> RawSheet:
    # A spreadsheet may save a million empty rows under its table.
    text = text.rstrip("\n\t ,;") + "\n"
    lines = text.count("\n")
    check_size(rows=lines - text.count("\n\n"))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        separator = _separator(text)
    check_size(cells=text.count(separator) + lines)
    return RawSheet(_rows(text, separator), separator)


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


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    row = 1
    try:
        for cells in reader:
            if reader.line_num > row and _has_run_on(cells, reader.line_num - row):
                raise csv.Error
            if any(map(str.strip, cells)):
                yield row, cast("list[Cell]", cells)
            row = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"row {row} has a quotation mark that is not closed, or a cell far too long. Mend it."
        ) from None


def _lines(text: str, separator: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        line = match[0]
        check_size(columns=line.count(separator))
        yield line


def _has_run_on(cells: list[str], extra_lines: int) -> bool:
    """Whether a cell of several lines has swallowed the rows after it."""
    return extra_lines >= _MOST_LINES_IN_A_ROW or cells[-1].endswith("\n")
