"""The score. A round with a customer off earns less than any round with none, so shedding load
cannot pay, whatever it does for losses, voltages or the power flow's solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.track import Track

SUPPLY_POINTS = 30
LIMITS_POINTS = 40
LOSS_POINTS = 30
WORTHLESS_EXCESS = 0.5
"""The excess over the least loss, as a share of it, at which no loss points are left."""
SWITCHING_POINTS = 10
"""Once a round, so that operations cannot be hidden in a round with customers off."""
UNSAFE_POINTS = 15
HINT_POINTS = 3

FORMULA = (
    f"Score = the mean of the rounds' points − {UNSAFE_POINTS} × unsafe actions "
    f"− {HINT_POINTS} × hints, and at least 0.",
    f"A round in which a customer who could be supplied is off earns {SUPPLY_POINTS} × the share "
    "of the load that is supplied, and nothing else. So dropping load never pays.",
    f"Any other round earns {SUPPLY_POINTS} + max(0, limits + losses − switching).",
    f"Limits = {LIMITS_POINTS} if the power flow has a solution with no violation, else 0.",
    f"Losses = {LOSS_POINTS} at the least loss of the three reference runs in that round, falling "
    f"in a straight line to 0 at {100 * WORTHLESS_EXCESS:g} % above it. With a loop closed, or no "
    "solution, it is 0.",
    f"Switching = {SWITCHING_POINTS} if a switch is operated in the round, else 0.",
)


@dataclass(frozen=True, eq=False)
class Record:
    """One run, round by round."""

    track: Track
    supplies_all: Mask
    is_radial: Mask

    @property
    def fair_loss_kw(self) -> Floats:
        """NaN where a loss is low for the wrong reason, or does not exist."""
        return np.where(self.supplies_all & self.is_radial, self.track["loss_kw"], np.nan)


def least_loss_kw(references: Sequence[Record]) -> Floats:
    least: Floats = np.fmin.reduce([record.fair_loss_kw for record in references])
    return least


def round_points(record: Record, least_kw: Floats) -> Floats:
    track, loss_kw = record.track, record.fair_loss_kw
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(loss_kw > least_kw, loss_kw / least_kw - 1, 0.0)
        unserved = np.where(track["unserved_kw"] > 0, track["unserved_kw"] / track["load_kw"], 0.0)
    losses = np.where(np.isnan(loss_kw), 0.0, np.clip(1 - excess / WORTHLESS_EXCESS, 0, 1))
    within_limits = ~np.isnan(track["loss_kw"]) & (track["violation"] == 0)
    earned = LIMITS_POINTS * within_limits + LOSS_POINTS * losses
    earned = np.maximum(0.0, earned - SWITCHING_POINTS * (track["switch_operations"] > 0))
    # Where negative loads leave no positive total, nothing counts as supplied.
    supplied = np.where(unserved < 0, 0.0, np.maximum(0.0, 1 - unserved))
    return np.where(record.supplies_all, SUPPLY_POINTS + earned, SUPPLY_POINTS * supplied)


def score(points: Floats, unsafe_actions: int, hints: int) -> float:
    return max(0.0, float(points.mean()) - UNSAFE_POINTS * unsafe_actions - HINT_POINTS * hints)
