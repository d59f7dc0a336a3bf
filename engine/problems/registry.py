"""The table of problems. Each module is loaded when first used, and holds a `PROBLEM`."""

from importlib import import_module

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.core.problem import Problem

RECONFIGURATION = "reconfiguration"
DEMAND_RESPONSE = "demand-response"

PROBLEM_MODULES = {
    RECONFIGURATION: "tieline.engine.problems.reconfiguration.problem",
    DEMAND_RESPONSE: "tieline.engine.problems.demand_response.problem",
    "islanding": "tieline.engine.problems.lab.islanding",
    "crew-tree": "tieline.engine.problems.lab.crew_tree",
}


def problem_named(name: str) -> Problem:
    if name not in PROBLEM_MODULES:
        raise InputError(unknown("problem", name, PROBLEM_MODULES))
    problem: Problem = import_module(PROBLEM_MODULES[name]).PROBLEM
    return problem
