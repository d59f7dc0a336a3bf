"""What can happen to a fleet. A field's name is its key in a scenario file."""

from dataclasses import dataclass

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.fields import NotNegative
from tieline.engine.problems.demand_response.settings import Outdoors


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
class SetOutdoor(Event):
    kind = "outdoor"
    is_setting = True
    celsius: Outdoors

    def label(self) -> str:
        return f"Outdoors {self.celsius:g} °C"


FLEET_EVENTS: tuple[type[Event], ...] = (SetLockout, SetSwitchPrice, SetOutdoor)
