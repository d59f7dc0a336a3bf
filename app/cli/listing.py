"""`tieline list`."""

import argparse

from tieline.app.cli.output import print_json, print_table
from tieline.engine.core.contract.problem import Algorithm, Problem
from tieline.engine.core.outside.algorithm_table import definition_of
from tieline.engine.grid.formats.pandapower.bundled import bundled_names
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS
from tieline.engine.problems.registry import PROBLEM_MODULES, problem_named
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--all", action="store_true", help="also name pandapower's networks")


def run(arguments: argparse.Namespace) -> None:
    bundled = dict.fromkeys(bundled_names(), "From pandapower")
    networks = {**BUILT_IN_NETWORKS, **(bundled if arguments.all or arguments.json else {})}
    scenarios = {name: load_scenario(name).title for name in built_in_scenarios()}
    problems = [problem_named(name) for name in PROBLEM_MODULES]
    if arguments.json:
        algorithms = [
            {"id": a.id, "problem": problem.id, "name": a.full_name}
            | {"description": a.summary, "hindsight": a.hindsight}
            for problem in problems
            for a in problem.algorithms.values()
        ]
        listed = {"networks": _entries(networks), "scenarios": _entries(scenarios)}
        print_json({**listed, "algorithms": algorithms})
        return
    sections = {"Networks": networks, "Scenarios": scenarios}
    for problem in problems:
        summaries = {a.id: _summary(problem, a) for a in problem.algorithms.values()}
        sections[f"Algorithms for --problem {problem.id}"] = summaries
    for number, (title, lines) in enumerate(sections.items()):
        print("\n" * bool(number) + title)
        print_table([(f"  {name}", text) for name, text in lines.items()], text_columns=2)
    if not arguments.all:
        print(f"\n`tieline list --all` also names the {len(bundled)} networks of pandapower.")


def _summary(problem: Problem, algorithm: Algorithm) -> str:
    definition = definition_of(problem, algorithm.id)
    if definition is None:
        return f"{algorithm.name}. {algorithm.summary}"
    defaults = ", ".join(f"{name}={each.default}" for name, each in definition.parameters.items())
    return f"Plug-in. {algorithm.summary}" + (f" Parameters: {defaults}." if defaults else "")


def _entries(descriptions: dict[str, str]) -> list[dict[str, str]]:
    return [{"id": name, "description": text} for name, text in descriptions.items()]
