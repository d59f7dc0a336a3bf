"""The true record of a shift, from which an attempt is marked: operations, faults and lapses."""

from typing import Literal

from tieline.engine.core.errors import counted, listed
from tieline.engine.problems.control_room.desk.state import Desk, Job
from tieline.engine.problems.control_room.plant.zones import Numbers, Zones
from tieline.engine.problems.control_room.rounds import Lapse, Operation, Strike
from tieline.engine.problems.control_room.settings import rounds_in


class Record:
    def __init__(self, zones: Zones) -> None:
        self._zones = zones
        self.strikes: tuple[Strike, ...] = ()
        self.operations: tuple[Operation, ...] = ()
        self.lapses: tuple[Lapse, ...] = ()
        self.parallel_since: int | None = None
        self._put_off: list[tuple[int, Numbers]] = []
        self._left_untagged: Numbers = frozenset()

    def operation(
        self, round_number: int, job: Job, desk: Desk, closed_onto: list[int], faulted: Numbers
    ) -> None:
        zones, name = self._zones, self._zones.devices[job.target].name
        self.operations += (Operation(round_number, name, job.kind),)
        if job.kind == "open" or not closed_onto:
            return
        if permitted := [zone for zone in closed_onto if zone in desk.permitted]:
            text = f"closed {name}, which energised {zones.name(permitted[0])} under a permit"
            self.lapses += (Lapse("energised-permit", round_number, text),)
        elif earthed := [zone for zone in closed_onto if zone in desk.earthed]:
            text = f"closed {name} onto the earths in {zones.name(earthed[0])}"
            self.lapses += (Lapse("closed-onto-earths", round_number, text),)
        else:
            spans = [line for line in sorted(faulted) if zones.of_line[line] in closed_onto]
            warning: Literal["none", "suspected", "known"] = "none"
            if desk.faulted.intersection(closed_onto):
                warning = "known"
            elif desk.suspects.intersection(closed_onto):
                warning = "suspected"
            ids = listed(zones.network.branches.ids[line] for line in spans)
            text = f"closed {name} onto the fault on line {ids}"
            self.lapses += (Lapse("closed-onto-fault", round_number, text, warning),)

    def put_off(self, device: int, zones: Numbers) -> None:
        self._put_off.append((device, zones))

    def paperwork(self, round_number: int, before: Desk, after: Desk) -> None:
        """Every device round an earthed zone must be tagged. It counts once for each earthing."""
        self._left_untagged &= after.earthed
        for zone in sorted(after.earthed - self._left_untagged):
            if bare := after.untagged_around(zone):
                names, place = listed(self._zones.names(bare)), self._zones.name(zone)
                text = f"earthed {place} with no tag on {names}"
                if zone in before.earthed:
                    text = f"took the tag off {names} while {place} was still earthed"
                self.lapses += (Lapse("untagged", round_number, text),)
                self._left_untagged |= {zone}

    def overload_trip(self, round_number: int, line: int, devices: Numbers) -> None:
        line_id, names = self._zones.network.branches.ids[line], self._zones.names(sorted(devices))
        text = f"left line {line_id} overloaded until {listed(names)} tripped"
        self.lapses += (Lapse("overload-trip", round_number, text),)

    def end_round(
        self, round_number: int, desk: Desk, opened: Numbers, live: Numbers, parallels: int
    ) -> None:
        zones = self._zones
        for device, lost in self._put_off:
            # Work excuses its own zone, and whatever has no other way to be supplied.
            if customers := zones.customers(lost - live - self._excused(desk, device)):
                text = (
                    f"opened {zones.devices[device].name}, which put "
                    f"{counted(customers, 'healthy customer', 'healthy customers')} off supply"
                )
                self.lapses += (Lapse("dropped-healthy", round_number, text),)
        self._put_off.clear()
        self.parallel_since = (self.parallel_since or round_number) if parallels else None
        most_minutes = desk.settings.parallel_minutes
        if (since := self.parallel_since) and round_number - since == rounds_in(most_minutes):
            feeders = zones.parallel_feeders(opened)
            text = f"paralleled {feeders}, and left them so for over {most_minutes:g} minutes"
            self.lapses += (Lapse("long-parallel", since, text),)

    def _excused(self, desk: Desk, device: int) -> Numbers:
        work = desk.announced - desk.worked
        isolating = (desk.faulted | desk.suspects).intersection(self._zones.sides[device])
        return self._zones.beyond_reach(work | isolating) if work or isolating else frozenset()
