"""The table of problems. Each module is loaded when first used, and holds a `PROBLEM`."""

from collections.abc import Iterator
from importlib import import_module

from tieline.engine.core.contract.problem import Problem
from tieline.engine.core.errors import InputError, unknown

RECONFIGURATION = "reconfiguration"
DEMAND_RESPONSE = "demand-response"
CONTROL_ROOM = "control-room"
GRID_FLEET = "grid-fleet"
ALWAYS_RUN = (RECONFIGURATION, DEMAND_RESPONSE)
"""The window keeps a study of each open, for its first tab."""

PROBLEM_MODULES = {
    RECONFIGURATION: "tieline.engine.problems.reconfiguration.problem",
    DEMAND_RESPONSE: "tieline.engine.problems.demand_response.problem",
    "islanding": "tieline.engine.problems.lab.islanding",
    "crew-tree": "tieline.engine.problems.lab.crew_tree",
    CONTROL_ROOM: "tieline.engine.problems.control_room.problem",
    GRID_FLEET: "tieline.engine.problems.grid_fleet.problem",
}


def problem_named(name: str) -> Problem:
    if name not in PROBLEM_MODULES:
        raise InputError(unknown("problem", name, PROBLEM_MODULES))
    problem: Problem = import_module(PROBLEM_MODULES[name]).PROBLEM
    return problem


def every_problem() -> Iterator[Problem]:
    return map(problem_named, list(PROBLEM_MODULES))


def owner_of(key: str) -> Problem | None:
    """The first problem that has this setting."""
    return next((problem for problem in every_problem() if key in problem.own_settings), None)
