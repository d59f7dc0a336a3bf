"""What a comparison learns of one run, besides each lane's summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tieline.engine.core.contract.track import Track


@dataclass
class LaneResult:
    figures: dict[str, float | None] = field(default_factory=dict)
    elements: dict[str, str] = field(default_factory=dict)
    """The figures that are ids."""
    rounds_left_out: dict[str, bytes] = field(default_factory=dict)
    """Which they are, by the figure that counts them. Totals differ fairly only if these agree."""
    baseline_loss_kwh: float | None = None
    """What the baseline lost in the rounds that count towards the saving."""
    operations: Counter[str] = field(default_factory=Counter)
    """The controller's own, by switch."""
    saved_kwh: dict[tuple[str, str], float] = field(default_factory=dict)
    """Estimated, by the switch that stands closed and the one that stands open in its place."""
    standing_kwh: dict[tuple[str, str], float] = field(default_factory=dict)
    """The same, but under that of every pair before it: a pair may pay only after another."""


@dataclass(frozen=True)
class Findings:
    lanes: dict[str, LaneResult]
    switch_names: dict[str, str] = field(default_factory=dict)
    """Of those that moved, by id."""
    summed_load_kw: float | None = None
    """Equal in two seeds whose loads are the same. None where there is no network to load."""


class Audit:
    """Follows a run round by round. This one finds nothing: a problem may derive its own."""

    def __init__(
        self, settings: Any, setup: Any, lanes: Sequence[str], baseline: str | None
    ) -> None:
        """`baseline` is None if there is none, or if the user has taken it over."""
        self.lanes = {name: LaneResult() for name in lanes}

    def take(self, revealed: Any, played: Mapping[str, Any]) -> None:
        """Each round in turn, with every lane's play."""

    def findings(self, tracks: Mapping[str, Track]) -> Findings:
        return Findings(self.lanes)
