"""What a problem is built from. A field's name is its key in a scenario file."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

from tieline.engine.core.errors import InputError
from tieline.engine.core.fields import (
    Amplitude,
    Count,
    FleetSize,
    Hour,
    Id,
    Minutes,
    NotNegative,
    Period,
    Round,
    Seed,
    Voltage,
)
from tieline.engine.files.documents import Document

SolverName: TypeAlias = Literal["power-grid-model", "pandapower"]
_Value = TypeVar("_Value")


def given(value: _Value | None, default: _Value) -> _Value:
    return default if value is None else value


def check_voltage_limits(low_pu: float, high_pu: float) -> None:
    if low_pu >= high_pu:
        raise InputError(
            f"the low voltage limit ({low_pu:g} pu) must be under the high one ({high_pu:g} pu)."
        )


@dataclass(frozen=True)
class Noise:
    amplitude: Amplitude | None = None
    period: Period | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None leaves the choice to the problem."""

    rounds: Round | None = None
    seed: Seed = 0
    noise: Noise = Noise()

    network: str | Document | None = None
    """A built-in name, or the user's file."""
    profile: Document | None = None
    round_minutes: Minutes | None = None
    start_hour: Hour | None = None
    """The time of day in round 1, for daily shapes."""
    solver: SolverName = "power-grid-model"
    switch_cost_kwh: NotNegative | None = None
    switch_cap: Count | None = None
    """The most switch operations in a round; None for no cap."""
    voltage_limits: tuple[Voltage, Voltage] | None = None
    movable: tuple[Id, ...] | None = None
    """The only switches that controllers may move; None for all."""

    loads: FleetSize = 15
    lockout_s: NotNegative = 0.0
    signal: Document | None = None
    switch_price_kw: NotNegative = 1.0

    def __post_init__(self) -> None:
        if self.voltage_limits is not None:
            check_voltage_limits(*self.voltage_limits)
