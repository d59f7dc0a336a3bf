"""What a chart shows. NaN is a gap. Sizes are in pixels at a theme's scale of 1."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tieline.app.theme import LineStyle
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.clock import RoundClock

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Series:
    """A line through rising `x`. A later series is drawn over an earlier one."""

    label: str
    x: Floats
    y: Floats
    style: LineStyle
    bold: bool = False
    faint: bool = False
    may_overflow: bool = False
    """Whether a linear axis ignores it, because it may dwarf the rest."""
    within: Mask | None = None
    """The samples that are this series' own, where one line changes style along its length."""
    crossed: Mask | None = None
    """Samples to mark with a cross, which `Content.cross_label` explains."""
    steps: bool = False
    """Whether each value holds until the next sample."""
    heavy: bool = False
    """Bolder still, for the one curve that a slide is about."""

    @property
    def width(self) -> float:
        return 3.2 if self.heavy else 2.4 if self.bold else 1.5

    @property
    def opacity(self) -> float:
        return 0.45 if self.faint else 1.0

    @property
    def own_y(self) -> Floats:
        return self.y if self.within is None else np.where(self.within, self.y, np.nan)


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight lines in any order, such as a voltage profile's. A row holds the two ends of one."""

    label: str
    x: Floats
    y: Floats
    style: LineStyle
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two lines, such as an interval round a mean."""

    label: str
    x: Floats
    low: Floats
    high: Floats
    colour: str
    opacity: float = 0.2


@dataclass(frozen=True, eq=False)
class Points:
    label: str
    x: Floats
    y: Floats
    style: LineStyle
    x_error: Floats | None = None
    """How far each error bar reaches on either side."""
    y_error: Floats | None = None
    names: tuple[str, ...] = ()
    """Written beside the points, where there is room."""
    joined: bool = False


@dataclass(frozen=True, eq=False)
class Shade:
    """A wash over the full height, at the whole numbers `x` for which `where` holds."""

    label: str
    x: Floats
    where: Mask
    colour: str


@dataclass(frozen=True)
class Mark:
    x: float
    label: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Content:
    """Anything with an empty label is left out of the legend."""

    title: str = ""
    subtitle: str = ""
    """Clauses parted by '; '. Those that do not fit are dropped from the end."""
    meaning: str = ""
    """A few words on what is measured. Unlike the subtitle, they are always written."""
    note: str = ""
    x_label: str = ""
    y_label: str = ""
    series: tuple[Series, ...] = ()
    segments: tuple[Segments, ...] = ()
    bands: tuple[Band, ...] = ()
    points: tuple[Points, ...] = ()
    categories: tuple[str, ...] = ()
    shades: tuple[Shade, ...] = ()
    marks: tuple[Mark, ...] = ()
    """In rising order."""
    cross_label: str = ""
    x_range: Range | None = None
    """None fits the data."""
    y_reaches: tuple[float, ...] = ()
    """Values that the vertical axis takes in until the user zooms, such as zero."""
    whole_x: bool = False
    """Whether ticks, and the cursor, keep to whole numbers."""
    clock_x: bool = False
    """Whether x is in seconds since the first day's midnight, and reads as the time of day."""
    round_clock: RoundClock | None = None
    """Where x is the round, and reads as the time at which that round begins."""
    whole_y: bool = False
    log_y: bool = False
    """Linear next to zero, if any value is zero or less."""
    centred_x_label: bool = False
    """Whether it stays under the middle of the axis even in a small chart."""
    never_averaged: bool = False
    """Whether even a series too noisy to follow is drawn sample by sample."""
    empty_text: str = "No values"

    @property
    def x_name(self) -> str:
        """What stands by the axis."""
        return "Time" if self.round_clock else self.x_label

    def without(self, hidden: frozenset[str]) -> "Content":
        """Shades and marks stay: they warn of what the curves would hide."""
        if not hidden:
            return self
        kinds: dict[str, Any] = {
            kind: tuple(one for one in getattr(self, kind) if one.label not in hidden)
            for kind in ("series", "segments", "bands", "points")
        }
        return replace(self, **kinds)

    def stressing(self, bold: str, hidden_marks: frozenset[str]) -> "Content":
        """With the series of this label, if there is one, boldest and on top."""
        if not (bold or hidden_marks):
            return self
        series = self.series
        named = (one for one in series if bold and one.label == bold)
        if chosen := [replace(one, bold=True, heavy=True) for one in named]:
            series = (*(replace(one, bold=False) for one in series if one.label != bold), *chosen)
        marks = tuple(mark for mark in self.marks if mark.label not in hidden_marks)
        return replace(self, series=series, marks=marks)


@dataclass(frozen=True)
class ChartView:
    """How the user has chosen to see a chart. A range of None follows the data."""

    x_range: Range | None = None
    y_range: Range | None = None
    log_y: bool | None = None
    """None leaves it to the content."""
    hidden: frozenset[str] = frozenset()
    """The labels of the curves that are hidden."""
    bold: str = ""
    """The label of a curve to draw boldest."""
    hidden_marks: frozenset[str] = frozenset()
