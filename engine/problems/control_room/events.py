"""What can happen in the control room. A field's name is its key in a scenario file."""

from dataclasses import dataclass

from tieline.engine.core.contract.events import Event, OnRecord
from tieline.engine.core.contract.fields import Id, Round
from tieline.engine.problems.reconfiguration.events import AddLoad, LoadCurve, ScaleLoad


@dataclass(frozen=True, kw_only=True)
class Fault(Event):
    kind = "fault"
    is_hidden = True
    line: Id
    transient: bool = False
    somewhere: bool = False
    """Whether the seed draws the span, from the whole zone of `line`."""
    elsewhere: tuple[Id, ...] = ()
    """Other lines that the seed may draw in place of `line`."""

    def label(self) -> str:
        place = "somewhere in the zone of" if self.somewhere else "on"
        lines = " or ".join((self.line, *self.elsewhere))
        return f"{'Transient fault' if self.transient else 'Fault'} {place} line {lines}"


@dataclass(frozen=True, kw_only=True)
class Message(Event):
    """Someone rings the desk. The clock stops for it."""

    kind = "message"
    text: str

    def label(self) -> str:
        return f"Message: {self.text}"


@dataclass(frozen=True, kw_only=True)
class PlannedOutage(Event):
    """Announces work in the zone of a line, whose customers may then be put off."""

    kind = "outage"
    line: Id
    reason: str = ""

    @property
    def lines_to_show(self) -> tuple[str, ...]:
        return (self.line,)

    def label(self) -> str:
        return f"Planned work on line {self.line}" + (f": {self.reason}" if self.reason else "")


@dataclass(frozen=True, kw_only=True)
class Order(Event):
    """Something that the desk does, or has a crew do."""

    live_only = True


@dataclass(frozen=True, kw_only=True)
class DeviceOrder(Order):
    device: Id

    def label(self) -> str:
        return f"{self.kind.capitalize()} {self.device}"


@dataclass(frozen=True, kw_only=True)
class Open(DeviceOrder):
    kind = "open"


@dataclass(frozen=True, kw_only=True)
class Close(DeviceOrder):
    kind = "close"


@dataclass(frozen=True, kw_only=True)
class Tagging(DeviceOrder):
    is_instant = True
    owner: str = ""

    @property
    def live_only(self) -> bool:  # type: ignore[override]
        """A tag that the scenario hangs in somebody's name binds the rival too."""
        return self.by == "operator" or not self.owner


@dataclass(frozen=True, kw_only=True)
class Tag(Tagging):
    kind = "tag"
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Untag(Tagging):
    kind = "untag"


@dataclass(frozen=True, kw_only=True)
class ZoneOrder(Order):
    is_instant = True
    line: Id
    """Any line of the zone."""

    @property
    def lines_to_show(self) -> tuple[str, ...]:
        return (self.line,)

    def label(self) -> str:
        return f"{ZONE_VERBS[self.kind]} the zone of line {self.line}"


@dataclass(frozen=True, kw_only=True)
class Patrol(ZoneOrder):
    kind = "patrol"


@dataclass(frozen=True, kw_only=True)
class Earth(ZoneOrder):
    kind = "earth"


@dataclass(frozen=True, kw_only=True)
class Unearth(ZoneOrder):
    kind = "unearth"


@dataclass(frozen=True, kw_only=True)
class Permit(ZoneOrder):
    kind = "permit"
    owner: str = ""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Surrender(ZoneOrder):
    kind = "surrender"


@dataclass(frozen=True, kw_only=True)
class Repair(ZoneOrder):
    kind = "repair"


@dataclass(frozen=True, kw_only=True)
class Cancel(Order):
    """Calls off what crews have still to do at a device, or in the zone of a line."""

    kind = "cancel"
    is_instant = True
    device: Id | None = None
    line: Id | None = None

    def label(self) -> str:
        return f"Cancel the orders for {self.device or f'the zone of line {self.line}'}"


@dataclass(frozen=True, kw_only=True)
class WriteSheet(OnRecord):
    """The switching sheet as it now stands, a step on each line. The newest is the one in use."""

    kind = "sheet"
    is_hidden = True
    begun: Round = 1
    """An order given before this round is not one of its steps."""


ZONE_VERBS = {
    "patrol": "Patrol",
    "earth": "Earth",
    "permit": "Issue a permit for",
    "repair": "Repair",
    "surrender": "Surrender the permit for",
    "unearth": "Remove the earths from",
}
DEVICE_ORDERS: dict[str, type[DeviceOrder]] = {o.kind: o for o in (Open, Close, Tag, Untag)}
ZONE_ORDERS: dict[str, type[ZoneOrder]] = {
    order.kind: order for order in (Patrol, Earth, Permit, Repair, Surrender, Unearth)
}
ROOM_EVENTS: tuple[type[Event], ...] = (
    *(Fault, Message, PlannedOutage, AddLoad, LoadCurve, ScaleLoad),
    *DEVICE_ORDERS.values(),
    *ZONE_ORDERS.values(),
    *(Cancel, WriteSheet),
)
