"""Sending crews: who goes, and when they are due."""

from dataclasses import replace

from tieline.engine.problems.control_room.desk.state import Crew, Desk, Job
from tieline.engine.problems.control_room.plant.zones import Zones
from tieline.engine.problems.control_room.settings import rounds_in


def dispatched(desk: Desk, round_number: int) -> Desk:
    """Each waiting job, oldest first, goes to a free crew: one that is there, if one is."""
    if not desk.waiting:
        return desk
    zones, crews = desk.zones, list(desk.crews)
    waiting: list[Job] = []
    for job in desk.waiting:
        free = [number for number, crew in enumerate(crews) if crew.job is None]
        earlier = [*(crew.job for crew in crews if crew.job), *waiting]
        if not free or any(_must_follow(zones, job, other) for other in earlier):
            waiting.append(job)
            continue
        # Of two that must travel, the one at the depot goes, and the other stays at its place.
        number = min(free, key=lambda n: (not _is_there(zones, crews[n], job), bool(crews[n].last)))
        is_there = _is_there(zones, crews[number], job)
        arrival = round_number + (0 if is_there else rounds_in(desk.settings.travel_minutes))
        due = arrival + rounds_in(work_minutes(desk, job))
        crews[number] = Crew(crews[number].last, job, arrival, due)
    return replace(desk, crews=tuple(crews), waiting=tuple(waiting))


def called_off(desk: Desk, jobs: list[Job], round_number: int) -> Desk:
    crews = tuple(
        Crew(crew.job if round_number >= crew.arrival_round else None) if crew.job in jobs else crew
        for crew in desk.crews
    )
    waiting = tuple(job for job in desk.waiting if job not in jobs)
    return dispatched(replace(desk, crews=crews, waiting=waiting), round_number)


def released(desk: Desk, number: int) -> Desk:
    """A crew has finished, and stays where it is."""
    crews = list(desk.crews)
    crews[number] = Crew(crews[number].job)
    return replace(desk, crews=tuple(crews))


def next_due(desk: Desk) -> tuple[int, int] | None:
    """The round in which a crew next finishes, and that crew."""
    return min(((c.due_round, n) for n, c in enumerate(desk.crews) if c.job), default=None)


def work_minutes(desk: Desk, job: Job) -> float:
    settings = desk.settings
    own = {"patrol": settings.patrol_minutes, "repair": settings.repair_minutes}
    return own.get(job.kind, settings.switching_minutes)


def place_of(zones: Zones, job: Job | None) -> str:
    if job is None:
        return "at the depot"
    if job.is_switching:
        return f"at {zones.devices[job.target].name}"
    return f"in {zones.name(job.target)}"


def _is_there(zones: Zones, crew: Crew, job: Job) -> bool:
    if (last := crew.last) is None:
        return False
    if not job.is_switching:
        return job.target in (zones.sides[last.target] if last.is_switching else [last.target])
    if not last.is_switching:
        return False
    here, there = (zones.devices[each.target].bus(zones.network) for each in (last, job))
    return here == there


def _must_follow(zones: Zones, job: Job, earlier: Job) -> bool:
    if job.is_switching == earlier.is_switching:
        return job.target == earlier.target
    return job.kind == "earth" and job.target in zones.sides[earlier.target]
