"""Everything that can happen to a run. A field's name is its key in a scenario file."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from tieline.engine.core.fields import (
    Amplitude,
    Count,
    Factor,
    Id,
    Name,
    NotNegative,
    Power,
    Round,
    Voltage,
)
from tieline.engine.core.settings import check_voltage_limits

EVENT_KINDS: dict[str, type["Event"]] = {}
_MOST_IDS_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Event:
    round: Round = 1
    """In force from this round's loads and flows on."""
    by: Literal["scenario", "operator"] = "scenario"

    kind: ClassVar[str]
    live_only: ClassVar[bool] = False
    """Whether comparison lanes are spared it."""
    is_setting: ClassVar[bool] = False
    """Whether it sets a value that the next of its kind sets again."""

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            EVENT_KINDS[cls.kind] = cls

    def label(self) -> str:
        """A few words, for a mark on a plot and a line in the log."""
        raise NotImplementedError

    def overrides(self, earlier: "Event") -> bool:
        return self.is_setting and type(earlier) is type(self) and earlier.round == self.round


@dataclass(frozen=True, kw_only=True)
class ChangeAlgorithm(Event):
    kind = "algorithm"
    is_setting = True
    live_only = True
    algorithm: Name

    def label(self) -> str:
        return f"Algorithm: {self.algorithm}"


@dataclass(frozen=True, kw_only=True)
class SetNoise(Event):
    kind = "noise"
    is_setting = True
    amplitude: Amplitude

    def label(self) -> str:
        return f"Noise {self.amplitude:g}"


@dataclass(frozen=True, kw_only=True)
class Burst(Event):
    """Extra noise that fades to nothing over `rounds`."""

    kind = "burst"
    amplitude: Amplitude
    rounds: Round
    buses: tuple[Id, ...] | None = None

    def label(self) -> str:
        return f"Burst +{self.amplitude:g}"


@dataclass(frozen=True, kw_only=True)
class AddLoad(Event):
    kind = "load"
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
    is_setting = True
    factor: Factor
    feeder: Id | None = None

    def label(self) -> str:
        return f"{'Load' if self.feeder is None else f'Feeder {self.feeder}'} × {self.factor:g}"

    def overrides(self, earlier: Event) -> bool:
        same_feeder = isinstance(earlier, ScaleLoad) and earlier.feeder == self.feeder
        return same_feeder and super().overrides(earlier)


@dataclass(frozen=True, kw_only=True)
class DailyShape(Event):
    buses: tuple[Id, ...]
    kw: NotNegative
    """The day's peak, at each of the buses."""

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


@dataclass(frozen=True, kw_only=True)
class Unlock(LineEvent):
    kind = "unlock"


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
    kwh: NotNegative

    def label(self) -> str:
        return f"Switch cost {self.kwh:g} kWh"


@dataclass(frozen=True, kw_only=True)
class SetSwitchCap(Event):
    kind = "switch-cap"
    is_setting = True
    operations: Count | None = None

    def label(self) -> str:
        return "No switching cap" if self.operations is None else f"Cap {self.operations} a round"


@dataclass(frozen=True, kw_only=True)
class SetVoltageLimits(Event):
    kind = "voltage-limits"
    is_setting = True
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
    lines: tuple[Id, ...] | None = None

    def label(self) -> str:
        named = "all switches" if self.lines is None else _named("switch", "switches", self.lines)
        return f"Movable: {named}"


@dataclass(frozen=True, kw_only=True)
class SetLockout(Event):
    kind = "lockout"
    is_setting = True
    seconds: NotNegative

    def label(self) -> str:
        return f"Lockout {self.seconds:g} s" if self.seconds else "No lockout"


@dataclass(frozen=True, kw_only=True)
class SetSwitchPrice(Event):
    kind = "switch-price"
    is_setting = True
    kw: NotNegative

    def label(self) -> str:
        return f"Switching price {self.kw:g} kW"


@dataclass(frozen=True, kw_only=True)
class Remark(Event):
    """Goes in the log and changes no figure, so no problem is shown it."""

    text: str

    def label(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Note(Remark):
    kind = "note"


@dataclass(frozen=True, kw_only=True)
class Hint(Remark):
    """Help that a trainee asked for."""

    kind = "hint"

    def label(self) -> str:
        return f"Hint: {self.text}"


@dataclass(frozen=True, kw_only=True)
class Acknowledge(Remark):
    kind = "acknowledge"
    alarm: str
    """The alarm's key."""

    def label(self) -> str:
        return f"Acknowledged: {self.text}"


def _named(one: str, many: str, ids: tuple[str, ...]) -> str:
    if not ids or len(ids) > _MOST_IDS_NAMED:
        return f"{len(ids)} {many}"
    return f"{one if len(ids) == 1 else many} {', '.join(ids)}"
