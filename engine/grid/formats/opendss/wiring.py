"""From a survey to the conductors, windings and loads of each phase."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from tieline.engine.core.arrays import Ints, Mask
from tieline.engine.grid.formats.opendss.parts import CircuitSurvey, Part, Terminal
from tieline.engine.grid.phases import Circuit, Coils, Conductors, Injections, Legs, Phases
from tieline.engine.grid.topology import NONE, components

_PHASE_NODES = (1, 2, 3)
_HIGH_LEG_RATIO = 1.5


@dataclass
class Bank:
    """The parts of one branch: a line, or all the transformers between two buses."""

    buses: tuple[str, str]
    suffix: str = ""
    """Tells the branch to a transformer's third bus from the one to its second."""
    parts: list[Part] = field(default_factory=list)

    @property
    def name(self) -> str:
        first = self.parts[0]
        return ((len(self.parts) > 1 and first.bank) or first.name) + self.suffix

    @property
    def is_closed(self) -> bool:
        return any(
            not part.open_ends and len(part.open_conductors) < part.phases for part in self.parts
        )


def banks_of(parts: list[Part]) -> list[Bank]:
    banks: dict[object, Bank] = {}
    for part in sorted(parts, key=lambda part: part.kind != "line"):
        first, *others = dict.fromkeys(terminal.bus for terminal in part.terminals)
        for number, other in enumerate(others):
            key = (first, other) if part.windings else id(part)
            suffix = f".{number + 2}" if number else ""
            banks.setdefault(key, Bank((first, other), suffix)).parts.append(part)
    return list(banks.values())


def galvanic_zones(parts: list[Part], index: dict[str, int]) -> Ints:
    """A label for each bus, shared by those that no transformer parts."""
    ends = [[index[each.bus] for each in part.terminals] for part in parts if not part.windings]
    return components(len(index), *_table(ends, 2).T)


def _table(rows: Iterable[Iterable[int]], width: int) -> Ints:
    return np.array(list(rows), dtype=np.intp).reshape(-1, width)


def phases_of(
    found: CircuitSurvey, banks: list[Bank], index: dict[str, int], switchable: Mask
) -> Phases:
    wiring = _Wiring(found, banks, index)
    conductors, coils, legs = wiring.conductors(), wiring.coils(), wiring.legs()
    sources = [wiring.node(at, node) for at, _ in found.sources for node in at.nodes]
    uses = np.bincount(
        np.concatenate([each.nodes.ravel() for each in (conductors, coils, legs)] + [sources]),
        minlength=wiring.ground + 1,
    )
    elements = {f"{part.kind}.{part.name}": part for part in found.parts}
    meters = _table(wiring.meters({name: number for number, name in enumerate(elements)}), 7)
    switches = {
        number: (f"line.{part.name}", tuple(sorted({*range(part.phases)} - part.open_conductors)))
        for number in np.flatnonzero(switchable).tolist()
        for part in banks[number].parts
    }
    fed_from = wiring.split_phase_supplies()
    return Phases(
        circuit=Circuit(found.commands, wiring.injections(), tuple(elements), meters, switches),
        source_nodes=np.array(sources, dtype=np.intp),
        conductors=conductors,
        coils=coils,
        legs=legs,
        at_bus=uses[:-1].reshape(-1, 3) > 0,
        of_branch=wiring.branch_phases(meters, conductors, uses, switchable, fed_from),
        is_delta=wiring.delta_buses(),
        is_split=fed_from.sum(axis=1) > 0,
        regulated_bus={
            number: index[part.terminals[part.tapped_winding].bus]
            for number, bank in enumerate(banks)
            for part in bank.parts
            if part.tapped_winding is not None and not bank.suffix
        },
    )


class _Wiring:
    def __init__(self, found: CircuitSurvey, banks: list[Bank], index: dict[str, int]) -> None:
        self._found, self._banks, self._index = found, banks, index
        self._zone = galvanic_zones(found.parts, index)
        self.ground = 3 * len(index)

    def node(self, terminal: Terminal, number: int) -> int:
        return 3 * self._index[terminal.bus] + number - 1 if number in _PHASE_NODES else self.ground

    def conductors(self) -> Conductors:
        branch_of = {id(bank.parts[0]): number for number, bank in enumerate(self._banks)}
        rows = _table(
            (
                [branch_of.get(id(part), NONE)]
                + [self.node(at, at.nodes[conductor]) for at in part.terminals]
                for part in self._found.parts
                for conductor in range(0 if part.windings else part.phases)
                if conductor not in part.open_conductors
            ),
            3,
        )
        rows = rows[(rows[:, 1:] != self.ground).all(axis=1)]
        return Conductors(rows[:, 0], rows[:, 1:])

    def _coil_ends(self, terminal: Terminal, phases: int, is_delta: bool) -> list[list[int]]:
        return [
            [self.node(terminal, end) for end in coil] for coil in terminal.coils(phases, is_delta)
        ]

    def coils(self) -> Coils:
        rows = []
        banks: dict[tuple[str, ...], int] = {}
        for part in self._found.parts:
            sides = [
                self._coil_ends(terminal, part.phases, winding.is_delta)
                for terminal, winding in zip(part.terminals, part.windings, strict=False)
            ]
            bank, buses = 0, tuple(terminal.bus for terminal in part.terminals)
            if any(self.ground not in coil for side in sides for coil in side):
                bank = banks.setdefault(buses, len(banks) + 1)
            for one, other in combinations(sides, 2):
                rows += [
                    [*one[phase], *other[phase], bank]
                    for phase in range(part.phases)
                    if phase not in part.open_conductors
                    and self.ground not in (min(one[phase]), min(other[phase]))
                ]
        table = _table(rows, 5)
        return Coils(table[:, :4], table[:, 4])

    def legs(self) -> Legs:
        loads = [load for load in self._found.loads if load.drawn_kva]
        nodes = [self._coil_ends(load.terminal, load.phases, load.is_delta) for load in loads]
        counts = [load.phases for load in loads]
        bus = np.repeat([self._index[load.terminal.bus] for load in loads], counts).astype(np.intp)
        size = np.repeat([abs(load.drawn_kva.real) / load.phases for load in loads], counts) + 1e-12
        ends = _table((leg for load in nodes for leg in load), 2)
        return Legs(bus, ends, size / np.bincount(bus, size)[bus])

    def injections(self) -> Injections:
        every = [*self._found.loads, *self._found.generators.values()]
        return Injections(
            names=tuple(each.name for each in every),
            bus=np.array([self._index[each.terminal.bus] for each in every], dtype=np.intp),
            drawn_kva=np.array([each.drawn_kva for each in every], dtype=complex),
            is_generator=np.arange(len(every)) >= len(self._found.loads),
        )

    def meters(self, element_numbers: dict[str, int]) -> Iterator[tuple[int, ...]]:
        """A line is read at both ends, and a transformer at its first winding."""
        for branch, bank in enumerate(self._banks):
            for part in bank.parts:
                element, near = element_numbers[f"{part.kind}.{part.name}"], part.terminals[0]
                for end, at in enumerate(part.terminals[: 1 if part.windings else 2]):
                    for conductor, phase in enumerate(near.nodes):
                        if phase in _PHASE_NODES:
                            node = self.node(at, at.nodes[conductor])
                            yield element, end, conductor, branch, end, phase - 1, node

    def branch_phases(
        self, meters: Ints, conductors: Conductors, uses: Ints, switchable: Mask, fed_from: Mask
    ) -> Mask:
        carried = np.zeros((len(self._banks), 3), dtype=bool)
        carried[meters[:, 3], meters[:, 5]] = True
        # A switch on a lateral is often left with the three phases that a line has by default.
        is_idle = (uses[conductors.nodes] == 1).any(axis=1) & (conductors.branch != NONE)
        working = carried.copy()
        working[conductors.branch[is_idle], conductors.nodes[is_idle, 0] % 3] = False
        carried = np.where((switchable & working.any(axis=1))[:, None], working, carried)
        service = fed_from[[self._index[bank.buses[0]] for bank in self._banks]]
        return np.where(service.any(axis=1, keepdims=True), service, carried)

    def split_phase_supplies(self) -> Mask:
        """For each bus behind a centre-tapped transformer, the phases of that one's primary."""
        of_zone = np.zeros((len(self._index), 3), dtype=bool)
        for part in self._found.parts:
            if part.phases == 1 and len(part.windings) == 3:
                primary, first, second = part.terminals
                if first.bus == second.bus:
                    phases = [node - 1 for node in primary.nodes if node in _PHASE_NODES]
                    of_zone[self._zone[self._index[first.bus]], phases] = True
        return of_zone[self._zone] & ~self._high_leg_zones()[self._zone, None]

    def _high_leg_zones(self) -> Mask:
        """A delta that is earthed at the middle of one side has one phase far from the ground."""
        found = np.zeros(len(self._index), dtype=bool)
        for terminal in (
            at for part in self._found.parts if part.windings for at in part.terminals
        ):
            volts = [self._found.settled_v.get(f"{terminal.bus}.{node}") for node in _PHASE_NODES]
            if None not in volts:
                to_ground = np.array(volts)
                between, sizes = np.abs(to_ground - np.roll(to_ground, 1)), np.abs(to_ground)
                is_even = between.max() < 1.2 * between.min()
                is_high = is_even and sizes.max() > _HIGH_LEG_RATIO * sizes.min()
                found[self._zone[self._index[terminal.bus]]] |= is_high
        return found

    def delta_buses(self) -> Mask:
        """Those of zones in which no winding and no load is joined to the ground or a neutral."""
        found, count = self._found, len(self._index)
        is_earthed, is_loaded = np.zeros((2, count), dtype=bool)

        def note(terminal: Terminal, phases: int, is_delta: bool) -> int:
            zone = int(self._zone[self._index[terminal.bus]])
            ends = self._coil_ends(terminal, phases, is_delta)
            is_earthed[zone] |= any(self.ground in coil for coil in ends)
            return zone

        for part in found.parts:
            for terminal, winding in zip(part.terminals, part.windings, strict=False):
                note(terminal, part.phases, winding.is_delta)
        for load in found.loads:
            is_loaded[note(load.terminal, load.phases, load.is_delta)] = True
        for terminal, _ in found.sources:
            zone = self._zone[self._index[terminal.bus]]
            is_earthed[zone] |= not is_loaded[zone]
        return (~is_earthed | self._high_leg_zones())[self._zone]
