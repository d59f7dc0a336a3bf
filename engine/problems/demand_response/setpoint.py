"""The setpoint before noise: the paper's fading sine, or a regulation signal from a user's file."""

import math
from dataclasses import dataclass
from typing import Protocol

from tieline.engine.core.arrays import Floats, Shared

SWING = 0.5
"""How far a full signal moves the setpoint, as a share of the baseline."""
_FADE_ROUNDS = 1000
_PERIOD_ROUNDS = 300


class Signal(Protocol):
    @property
    def rounds(self) -> int:
        """How long a run of it is, unless the user says."""

    @property
    def noise_amplitude(self) -> float:
        """Likewise."""

    @property
    def notes(self) -> tuple[str, ...]: ...

    def at_kw(self, round_number: int) -> float: ...


@dataclass(frozen=True)
class FadingSine(Shared):
    """r = B [1 + ½ exp(−t/1000) sin(2πt/300)]."""

    baseline_kw: float
    rounds: int = 3000
    noise_amplitude: float = 0.1
    notes: tuple[str, ...] = ()

    def at_kw(self, round_number: int) -> float:
        swing = SWING * math.exp(-round_number / _FADE_ROUNDS)
        return self.baseline_kw * (1 + swing * math.sin(math.tau * round_number / _PERIOD_ROUNDS))


@dataclass(frozen=True, eq=False)
class Recording(Shared):
    """A value for each round. It starts again past its end."""

    setpoint_kw: Floats
    notes: tuple[str, ...]
    noise_amplitude: float = 0.0

    @property
    def rounds(self) -> int:
        return len(self.setpoint_kw)

    def at_kw(self, round_number: int) -> float:
        return float(self.setpoint_kw[(round_number - 1) % self.rounds])
