"""Only a problem's own package may ask which problem it has."""

import ast
from pathlib import Path

import pytest

from tieline.engine.problems import registry

ROOT = Path(__file__).resolve().parents[1]
IDS = set(registry.PROBLEM_MODULES)
CONSTANTS = {
    name for name, value in vars(registry).items() if isinstance(value, str) and value in IDS
}
OWN = [ROOT / part / "problems" for part in ("engine", "app")]
CLASSES = {
    node.name
    for path in OWN[0].glob("*/[rs]*.py")
    if path.stem in ("rounds", "settings")
    for node in ast.parse(path.read_text("utf-8")).body
    if isinstance(node, ast.ClassDef)
}


def names_a_problem(node):
    if isinstance(node, ast.Tuple | ast.List | ast.Set):
        return any(map(names_a_problem, node.elts))
    name = getattr(node, "id", None) or getattr(node, "attr", None)
    return name in CONSTANTS or (isinstance(node, ast.Constant) and node.value in IDS)


def asks(node):
    match node:
        case ast.Compare():
            return any(map(names_a_problem, (node.left, *node.comparators)))
        case ast.MatchValue():
            return names_a_problem(node.value)
        case ast.Call(func=ast.Name(id="isinstance"), args=[_, kinds]):
            return any(getattr(part, "id", None) in CLASSES for part in ast.walk(kinds))
    return False


def questions(source):
    return [ast.unparse(node) for node in ast.walk(ast.parse(source)) if asks(node)]


@pytest.mark.parametrize(
    "source",
    [
        "scenario.problem == RECONFIGURATION",
        "registry.DEMAND_RESPONSE != frame.problem.id",
        "name in ('islanding', 'crew-tree')",
        "match problem:\n case 'demand-response': pass",
        "isinstance(frame.live, NetworkRound | None)",
    ],
)
def test_each_way_of_asking_is_seen(source):
    assert len(questions(source)) == 1


def test_nothing_outside_the_problems_asks_which_one_it_has():
    paths = [path for part in ("engine", "app") for path in (ROOT / part).rglob("*.py")]
    outside = [path for path in paths if not any(own in path.parents for own in OWN)]
    asked = {path.name: found for path in outside if (found := questions(path.read_text("utf-8")))}
    assert outside and asked == {}


def test_the_core_names_no_problem():
    for path in (ROOT / "engine" / "core").rglob("*.py"):
        assert not any(map(names_a_problem, ast.walk(ast.parse(path.read_text("utf-8"))))), path
