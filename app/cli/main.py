"""The `tieline` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import io
import os
import sys
from importlib import import_module
from typing import NoReturn

from tieline.app.cli.output import note
from tieline.engine.core.errors import InputError, unknown

BAD_INPUT, INTERRUPTED = 2, 130

COMMANDS = {
    "run": ("run", "run a study with no window, and print its figures"),
    "inspect": ("inspect", "say what was read from a network, and solve one power flow"),
    "compare": ("compare", "run a study over many seeds, with intervals and paired differences"),
    "debrief": ("debrief", "mark a saved attempt at a drill, beside the automatic controllers"),
    "reproduce": ("reproduce", "redraw the paper's figures and tables"),
    "render": ("render", "draw a picture or a video, with no display"),
    "list": ("listing", "list the built-in networks, scenarios and algorithms"),
}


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
            stream.reconfigure(errors="replace")
    # The matrices here are small: a pool of threads only spins, and makes sums unrepeatable.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        _dispatch(sys.argv[1:] if words is None else words)
        sys.stdout.flush()
    except InputError as error:
        note(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        note("interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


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
    command = import_module(f"tieline.app.cli.{module}")
    command.add_arguments(parser)
    command.run(parser.parse_strictly(words))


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
