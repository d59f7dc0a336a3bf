"""Online control of distribution grids, with no Qt.

The names in `__all__` are the public interface. Each is imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tieline.engine.analysis.conformance import check_controller
    from tieline.engine.api import load_network, run
    from tieline.engine.api_planning import hosting, open_points, outages, report
    from tieline.engine.core.errors import InputError
    from tieline.engine.online.run import run_online
    from tieline.engine.online.sets.feasible import AllSubsets, Cardinality
    from tieline.engine.online.sets.linear import LinearConstraints, VertexCover
    from tieline.engine.online.sets.trees import SpanningTrees
    from tieline.engine.problems.plugins import controller

__all__ = [
    "AllSubsets",
    "Cardinality",
    "InputError",
    "LinearConstraints",
    "SpanningTrees",
    "VertexCover",
    "check_controller",
    "controller",
    "hosting",
    "load_network",
    "open_points",
    "outages",
    "report",
    "run",
    "run_online",
]

_MODULES = {
    "AllSubsets": "online.sets.feasible",
    "Cardinality": "online.sets.feasible",
    "InputError": "core.errors",
    "LinearConstraints": "online.sets.linear",
    "SpanningTrees": "online.sets.trees",
    "VertexCover": "online.sets.linear",
    "hosting": "api_planning",
    "check_controller": "analysis.conformance",
    "controller": "problems.plugins",
    "load_network": "api",
    "open_points": "api_planning",
    "outages": "api_planning",
    "report": "api_planning",
    "run": "api",
    "run_online": "online.run",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
