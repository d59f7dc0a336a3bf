"""What one round looks like, whatever the zoom, and the figures behind it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.scenario.looks import LineLabels

Kind = Literal["line", "bus"]
Colouring = Literal[
    "switches", "feeder", "voltage", "loading", "meshed", "tree", "phase", "unbalance"
]
Shape = Literal[
    "bus", "source", "transformer", "fault", "lock", "overload", "low", "high", "ring", "cross",
    "storm", "breaker", "breaker-open", "recloser", "recloser-open", "switch", "switch-open",
    "fuse", "fuse-open", "tag", "bolt", "crew", "call", "site", "arrow", "dot", "supply",
]  # fmt: skip


class Element(NamedTuple):
    kind: Kind
    number: int


@dataclass(frozen=True)
class Style:
    """How the user has asked to see the network."""

    colouring: Colouring = "switches"
    width_by_current: bool = False
    flow_marks: bool = True
    line_labels: LineLabels = "auto"
    schematic: bool = False


class Stroke(NamedTuple):
    colour: str
    weight: float = 1.0
    """A multiple of the ordinary width."""
    pattern: Literal["solid", "open", "glow"] = "solid"
    """'open' is dashed, with a raised blade. A 'glow' lies under a line, wide at any zoom."""


class Symbol(NamedTuple):
    shape: Shape
    colour: str


@dataclass(frozen=True, eq=False)
class Lines:
    stroke: Stroke
    branches: Mask
    key: str = ""
    """The text of its legend key, if that has another stroke."""


@dataclass(frozen=True, eq=False)
class Marks:
    symbol: Symbol
    kind: Kind
    where: Mask
    key: str = ""


class DeviceSign(NamedTuple):
    symbol: Symbol
    stub: Stroke
    """Of the stretch between the device and its bus, which is in the bus's zone."""
    badges: tuple[Symbol, ...]
    turns: bool
    """Whether the symbol lies along its line."""
    is_notable: bool


class LegendKey(NamedTuple):
    """An entry of the legend."""

    text: str
    sample: Stroke | Symbol
    shown: bool | None = None
    """None lists it unless the layers that are drawn like it are all empty, or out of sight."""


class Scale(NamedTuple):
    """A colour bar."""

    title: str
    unit: str
    low: float
    high: float
    colours: tuple[str, ...]

    def step_of(self, values: Floats) -> Ints:
        share = np.nan_to_num((values - self.low) / ((self.high - self.low) or 1.0))
        steps = len(self.colours)
        return np.clip(share * steps, 0, steps - 1).astype(np.intp)


@dataclass(frozen=True, kw_only=True, eq=False)
class Picture:
    lines: Sequence[Lines]
    """Drawn in order."""
    fills: Sequence[str]
    fill_of: Ints
    """For each bus, its place in `fills`."""
    marks: Sequence[Marks] = ()
    devices: Sequence[DeviceSign] = ()
    """One for each of the network's devices, or none at all."""
    keys: tuple[LegendKey, ...]
    """All that any round may need, so that the legend keeps its height and nothing moves."""
    scale: Scale | None = None
    line_scale: Scale | None = None
    """Where the lines show something other than the buses do."""
    notice: str = ""
    power_kw: Floats | None = None
    """For flow marks: in each branch, from its from bus."""
    notable: Mask | None = None
    """The lines to label at any zoom. None means the open ones."""

    @property
    def source_shape(self) -> Shape:
        return "supply" if self.devices else "source"


@dataclass(frozen=True, eq=False)
class HoverFact:
    """One fact about every line, or every bus. NaN and empty text are no value."""

    kind: Kind
    title: str
    values: NDArray[Any]
    unit: str = ""
    decimals: int = 1


def lines_by_class(strokes: Sequence[Stroke], class_of: Ints, among: Mask) -> list[Lines]:
    """A layer for each stroke that some of these branches use."""
    used = np.flatnonzero(np.bincount(class_of[among])).tolist()
    return [Lines(strokes[number], among & (class_of == number)) for number in used]
