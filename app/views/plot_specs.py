"""What a plot against the round shows. Each problem's are in `app/problems`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from tieline.app.theme import LineStyle, Theme
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.track import Track
from tieline.engine.simulation.frame import AnyFrame

Values: TypeAlias = Callable[[Mapping[str, Track], float], Mapping[str, Floats]]
"""From a run's tracks and the seconds in a round, the line of each lane."""


@dataclass(frozen=True, eq=False)
class Reference:
    """A line that is no lane's: a setpoint, a limit or a bound."""

    label: str
    values: Floats
    style: LineStyle
    may_overflow: bool = False


@dataclass(frozen=True, kw_only=True)
class PlotSpec:
    title: str
    subtitle: str = ""
    y_label: str
    about: str
    """What the plot means, for a tooltip."""
    values: Values
    reference: Callable[[AnyFrame, Theme], Reference] | None = None
    note: Callable[[AnyFrame], str] = lambda frame: ""
    """What the lines leave out."""
    fallback: "PlotSpec | None" = None
    """Drawn in this one's place when no lane has a line."""
    needs_lane: str | None = None
    """A lane that the plot means little without."""
    from_zero: bool = True
    whole_numbers: bool = False
    marks_unserved: bool = False
    has_log: bool = False
    has_bound: bool = False
    is_about_bound: bool = False
    """Starts with the bound, on a log scale, and keeps the α-regret when the bound is hidden."""


@dataclass(frozen=True)
class TrackColumn:
    name: str

    def __call__(self, tracks: Mapping[str, Track], round_s: float) -> dict[str, Floats]:
        return {lane: track[self.name] for lane, track in tracks.items()}


def column_of(name: str) -> Values:
    return TrackColumn(name)
