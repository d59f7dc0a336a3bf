"""Zones, which are all that lies between devices, and what the devices join.

Devices and zones go by number. A state of the network is the set of its open devices.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from tieline.engine.core.arrays import Ints, Mask, Shared, frozen
from tieline.engine.core.errors import Refused, quoted, unknown
from tieline.engine.grid.customers import customers_of
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import components
from tieline.engine.problems.control_room.plant.devices import Device

Numbers: TypeAlias = frozenset[int]
NOTHING: Numbers = frozenset()


class Zones(Shared):
    def __init__(self, network: Network, devices: Sequence[Device]) -> None:
        self.network, self.devices = network, tuple(devices)
        self.of_bus, self.of_line = _zone_numbers(network, devices)
        self.count = int(max(self.of_bus.max(), self.of_line.max(initial=0))) + 1
        self.sides = tuple(
            (int(self.of_bus[d.bus(network)]), int(self.of_line[d.branch])) for d in devices
        )
        """For each device, the zone of its bus and the zone of its line."""
        self.exits: list[list[tuple[int, int]]] = [[] for _ in range(self.count)]
        """For each zone, each device around it, with the zone on the other side."""
        for device, (near, far) in enumerate(self.sides):
            if near != far:
                self.exits[near].append((device, far))
                self.exits[far].append((device, near))
        self.lines: list[list[int]] = [[] for _ in range(self.count)]
        for line, zone in enumerate(self.of_line.tolist()):
            self.lines[zone].append(line)
        self.sources = frozenset(self.of_bus[network.sources.bus].tolist())
        self.normally_open = frozenset(n for n, d in enumerate(devices) if d.is_normally_open)
        self.bus_customers = customers_of(network)
        self._customers = np.bincount(self.of_bus, self.bus_customers, self.count).tolist()
        self._named = {device.name: number for number, device in enumerate(devices)}
        self.feeds = lru_cache(maxsize=256)(self._feeds)
        self.live = lru_cache(maxsize=256)(self._live)
        self.beyond_reach = lru_cache(maxsize=64)(self._beyond_reach)
        self.closed_lines = lru_cache(maxsize=64)(self._closed_lines)
        self.buses_in = lru_cache(maxsize=64)(self._buses_in)

    def reach(self, start: Iterable[int], passes: Callable[[int, int], bool]) -> Numbers:
        """The zones reached by way of each device, and zone beyond it, that `passes`."""
        seen = set(start)
        waiting = list(seen)
        while waiting:
            for device, zone in self.exits[waiting.pop()]:
                if zone not in seen and passes(device, zone):
                    seen.add(zone)
                    waiting.append(zone)
        return frozenset(seen)

    def joined(self, start: Iterable[int], opened: Collection[int]) -> Numbers:
        return self.reach(start, lambda device, _: device not in opened)

    def around(self, zones: Collection[int]) -> list[int]:
        """The devices that isolate these zones when all are open."""
        return sorted(d for zone in zones for d, far in self.exits[zone] if far not in zones)

    def customers(self, zones: Iterable[int]) -> int:
        return int(sum(self._customers[zone] for zone in zones))

    def sites(self, zones: Collection[int]) -> list[str]:
        sites = self.network.critical_sites
        return [name for bus, name in sites.items() if self.of_bus[bus] in zones]

    def _beyond_reach(self, barred: Numbers) -> Numbers:
        """These zones, and those that no switching can supply while these are isolated."""
        fed = self.reach(self.sources.difference(barred), lambda _, zone: zone not in barred)
        return frozenset(range(self.count)) - fed

    def path(self, zone: int, opened: Numbers) -> list[int]:
        """The devices from a live zone up to its source."""
        feeds, devices = self.feeds(opened, NOTHING), []
        while (feed := feeds.get(zone)) is not None:
            devices.append(feed[0])
            zone = feed[1]
        return devices

    def loop_closers(self, opened: Numbers, lost: Numbers = NOTHING) -> list[int]:
        """A closed device on each live loop, or path between sources."""
        feeds = self.feeds(opened, lost)
        used = {feed[0] for feed in feeds.values() if feed is not None}
        meant = self.network.branches.paralleled
        return [
            device
            for device, (near, _) in enumerate(self.sides)
            if near in feeds and device not in opened and device not in used
            if not meant[self.devices[device].branch]
        ]

    def parallels(self, opened: Numbers, lost: Numbers = NOTHING) -> int:
        """How many more loops there are than in the normal state."""
        return max(0, len(self.loop_closers(opened, lost)) - self._normal_loops)

    def parallel_feeders(self, opened: Numbers) -> str:
        """Names the feeders of a parallel by their first devices, as in 'CB-N and CB-S'."""
        closer = self.loop_closers(opened)[-1]
        heads = {(self.path(zone, opened) or [closer])[-1] for zone in self.sides[closer]}
        names = " and ".join(sorted(self.devices[head].name for head in heads))
        return f"feeders {names}" if len(heads) > 1 else f"two parts of feeder {names}"

    def feeder_numbers(self, opened: Numbers) -> Ints:
        """For each live zone, which of the devices at the sources feeds it, counting from 0."""
        heads = {device: number for number, device in enumerate(self.around(self.sources))}
        numbers = np.zeros(self.count, np.intp)
        for zone, feed in self.feeds(opened, NOTHING).items():
            if feed is not None:
                numbers[zone] = heads.get(feed[0], numbers[feed[1]])
        return numbers

    def beyond(self, device: int) -> int:
        """The zone that a device normally feeds, or else the zone of its own line."""
        near, far = self.sides[device]
        feed = self.feeds(self.normally_open, NOTHING).get(near)
        return near if feed is not None and feed[0] == device and self.lines[near] else far

    def name(self, zone: int) -> str:
        """As in 'the zone beyond S-31', after the device that normally feeds it."""
        if (feed := self.feeds(self.normally_open, NOTHING).get(zone)) is not None:
            return f"the zone beyond {self.devices[feed[0]].name}"
        if len(buses := np.flatnonzero(self.of_bus == zone)):
            return f"the zone at {self.bus_name(int(buses[0]))}"
        return f"the zone of line {self.line_id(zone)}"

    def bus_name(self, bus: int) -> str:
        buses = self.network.buses
        return buses.names[bus] or (f"bus {i}" if (i := buses.ids[bus]).isdecimal() else i)

    def line_id(self, zone: int) -> str:
        """The line that stands for a zone in an order."""
        return self.network.branches.ids[self.lines[zone][0]]

    def names(self, devices: Iterable[int]) -> list[str]:
        return [self.devices[device].name for device in devices]

    def device_named(self, name: str) -> int:
        if name in self._named:
            return self._named[name]
        alike = [n for known, n in self._named.items() if known.casefold() == name.casefold()]
        if len(alike) != 1:
            raise Refused("U" + unknown("device", name, self._named)[1:])
        return alike[0]

    def line_named(self, line_id: str) -> int:
        if line_id not in self.network.branches.index:
            raise Refused(f"There is no line {quoted(line_id)} in {self.network.name}.")
        return self.network.branches.index[line_id]

    def zone_named(self, line_id: str) -> int:
        return int(self.of_line[self.line_named(line_id)])

    @cached_property
    def _normal_loops(self) -> int:
        return len(self.loop_closers(self.normally_open))

    def _feeds(self, opened: Numbers, lost: Numbers) -> dict[int, tuple[int, int] | None]:
        """For each live zone, the device and zone that feed it. `lost` sources give nothing."""
        order = sorted(self.sources - lost)
        feeds: dict[int, tuple[int, int] | None] = dict.fromkeys(order)
        for zone in order:
            for device, far in self.exits[zone]:
                if far not in feeds and device not in opened:
                    feeds[far] = (device, zone)
                    order.append(far)
        return feeds

    def _live(self, opened: Numbers, lost: Numbers = NOTHING) -> Numbers:
        return frozenset(self.feeds(opened, lost))

    def _closed_lines(self, opened: Numbers) -> Mask:
        branches = self.network.branches
        closed = branches.normally_closed | branches.switchable
        closed[[self.devices[device].branch for device in opened]] = False
        return frozen(closed)

    def _buses_in(self, zones: Numbers) -> Mask:
        chosen = np.zeros(self.count, bool)
        chosen[list(zones)] = True
        return frozen(chosen[self.of_bus])


def _zone_numbers(network: Network, devices: Sequence[Device]) -> tuple[Ints, Ints]:
    """Buses and lines are both nodes, joined at each end of a line that has no device."""
    branches, bus_count = network.branches, len(network.buses)
    in_service = branches.normally_closed | branches.switchable
    solid = np.stack([in_service, in_service])
    for device in devices:
        solid[int(not device.at_from), device.branch] = False
    lines = np.tile(bus_count + np.arange(len(branches)), (2, 1))
    ends = np.stack([branches.from_bus, branches.to_bus])
    lowest = components(bus_count + len(branches), ends[solid], lines[solid])
    numbers = np.unique(lowest, return_inverse=True)[1]
    return frozen(numbers[:bus_count]), frozen(numbers[bus_count:])
