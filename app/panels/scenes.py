"""The views that can be asked for by name: by a cue of a talk, or by `tieline render`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tieline.app.problems.record import Picture
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION


@dataclass(frozen=True)
class NamedView:
    problem: str
    build: Callable[[Theme], Picture]
    needs_lane: str | None = None


def scenes_of(problem: str) -> dict[str, NamedView]:
    """Its pictures first."""
    views = views_of(problem)
    return {name: NamedView(problem, build) for name, build in views.pictures.items()} | {
        name: NamedView(problem, partial(RoundPlot, spec), spec.needs_lane)
        for name, spec in views.plots.items()
    }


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
