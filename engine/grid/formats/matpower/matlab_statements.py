"""The statements of a MATPOWER case file. Each is worked out, or else refused,
unless it cannot change the network."""

import re
from dataclasses import dataclass, field

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.matlab_expressions import Evaluator
from tieline.engine.grid.formats.matpower.matlab_lists import bus_rows
from tieline.engine.grid.formats.matpower.matlab_skipping import skip_statement
from tieline.engine.grid.formats.matpower.matlab_text import COMMENT, NAME, Cursor, Value
from tieline.engine.grid.formats.plain_text import plain_text
from tieline.engine.grid.formats.validation import check_size


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What MATPOWER's index functions return, in their order, which is not always the columns' order.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}

_BETWEEN = re.compile(rf"(?:[\s;,]++|{COMMENT})*+")
_HEADER = re.compile(r"function\b")
_HEADER_TAIL = re.compile(r"[ \t]*+[\w.-]++(?:[ \t]*+\([ \t]*+\))?")
_CLOSING = re.compile(r"(?:endfunction|end)\b")
_LAST = re.compile(r"(?:return|function)\b")
_CLEAR = re.compile(r"clear(?:vars)?\b[\w \t]*+")
_EVERYTHING = {"all", "variables"}
_NEW_STRUCT = re.compile(r"[ \t]*+=[ \t]*+(?:struct(?:\([ \t]*+\))?|\[[ \t]*+\])(?=[ \t]*+[;\n])")
_DELETION = re.compile(r"[ \t]*+\[[ \t]*+\](?=[ \t]*+[;,%\n])")
_NETWORK_FIELDS = ("baseMVA", "bus", "gen", "branch")
_SHOWN = re.compile(r"[^=\n]*+\n")
_MOST_SKIPPED = 1000
_CONSTANTS = re.compile(r"define_constants\b")
_EMPTY_CALL = re.compile(r"\([ \t]*+\)")
_CELLS_A_VARIABLE = 20
"""Looking through the variables counts as work, at this many numbers each."""
_MOST_CHARACTERS_SHOWN = 120
_TERMINATOR = re.compile(r"[;,\n]")


@dataclass(frozen=True)
class Change:
    """A statement that alters part of a table, as unit conversions do."""

    name: str
    text: str
    factor: float | None = None
    """What it multiplied all those cells by, if that is all it did."""


@dataclass
class MatlabWorkspace:
    variables: dict[str, Value] = field(default_factory=dict)
    """By full name, such as `mpc.bus`."""
    result: str = "mpc"
    """The struct that the file's function returns."""
    changes: list[Change] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """How each statement that was passed over begins."""
    unknown: dict[str, InputError] = field(default_factory=dict)
    """The variables that those set, each with the refusal to give if the network needs it."""

    def is_network(self, name: str) -> bool:
        prefix = f"{self.result}." if self.result else ""
        wanted = (f"{prefix}{field}." for field in _NETWORK_FIELDS)
        return name == self.result or f"{name}.".startswith(tuple(wanted))

    def forget(self, name: str) -> None:
        for known in [each for each in self.variables if f"{each}.".startswith(f"{name}.")]:
            del self.variables[known]


def interpret(document: Document) -> MatlabWorkspace:
    cursor = Cursor(document.name, plain_text(document))
    check_size(document.name, bus_rows(cursor.text), 0)
    workspace = MatlabWorkspace()
    finished = False
    with np.errstate(all="ignore"):
        while cursor.take(_BETWEEN) is not None and not cursor.ended:
            if not workspace.variables and cursor.take(_HEADER):
                _header(cursor, workspace)
            elif cursor.take(_LAST):  # what follows is never reached
                break
            elif cursor.take(_CLOSING):
                finished = True
            elif finished:
                raise cursor.not_understood()
            else:
                _work_out_or_skip(cursor, workspace)
    return workspace


def _work_out_or_skip(cursor: Cursor, workspace: MatlabWorkspace) -> None:
    start = cursor.at
    try:
        _statement(cursor, workspace)
        _end_statement(cursor)
    except InputError as refusal:
        cursor.at = start
        name = NAME.match(cursor.text, start)
        if name and workspace.is_network(name[0]) and not _SHOWN.match(cursor.text, name.end()):
            raise  # without reading a long table a second time
        targets = skip_statement(
            cursor, lambda name: name in workspace.variables or name == workspace.result
        )
        if targets is None or any(map(workspace.is_network, targets)):
            raise
        if len(workspace.skipped) + len(workspace.unknown) + len(targets) > _MOST_SKIPPED:
            raise
        cursor.spend(_CELLS_A_VARIABLE * len(targets) * len(workspace.variables))
        for target in targets:
            workspace.forget(target)
            workspace.unknown[target] = refusal
        shown = cursor.text[start : min(cursor.at, start + _MOST_CHARACTERS_SHOWN)]
        workspace.skipped.append(shown.partition("\n")[0].strip(" \t;,"))


def _header(cursor: Cursor, workspace: MatlabWorkspace) -> None:
    outputs = _names(cursor) if cursor.accept("[") else [_name(cursor)]
    # Version 1 of the format returns the tables one by one, and not in a struct.
    workspace.result = outputs[0] if len(outputs) == 1 else ""
    cursor.expect("=")
    if not cursor.take(_HEADER_TAIL):
        raise cursor.not_understood()


def _statement(cursor: Cursor, workspace: MatlabWorkspace) -> None:
    if cursor.take(_CONSTANTS):
        for columns in INDEX_FUNCTIONS.values():
            _define(workspace, list(columns), columns)
    elif command := cursor.take(_CLEAR):
        names = command.split()[1:]
        cursor.spend(_CELLS_A_VARIABLE * len(names) * len(workspace.variables))
        if not names or _EVERYTHING.intersection(names):
            workspace.variables.clear()
        for name in names:
            workspace.forget(name)
    elif cursor.accept("["):
        names = _names(cursor)
        cursor.expect("=")
        columns = INDEX_FUNCTIONS.get(_name(cursor), {})
        if not 0 < len(names) <= len(columns):
            raise cursor.not_understood()
        cursor.take(_EMPTY_CALL)
        _define(workspace, names, columns)
    else:
        _assignment(cursor, workspace)


def _define(workspace: MatlabWorkspace, names: list[str], columns: dict[str, int]) -> None:
    for name, number in zip(names, columns.values(), strict=False):
        workspace.variables[name] = np.array([[float(number)]])


def _assignment(cursor: Cursor, workspace: MatlabWorkspace) -> None:
    start = cursor.at
    variables = workspace.variables
    evaluator = Evaluator(cursor, variables, workspace.unknown)
    name = _name(cursor)
    was_set, factor = name in variables, None
    if was_set and cursor.accept("("):
        variables[name], factor = _altered(cursor, evaluator, cursor.numeric(variables[name]))
    elif name == workspace.result and cursor.take(_NEW_STRUCT):
        cursor.spend(_CELLS_A_VARIABLE * len(variables))
        workspace.forget(name)
    elif name != workspace.result and cursor.accept("="):
        variables[name] = evaluator.expression()
    else:
        raise cursor.not_understood()
    if was_set:
        shown_to = min(cursor.at, start + _MOST_CHARACTERS_SHOWN)
        text = " ".join(cursor.text[start:shown_to].split()) + "…" * (shown_to < cursor.at)
        workspace.changes.append(Change(name, text, factor))


def _altered(cursor: Cursor, evaluator: Evaluator, table: Floats) -> tuple[Floats, float | None]:
    rows, columns = evaluator.subscripts(table.shape, may_grow=True)
    cursor.expect("=")
    if cursor.take(_DELETION):
        return _without(cursor, table, rows.ravel(), columns.ravel()), None
    value, shape = cursor.numeric(evaluator.expression()), (rows.size, columns.size)
    if 1 in shape and 1 in value.shape and value.size == rows.size * columns.size:
        value = value.reshape(shape)
    if value.size != 1 and value.shape != shape:
        raise cursor.error("the two sides of the assignment differ in size.")
    height = max(table.shape[0], int(rows.max(initial=-1)) + 1)
    width = max(table.shape[1], int(columns.max(initial=-1)) + 1)
    cursor.spend(height * width)
    table = np.pad(table, ((0, height - table.shape[0]), (0, width - table.shape[1])))
    altered = table.copy()
    altered[rows, columns] = value
    factors = altered[rows, columns] / table[rows, columns]
    factors = factors[~np.isnan(factors)]
    is_scaled = (
        len(factors) > 1
        and np.isfinite(factors).all()
        and np.ptp(factors) <= 1e-12 * abs(factors[0])
    )
    return altered, float(factors[0]) if is_scaled else None


def _without(cursor: Cursor, table: Floats, rows: Ints, columns: Ints) -> Floats:
    cursor.spend(table.size)
    for axis, deleted, across in ((0, rows, columns), (1, columns, rows)):
        is_whole = np.array_equal(across, np.arange(table.shape[1 - axis]))
        if is_whole and (deleted < table.shape[axis]).all():
            return np.delete(table, deleted, axis)
    raise cursor.error("only whole rows or columns of a table can be deleted. Correct it.")


def _end_statement(cursor: Cursor) -> None:
    """A file cut inside `/ 1e3` would read as `/ 1`, so only a bracket may end one unmarked."""
    is_closed = cursor.text[cursor.at - 1] in "]}"
    cursor.skip_blanks()
    if cursor.ended and not is_closed:
        raise cursor.error(
            "the last statement has no end. Check that the file is complete, then add a semicolon."
        )
    if not cursor.ended and not cursor.take(_TERMINATOR):
        raise cursor.not_understood()


def _name(cursor: Cursor) -> str:
    cursor.skip_blanks()
    if (name := cursor.take(NAME)) is None:
        raise cursor.not_understood()
    return name


def _names(cursor: Cursor) -> list[str]:
    names = []
    while not cursor.accept("]"):
        names.append("~" if cursor.accept("~") else _name(cursor))
        cursor.accept(",")
    return names
