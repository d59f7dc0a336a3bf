"""The scenario argument, and the flags that override it, for `run`, `compare` and `render`."""

import argparse
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, get_args, get_origin

from tieline.engine.core.contract.fields import Amplitude, Period, bare
from tieline.engine.core.contract.settings import Noise, Setting, given
from tieline.engine.core.errors import quoted
from tieline.engine.core.outside.definition import algorithm_ids_in
from tieline.engine.files.documents import Document
from tieline.engine.problems.registry import PROBLEM_MODULES, every_problem
from tieline.engine.scenario.opening import scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.scenario.schema import read_value


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number") from None


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number like 0.5") from None


def comma_separated(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def numbers(text: str) -> list[float]:
    return [number(word) for word in comma_separated(text)]


def _own_settings() -> list[Setting]:
    """Of every problem. The first that has a key gives its flag."""
    own: dict[str, Setting] = {}
    for problem in every_problem():
        own |= {key: each for key, each in problem.own_settings.items() if key not in own}
    return [each for each in own.values() if not _holds_tables(each.kind)]


def _holds_tables(kind: Any) -> bool:
    """Such a key can only be written in a file."""
    return any(map(is_dataclass, get_args(bare(kind)[0]))) and not _holds_files(kind)


def _holds_files(kind: Any) -> bool:
    """Its flag is repeated, since a file's name may have a comma."""
    return Document in get_args(bare(kind)[0])


def _reader(kind: Any) -> tuple[Callable[[str], Any], str]:
    """How a flag's text becomes a value of this type, and what stands for it in the help."""
    kind, _ = bare(kind)
    if get_origin(kind) is tuple:
        read, placeholder = _reader(get_args(kind)[0])
        return lambda text: list(map(read, comma_separated(text))), f"{placeholder},..."
    readers: dict[type, tuple[Callable[[str], Any], str]] = {
        int: (whole_number, "N"),
        float: (number, "NUMBER"),
        bool: (lambda text: {"true": True, "false": False}.get(text.lower(), text), "true|false"),
        Document: (str, "FILE"),
    }
    return readers.get(kind, (str, "NAME"))


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help="a scenario or a network: a file or a name"
    )
    group = parser.add_argument_group("flags that override the scenario")
    group.add_argument("--problem", type=str.lower, help=", ".join(PROBLEM_MODULES))
    group.add_argument(
        "--algorithm",
        action="extend",
        type=lambda text: algorithm_ids_in(text) or [text],
        metavar="ID",
        help="repeat it for more lanes; the first is the live one",
    )
    group.add_argument("--rounds", type=whole_number, metavar="N", help="the length of the run")
    group.add_argument("--seed", type=whole_number, metavar="N", help="fixes all randomness")
    group.add_argument("--noise", type=number, metavar="AMPLITUDE", help="0 for none")
    group.add_argument("--noise-period", type=number, metavar="ROUNDS", help="how slowly it moves")
    for own in _own_settings():
        repeats = _holds_files(own.kind)
        read, placeholder = _reader(Document if repeats else own.kind)
        group.add_argument(
            own.flag,
            action="append" if repeats else "store",
            dest=own.key,
            type=read,
            metavar=own.placeholder or own.unit.upper() or placeholder,
            help=own.about.replace("%", "%%"),
        )


def named_scenario(arguments: argparse.Namespace, blank: Scenario) -> Scenario:
    return blank if arguments.scenario is None else scenario_from(arguments.scenario, blank)


def study_from(arguments: argparse.Namespace) -> Scenario:
    """The one study that the arguments describe."""
    return overridden(named_scenario(arguments, Scenario()), arguments, arguments.problem)


def overridden(scenario: Scenario, arguments: argparse.Namespace, problem: str | None) -> Scenario:
    """The scenario's study of `problem`, or else its own, with the flags applied."""
    part = scenario.part(given(problem, scenario.problem))
    flags = {"rounds": "--rounds", "seed": "--seed"} | {s.key: s.flag for s in _own_settings()}
    keys = {key: value for key in flags if (value := vars(arguments)[key]) is not None}
    if arguments.algorithm:
        keys |= {"algorithm": arguments.algorithm[0], "compare": arguments.algorithm[1:]}
    amplitude, period = arguments.noise, arguments.noise_period
    keys["noise"] = Noise(
        given(read_value(Amplitude | None, amplitude, "--noise"), part.noise.amplitude),
        given(read_value(Period | None, period, "--noise-period"), part.noise.period),
    )
    return with_keys(part, keys, flags)
