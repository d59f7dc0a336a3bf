"""The switches, locks and faults of one lane, and the protection that keeps every fault dead."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from tieline.engine.core.arrays import Mask, Shared, frozen, is_empty
from tieline.engine.core.errors import Refused
from tieline.engine.core.records import record
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import components, section_around, tripped_breakers
from tieline.engine.problems.reconfiguration.plant.choices import Choices, without_part_feeds
from tieline.engine.problems.reconfiguration.plant.lookup import branch_named, switch_named
from tieline.engine.problems.reconfiguration.plant.supply import Supply


@record()
class Plant(Shared):
    """Each action gives a new plant, or raises `Refused`. A mask that it leaves alone is shared."""

    supply: Supply
    locked: Mask
    faulted: Mask
    tripped: Mask

    @classmethod
    def normal(cls, network: Network) -> Self:
        nothing = frozen(np.zeros(len(network.branches), dtype=bool))
        return cls(Supply(network, network.branches.normally_closed), nothing, nothing, nothing)

    @property
    def network(self) -> Network:
        return self.supply.network

    @cached_property
    def closed(self) -> Mask:
        return self.supply.closed

    def in_state(self, closed: Mask) -> "Plant":
        tripped = self.tripped
        if not is_empty(tripped):
            tripped = frozen(tripped & ~closed)
        return Plant(Supply(self.network, frozen(closed)), self.locked, self.faulted, tripped)

    def operated(self, line_id: str, close: bool) -> "Plant":
        """An operator's action, before protection has answered it."""
        switch = switch_named(self.network, line_id)
        position = "closed" if self.closed[switch] else "open"
        if self.closed[switch] == close:
            raise Refused(f"Line {line_id} is already {position}.")
        if self.locked[switch]:
            raise Refused(f"Line {line_id} is locked {position}. Unlock it first.")
        if close and (shift_deg := self.supply.forbidden_shift_deg(switch)):
            raise Refused(
                f"The two sides of line {line_id} are {shift_deg:.0f}° apart in phase and must "
                "not be paralleled. Open another switch on the loop first."
            )
        return self.in_state(_with(self.closed, switch, close))

    def with_lock(self, line_id: str) -> "Plant":
        return replace(self, locked=_with(self.locked, switch_named(self.network, line_id), True))

    def without_lock(self, line_id: str) -> "Plant":
        switch = switch_named(self.network, line_id)
        if not self.locked[switch]:
            raise Refused(f"Line {line_id} is not locked.")
        return replace(self, locked=_with(self.locked, switch, False))

    def taken_out(self, line_id: str) -> "Plant":
        """Open and locked, whichever way it stood."""
        switch = switch_named(self.network, line_id)
        return self.in_state(_with(self.closed, switch, False)).with_lock(line_id)

    def with_fault(self, line_id: str) -> "Plant":
        """Before protection has answered it."""
        branch = branch_named(self.network, line_id)
        if self.faulted[branch]:
            raise Refused(f"Line {line_id} already has a fault.")
        if section_around(self.network, branch).buses[self.network.sources.bus].any():
            raise Refused(
                f"No switch lies between line {line_id} and its source, so nothing could clear a "
                "fault there."
            )
        return replace(self, faulted=_with(self.faulted, branch, True))

    def repaired(self, line_id: str) -> "Plant":
        branch = branch_named(self.network, line_id)
        if not self.faulted[branch]:
            raise Refused(f"Line {line_id} has no fault to repair.")
        return replace(self, faulted=_with(self.faulted, branch, False))

    def protected(self) -> tuple["Plant", list[tuple[int, int]]]:
        """The plant once no fault is fed, and each breaker that tripped with its fault.

        A lock stops people and controllers, but never protection.
        """
        plant, trips = self, []
        for fault in self.faulted.nonzero()[0].tolist():
            if breakers := tripped_breakers(self.network, plant.closed, fault):
                trips += [(breaker, fault) for breaker in breakers]
                plant = plant.in_state(_with(plant.closed, breakers, False))
                plant = replace(plant, tripped=_with(plant.tripped, breakers, True))
        return plant, trips

    def choices(self, movable: Mask) -> Choices:
        """What a controller may do. A tripped breaker is reclosed even if it is not movable."""
        operable = (movable | self.tripped) & ~self.locked
        held_closed = self.closed & ~operable
        usable = operable & ~self.next_to_faults(held_closed)
        free = usable & movable & ~self.network.branches.paralleled
        must_close = held_closed | (usable & ~free)
        free = without_part_feeds(self.network, must_close, free)
        # Nothing is gained by moving a switch that no source can reach.
        reached = Supply(self.network, must_close | free).energised[self.network.branches.from_bus]
        return Choices.of(
            self.network, must_close | (free & ~reached & self.closed), free & reached
        )

    def next_to_faults(self, held_closed: Mask) -> Mask:
        """The faulted branches, and all that touch the sections which cannot be cut off them."""
        if not self.faulted.any():
            return self.faulted
        from_bus, to_bus = self.network.branches.from_bus, self.network.branches.to_bus
        at_from, at_to = self.network.joined_ends(held_closed)
        ends = np.concatenate([from_bus[self.faulted & at_from], to_bus[self.faulted & at_to]])
        section = components(len(self.network.buses), from_bus[held_closed], to_bus[held_closed])
        dead = np.isin(section, section[ends])
        touching: Mask = self.faulted | dead[from_bus] | dead[to_bus]
        return touching


def _with(mask: Mask, branches: int | list[int], value: bool) -> Mask:
    changed = mask.copy()
    changed[branches] = value
    return frozen(changed)
