"""What the desk can infer about where a fault is."""

from dataclasses import replace

from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.plant.zones import Numbers
from tieline.engine.problems.control_room.settings import rounds_in

_INDICATOR_RESET_MINUTES = 10.0


def suspecting(desk: Desk, zones: Numbers) -> Desk:
    """One of these zones holds a fault."""
    is_explained = zones & (desk.faulted | desk.earthed) or any(z <= zones for z in desk.suspected)
    if is_explained or not zones:
        return desk
    wider = [each for each in desk.suspected if not zones <= each]
    return replace(desk, suspected=(*wider, zones), clear=desk.clear - zones)


def searched(desk: Desk, zone: int, faulted_lines: Numbers) -> Desk:
    """A crew has been over the whole of a zone."""
    if not faulted_lines:
        return replace(_without(desk, frozenset([zone])), clear=desk.clear | {zone})
    return replace(
        desk,
        suspected=tuple(each for each in desk.suspected if zone not in each),
        found=desk.found | faulted_lines,
        clear=desk.clear - {zone},
    )


def settled(desk: Desk, round_number: int) -> Desk:
    """A zone that stays live is sound, and an indicator resets in time once its fault is gone."""
    live, sides = desk.live, desk.zones.sides
    if any(each & live for each in desk.suspected) or desk.clear & live:
        desk = replace(_without(desk, live), clear=desk.clear - live)
    passed = {
        device: since
        for device, since in desk.passed.items()
        if round_number - since < rounds_in(_INDICATOR_RESET_MINUTES)
        or ((desk.suspected or desk.found) and not live.issuperset(sides[device]))
    }
    return desk if len(passed) == len(desk.passed) else replace(desk, passed=passed)


def _without(desk: Desk, sound: Numbers) -> Desk:
    return replace(desk, suspected=tuple(z - sound for z in desk.suspected if z - sound))
