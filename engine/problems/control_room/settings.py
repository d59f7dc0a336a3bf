"""What a shift in the control room is built from."""

from dataclasses import dataclass
from math import ceil
from typing import Annotated, Literal, TypeAlias

from tieline.engine.core.contract.fields import Between, Hour, Id
from tieline.engine.core.contract.settings import Settings, setting
from tieline.engine.files.documents import Document
from tieline.engine.grid.edits import Edit

ROUND_S = 30.0
ROUND_MINUTES = ROUND_S / 60

Duration: TypeAlias = Annotated[float, Between(0, 1440)]


def rounds_in(minutes: float) -> int:
    return ceil(minutes / ROUND_MINUTES - 1e-9)


@dataclass(frozen=True, kw_only=True)
class DeviceChange:
    """Changes the device of this name, or adds one on `line`. None leaves a field as it is."""

    name: Id
    kind: Literal["breaker", "recloser", "switch", "fuse", "none"] | None = None
    """'none' takes the device away."""
    control: Literal["remote", "manual"] | None = None
    normally: Literal["open", "closed"] | None = None
    line: Id | None = None
    bus: Id | None = None
    """The end of the line that it is at."""


@dataclass(frozen=True, kw_only=True)
class RoomSettings(Settings):
    network: str | Document | None = setting(None, "a file or a name", placeholder="NETWORK")
    edits: tuple[Edit, ...] = setting((), "lines added to the network, or changed", in_form=False)
    start_hour: Hour | None = setting(
        None,
        "the time of day in round 1",
        label="Starting hour",
        unit="h",
        in_force=lambda setup: setup.start_hour,
    )
    crews: Annotated[int, Between(0, 50)] = setting(2, "how many crews are on duty")
    travel_minutes: Duration = setting(
        10.0, "for a crew to reach any other place", label="Travel", unit="min"
    )
    switching_minutes: Duration = setting(
        5.0, "for a crew to work a device or the earths", label="Manual switching", unit="min"
    )
    patrol_minutes: Duration = setting(15.0, "to patrol one zone", label="Patrol", unit="min")
    repair_minutes: Duration = setting(60.0, "to repair one zone", label="Repair", unit="min")
    parallel_minutes: Duration = setting(
        20.0, "the longest that feeders may stay in parallel", label="Longest parallel", unit="min"
    )
    pickup_share: Annotated[float, Between(0, 10)] = setting(
        0.5, "the extra load after a long outage, as a share", label="Cold-load pickup"
    )
    devices: tuple[DeviceChange, ...] | None = setting(
        None, "changes to the network's devices", in_form=False
    )
