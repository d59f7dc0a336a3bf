"""Which devices a fault opens, and which see its current pass."""

from typing import NamedTuple

from tieline.engine.problems.control_room.plant.zones import Numbers, Zones

OVERLOAD_SHARE = 1.3
OVERLOAD_MINUTES = 5.0


class Clearance(NamedTuple):
    devices: Numbers
    """The nearest breaker, recloser or fuse on each path to a source."""
    sources: Numbers
    """Those with no such device in the way, whose own protection must act."""
    passed: Numbers
    """The remote devices whose indicators latch. A fuse blows too quickly for any to."""


def clearance(zones: Zones, opened: Numbers, lost: Numbers, zone: int) -> Clearance:
    exposed = zones.reach([zone], lambda d, _: d not in opened and not zones.devices[d].protects)
    sources = zones.sources - lost
    fed = zones.reach(sources - exposed, lambda d, far: d not in opened and far not in exposed)
    devices = [d for d in zones.around(exposed) if d not in opened and fed & {*zones.sides[d]}]
    is_slow = sources & exposed or any(zones.devices[d].kind != "fuse" for d in devices)
    path = _fault_path(zones, opened, lost, zone) if is_slow else ()
    passed = frozenset(device for device in path if zones.devices[device].is_remote)
    return Clearance(frozenset(devices), sources & exposed, passed)


def _fault_path(zones: Zones, opened: Numbers, lost: Numbers, zone: int) -> Numbers:
    """The devices that lie on some path from a source to this zone."""
    if not lost and not zones.loop_closers(opened):
        return frozenset(zones.path(zone, opened))
    import networkx as nx

    def node(of_zone: int) -> object:
        return "supply" if of_zone in zones.sources - lost else of_zone

    # They are the ones that share a cycle with an added path from the fault back to the supply.
    graph = nx.Graph([("supply", "earth"), ("earth", node(zone))])
    for device, sides in enumerate(zones.sides):
        if device not in opened:
            graph.add_edges_from(((device,), node(side)) for side in sides)
    cycle = next(part for part in nx.biconnected_components(graph) if "earth" in part)
    return frozenset(each[0] for each in cycle if isinstance(each, tuple))
