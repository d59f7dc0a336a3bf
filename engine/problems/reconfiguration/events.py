"""What can happen to a network. A field's name is its key in a scenario file."""

from dataclasses import dataclass

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.fields import (
    Count,
    Factor,
    Id,
    NotNegative,
    Power,
    Round,
    Voltage,
)
from tieline.engine.core.errors import InputError
from tieline.engine.problems.reconfiguration.settings import check_voltage_limits

_MOST_IDS_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class AddLoad(Event):
    kind = "load"
    is_what_if = True
    bus: Id
    kw: Power
    kvar: Power = 0.0
    rounds: Round | None = None

    def label(self) -> str:
        return f"{'Generation' if self.kw < 0 else 'Load'} {abs(self.kw):,g} kW at bus {self.bus}"


@dataclass(frozen=True, kw_only=True)
class ScaleLoad(Event):
    """Sets the multiplier of all load, or of the feeder that this line is normally part of."""

    kind = "scale"
    is_what_if = True
    is_setting = True
    factor: Factor
    feeder: Id | None = None

    @property
    def is_neutral(self) -> bool:
        return self.factor == 1

    def label(self) -> str:
        return f"{'Load' if self.feeder is None else f'Feeder {self.feeder}'} × {self.factor:g}"

    def overrides(self, earlier: Event) -> bool:
        same_feeder = isinstance(earlier, ScaleLoad) and earlier.feeder == self.feeder
        return same_feeder and super().overrides(earlier)


@dataclass(frozen=True, kw_only=True)
class LoadCurve(Event):
    """Multiplies all load by the time of day. The factors are evenly spaced from midnight."""

    kind = "load-curve"
    is_what_if = True
    is_setting = True
    factors: tuple[Factor, ...]

    def __post_init__(self) -> None:
        if not self.factors:
            raise InputError("a load curve needs factors, such as one for each hour of the day.")

    def at(self, hour: float) -> float:
        place, share = divmod(hour / 24 * len(self.factors), 1.0)
        before, after = (self.factors[(int(place) + n) % len(self.factors)] for n in (0, 1))
        return before + share * (after - before)

    def label(self) -> str:
        return f"Daily load curve, × {min(self.factors):g} to {max(self.factors):g}"


@dataclass(frozen=True, kw_only=True)
class ScaleGeneration(Event):
    """Sets the multiplier of the network's own generation and storage."""

    kind = "scale-generation"
    is_what_if = True
    is_setting = True
    factor: Factor

    @property
    def is_neutral(self) -> bool:
        return self.factor == 1

    def label(self) -> str:
        return f"Generation × {self.factor:g}"


@dataclass(frozen=True, kw_only=True)
class DailyShape(Event):
    is_what_if = True
    buses: tuple[Id, ...]
    kw: NotNegative
    """The day's peak, at each of the buses."""

    @property
    def ids(self) -> tuple[str, ...]:
        return self.buses

    def label(self) -> str:
        return f"{self.kind.capitalize()} {self.kw:,g} kW at {_named('bus', 'buses', self.buses)}"


@dataclass(frozen=True, kw_only=True)
class AddCharging(DailyShape):
    kind = "charging"


@dataclass(frozen=True, kw_only=True)
class AddSolar(DailyShape):
    kind = "solar"


@dataclass(frozen=True, kw_only=True)
class LineEvent(Event):
    line: Id

    @property
    def lines_to_show(self) -> tuple[str, ...]:
        return (self.line,)

    def label(self) -> str:
        return f"{self.kind.capitalize()} line {self.line}"


@dataclass(frozen=True, kw_only=True)
class Open(LineEvent):
    kind = "open"
    live_only = True


@dataclass(frozen=True, kw_only=True)
class Close(LineEvent):
    kind = "close"
    live_only = True


@dataclass(frozen=True, kw_only=True)
class Lock(LineEvent):
    kind = "lock"
    is_instant = True


@dataclass(frozen=True, kw_only=True)
class Unlock(LineEvent):
    kind = "unlock"
    is_instant = True


@dataclass(frozen=True, kw_only=True)
class Outage(LineEvent):
    """A crew takes the line out of service, ready or not. `unlock` hands it back."""

    kind = "outage"

    def label(self) -> str:
        return f"Outage of line {self.line}"


@dataclass(frozen=True, kw_only=True)
class Fault(LineEvent):
    kind = "fault"

    def label(self) -> str:
        return f"Fault on line {self.line}"


@dataclass(frozen=True, kw_only=True)
class Repair(LineEvent):
    kind = "repair"


@dataclass(frozen=True, kw_only=True)
class SetSwitchCost(Event):
    kind = "switch-cost"
    is_setting = True
    setting = "switch_cost_kwh"
    kwh: NotNegative

    def label(self) -> str:
        return f"Switch cost {self.kwh:g} kWh"


@dataclass(frozen=True, kw_only=True)
class SetSwitchCap(Event):
    kind = "switch-cap"
    is_setting = True
    setting = "switch_cap"
    operations: Count | None = None

    def label(self) -> str:
        return "No switching cap" if self.operations is None else f"Cap {self.operations} a round"


@dataclass(frozen=True, kw_only=True)
class SetVoltageLimits(Event):
    kind = "voltage-limits"
    is_setting = True
    setting = "voltage_limits"
    low: Voltage
    high: Voltage

    def __post_init__(self) -> None:
        check_voltage_limits(self.low, self.high)

    def label(self) -> str:
        return f"Limits {self.low:g}–{self.high:g} pu"


@dataclass(frozen=True, kw_only=True)
class SetMovable(Event):
    kind = "movable"
    is_setting = True
    setting = "movable"
    lines: tuple[Id, ...] | None = None

    @property
    def ids(self) -> tuple[str, ...]:
        return self.lines or ()

    def label(self) -> str:
        named = "all switches" if self.lines is None else _named("switch", "switches", self.lines)
        return f"Movable: {named}"


NETWORK_EVENTS: tuple[type[Event], ...] = (
    *(AddLoad, ScaleLoad, ScaleGeneration, LoadCurve, AddCharging, AddSolar),
    *(Open, Close, Lock, Unlock, Outage, Fault, Repair),
    *(SetSwitchCost, SetSwitchCap, SetVoltageLimits, SetMovable),
)


def _named(one: str, many: str, ids: tuple[str, ...]) -> str:
    if not ids or len(ids) > _MOST_IDS_NAMED:
        return f"{len(ids)} {many}"
    return f"{one if len(ids) == 1 else many} {', '.join(ids)}"
