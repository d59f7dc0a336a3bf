"""A device, a zone or a crew, in an operator's words."""

from math import isnan

from tieline.engine.core.errors import counted, listed
from tieline.engine.problems.control_room.desk.crews import place_of
from tieline.engine.problems.control_room.desk.state import Desk, Notice
from tieline.engine.simulation.room_frame import RoomFrame


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def device_state(desk: Desk, number: int) -> str:
    if number in desk.tripped:
        return "blown" if desk.zones.devices[number].kind == "fuse" else "tripped"
    return "open" if number in desk.opened else "closed"


def device_text(frame: RoomFrame, number: int) -> str:
    desk, amps = frame.live.desk, frame.live.measured_a[number]
    device = desk.zones.devices[number]
    facts = [device_state(desk, number)]
    facts += [] if isnan(amps) or number in desk.opened else [f"{amps:,.0f} A"]
    if number in desk.passed:
        facts.append(f"fault current at {frame.setup.clock(desk.passed[number])}")
    facts += [f"tagged by {_held(tag)}" for tag in desk.tags if tag.on == number]
    control = "remote" if device.is_remote else "manual"
    return f"{device.name}, {control} {device.kind}: {', '.join(facts)}"


def zone_text(desk: Desk, zone: int) -> str:
    zones = desk.zones
    around = zones.around({zone})
    state = "isolated" if desk.opened.issuperset(around) else "dead"
    facts = ["live" if zone in desk.live else state]
    facts.append(counted(zones.customers([zone]), "customer", "customers"))
    facts += zones.sites({zone})
    ids = zones.network.branches.ids
    facts += [f"fault on {ids[line]}" for line in zones.lines[zone] if line in desk.found]
    facts += ["patrolled and clear"] * (zone in desk.clear)
    facts += ["earthed"] * (zone in desk.earthed)
    facts += [f"permit held by {_held(each)}" for each in desk.permits if each.on == zone]
    facts += ["work done"] * (zone in desk.worked and zone in desk.earthed)
    name = zones.name(zone).removeprefix("the ")
    return f"{sentence(name)}: {', '.join(facts)}. Its devices are {listed(zones.names(around))}."


def crew_texts(frame: RoomFrame) -> list[str]:
    desk, clock, texts = frame.live.desk, frame.setup.clock, []
    for number, crew in enumerate(desk.crews, 1):
        if crew.job is None:
            texts.append(f"Crew {number}: free, {place_of(desk.zones, crew.last)}")
        else:
            where = "on the way" if frame.round < crew.arrival_round else "on site"
            job = crew.job.text(desk.zones)
            texts.append(f"Crew {number}: {where} to {job}, due {clock(crew.due_round)}")
    if desk.waiting:
        texts.append(f"Waiting: {listed((job.text(desk.zones) for job in desk.waiting), 3, '; ')}")
    return texts or ["No crew is on duty."]


def _held(notice: Notice) -> str:
    return f"{notice.owner} ({notice.reason})" if notice.reason else notice.owner
