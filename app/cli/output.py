"""Results go to standard output; notes and progress go to standard error."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

_LINE_WIDTH = 100
_JSON_STREAM: ContextVar[TextIO | None] = ContextVar("json_stream", default=None)


def note(text: str) -> None:
    print(f"tieline: {printable(text)}", file=sys.stderr)


@contextmanager
def then_writing(path: Path | None, write: Callable[[Path], object]) -> Iterator[None]:
    """Print results in this block, so that a failed write cannot lose them. The write is made even
    if printing fails, as it does into a closed pipe."""
    try:
        yield
        sys.stdout.flush()
    finally:
        if path is not None:
            write(path)


def printable(text: str) -> str:
    """Without control characters, through which a name in a file could steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def print_wrapped(text: str, first: str = "", rest: str = "") -> None:
    """A paragraph, with these indents on its first line and on the others."""
    print(printable(textwrap.fill(text, _LINE_WIDTH, initial_indent=first, subsequent_indent=rest)))


@contextmanager
def only_json() -> Iterator[None]:
    """Whatever else is printed, as by a plug-in, goes to standard error."""
    token = _JSON_STREAM.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _JSON_STREAM.reset(token)


def print_json(content: Mapping[str, object]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False), file=_JSON_STREAM.get(), flush=True)


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are set to the left, and the figures after them to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if number < text_columns else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print(printable("  ".join(cells).rstrip()))


def format_figure(value: float | None) -> str:
    if value is None:
        return "-"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.5f}" if 0 < abs(value) < 2 else f"{value:,.3f}"


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A function to tell the share of the work done. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from tqdm import tqdm

    shape = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, desc=title, bar_format=shape, leave=False, delay=0.5) as bar:
        yield lambda share: bar.update(min(1.0, share) - bar.n)
