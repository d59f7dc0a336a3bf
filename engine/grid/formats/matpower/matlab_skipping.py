"""Passing over a statement that is not understood, where it cannot change the network."""

import re
from collections.abc import Callable

from tieline.engine.grid.formats.matpower.matlab_text import COMMENT, NAME, Cursor

_PIECE = re.compile(
    rf"""(?P<text>(?<![\w)\]}}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")"""
    rf"|(?P<blank>\.\.\.[^\n]*+\n?|{COMMENT})"
    r"""|[^][(){}'"%#.;,\n]++|[\s\S]"""
)
_BETWEEN = re.compile(r"[\s;,]*+")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch")
_MIDDLES = ("else", "elseif", "case", "otherwise", "catch", "break", "continue")
_REACHES_OUT = re.compile(
    r"\b(?:eval|evalc|evalin|feval|assignin|load|run|source|system|unix|dos|builtin|clear|"
    r"clearvars|global|return|function|exit|quit)\b"
)
"""These can set any variable, stop the file, or stand for code that is somewhere else."""
_COMMANDS = re.compile(
    r"(?:clc|clf|close|format|warning|more|tic|toc|disp|display|echo|diary|hold|grid|figure|"
    r"drawnow|pause|who|whos|addpath|save|pkg|mpver)\b[^=]*"
)
"""Any other bare word may be a script, which shares the file's variables."""
_SUBSCRIPTS = r"(?: *(?:\(\)|\{\}|\.\w*))*+"
_TARGET = re.compile(rf"({NAME.pattern}){_SUBSCRIPTS} *[-+*/^]?=(?!=)", re.ASCII)
_CALL = re.compile(rf"{NAME.pattern} *\(\){_SUBSCRIPTS}", re.ASCII)
_TARGETS = re.compile(r"\[([^]]*+)\] *=(?!=)")
_LONE_EQUALS = re.compile(r"(?<![=~!<>])=(?!=)")


def skip_statement(cursor: Cursor, is_set: Callable[[str], bool]) -> list[str] | None:
    """Move past a statement or a whole block, and give the variables that it may set.

    None if it could set others too, or has no end.
    """
    targets: list[str] = []
    depth = 0
    while (statement := _next_statement(cursor)) is not None:
        code, outline = statement
        word = match[0] if (match := NAME.match(code)) else ""
        if _REACHES_OUT.search(code) or (word == "error" and not depth):
            return None
        depth += (word in _OPENERS) - (word in _ENDS)
        if word in (*_OPENERS, *_ENDS, *_MIDDLES):
            # A loop's variable, or a statement on the same line, is set by this one.
            if _LONE_EQUALS.search(code):
                targets += NAME.findall(_LONE_EQUALS.split(code)[0])[1:]
                if len(_LONE_EQUALS.findall(code)) > 1:
                    return None
        elif found := _TARGET.match(outline):
            targets.append(found[1])
        elif found := _TARGETS.match(code):
            targets += NAME.findall(found[1])
        elif code and not (_CALL.fullmatch(outline) or _COMMANDS.fullmatch(code) or is_set(code)):
            return None
        if depth <= 0:
            return None if depth or word in _MIDDLES else targets
        cursor.take(_BETWEEN)
    return None


def _next_statement(cursor: Cursor) -> tuple[str, str] | None:
    """Its code without comments or the content of strings, and that with its brackets emptied."""
    code: list[str] = []
    outline: list[str] = []
    depth = 0
    while (found := cursor.match(_PIECE)) is not None:
        piece = "''" if found["text"] else " " if found["blank"] else found[0]
        if piece in (";", ",", "\n") and not depth:
            return " ".join("".join(code).split()), " ".join("".join(outline).split())
        depth -= piece in (")", "]", "}")
        if depth < 0:
            return None
        code.append(piece)
        if not depth:
            outline.append(piece)
        depth += piece in ("(", "[", "{")
    return None
