"""The conductors of an unbalanced feeder, beside its one-line network.

A *node* is one phase of one bus, numbered 3 × bus + phase. The number after the last stands for
the ground and for every neutral.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared, frozen

PHASE_NAMES = ("A", "B", "C")


@dataclass(frozen=True, eq=False)
class Conductors:
    """The phase conductors of lines."""

    branch: Ints
    """−1 for a jumper between two phases of one bus."""
    nodes: Ints
    """A row of two for each."""


@dataclass(frozen=True, eq=False)
class Coils:
    """Pairs of windings on one core. Either is live if the other is live at both its ends."""

    nodes: Ints
    """A row of four for each: the ends of one winding, and then the other's."""
    bank: Ints
    """A number for each bank with a winding between phases, and 0 for the others. Such a bank
    passes supply one way only: what a delta induces in a lost phase is no supply."""


@dataclass(frozen=True, eq=False)
class Legs:
    """The loads, phase by phase. A leg is fed if it is live at both its ends."""

    bus: Ints
    nodes: Ints
    share: Floats
    """Of its bus's load."""


@dataclass(frozen=True, eq=False)
class Injections:
    """The engine's loads, of which some stand for generators."""

    names: tuple[str, ...]
    bus: Ints
    drawn_kva: Complexes
    is_generator: Mask


@dataclass(frozen=True, eq=False)
class Circuit:
    """What the OpenDSS engine needs in order to solve the feeder."""

    commands: tuple[str, ...]
    """Filtered already. They leave the controls frozen and every switch closed."""
    injections: Injections
    elements: tuple[str, ...]
    """The engine's names for the elements that the branches are made of."""
    meters: Ints
    """A row for each conductor whose current is a branch's: the element, its terminal, its
    conductor, the branch, the branch's end, the phase, and the node."""
    switches: dict[int, tuple[str, tuple[int, ...]]]
    """For each switch, its element and the conductors that it parts."""


@dataclass(frozen=True, eq=False)
class Phases(Shared):
    circuit: Circuit
    source_nodes: Ints
    conductors: Conductors
    coils: Coils
    legs: Legs
    at_bus: Mask
    """A row of three for each bus."""
    of_branch: Mask
    """A row of three for each branch. A split-phase service has the phase that it is fed from."""
    is_delta: Mask
    """The buses whose voltages are judged line to line."""
    is_split: Mask
    """The buses of split-phase services, whose nodes 1 and 2 are legs and not phases."""
    regulated_bus: dict[int, int]
    """For each regulator's branch, the bus on the side whose voltage it holds."""

    @property
    def ground(self) -> int:
        return self.at_bus.size

    @cached_property
    def count(self) -> Ints:
        """Of each branch."""
        return frozen(self.of_branch.sum(axis=1))


@dataclass(frozen=True, eq=False)
class PhaseFlow(Shared):
    """The phases of a solved flow. NaN marks a phase that is missing or dead."""

    voltage_pu: Floats
    """A row of three for each bus: to ground or, where it is judged so, line to line."""
    current_a: Floats
    """A row of three for each branch."""
    lowest_pu: Floats
    highest_pu: Floats
    power_kw: Floats
    """Into each branch at its from end, over all phases."""
    is_part_fed: bool
    """Whether a live bus has lost a loaded phase. No search may choose such a state."""

    @cached_property
    def unbalance_pct(self) -> Floats:
        """At each bus with three live phases: the largest departure of a voltage from their mean,
        as a share of that mean."""
        mean = self.voltage_pu.mean(axis=1)
        return frozen(100 * np.maximum(self.highest_pu - mean, mean - self.lowest_pu) / mean)
