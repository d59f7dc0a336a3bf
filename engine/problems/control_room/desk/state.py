"""All that the desk knows. It is immutable, and holds nothing that the desk has not been told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from tieline.engine.core.arrays import Mask, Shared, frozen
from tieline.engine.problems.control_room.events import ZONE_VERBS
from tieline.engine.problems.control_room.plant.zones import NOTHING, Numbers, Zones
from tieline.engine.problems.control_room.settings import RoomSettings


class Notice(NamedTuple):
    """A tag on a device, or a permit for a zone."""

    on: int
    owner: str
    reason: str
    by: str


class Job(NamedTuple):
    """An order for a crew."""

    kind: str
    """The order's kind."""
    target: int
    """A device to open or close, or else a zone."""

    @property
    def is_switching(self) -> bool:
        return self.kind in ("open", "close")

    def text(self, zones: Zones) -> str:
        if self.is_switching:
            return f"{self.kind} {zones.devices[self.target].name}"
        return f"{ZONE_VERBS[self.kind].lower()} {zones.name(self.target)}"


class Crew(NamedTuple):
    last: Job | None = None
    """The job at whose place it stands. None at the depot, or if called off on the road."""
    job: Job | None = None
    arrival_round: int = 0
    due_round: int = 0


@dataclass(frozen=True, kw_only=True)
class Desk(Shared):
    zones: Zones
    settings: RoomSettings = field(compare=False)
    opened: Numbers
    """A manual device is as a crew last reported it, so a blown fuse may be missing."""
    crews: tuple[Crew, ...]
    waiting: tuple[Job, ...] = ()
    tripped: Numbers = NOTHING
    lost: Numbers = NOTHING
    """The sources that their own protection has cut off."""
    passed: Mapping[int, int] = field(default_factory=dict)
    """The remote devices that show fault current, with the round in which it passed."""
    calls: Mapping[int, int] = field(default_factory=dict)
    """The buses that have rung to say that they are off, with the round of the first call."""
    suspected: tuple[Numbers, ...] = ()
    """Sets of zones, each of which a trip has shown to hold a fault."""
    found: Numbers = NOTHING
    """The faulted lines that a patrol has found, until they are repaired."""
    clear: Numbers = NOTHING
    """The dead zones in which a patrol has found nothing."""
    tags: tuple[Notice, ...] = ()
    earthed: Numbers = NOTHING
    permits: tuple[Notice, ...] = ()
    announced: Numbers = NOTHING
    """The zones of planned work, whether done or not."""
    worked: Numbers = NOTHING
    """The zones whose repair, or planned work, is finished."""

    @property
    def live(self) -> Numbers:
        """The zones that the devices say are live."""
        return self.zones.live(self.opened, self.lost)

    @cached_property
    def off(self) -> Mask:
        """The buses that are known to be off, from the devices or from calls."""
        off = ~self.zones.buses_in(self.live)
        off[list(self.calls)] = True
        return frozen(off)

    @cached_property
    def customers_off(self) -> int:
        return int(self.zones.bus_customers[self.off].sum())

    @cached_property
    def tagged(self) -> Numbers:
        return frozenset(tag.on for tag in self.tags)

    @property
    def permitted(self) -> Numbers:
        return frozenset(permit.on for permit in self.permits)

    @property
    def jobs(self) -> list[Job]:
        """Those in hand, and then those that wait."""
        return [*(crew.job for crew in self.crews if crew.job), *self.waiting]

    @property
    def faulted(self) -> Numbers:
        return frozenset(int(self.zones.of_line[line]) for line in self.found)

    @cached_property
    def suspects(self) -> Numbers:
        """The zones that may hold a fault which no patrol has found yet."""
        zones, suspects = self.zones, set[int]().union(*self.suspected)
        for zone in {int(zones.of_bus[bus]) for bus in self.calls} & self.live:
            for device in zones.path(zone, self.opened):
                if self.is_silent(device):
                    suspects |= self.section(zone)
                    break
                zone = sum(zones.sides[device]) - zone
        return frozenset(suspects)

    @property
    def barred(self) -> Numbers:
        """The zones that must not be made live."""
        earthing = {job.target for job in self.jobs if job.kind == "earth"}
        return self.suspects | self.faulted | self.earthed | self.permitted | earthing

    @property
    def abnormal(self) -> list[int]:
        return sorted(self.opened ^ self.zones.normally_open)

    def is_silent(self, device: int) -> bool:
        """Whether it can trip without the desk hearing of it."""
        return self.zones.devices[device].protects and not self.zones.devices[device].is_remote

    def section(self, zone: int) -> Numbers:
        """The zones in which a fault would look, from the desk, just like one in this zone."""
        devices = self.zones.devices
        alike = self.zones.reach(
            [zone],
            lambda d, _: d not in self.opened and not (devices[d].is_remote or devices[d].protects),
        )
        return frozenset(each for each in alike if self.zones.lines[each])

    def will_be_open(self, device: int) -> bool:
        """Once the crews have done what they have been told to."""
        orders = [job.kind for job in self.jobs if job.is_switching and job.target == device]
        return orders[-1] == "open" if orders else device in self.opened

    def untagged_around(self, zone: int) -> list[int]:
        return [device for device in self.zones.around({zone}) if device not in self.tagged]


def first_desk(zones: Zones, settings: RoomSettings) -> Desk:
    crews = (Crew(),) * settings.crews
    return Desk(zones=zones, settings=settings, opened=zones.normally_open, crews=crews)
