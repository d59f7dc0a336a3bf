"""A switching sheet is a list of orders. Here it is typed, written down and reversed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tieline.engine.core.contract.events import Event
from tieline.engine.core.errors import Refused, quoted
from tieline.engine.problems.control_room.desk.state import Desk, Job
from tieline.engine.problems.control_room.events import (
    DEVICE_ORDERS,
    ZONE_ORDERS,
    Close,
    DeviceOrder,
    Open,
    Order,
    Permit,
    Tag,
    WriteSheet,
    ZoneOrder,
)
from tieline.engine.problems.control_room.plant.zones import Zones

MOST_STEPS = 200
_PAIRS = (("open", "close"), ("tag", "untag"), ("earth", "unearth"), ("permit", "surrender"))
_OPPOSITE = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_LONG_VERBS = {
    "issue a permit for": "permit",
    "surrender the permit for": "surrender",
    "remove the earths from": "unearth",
}
_ZONE = re.compile(r"(?:the )?(?:zone )?(?:(?P<beyond>beyond )|(?:of )?line )?(?P<name>.+)", re.I)


def typed_step(zones: Zones, text: str) -> Order:
    """From 'open S-31', 'tag S-31: tree cutting', 'earth L3' or 'earth the zone beyond S-31'."""
    step, _, reason = " ".join(text.split()).partition(": ")
    for long, short in _LONG_VERBS.items():
        step = re.sub(f"^{long}", short, step, flags=re.I)
    verb, _, name = step.partition(" ")
    verb = verb.lower()
    if not name or verb not in (*DEVICE_ORDERS, *ZONE_ORDERS):
        raise Refused(
            f"{quoted(text)} is not a step. Write {', '.join(DEVICE_ORDERS)} and a device, or "
            f"{', '.join(ZONE_ORDERS)} and a line of the zone."
        )
    order: Order
    if verb in DEVICE_ORDERS:
        order = DEVICE_ORDERS[verb](device=zones.devices[zones.device_named(name)].name)
    else:
        order = ZONE_ORDERS[verb](line=_line_meant(zones, name))
    return replace(order, reason=reason) if isinstance(order, Tag | Permit) else order


def written(steps: Iterable[Order]) -> str:
    """A step on each line, as `typed_step` reads it."""
    lines = []
    for step in steps:
        assert isinstance(step, DeviceOrder | ZoneOrder)
        reason = step.reason if isinstance(step, Tag | Permit) else ""
        name = step.device if isinstance(step, DeviceOrder) else step.line
        lines.append(f"{step.kind} {name}" + (f": {reason}" if reason else ""))
    return "\n".join(lines)


def reverse_of(zones: Zones, steps: Sequence[Order]) -> list[Order]:
    """Each step undone, last first. A tripped device that the sheet closed is left closed."""
    undone: list[Order] = []
    moved: set[str] = set()
    for step in steps:
        if isinstance(step, Open | Close):
            normally_open = zones.devices[zones.device_named(step.device)].is_normally_open
            if isinstance(step, Open) == normally_open and step.device not in moved:
                continue
            moved.add(step.device)
        if isinstance(step, DeviceOrder):
            undone.append(DEVICE_ORDERS[_OPPOSITE[step.kind]](device=step.device))
        elif isinstance(step, ZoneOrder) and step.kind in _OPPOSITE:
            undone.append(ZONE_ORDERS[_OPPOSITE[step.kind]](line=step.line))
    return undone[::-1]


def saved_sheet(events: Sequence[Event]) -> WriteSheet | None:
    return next((event for event in reversed(events) if isinstance(event, WriteSheet)), None)


def done_rounds(zones: Zones, steps: Sequence[Order], events: Iterable[Event]) -> list[int]:
    """When each step was ordered, from the sheet or by hand, up to the first that was not."""
    given: dict[Job, list[int]] = {}
    for event in events:
        if isinstance(event, DeviceOrder | ZoneOrder) and event.by == "operator":
            given.setdefault(_job_of(zones, event), []).append(event.round)
    rounds = []
    for step in steps:
        if not (left := given.get(_job_of(zones, step))):
            break
        rounds.append(left.pop(0))
    return rounds


def must_wait(desk: Desk, steps: Sequence[Order]) -> bool:
    """Whether the last step waits for a crew to finish an earlier one. Openings may go together."""
    *earlier, step = (_job_of(desk.zones, each) for each in steps)
    pending = {job.kind for job in desk.jobs if job in earlier}
    return bool(pending) and step.kind != "patrol" and pending | {step.kind} != {"open"}


def _job_of(zones: Zones, order: Order) -> Job:
    if isinstance(order, DeviceOrder):
        return Job(order.kind, zones.device_named(order.device))
    assert isinstance(order, ZoneOrder)
    return Job(order.kind, zones.zone_named(order.line))


def _line_meant(zones: Zones, name: str) -> str:
    lines = zones.network.branches.ids
    if name in lines:
        return name
    said = _ZONE.fullmatch(name)
    assert said is not None
    if said["beyond"]:
        return zones.line_id(zones.beyond(zones.device_named(said["name"])))
    alike = [line for line in lines if line.casefold() == said["name"].casefold()]
    return lines[zones.line_named(alike[0] if len(alike) == 1 else said["name"])]
