"""REDS `.pos` files: directives that start with a dot, and under some of them a table."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.limits import MAX_BUSES
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.parts import ASSUMED_KV, base_ohm, load_buses, switched_lines
from tieline.engine.grid.formats.plain_text import plain_text
from tieline.engine.grid.formats.validation import check_size, chosen, validated
from tieline.engine.grid.network import BASE_KVA, Network, Sources

_TABLES = {
    ".Branch": ((7, 8), "id, from, to, R, X, kW, kvar and S or NS"),
    ".Tie": ((5,), "a tie's id, from, to, R and X"),
    ".Node": ((3,), "a bus's id, x and y"),
}
_COUNTS = (".Branch_count", ".Sectionalizing_count", ".Tie_count", ".Nodes", ".Feeders")
_DIRECTIVES = (".PU", ".V_base", ".S_base", ".Feeder_node_ids", ".Grid_size", *_COUNTS, *_TABLES)
_SPELLINGS = {name.lower(): name for name in _DIRECTIVES} | {".feder_node_ids": ".Feeder_node_ids"}

_MOST_TITLE_LINES = 20
_COMMENT = re.compile(r"#|%|//|<--")
_NUMBER = re.compile(r"[-+]?(\d{1,40}([.,]\d{0,40})?|[.,]\d{1,40})([eE][-+]?\d{1,2})?", re.ASCII)
_ID = re.compile(r"\d{1,15}", re.ASCII)
_ENDS = re.compile(r"\n[ \t]*+\d++[ \t;]++0*(\d+)[ \t;]++0*(\d+)[ \t;]++[-+.,\d]", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class _Row:
    place: str
    cells: list[str]

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.place}: {complaint}")

    def expect(self, widths: tuple[int, ...], layout: str) -> None:
        if len(self.cells) not in widths:
            raise self.error(
                f"found {len(self.cells)} value(s). Give {layout}, with spaces between."
            )

    def number(self, column: int) -> float:
        if not _NUMBER.fullmatch(self.cells[column]):
            raise self.error(f"{quoted(self.cells[column])} is not a number. Correct it.")
        return float(self.cells[column].replace(",", "."))

    def whole(self, column: int) -> int:
        if not _ID.fullmatch(self.cells[column]):
            raise self.error(f"{quoted(self.cells[column])} is not a whole number. Correct it.")
        return int(self.cells[column])


@dataclass
class _File:
    name: str
    directives: dict[str, _Row] = field(default_factory=dict)
    tables: dict[str, list[_Row]] = field(default_factory=lambda: {name: [] for name in _TABLES})
    notes: list[str] = field(default_factory=list)

    def required(self, directive: str, meaning: str) -> _Row:
        row = self.directives.get(directive)
        if row is None or not row.cells:
            raise InputError(f"{self.name}: {directive} is missing. Add it, with {meaning}.")
        return row

    def base(self, directive: str, meaning: str) -> float:
        row = self.required(directive, meaning)
        row.expect((1,), meaning)
        if not 1e-6 <= row.number(0) <= 1e6:
            raise row.error(f"{directive} cannot be {row.cells[0]}. Give {meaning}.")
        return row.number(0)

    def gives(self, directive: str) -> bool:
        return directive in self.directives and bool(self.directives[directive].cells)


def read_reds(document: Document) -> Network:
    file = _parse(document)
    lines, ties = file.tables[".Branch"], file.tables[".Tie"]
    rows = lines + ties
    feeders = file.required(".Feeder_node_ids", "the ids of the source buses")
    ends = np.array([(row.whole(1), row.whole(2)) for row in rows], dtype=np.int64).reshape(-1, 2)
    source_ids = sorted({feeders.whole(column) for column in range(len(feeders.cells))})
    bus_ids = np.union1d(ends, source_ids)
    _check_counts(file, len(bus_ids), len(source_ids))
    from_bus, to_bus = np.searchsorted(bus_ids, ends).T.copy()

    base_kv, pu_per_impedance, kva_per_load = _units(file)
    load_kva = np.zeros(len(bus_ids), complex)
    loads = [complex(row.number(5), row.number(6)) * kva_per_load for row in lines]
    np.add.at(load_kva, to_bus[: len(lines)], loads)
    buses = load_buses([str(bus_id) for bus_id in bus_ids], base_kv, load_kva)
    if (shared := np.bincount(to_bus[: len(lines)], minlength=len(buses)) > 1).any():
        file.notes.append(f"Loads from several rows are added at: {chosen(buses.ids, shared)}.")
    branches = switched_lines(
        [str(row.whole(0)) for row in rows],
        from_bus,
        to_bus,
        np.array([complex(row.number(3), row.number(4)) for row in rows]) * pu_per_impedance,
        closed=np.arange(len(rows)) < len(lines),
    )
    branches = replace(branches, switchable=np.array([_has_switch(row) for row in rows], bool))
    if not branches.switchable.all():
        unswitched = chosen(branches.ids, ~branches.switchable)
        file.notes.append(f"Lines marked NS have no switch: {unswitched}.")
    buses = replace(buses, position=_positions(file, buses.index))
    sources = Sources(np.searchsorted(bus_ids, source_ids), np.ones(len(source_ids), complex))
    file.notes.append("Sources are taken to be at 1 pu, and voltage limits to be 0.95–1.05 pu.")
    return validated(Network(file.name, buses, branches, sources, tuple(file.notes)), file.name)


def _parse(document: Document) -> _File:
    file = _File(document.name)
    text = plain_text(document)
    _check_size_quickly(file.name, text)
    table = None
    for number, line in enumerate(text.split("\n"), 1):
        if not (cells := _COMMENT.split(line, 1)[0].replace(";", " ").split(None, MAX_BUSES)):
            continue
        place = f"{file.name}, line {number}"
        if cells[0].startswith("."):
            directive = _SPELLINGS.get(cells[0].lower())
            if directive is None:
                raise InputError(f"{place}: {unknown('directive', cells[0], _DIRECTIVES)}")
            if directive in file.directives:
                raise InputError(f"{place}: {directive} is given twice. Keep one.")
            file.directives[directive] = _Row(place, cells[1:])
            table = directive if directive in _TABLES else table
        elif table is not None:
            row = _Row(place, cells)
            row.expect(*_TABLES[table])
            file.tables[table].append(row)
            lines, ties, nodes = map(len, file.tables.values())
            check_size(file.name, nodes, lines + ties)
        elif not file.directives and number <= _MOST_TITLE_LINES:
            file.notes.append(f"Line {number} is taken for a title: {quoted(line.strip())}.")
        else:
            raise InputError(
                f"{place}: {quoted(line.strip())} is neither a directive nor a row under .Branch. "
                "Check that this is a REDS file."
            )
    if not file.tables[".Branch"]:
        raise InputError(f"{file.name}: there are no rows under .Branch. Is this a REDS file?")
    _check_ending(file, text)
    _check_commas(file)
    return file


def _check_size_quickly(file_name: str, text: str) -> None:
    """The buses are known only from the branches' ends, which take seconds to read in full."""
    if 2 * text.count("\n") >= MAX_BUSES:
        ends = _ENDS.findall(text)
        check_size(file_name, len(set(chain.from_iterable(ends))), len(ends))


def _check_ending(file: _File, text: str) -> None:
    """A file cut inside its last number would otherwise read as whole."""
    last = (file.tables[".Tie"] or file.tables[".Branch"])[-1]
    on_last_line = last.place.endswith(f" {text.count(chr(10)) + 1}")
    if on_last_line and text[-1] in "0123456789.,":
        file.notes.append("The last row has no line end. Check that the file was not cut short.")


def _check_commas(file: _File) -> None:
    """Commas are decimal marks only if some number proves it and none has a point."""
    bases = [file.directives[name] for name in (".V_base", ".S_base") if name in file.directives]
    rows = bases + file.tables[".Branch"] + file.tables[".Tie"]
    commas = [(row, cell) for row in rows for cell in row.cells if "," in cell]
    doubtful = [(row, cell) for row, cell in commas if _MAYBE_THOUSANDS.fullmatch(cell)]
    if doubtful and (
        len(doubtful) == len(commas) or any("." in cell for row in rows for cell in row.cells)
    ):
        row, cell = doubtful[0]
        raise row.error(
            f"the comma in {cell} could mark decimals or thousands. Write it with a decimal point, "
            "and no thousands separator."
        )
    if commas:
        file.notes.append("Commas in numbers are read as decimal marks.")


def _check_counts(file: _File, bus_count: int, source_count: int) -> None:
    lines, ties = file.tables[".Branch"], file.tables[".Tie"]
    # Sectionalizing lines are counted with or without the unswitched ones, so either will do.
    switched = sum(map(_has_switch, lines))
    found = ([len(lines + ties)], [len(lines), switched], [len(ties)], [bus_count], [source_count])
    for directive, counts in zip(_COUNTS, found, strict=True):
        if file.gives(directive) and (row := file.directives[directive]).whole(0) not in counts:
            raise row.error(
                f"{directive} says {row.cells[0]}, but the file holds {counts[0]}. "
                "Check that it was not cut short, or correct the count."
            )


def _units(file: _File) -> tuple[float, float, float]:
    """The base kV, then what turns the file's impedances into per-unit, and its loads into kVA."""
    flag = file.directives[".PU"] if file.gives(".PU") else None
    if flag is not None and flag.cells not in (["0"], ["1"]):
        raise flag.error("give .PU 1 for per-unit values, or .PU 0 for ohms and kW.")
    if flag is None or flag.cells == ["0"]:
        base_kv = file.base(".V_base", "the line voltage in kV, which impedances in ohms need")
        how = "With no .PU line, values are taken" if flag is None else "Values are read"
        file.notes.append(f"{how} as ohms, kW and kvar, at {base_kv:g} kV.")
        return base_kv, 1 / base_ohm(base_kv), 1.0
    base_kva = 1000 * file.base(".S_base", "the power base in MVA, which per-unit values need")
    file.notes.append(f"Impedances and loads are read as per-unit on {base_kva / 1000:g} MVA.")
    if file.gives(".V_base"):
        return file.base(".V_base", "the line voltage in kV"), BASE_KVA / base_kva, base_kva
    file.notes.append(f".V_base is missing, so {ASSUMED_KV:g} kV is assumed. Only amperes change.")
    return ASSUMED_KV, BASE_KVA / base_kva, base_kva


def _has_switch(row: _Row) -> bool:
    mark = row.cells[7].upper() if len(row.cells) > 7 else "S"
    if mark not in ("S", "NS"):
        raise row.error(f"{quoted(row.cells[7])} should be S (a switch) or NS (none).")
    return mark == "S"


def _positions(file: _File, bus_numbers: dict[str, int]) -> Floats:
    position = np.full((len(bus_numbers), 2), np.nan)
    for row in file.tables[".Node"]:
        if (bus := bus_numbers.get(str(row.whole(0)))) is None:
            raise row.error(f"no branch reaches bus {row.cells[0]}. Add one, or remove this row.")
        position[bus] = row.number(1), row.number(2)
    if file.gives(".Grid_size"):
        grid = file.directives[".Grid_size"]
        grid.expect((2,), "the grid's width and height")
        if (position > (grid.number(0), grid.number(1))).any():
            file.notes.append("The coordinates are left out: they do not fit the file's own grid.")
            position[:] = np.nan
    return position
