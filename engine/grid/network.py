"""The network that every reader produces and every solver takes. All of it is immutable."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared, frozen
from tieline.engine.core.errors import Refused
from tieline.engine.grid.phases import Phases

BASE_KVA = 1000.0
"""The power base of every per-unit value."""

DEFAULT_VOLTAGE_LIMITS_PU = (0.95, 1.05)

LINK_REACTANCE_PU = 1e-8
"""Any smaller and rounding errors would outgrow the voltage drop that it saves."""


@dataclass(frozen=True, eq=False)
class Buses:
    ids: tuple[str, ...]
    names: tuple[str, ...]
    """Empty where the file gives none."""
    base_kv: Floats
    load_kva: Complexes
    """Demand before generation, as kW + j kvar."""
    generation_kva: Complexes
    shunt_pu: Complexes
    """Admittance to ground."""
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    held_voltage_pu: Floats
    """The voltage that a generator holds at a PV bus; NaN elsewhere."""
    position: Floats
    """The file's own x and y, a row for each bus; NaN where it gives none."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        return {bus_id: number for number, bus_id in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Branches:
    """Lines, transformers and couplers, each a π section behind an ideal transformer."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    """'line', 'transformer' or 'coupler'."""
    from_bus: Ints
    to_bus: Ints
    impedance_pu: Complexes
    shunt_pu: Complexes
    """Charging and magnetising admittance, half at each end."""
    ratio: Complexes
    """Off-nominal tap and phase shift, at the from end; 1 for a line."""
    rating_a: Floats
    """At the from end. NaN where there is none, or only a placeholder."""
    switchable: Mask
    normally_closed: Mask
    opens_at_from: Mask
    """Whether opening the branch parts its from end. An end left joined keeps it charged."""
    opens_at_to: Mask
    paralleled: Mask
    """Switches on transformers, and the couplers between them, that are run in parallel on purpose.
    They make no loop. An operator or a fault may open one; a controller keeps it closed."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def reconfigurable(self) -> Mask:
        """The switches that make one radial state differ from another."""
        return frozen(self.switchable & ~self.paralleled)

    @cached_property
    def has_ratings(self) -> bool:
        return not np.isnan(self.rating_a).all()

    @cached_property
    def index(self) -> dict[str, int]:
        return {branch_id: number for number, branch_id in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Sources:
    bus: Ints
    voltage_pu: Complexes

    def __len__(self) -> int:
        return len(self.bus)


DEVICE_KINDS = ("breaker", "recloser", "switch", "fuse")


@dataclass(frozen=True, eq=False)
class Devices:
    """Switchgear, each piece at one end of a branch.

    A branch is switchable if it has a device, and normally closed if none of them is open.
    """

    names: tuple[str, ...]
    """No two are the same."""
    branch: Ints
    at_from: Mask
    """True at the branch's from end, and false at its to end."""
    kinds: tuple[str, ...]
    """Each is one of `DEVICE_KINDS`."""
    remote: Mask
    """Worked from the desk; the others need a crew."""
    normally_open: Mask

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class NumberedLoads:
    """The loads of a file that numbers them apart from its buses, as pandapower's does."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    bus: Ints
    load_kva: Complexes


@dataclass(frozen=True, eq=False)
class Generators:
    """The generators and stores of a file that lists them apart from its buses."""

    ids: tuple[str, ...]
    """Each one's table and index, as in `sgen 3`."""
    names: tuple[str, ...]
    classes: tuple[str, ...]
    """The profile that each follows, as in SimBench's networks; empty where there is none."""
    bus: Ints
    output_kva: Complexes
    """Negative for a store that is charging."""
    is_storage: Mask


@dataclass(frozen=True, eq=False)
class Network(Shared):
    name: str
    buses: Buses
    branches: Branches
    sources: Sources
    notes: tuple[str, ...] = ()
    """Everything that was converted, assumed or left out, in plain sentences."""
    bends: dict[int, Floats] = field(default_factory=dict, repr=False)
    """Corner points of the branches that are not drawn straight, by branch number."""
    load_classes: dict[str, Complexes] = field(default_factory=dict, repr=False)
    """The part of each bus's load that follows a named profile, as in SimBench's networks."""
    numbered_loads: NumberedLoads | None = field(default=None, repr=False)
    devices: Devices | None = field(default=None, repr=False)
    """None where the file lists none."""
    customers: Floats | None = field(default=None, repr=False)
    """At each bus. NaN where the file's cell is empty, and None where it has no such column."""
    critical_sites: dict[int, str] = field(default_factory=dict, repr=False)
    """The name of each site that must not be left off, such as a hospital, by bus number."""
    generators: Generators | None = field(default=None, repr=False)
    saved_profiles: dict[str, str] = field(default_factory=dict, repr=False)
    """SimBench's tables by kind, as the file has them. They are read only when they are played."""
    length_km: dict[str, float] = field(default_factory=dict, repr=False)
    """By line id, where the file gives one. No flow depends on it."""
    unedited: "Network | None" = field(default=None, repr=False)
    """The network as its file has it, if a study has edited it."""
    edited_branches: tuple[int, ...] = ()
    phases: Phases | None = field(default=None, repr=False)
    """Of an unbalanced feeder, whose impedances and shunts above are then only for estimates."""

    @cached_property
    def base_current_a(self) -> Floats:
        """One per-unit of current at each branch's from end."""
        return frozen(BASE_KVA / (np.sqrt(3.0) * self.buses.base_kv[self.branches.from_bus]))

    def impedance_ohm(self, branch: int) -> complex:
        base_kv = float(self.buses.base_kv[self.branches.from_bus[branch]])
        return complex(self.branches.impedance_pu[branch]) * base_kv**2 * 1000.0 / BASE_KVA

    def check_balanced(self, what: str) -> None:
        """Refuse work that knows of only one impedance for each branch."""
        if self.phases is not None:
            raise Refused(
                f"{self.name} is an unbalanced feeder, and {what} works only on a balanced "
                "network. Open a balanced one for that, such as the built-in town."
            )

    def open_ids(self, closed: Mask) -> list[str]:
        return [self.branches.ids[branch] for branch in np.flatnonzero(~closed)]

    @cached_property
    def solved_impedance_pu(self) -> Complexes:
        """Series impedances as the solvers take them: a link with none gets a trace of reactance,
        so that it has a current of its own and still no loss."""
        impedance = self.branches.impedance_pu
        is_link = np.abs(impedance) < LINK_REACTANCE_PU
        return frozen(np.where(is_link, 1j * LINK_REACTANCE_PU, impedance))

    @cached_property
    def is_level(self) -> bool:
        """Whether no tap, phase shift or source takes a voltage away from 1 pu."""
        return bool((self.branches.ratio == 1).all() and (self.sources.voltage_pu == 1).all())

    @cached_property
    def has_shunts(self) -> bool:
        return bool(self.buses.shunt_pu.any() or self.branches.shunt_pu.any())

    @cached_property
    def has_pv_buses(self) -> bool:
        return bool(np.isfinite(self.buses.held_voltage_pu).any())

    def joined_ends(self, closed: Mask) -> tuple[Mask, Mask]:
        """Whether each branch is joined to its from bus, and to its to bus, in this state."""
        return closed | ~self.branches.opens_at_from, closed | ~self.branches.opens_at_to
