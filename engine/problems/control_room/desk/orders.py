"""The safety rules: which orders the desk accepts, and what each changes there.

A refusal rests on what the desk knows and on nothing else, so it gives no fault away.
"""

from dataclasses import replace

from tieline.engine.core.errors import Refused, listed
from tieline.engine.problems.control_room.desk.crews import called_off, dispatched
from tieline.engine.problems.control_room.desk.state import Desk, Job, Notice
from tieline.engine.problems.control_room.events import (
    Cancel,
    Close,
    DeviceOrder,
    Open,
    Order,
    Permit,
    Tag,
    Untag,
    ZoneOrder,
)

_DESK = "the desk"


def accepted(desk: Desk, order: Order, round_number: int) -> tuple[Desk, Job | None]:
    """The desk after an order, and the remote operation to carry out, if it is one."""
    match order:
        case Open() | Close():
            job = Job(order.kind, desk.zones.device_named(order.device))
            _check_switching(desk, job)
            if desk.zones.devices[job.target].is_remote:
                return desk, job
            return _queued(desk, job, round_number), None
        case Tag():
            return _tagged(desk, order), None
        case Untag():
            return _untagged(desk, order), None
        case Cancel():
            return _cancelled(desk, order, round_number), None
    assert isinstance(order, ZoneOrder)
    return _zone_order(desk, order, round_number), None


def takes_a_round(desk: Desk, order: Order) -> bool:
    """Only a remote operation does. Paperwork, and a word to a crew, take no time."""
    if not isinstance(order, Open | Close):
        return False
    return desk.zones.devices[desk.zones.device_named(order.device)].is_remote


def obstacle(desk: Desk, job: Job) -> str:
    """Why a crew that has arrived cannot do its job after all; empty if it can."""
    if job.is_switching and job.target in desk.tagged:
        return "it is tagged"
    if job.kind == "earth" and not desk.opened.issuperset(desk.zones.around({job.target})):
        return "it is not isolated"
    return ""


def finished(desk: Desk, job: Job) -> Desk:
    """The desk once a job has been done, apart from what it brings to light."""
    target = frozenset([job.target])
    match job.kind:
        case "open":
            return replace(desk, opened=desk.opened | target)
        case "close":
            return replace(desk, opened=desk.opened - target, tripped=desk.tripped - target)
        case "earth":
            return replace(desk, earthed=desk.earthed | target)
        case "unearth":
            return replace(desk, earthed=desk.earthed - target)
        case "repair":
            found = desk.found.difference(desk.zones.lines[job.target])
            return replace(desk, found=found, worked=desk.worked | target)
    return desk


def step_text(desk: Desk, order: Order) -> str:
    """An order in an operator's words, with a zone named after its device."""
    if isinstance(order, ZoneOrder) and order.line in desk.zones.network.branches.index:
        text = Job(order.kind, desk.zones.zone_named(order.line)).text(desk.zones)
        return text[0].upper() + text[1:]
    return order.label()


def _check_switching(desk: Desk, job: Job) -> None:
    name = desk.zones.devices[job.target].name
    for tag in desk.tags:
        if tag.on == job.target:
            why = f" ({tag.reason})" if tag.reason else ""
            raise Refused(f"{name} is tagged by {tag.owner}{why}, and cannot be operated.")
    if desk.will_be_open(job.target) != (job.kind == "open"):
        return
    if job in desk.jobs:
        raise Refused(f"A crew has already been told to {job.kind} {name}.")
    if job.kind == "open" or not desk.is_silent(job.target):  # a fuse may have blown unseen
        raise Refused(f"{name} is already {'open' if job.kind == 'open' else 'closed'}.")


def _queued(desk: Desk, job: Job, round_number: int) -> Desk:
    if not desk.crews:
        raise Refused("That needs a crew, and none is on duty.")
    return dispatched(replace(desk, waiting=(*desk.waiting, job)), round_number)


def _own_tags(desk: Desk, order: DeviceOrder, owner: str) -> list[Notice]:
    device = desk.zones.device_named(order.device)
    return [t for t in desk.tags if (t.on, t.by) == (device, order.by) and owner in ("", t.owner)]


def _tagged(desk: Desk, order: Tag) -> Desk:
    tag = Notice(
        desk.zones.device_named(order.device), order.owner or _DESK, order.reason, order.by
    )
    if _own_tags(desk, order, tag.owner):
        raise Refused(f"{order.device} is already tagged by {tag.owner}.")
    return replace(desk, tags=(*desk.tags, tag))


def _untagged(desk: Desk, order: Untag) -> Desk:
    if own := _own_tags(desk, order, order.owner):
        # With no owner named, the desk's own tag comes off before one hung for somebody else.
        gone = next((tag for tag in own if tag.owner == _DESK), own[-1])
        return replace(desk, tags=tuple(tag for tag in desk.tags if tag != gone))
    device = desk.zones.device_named(order.device)
    if owners := [tag.owner for tag in desk.tags if tag.on == device]:
        raise Refused(f"The tag on {order.device} belongs to {owners[0]}, who alone may remove it.")
    raise Refused(f"{order.device} has no tag.")


def _cancelled(desk: Desk, order: Cancel, round_number: int) -> Desk:
    if order.device is not None:
        place = (True, desk.zones.device_named(order.device))
    elif order.line is not None:
        place = (False, desk.zones.zone_named(order.line))
    else:
        raise Refused("Name the device, or a line of the zone, whose orders to cancel.")
    if not (jobs := [job for job in desk.jobs if (job.is_switching, job.target) == place]):
        raise Refused("No crew has an order there.")
    return called_off(desk, jobs, round_number)


def _zone_order(desk: Desk, order: ZoneOrder, round_number: int) -> Desk:
    zone = desk.zones.zone_named(order.line)
    job = Job(order.kind, zone)
    if job in desk.jobs:
        raise Refused(f"A crew has already been told to {job.text(desk.zones)}.")
    if complaint := _complaint(desk, job):
        raise Refused("T" + f"{desk.zones.name(zone)} {complaint}."[1:])
    if isinstance(order, Permit):
        permit = Notice(zone, order.owner or "the repair crew", order.reason, order.by)
        return replace(desk, permits=(*desk.permits, permit))
    if order.kind == "surrender":
        return replace(desk, permits=tuple(each for each in desk.permits if each.on != zone))
    return _queued(desk, job, round_number)


def _complaint(desk: Desk, job: Job) -> str:
    """Isolate, earth, issue a permit, repair, surrender it, and remove the earths."""
    kind, zone = job
    is_earthed, has_permit = zone in desk.earthed, zone in desk.permitted
    if kind in ("earth", "permit"):
        if zone in desk.zones.sources:
            return "holds a source, and cannot be isolated"
        if closed := [d for d in desk.zones.around({zone}) if not desk.will_be_open(d)]:
            return f"is not isolated. Open {listed(desk.zones.names(closed))} first"
    match kind:
        case "earth" if is_earthed:
            return "is already earthed"
        case "permit" if has_permit:
            return "already has a permit"
        case "permit" if not is_earthed or Job("unearth", zone) in desk.jobs:
            return "is not earthed. No crew accepts a permit until it is"
        case "repair" if not has_permit:
            return "has no permit, and work starts only under one"
        case "surrender" if not has_permit:
            return "has no permit"
        case "surrender" if Job("repair", zone) in desk.jobs:
            return "still has a crew at work in it"
        case "unearth" if not is_earthed:
            return "is not earthed"
        case "unearth" if has_permit:
            return "is under a permit, which must be surrendered first"
    return ""
