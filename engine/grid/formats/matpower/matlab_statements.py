"""The statements of a MATPOWER case file. They are interpreted, or refused; none is skipped."""

import re
from dataclasses import dataclass, field

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.matlab_expressions import Evaluator
from tieline.engine.grid.formats.matpower.matlab_text import COMMENT, NAME, Cursor, Value
from tieline.engine.grid.formats.plain_text import plain_text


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
_CLOSING = re.compile(r"(?:endfunction|end|return)\b")
_CONSTANTS = re.compile(r"define_constants\b")
_EMPTY_CALL = re.compile(r"\([ \t]*+\)")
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


def interpret(document: Document) -> MatlabWorkspace:
    cursor = Cursor(document.name, plain_text(document))
    workspace = MatlabWorkspace()
    cursor.take(_BETWEEN)
    if cursor.take(_HEADER):
        _header(cursor, workspace)
    finished = False
    with np.errstate(all="ignore"):
        while cursor.take(_BETWEEN) is not None and not cursor.ended:
            if cursor.take(_CLOSING):
                finished = True
            elif finished:
                raise cursor.not_understood()
            else:
                _statement(cursor, workspace)
                _end_statement(cursor)
    return workspace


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
    evaluator = Evaluator(cursor, variables)
    name = _name(cursor)
    was_set, factor = name in variables, None
    if was_set and cursor.accept("("):
        variables[name], factor = _altered(cursor, evaluator, cursor.numeric(variables[name]))
    elif name != workspace.result and cursor.accept("="):
        variables[name] = evaluator.expression()
    else:
        raise cursor.not_understood()
    if was_set:
        shown_to = min(cursor.at, start + _MOST_CHARACTERS_SHOWN)
        text = " ".join(cursor.text[start:shown_to].split()) + "…" * (shown_to < cursor.at)
        workspace.changes.append(Change(name, text, factor))


def _altered(cursor: Cursor, evaluator: Evaluator, table: Floats) -> tuple[Floats, float | None]:
    rows, columns = evaluator.subscripts(table.shape)
    cursor.expect("=")
    value, shape = cursor.numeric(evaluator.expression()), (rows.size, columns.size)
    if 1 in shape and 1 in value.shape and value.size == rows.size * columns.size:
        value = value.reshape(shape)
    if value.size != 1 and value.shape != shape:
        raise cursor.error("the two sides of the assignment differ in size.")
    cursor.spend(table.size)
    altered = table.copy()  # another variable may hold the same array
    altered[rows, columns] = value
    factors = altered[rows, columns] / table[rows, columns]
    factors = factors[~np.isnan(factors)]
    is_scaled = len(factors) > 1 and np.ptp(factors) <= 1e-12 * abs(factors[0])
    return altered, float(factors[0]) if is_scaled else None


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
