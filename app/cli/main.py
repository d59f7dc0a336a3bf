"""The `tieline` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import errno
import io
import os
import sys
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from tieline.app.cli.output import note, only_json
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.core.memory import building_to_last
from tieline.engine.files.overwrites import guarding_files

BAD_INPUT, INTERRUPTED = 2, 130

COMMANDS = {
    "run": ("run", "run a study with no window, and print its figures"),
    "inspect": ("inspect", "say what was read from a network, and solve one power flow"),
    "compare": ("compare", "run a study over many seeds, with intervals and paired differences"),
    "plan": ("plan", "find open points, outages and hosting capacity, and write a report"),
    "debrief": ("debrief", "mark a saved attempt at a drill, beside the automatic controllers"),
    "reproduce": ("reproduce", "redraw the paper's figures and tables"),
    "render": ("render", "draw a picture or a video, with no display"),
    "list": ("listing", "list the built-in networks, scenarios and algorithms"),
}
_WITHOUT_PLUGINS = ("inspect", "reproduce")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def parse_strictly(self, words: list[str]) -> argparse.Namespace:
        flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
        arguments, extra = self.parse_known_args(words)
        for word in extra:
            if word.startswith("-"):
                raise InputError(unknown("flag", word.partition("=")[0], flags))
        if extra:
            self.error(f"{extra[0]!r} is one argument too many")
        return arguments


def main(words: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its old code page, which has no α.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # The matrices here are small: a pool of threads only spins, and makes sums unrepeatable.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    words = sys.argv[1:] if words is None else words
    output = only_json() if "--json" in words and "--help" not in words else nullcontext()
    try:
        with guarding_files(is_one_command=True), output:
            _dispatch(words)
        sys.stdout.flush()
    except InputError as error:
        note(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        note("interrupted.")
        return INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _is_closed_pipe(error: OSError) -> bool:
    """As in `tieline list | head`. Windows calls that an invalid argument."""
    is_windows_kind = os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_windows_kind


def _dispatch(words: list[str]) -> None:
    first = words[0] if words else ""
    if first in COMMANDS:
        module, summary = COMMANDS[first]
        description = f"{summary[0].upper()}{summary[1:]}."
        parser = _Parser(f"tieline {first}", description=description, allow_abbrev=False)
        words = words[1:]
    else:
        _refuse_misspelt_command(first)
        module, parser = "window", _window_parser()
    if module not in _WITHOUT_PLUGINS:
        _load_plugins(parser, words)
    with building_to_last():
        command = import_module(f"tieline.app.cli.{module}")
    command.add_arguments(parser)
    command.run(parser.parse_strictly(words))


def _load_plugins(parser: _Parser, words: list[str]) -> None:
    """Before the other flags are known, since a plug-in's problem brings its own."""
    with building_to_last():
        from tieline.engine.problems.plugins import load_installed, load_plugin

    early = _Parser(parser.prog, add_help=False, allow_abbrev=False)
    for each in (early, parser):
        about = "run this Python file first, for the controllers in it; repeat it for more"
        each.add_argument("--plugin", action="append", type=Path, metavar="FILE", help=about)
    for failure in load_installed():
        note(failure)
    for path in early.parse_known_args(words)[0].plugin or ():
        load_plugin(path)


def _refuse_misspelt_command(word: str) -> None:
    message = unknown("command", word, COMMANDS)
    if word.isalpha() and "Did you mean" in message:
        raise InputError(message)


def _window_parser() -> _Parser:
    commands = (f"  tieline {name:<11}{summary}" for name, (_, summary) in COMMANDS.items())
    return _Parser(
        "tieline",
        description="Watch, teach and try online control of power distribution grids.\n"
        "With no command, this opens the window.",
        epilog="commands (each takes --help):\n" + "\n".join(commands),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
