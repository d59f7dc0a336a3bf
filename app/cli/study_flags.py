"""The scenario argument, and the flags that override it, for `run`, `compare` and `render`."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tieline.app.cli.output import note
from tieline.engine.core.errors import quoted
from tieline.engine.core.settings import Noise, given
from tieline.engine.problems.registry import DEMAND_RESPONSE, PROBLEM_MODULES, RECONFIGURATION
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.opening import scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.scenario.schema import read_field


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


@dataclass(frozen=True)
class _Flag:
    name: str
    key: str
    read: Callable[[str], Any]
    value: str
    help: str
    problems: tuple[str, ...] = tuple(PROBLEM_MODULES)


_GRID, _FLEET = (RECONFIGURATION,), (DEMAND_RESPONSE,)
_ON_A_NETWORK = tuple(name for name in PROBLEM_MODULES if name != DEMAND_RESPONSE)
_FLAGS = (
    _Flag("--network", "network", str, "NETWORK", "a file or a name", _ON_A_NETWORK),
    _Flag("--rounds", "rounds", whole_number, "N", "the length of the run"),
    _Flag("--seed", "seed", whole_number, "N", "fixes all randomness"),
    _Flag("--profile", "profile", str, "FILE", "loads, as CSV or xlsx", _GRID),
    _Flag("--switch-cost", "switch_cost_kwh", number, "KWH", "for each operation", _GRID),
    _Flag("--switch-cap", "switch_cap", whole_number, "N", "most operations a round", _GRID),
    _Flag("--voltage-limits", "voltage_limits", numbers, "LOW,HIGH", "in pu", _GRID),
    _Flag("--movable", "movable", comma_separated, "IDS", "the only switches to move", _GRID),
    _Flag("--solver", "solver", str, "NAME", "power-grid-model or pandapower", _ON_A_NETWORK),
    _Flag("--loads", "loads", whole_number, "N", "the size of the fleet", _FLEET),
    _Flag("--lockout", "lockout_s", number, "SECONDS", "a compressor's rest after a stop", _FLEET),
    _Flag("--signal", "signal", str, "FILE", "the setpoint, as CSV or xlsx", _FLEET),
    _Flag("--switch-price", "switch_price_kw", number, "KW", "for each switching", _FLEET),
)


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO", help="a scenario or a network: a file or a name"
    )
    group = parser.add_argument_group("flags that override the scenario")
    group.add_argument("--problem", type=str.lower, help=", ".join(PROBLEM_MODULES))
    group.add_argument(
        "--algorithm",
        action="extend",
        type=lambda text: comma_separated(text.lower()) or [text],
        metavar="ID",
        help="repeat it for more lanes; the first is the live one",
    )
    group.add_argument("--noise", type=number, metavar="AMPLITUDE", help="0 for none")
    group.add_argument("--noise-period", type=number, metavar="ROUNDS", help="how slowly it moves")
    for flag in _FLAGS:
        group.add_argument(
            flag.name, dest=flag.key, type=flag.read, metavar=flag.value, help=flag.help
        )


def named_scenario(arguments: argparse.Namespace, blank: Scenario) -> Scenario:
    return blank if arguments.scenario is None else scenario_from(arguments.scenario, blank)


def study_from(arguments: argparse.Namespace) -> Scenario:
    """The one study that the arguments describe."""
    return overridden(named_scenario(arguments, Scenario()), arguments, arguments.problem)


def overridden(scenario: Scenario, arguments: argparse.Namespace, problem: str | None) -> Scenario:
    """The scenario's study of `problem`, or else its own, with the flags applied."""
    problem = given(problem, scenario.problem)
    part = scenario.part(problem)
    flags = [flag for flag in _FLAGS if getattr(arguments, flag.key) is not None]
    keys = {flag.key: getattr(arguments, flag.key) for flag in flags}
    if arguments.algorithm:
        keys |= {"algorithm": arguments.algorithm[0], "compare": arguments.algorithm[1:]}
    keys["noise"] = Noise(
        _noise("amplitude", arguments.noise, "--noise", part.noise.amplitude),
        _noise("period", arguments.noise_period, "--noise-period", part.noise.period),
    )
    part = with_keys(part, keys, {flag.key: flag.name for flag in flags})
    for flag in flags:
        if problem not in flag.problems:
            note(f"{flag.name} has no effect on {problem}. It is for --problem {flag.problems[0]}.")
    return part


def _noise(key: str, value: float | None, flag: str, default: float | None) -> float | None:
    return default if value is None else read_field(Noise, key, value, Folder(), flag)
