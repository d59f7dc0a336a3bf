"""Where a network's buses and lines are drawn."""

from dataclasses import dataclass, field
from typing import Literal

from tieline.engine.core.arrays import Floats

Bends = dict[int, Floats]
"""Corner points by branch number, in order from the branch's from end."""


@dataclass(frozen=True, eq=False)
class Layout:
    position: Floats
    """A finite x and y for each bus, y upwards. No two are the same."""
    bends: Bends = field(default_factory=dict)
    origin: Literal["schematic", "file", "automatic"] = "automatic"
    switch_at: dict[int, float] = field(default_factory=dict)
    """How far along a branch's longest stretch its switch is drawn, where not half way."""

    @property
    def may_stretch(self) -> bool:
        """A map keeps its proportions; a schematic need not."""
        return self.origin != "file"
