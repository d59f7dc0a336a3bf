"""The views that can be asked for by name: by a cue of a talk, or by `tieline render`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.fleet import FleetView
from tieline.app.views.plot_specs import PLOTS
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION

Picture: TypeAlias = Diagram | FleetView | RoundPlot


@dataclass(frozen=True)
class NamedView:
    problem: str
    build: Callable[[Theme], Picture]
    needs_lane: str | None = None


def scenes_of(problem: str) -> dict[str, NamedView]:
    scenes = {
        name: NamedView(problem, partial(RoundPlot, spec), spec.needs_lane)
        for name, spec in PLOTS[problem].items()
    }
    if problem == DEMAND_RESPONSE:
        return {**scenes, "fleet": NamedView(problem, FleetView)}
    return {"network": NamedView(problem, Diagram), **scenes}


def scene_named(name: str, problem: str, also_known: tuple[str, ...] = ()) -> NamedView:
    """This problem's view of that name or, if it has none, the network's or the fleet's."""
    scenes = scenes_of(DEMAND_RESPONSE) | scenes_of(RECONFIGURATION) | scenes_of(problem)
    if name not in scenes:
        names = sorted({*scenes, *also_known})
        message = unknown("view", name, names)
        raise InputError(
            message if "Choose" in message else f"{message} Choose from: {', '.join(names)}."
        )
    return scenes[name]
