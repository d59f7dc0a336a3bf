"""The alarms that stand at the desk."""

from collections.abc import Iterator, Sequence

from tieline.engine.core.errors import listed
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.plant.loading import Loading
from tieline.engine.problems.reconfiguration.rounds import Alarm, AlarmKind


def alarms_of(
    desk: Desk, loading: Loading, round_number: int, before: Sequence[Alarm]
) -> tuple[Alarm, ...]:
    since = {alarm.key.rpartition("@")[0]: alarm.since_round for alarm in before}
    alarms = []
    for name, kind, text, lines in _standing(desk, loading):
        first = since.get(name, round_number)
        ids = tuple(desk.zones.network.branches.ids[line] for line in lines)
        alarms.append(Alarm(f"{name}@{first}", kind, first, text, ids))
    return tuple(alarms)


def _standing(desk: Desk, loading: Loading) -> Iterator[tuple[str, AlarmKind, str, list[int]]]:
    zones, network = desk.zones, desk.zones.network
    for number in sorted(desk.tripped):
        device = zones.devices[number]
        what = "has blown" if device.kind == "fuse" else "has tripped"
        yield f"trip {device.name}", "trip", f"{device.name} {what}", [device.branch]
    for zone in sorted(desk.lost):
        yield f"source {zone}", "trip", f"The supply to {zones.name(zone)} has tripped", []
    for line in sorted(desk.found):
        place = zones.name(zones.of_line[line])
        yield (
            f"fault {line}",
            "fault",
            f"Fault on line {network.branches.ids[line]}, in {place}",
            [line],
        )
    if desk.calls:
        text = f"Calls of no supply from {listed(map(zones.bus_name, desk.calls), 3)}"
        yield "calls", "unserved", text, []
    for bus, site in network.critical_sites.items():
        if desk.off[bus]:
            yield f"site {bus}", "unserved", f"Critical site off supply: {site}", []
    if zones.parallels(desk.opened, desk.lost):
        text = f"In parallel: {zones.parallel_feeders(desk.opened)}"
        ties = sorted(zones.normally_open - desk.opened)
        yield "parallel", "parallel", text, [zones.devices[tie].branch for tie in ties]
    if loading.excess:
        kinds: dict[str, AlarmKind] = {"overload": "overload", "voltage": "voltage"}
        for name, text in loading.breaches(zones).items():
            lines = [int(loading.share.argmax())] if name == "overload" else []
            yield name, kinds.get(name, "no-solution"), text, lines
