"""The table of how problems look. Each record is loaded when first used."""

from pkgutil import resolve_name

from tieline.app.problems.record import ProblemViews, plain_views
from tieline.engine.problems.registry import (
    CONTROL_ROOM,
    DEMAND_RESPONSE,
    GRID_FLEET,
    RECONFIGURATION,
    problem_named,
)

_RECORDS = {
    RECONFIGURATION: "reconfiguration:VIEWS",
    DEMAND_RESPONSE: "demand_response:VIEWS",
    CONTROL_ROOM: "control_room:VIEWS",
    GRID_FLEET: "grid_fleet:VIEWS",
    "islanding": "lab:ISLANDING",
    "crew-tree": "lab:CREW_TREE",
}


def views_of(problem: str) -> ProblemViews:
    if problem not in _RECORDS:
        return plain_views(problem_named(problem))
    views: ProblemViews = resolve_name(f"tieline.app.problems.{_RECORDS[problem]}")
    return views
