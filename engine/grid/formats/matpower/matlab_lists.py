"""What stands between square brackets or braces in a case file: above all, its tables."""

import re
from collections.abc import Callable

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.limits import MAX_BRANCHES
from tieline.engine.grid.formats.matpower.matlab_text import COMMENT, NUMBER, Cursor, Value

_ROW_END = re.compile(r"[;\n][;\s]*+")
_PLAIN = rf"[-+]?(?:{NUMBER}|Inf)"
_PLAIN_ROW = re.compile(
    rf"[ \t]*+{_PLAIN}(?:(?:[ \t]*+,[ \t]*+|[ \t]++){_PLAIN}){{0,99}}+[ \t]*+"
    rf"(?:;[ \t]*+(?:{COMMENT})?\n?|(?:{COMMENT})?\n)",
    re.ASCII,
)
_PLAIN_RUN = re.compile(rf"(?:{_PLAIN}[ \t]++(?=[-+]?\d)){{1,99}}+", re.ASCII)
_BUS_TABLE = re.compile(rf"\.bus[ \t]*+=[ \t]*+(\[(?:[^][%#]++|{COMMENT})*+)")
_ROW_START = re.compile(r"[\[;\n][ \t]*+\d")
_AFTER_ROW = re.compile(r"[;%#]")
_TIGHT_COMMA, _SPACE_ALONE = re.compile(r"\d,\d"), re.compile(r"\d[ \t]++[-+.\d]")


def bus_rows(text: str) -> int:
    """At least how many rows the bus table has, counted without reading them."""
    table = _BUS_TABLE.search(text)
    rows = "" if table is None else re.sub(COMMENT, "", table[1])
    return 0 if "..." in rows else len(_ROW_START.findall(rows))


class ListReader:
    """Reads from just after an opening bracket to just after its closing one."""

    def __init__(self, cursor: Cursor, element: Callable[[], Value]) -> None:
        self._cursor = cursor
        self._element = element

    def cell_array(self) -> list[Value]:
        cells: list[Value] = []
        while not self._cursor.accept("}"):
            cells += self._row()
            self._end_row("}")
        return cells

    def matrix(self) -> Floats:
        cursor = self._cursor
        blocks: list[Floats] = []
        while True:
            start = cursor.at
            # Nearly every row holds numbers alone, and needs no parsing.
            if plain := cursor.take(_PLAIN_ROW):
                self._check_commas(start, plain)
                block = _numbers(_AFTER_ROW.split(plain, 1)[0].replace(",", " "))
            elif cursor.accept("]"):
                break
            else:
                block = self._side_by_side(self._row())
                self._check_commas(start, cursor.text[start : cursor.at])
                self._end_row("]")
            if block.size:
                self._check_fit(block, blocks, start)
                blocks.append(block)
        return np.concatenate(blocks) if blocks else np.empty((0, 0))

    def _check_commas(self, start: int, row: str) -> None:
        """MATLAB would take `0,5` for two columns, and shift all the rest."""
        if "," in row:
            row = re.sub(rf"{COMMENT}|\([^()]*+\)", "", row)
            if _TIGHT_COMMA.search(row) and _SPACE_ALONE.search(row):
                self._cursor.at = start
                raise self._cursor.error(
                    "a comma inside a number would start a new column. Write decimals with a "
                    "point, and no thousands separators."
                )

    def _check_fit(self, block: Floats, above: list[Floats], start: int) -> None:
        cursor = self._cursor
        cursor.spend(block.size)
        if len(above) >= MAX_BRANCHES:
            raise cursor.error(
                f"the table has more than {MAX_BRANCHES:,} rows, which is the limit."
            )
        if above and block.shape[1] != above[0].shape[1]:
            cursor.at = start
            raise cursor.error(
                f"this row has {block.shape[1]} values, but the table's first has "
                f"{above[0].shape[1]}. Look for one that is missing, or split in two."
            )

    def _side_by_side(self, cells: list[Value]) -> Floats:
        blocks = [block for block in map(self._cursor.numeric, cells) if block.size]
        if len({len(block) for block in blocks}) > 1:
            raise self._cursor.error("the parts of this row differ in height.")
        self._cursor.spend(sum(block.size for block in blocks))
        return np.hstack(blocks) if blocks else np.empty((0, 0))

    def _row(self) -> list[Value]:
        cursor = self._cursor
        cells: list[Value] = []
        parted, width = True, 0
        while not cursor.text.startswith((";", "\n", "]", "}"), cursor.at):
            if not parted:
                raise cursor.not_understood()
            if plain := cursor.take(_PLAIN_RUN):
                cells.append(run := _numbers(plain))
                width += run.size
            cells.append(self._element())
            if (width := width + 1) > MAX_BRANCHES:
                raise cursor.error(f"the row has more than {MAX_BRANCHES:,} values, the limit.")
            parted = cursor.skip_blanks() | cursor.accept(",")
            cursor.skip_blanks()
        return cells

    def _end_row(self, closing: str) -> None:
        cursor = self._cursor
        if not cursor.take(_ROW_END) and not cursor.text.startswith(closing, cursor.at):
            raise cursor.not_understood()


def _numbers(row: str) -> Floats:
    return np.array([row.split()], dtype=float)
