"""A network's devices: its own, or else the default ones, and then the trainer's changes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tieline.engine.core.errors import InputError, listed, quoted, unknown
from tieline.engine.grid.customers import KW_PER_CUSTOMER
from tieline.engine.grid.network import Devices, Network
from tieline.engine.grid.topology import NONE, supply_tree
from tieline.engine.problems.control_room.settings import DeviceChange

_DEFAULT_NOTE = (
    "The network lists no devices. Each feeder is given a remote breaker at its head, each tie a "
    "remote switch, and each other switched line a manual switch at its supply end."
)


class Device(NamedTuple):
    name: str
    branch: int
    at_from: bool
    kind: str
    is_remote: bool
    is_normally_open: bool

    @property
    def protects(self) -> bool:
        return self.kind != "switch"

    def bus(self, network: Network) -> int:
        branches = network.branches
        return int((branches.from_bus if self.at_from else branches.to_bus)[self.branch])


def equipped(network: Network, changes: Sequence[DeviceChange]) -> tuple[Network, list[Device]]:
    """The devices, and the network with its lines opening where those devices are."""
    notes = []
    if (own := network.devices) is None:
        devices, notes = _default_devices(network), [_DEFAULT_NOTE]
    else:
        columns = (own.branch, own.at_from, own.kinds, own.remote, own.normally_open)
        rows = zip(own.names, *(np.asarray(column).tolist() for column in columns), strict=True)
        devices = _one_at_each_end([Device(*row) for row in rows], notes)
    had_one = [device.branch for device in devices]
    for change in changes:
        devices = _changed(network, devices, change)
    if network.customers is None or np.isnan(network.customers).any():
        notes.append(f"A bus with no count of customers has one for every {KW_PER_CUSTOMER:g} kW.")
    return _fitted(network, devices, had_one, notes), devices


def _default_devices(network: Network) -> list[Device]:
    branches = network.branches
    tree = supply_tree(network, branches.normally_closed)
    heads = set(tree.feeder_head.tolist()) - {NONE}
    devices = []
    for number, line in enumerate(branches.ids):
        at_from = bool(tree.parent_branch[branches.from_bus[number]] != number)
        is_tie = not branches.normally_closed[number]
        if number in heads:
            devices.append(Device(f"CB-{line}", number, at_from, "breaker", True, False))
        elif branches.switchable[number]:
            name = f"{'T' if is_tie else 'S'}-{line}"
            devices.append(Device(name, number, at_from, "switch", is_tie, is_tie))
    return devices


def _one_at_each_end(devices: list[Device], notes: list[str]) -> list[Device]:
    """Devices in a row, such as a breaker and its isolator, act as the one that matters most."""
    at_end: dict[tuple[int, bool], Device] = {}
    for device in sorted(devices, key=lambda d: (d.is_normally_open, d.protects, d.is_remote)):
        at_end[device.branch, device.at_from] = device
    if spare := [d.name for d in devices if at_end[d.branch, d.at_from] is not d]:
        notes.append(f"Left out, as another device is at the same end of a line: {listed(spare)}.")
    return [device for device in devices if at_end[device.branch, device.at_from] is device]


def _changed(network: Network, devices: list[Device], change: DeviceChange) -> list[Device]:
    old = next((device for device in devices if device.name == change.name), None)
    others = [device for device in devices if device is not old]
    if old is None and (change.line is None or change.kind == "none"):
        names = (device.name for device in devices)
        raise InputError(
            f"devices: {unknown('device', change.name, names)} A new one needs a line."
        )
    if change.kind == "none":
        return others
    new = old or Device(change.name, NONE, True, "switch", False, False)
    if change.line is not None:
        if change.line not in network.branches.index:
            raise InputError(f"devices: {unknown('line', change.line, network.branches.ids)}")
        new = new._replace(branch=network.branches.index[change.line])
    if change.bus is not None:
        ends = [network.buses.ids[new._replace(at_from=at).bus(network)] for at in (True, False)]
        if change.bus not in ends:
            raise InputError(
                f"devices: {quoted(change.bus)} is not an end of the line of {new.name}. "
                f"Write {quoted(ends[0])} or {quoted(ends[1])}."
            )
        new = new._replace(at_from=change.bus == ends[0])
    for other in others:
        if (other.branch, other.at_from) == (new.branch, new.at_from):
            raise InputError(
                f"devices: {other.name} is already at that end of the line. Change it, or put "
                f"{new.name} at the other end."
            )
    new = new._replace(
        kind=change.kind or new.kind,
        is_remote=change.control == "remote" if change.control else new.is_remote,
        is_normally_open=change.normally == "open" if change.normally else new.is_normally_open,
    )
    return [new if device is old else device for device in devices] if old else [*devices, new]


def _fitted(
    network: Network, devices: list[Device], had_one: list[int], notes: list[str]
) -> Network:
    branches = network.branches
    table = Devices(
        names=tuple(device.name for device in devices),
        branch=np.array([device.branch for device in devices], np.intp),
        at_from=np.array([device.at_from for device in devices], bool),
        kinds=tuple(device.kind for device in devices),
        remote=np.array([device.is_remote for device in devices], bool),
        normally_open=np.array([device.is_normally_open for device in devices], bool),
    )
    closed = branches.normally_closed.copy()
    closed[had_one] = closed[table.branch] = True
    closed[table.branch[table.normally_open]] = False
    # An open line's charging current is left out, since either of its ends may be the open one.
    parts = np.ones(len(branches), bool)
    branches = replace(
        branches,
        switchable=np.isin(np.arange(len(branches)), table.branch),
        normally_closed=closed,
        opens_at_from=parts,
        opens_at_to=parts,
    )
    return replace(network, branches=branches, devices=table, notes=(*network.notes, *notes))
