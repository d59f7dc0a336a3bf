"""How a view is seen. A look changes no figure, and a field's name is its key in a cue."""

# ruff: noqa: RUF009 (`option` makes a field)

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from tieline.engine.core.contract.fields import Id, Round
from tieline.engine.core.errors import InputError

Colouring: TypeAlias = Literal[
    "switches", "feeder", "voltage", "loading", "meshed", "tree", "phase", "unbalance"
]
LineLabels: TypeAlias = Literal["auto", "all", "none"]
Region: TypeAlias = tuple[float, float, float, float]
"""A part of the diagram: left, bottom, right, top."""


def option(default: Any, label: str, about: str) -> Any:
    """A field, with what the form of a cue calls it and says of it."""
    return field(default=default, metadata={"label": label, "about": about})


@dataclass(frozen=True, kw_only=True)
class DiagramLook:
    colouring: Colouring = option("switches", "Colouring", "What the diagram's colours show")
    width_by_current: bool = option(False, "Width by current", "Draw heavier currents wider")
    flow_marks: bool = option(True, "Flow marks", "Arrows along the lines, the way power flows")
    line_labels: LineLabels = option(
        "auto", "Line labels", "Auto names the open lines, and the others when there is room"
    )
    schematic: bool = option(False, "Schematic", "A tidy drawing, in place of the file's map")
    lines: tuple[Id, ...] = option((), "Marked lines", "Ids, with commas between them")
    buses: tuple[Id, ...] = option((), "Marked buses", "Ids, with commas between them")
    zoom_to_marked: bool = option(True, "Zoom to the marked", "Unless a region is given")
    region: Region | None = option(None, "Region", "Left, bottom, right and top. Empty shows all.")


@dataclass(frozen=True, kw_only=True)
class PlotLook:
    """Curves and events are named as the plot names them. None leaves a choice to the plot."""

    bound: bool | None = option(None, "Bound", "Draw the theorem's bound on a regret plot")
    log: bool | None = option(None, "Log scale", "Use a logarithmic scale")
    in_kw: bool = option(False, "Regret in kW", "In place of the paper's own measure")
    regret_from: Round | None = option(
        None, "Regret from round", "Earlier rounds are left out. Round 1 is the starting state."
    )
    x_range: tuple[float, float] | None = option(
        None, "Range across", "Two numbers. Empty follows the curves."
    )
    y_range: tuple[float, float] | None = option(
        None, "Range up", "Two numbers. Empty follows the curves."
    )
    hidden: tuple[str, ...] = option((), "Hidden curves", "Their names in the legend")
    bold: str = option("", "Boldest curve", "Its name in the legend. Empty is the live lane.")
    hidden_events: tuple[str, ...] = option((), "Hidden events", "Their labels above the plot")

    def __post_init__(self) -> None:
        for key, ends in (("x_range", self.x_range), ("y_range", self.y_range)):
            if ends is not None and not 1e-12 < ends[1] - ends[0] < 1e100:
                raise InputError(f"{key} must rise. Give the lower end first.")
