"""What the studies find. Everything is named by id, so that it can be saved with the study."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from tieline.engine.core.contract.fields import Between, Round

Ids: TypeAlias = tuple[str, ...]
Verdict: TypeAlias = Literal["restored", "partial", "no-tie"]
HostedKind: TypeAlias = Literal["generation", "load"]
HostedShape: TypeAlias = Literal["constant", "solar", "charging"]

TIE_NOT_PARTED = "no switch parts its tie from the outage"
HOURS_A_YEAR = 8760.0
_HOURS_A_LEAP_YEAR = 8784.0


@dataclass(frozen=True)
class Switching:
    """A state, as its difference from the normal one."""

    close: Ids = ()
    open: Ids = ()

    @property
    def operations(self) -> int:
        return len(self.close) + len(self.open)


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What a study was made on."""

    network: str
    rounds: Round
    round_hours: Annotated[float, Between(1e-9, 1e9)]
    start: str | None = None
    """The date and time of round 1, in ISO form."""
    normally_open: Ids = ()
    limits: str
    has_ties: bool
    cautions: tuple[str, ...] = ()
    """What could mislead someone who read only the figures."""
    assumptions: tuple[str, ...] = ()
    """Where the loads came from, and what was changed."""
    notes: tuple[str, ...] = ()

    @property
    def hours(self) -> float:
        return self.rounds * self.round_hours

    @property
    def periods_a_year(self) -> float:
        """A leap year is a year."""
        return (
            1.0 if HOURS_A_YEAR <= self.hours <= _HOURS_A_LEAP_YEAR else HOURS_A_YEAR / self.hours
        )

    def in_a_year(self, amount: float | None) -> float | None:
        return None if amount is None else amount * self.periods_a_year

    def open_in(self, state: Switching) -> list[str]:
        still = set(self.normally_open).difference(state.close)
        return sorted([*still, *state.open], key=natural_order)


def priced(energy_kwh: float | None, energy_price: float | None) -> float | None:
    return None if energy_kwh is None or energy_price is None else energy_kwh * energy_price


def natural_order(text: str) -> tuple[int, str]:
    """Line 9 comes before line 10."""
    return len(text), text


@dataclass(frozen=True, kw_only=True)
class PeriodFigures:
    """Over all rounds. None where there is no solution, or no rating."""

    energy_loss_kwh: float | None = None
    violation_rounds: int = 0
    failed_rounds: int = 0
    min_voltage_pu: float | None = None
    max_voltage_pu: float | None = None
    max_loading_pct: float | None = None
    worst_round: int = 1
    """The round that is nearest to a limit, or furthest past one."""

    def saves_kwh(self, before: "PeriodFigures") -> float | None:
        """None if rounds with no solution would leave the two summed over different rounds."""
        if before.energy_loss_kwh is None or self.energy_loss_kwh is None:
            return None
        has_gaps = before.failed_rounds or self.failed_rounds
        return None if has_gaps else before.energy_loss_kwh - self.energy_loss_kwh


@dataclass(frozen=True, kw_only=True)
class Step:
    close: str | None = None
    open: str | None = None
    """One of the two is None only where the normal state is not radial."""
    saves_kwh: float | None = None
    after: PeriodFigures


@dataclass(frozen=True, kw_only=True)
class Season:
    name: str
    rounds: int
    state: Switching
    figures: PeriodFigures


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """A way of running the network that switches more than once."""

    figures: PeriodFigures
    switch_operations: int


@dataclass(frozen=True, kw_only=True)
class OpenPoints:
    basis: Basis
    normal: PeriodFigures
    best: PeriodFigures
    state: Switching
    steps: tuple[Step, ...] = ()
    seasons: tuple[Season, ...] = ()
    seasonal: Alternative | None = None
    """None for a period within one season."""
    exchange: Alternative | None = None
    """None for a single round, or with no switch to move."""


@dataclass(frozen=True, kw_only=True)
class OutageAnswer:
    line: str
    verdict: Verdict
    state: Switching
    interrupted_kw: float
    """The load that is off once the line is isolated, before anything is restored."""
    unserved_kw: float
    generation_off_kw: float
    within_limits: bool
    min_voltage_pu: float | None = None
    max_voltage_pu: float | None = None
    max_loading_pct: float | None = None
    limit: str = ""
    """What keeps the rest of the load off."""


@dataclass(frozen=True, kw_only=True)
class Outages:
    basis: Basis
    round: int
    load_kw: float
    outages: tuple[OutageAnswer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Capacity:
    kw: float | None = None
    """None where nothing limits it."""
    limit: str
    round: int = 1
    """The round in which the limit is met."""


@dataclass(frozen=True, kw_only=True)
class BusCapacity:
    bus: str
    normal: Capacity
    reconfigured: Capacity
    state: Switching


@dataclass(frozen=True, kw_only=True)
class Hosting:
    basis: Basis
    kind: HostedKind
    shape: HostedShape
    is_searched: bool
    """False if only the normal state was studied."""
    normal: PeriodFigures
    """With nothing added."""
    buses: tuple[BusCapacity, ...] = ()


Answer: TypeAlias = OpenPoints | Outages | Hosting
