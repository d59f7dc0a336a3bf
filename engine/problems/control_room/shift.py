"""What really happens on the network, and how much of it reaches the desk."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import listed
from tieline.engine.problems.control_room.desk.crews import dispatched, next_due, released
from tieline.engine.problems.control_room.desk.evidence import searched, settled, suspecting
from tieline.engine.problems.control_room.desk.orders import accepted, finished, obstacle
from tieline.engine.problems.control_room.desk.state import Desk, Job
from tieline.engine.problems.control_room.events import Order
from tieline.engine.problems.control_room.plant.protection import clearance
from tieline.engine.problems.control_room.plant.zones import NOTHING, Numbers
from tieline.engine.problems.control_room.record import Record


class Shift:
    """The desk, and the two things that it cannot see: faults, and devices that trip silently."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.zones = desk, desk.zones
        self.faulted: Numbers = NOTHING
        """Lines."""
        self.unseen: Numbers = NOTHING
        """The devices that are open though the desk has them closed."""
        self.record = Record(desk.zones)
        self.round = 0
        self.log: list[LogEntry] = []
        self.crew_reports = 0

    @property
    def opened(self) -> Numbers:
        return self.desk.opened | self.unseen

    @property
    def live(self) -> Numbers:
        return self.zones.live(self.opened, self.desk.lost)

    @property
    def faulted_zones(self) -> Numbers:
        return frozenset(int(self.zones.of_line[line]) for line in self.faulted)

    def order(self, order: Order) -> None:
        """Carry out an order or hand it to a crew, or raise `Refused`."""
        before = self.desk
        self.desk, remote = accepted(before, order, self.round)
        self.record.paperwork(self.round, before, self.desk)
        if remote is not None:
            self._switch(remote)
        self.finish_jobs()

    def strike(self, line: int, transient: bool) -> None:
        zone = int(self.zones.of_line[line])
        if not transient:
            self.faulted |= {line}
        if zone in self.live:
            self._clear([zone], NOTHING, transient)

    def overload(self, line: int) -> None:
        zone, zones = int(self.zones.of_line[line]), self.zones
        if zone not in self.live:
            return
        devices, sources, _ = clearance(zones, self.opened, self.desk.lost, zone)
        if sources:  # nothing protects the line, so its own devices stand in
            devices = frozenset(zones.around({zone})) - self.opened
        if not devices:
            return
        for device in self._trip(devices):
            self._tell("protection", f"{zones.devices[device].name} tripped on overload", "trip")
        self.record.overload_trip(self.round, line, devices)

    def finish_jobs(self) -> None:
        while (due := next_due(self.desk)) and due[0] <= self.round:
            job = self.desk.crews[due[1]].job
            assert job is not None
            self.desk = released(self.desk, due[1])
            self._do(job, f"crew {due[1] + 1}")
            self.crew_reports += 1
            self.desk = dispatched(self.desk, self.round)

    def _do(self, job: Job, crew: str) -> None:
        zones, place = self.zones, len(self.log)
        if why := obstacle(self.desk, job):
            text = f"Could not {job.text(zones)}: {why}"
        elif job.is_switching:
            was_blown = job.target in self.unseen
            self._see([job.target], crew)
            place, name = len(self.log), zones.devices[job.target].name
            if (job.kind == "open") == (job.target in self.opened):
                text = f"Left {name} open" if was_blown else f"Found {name} intact"
            else:
                self._switch(job)
                text = f"{'Opened' if job.kind == 'open' else 'Closed'} {name}"
        else:
            text = self._work(job, crew)
        self.log.insert(place, LogEntry(self.round, crew, text, lines=self._lines_of(job)))

    def _work(self, job: Job, crew: str) -> str:
        zones, zone = self.zones, job.target
        name, faults = zones.name(zone), self.faulted.intersection(zones.lines[zone])
        spans = listed(zones.network.branches.ids[line] for line in sorted(faults))
        # A crew sees the devices around it, and traces a dead line back to what has opened.
        self._see([*zones.around({zone}), *zones.path(zone, self.desk.opened)], crew)
        if job.kind in ("patrol", "repair"):
            self.desk = searched(self.desk, zone, faults)
        before, self.desk = self.desk, finished(self.desk, job)
        self.record.paperwork(self.round, before, self.desk)
        if job.kind == "patrol":
            return f"Patrolled {name}: " + (f"fault on line {spans}" if faults else "nothing found")
        if job.kind == "repair":
            self.faulted -= faults
            return f"Repaired line {spans}" if faults else f"Finished the work in {name}"
        return f"Earthed {name}" if job.kind == "earth" else f"Removed the earths from {name}"

    def _see(self, devices: Iterable[int], crew: str) -> None:
        for device in sorted(self.unseen.intersection(devices)):
            desk, was_live = self.desk, self.desk.live
            desk = replace(desk, opened=desk.opened | {device}, tripped=desk.tripped | {device})
            self.unseen -= {device}
            for side in self.zones.sides[device]:
                if side in was_live - desk.live:
                    desk = suspecting(desk, desk.section(side))
            self.desk = desk
            self._tell(crew, self._tripped(device), "trip", device)

    def _switch(self, job: Job) -> None:
        before, was_live = self.desk, self.live
        self.desk = replace(finished(before, job), lost=NOTHING)
        shorted = sorted((self.faulted_zones | before.earthed) & self.live)
        # A source that has tripped tries again by itself, which is no fault of the operator's.
        closed_onto = [z for z in shorted if z in self.zones.live(self.opened, before.lost)]
        self.record.operation(self.round, job, before, closed_onto, self.faulted)
        if shorted:
            self._clear(shorted, was_live, watched=job.target, already_lost=before.lost)
        if job.kind == "open":
            self.record.put_off(job.target, was_live - self.live)
        self.desk = settled(self.desk, self.round)

    def _clear(
        self,
        shorted: list[int],
        proven: Numbers,
        transient: bool = False,
        watched: int | None = None,
        already_lost: Numbers = NOTHING,
    ) -> None:
        """Protection acts. `proven` zones were live just before, so hold no fault."""
        zones, desk = self.zones, self.desk
        clearances = {zone: clearance(zones, self.opened, desk.lost, zone) for zone in shorted}
        tripping, lost, passed = (
            NOTHING.union(*part) for part in zip(*clearances.values(), strict=True)
        )
        self.desk = replace(desk, passed={**desk.passed, **dict.fromkeys(passed, self.round)})
        names = listed(zones.names(sorted(passed)))
        indicators = f". Fault current passed {names}" if passed else ""
        reclosing = frozenset(d for d in tripping if transient and zones.devices[d].kind != "fuse")
        for device in sorted(reclosing):
            if zones.devices[device].is_remote:
                text = f"{zones.devices[device].name} tripped and closed again by itself"
                self._tell("protection", text + indicators, "trip", device)
        for device in self._trip(tripping - reclosing, watched):
            self._tell("protection", self._tripped(device) + indicators, "trip", device)
        for source in sorted(lost - already_lost):
            text = f"The supply to {zones.name(source)} tripped{' and came back' * transient}"
            self._tell("protection", text + indicators, "trip")
        if transient:
            return
        self.desk = replace(self.desk, lost=desk.lost | lost)
        for zone, own in clearances.items():
            # The indicators show only the further of two faults on one path.
            others = (each for each in clearances.values() if each.devices == own.devices)
            if zone not in self.desk.live and not any(own.passed < each.passed for each in others):
                self.desk = suspecting(self.desk, desk.section(zone) - proven)

    def _trip(self, devices: Numbers, watched: int | None = None) -> list[int]:
        """Open these devices, and return the ones that the desk hears of."""
        desk = self.desk
        heard = frozenset(d for d in devices if self.zones.devices[d].is_remote or d == watched)
        self.unseen |= devices - heard
        self.desk = replace(desk, opened=desk.opened | heard, tripped=desk.tripped | heard)
        return sorted(heard)

    def _tripped(self, number: int) -> str:
        device = self.zones.devices[number]
        return f"{device.name} {'has blown' if device.kind == 'fuse' else 'tripped'}"

    def _lines_of(self, job: Job) -> tuple[str, ...]:
        zones = self.zones
        lines = [zones.devices[job.target].branch] if job.is_switching else zones.lines[job.target]
        return tuple(zones.network.branches.ids[line] for line in lines)

    def _tell(
        self, by: str, text: str, kind: Literal["event", "trip"], device: int | None = None
    ) -> None:
        lines = () if device is None else self._lines_of(Job("open", device))
        self.log.append(LogEntry(self.round, by, text, kind, lines))
