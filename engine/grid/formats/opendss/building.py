"""From a survey to a network: one branch for each line, and one for each bank of transformers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import median_low

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.formats.opendss.coordinates import Places
from tieline.engine.grid.formats.opendss.parts import CircuitSurvey, Injection, Part
from tieline.engine.grid.formats.opendss.wiring import Bank, banks_of, galvanic_zones, phases_of
from tieline.engine.grid.formats.parts import base_ohm, load_buses, switched_lines
from tieline.engine.grid.formats.validation import check_size, chosen, validated
from tieline.engine.grid.network import BASE_KVA, Branches, Buses, Generators, Network, Sources
from tieline.engine.grid.phases import Phases
from tieline.engine.grid.topology import loop_count
from tieline.engine.grid.tracing import part_fed_buses, unfed_share

_PLACEHOLDER_A = 400.0
_SWITCH_NAME = re.compile(r"sw(itch)?[_\d-].*|.*_sw")
_MOST_SWITCH_OHM = 0.01
_MOST_BASE_ERROR = 0.1


def network_from(
    found: CircuitSurvey, name: str, places: Places, rated: set[str], notes: list[str]
) -> Network:
    index = {bus: number for number, bus in enumerate(found.base_kv)}
    banks = banks_of(found.parts)
    check_size(name, len(index), len(banks))
    buses = _buses(found, index, places)
    source_pu = {index[terminal.bus]: pu for terminal, pu in found.sources}
    switchable = np.array([_is_switch(bank.parts[0]) for bank in banks], dtype=bool)
    phases = phases_of(found, banks, index, switchable)
    # OpenDSS chooses a base by a voltage to ground, which says little of a delta's.
    wound_kv = _wound_kv(found, index, phases)
    is_misbased = np.abs(buses.base_kv / wound_kv - 1) > _MOST_BASE_ERROR
    buses = replace(buses, base_kv=np.where(is_misbased & phases.is_delta, wound_kv, buses.base_kv))
    if (is_off := is_misbased & ~phases.is_delta).any():
        notes = [*notes, _off_base_note(buses, is_off, wound_kv)]
    branches = _branches(banks, buses, rated, switchable)
    network = Network(
        name,
        buses,
        branches,
        Sources(np.array([*source_pu], np.intp), np.array([*source_pu.values()], complex)),
        length_km=dict(zip(branches.ids, (bank.parts[0].length_km for bank in banks), strict=True)),
        generators=_generators(found, index),
        phases=phases,
    )
    network = replace(network, branches=replace(branches, paralleled=_side_by_side(network)))
    return validated(replace(network, notes=(*notes, *_notes(network, found))), name)


def _buses(found: CircuitSurvey, index: dict[str, int], places: Places) -> Buses:
    def by_bus(amounts: list[tuple[str, complex]]) -> Complexes:
        total = np.zeros(len(index), dtype=complex)
        for bus, kva in amounts:
            total[index[bus]] += kva
        return total

    def drawn(injections: list[Injection]) -> Complexes:
        return by_bus([(each.terminal.bus, each.drawn_kva) for each in injections])

    return replace(
        load_buses(list(index), _bases_kv(found, index), drawn(found.loads)),
        generation_kva=0 - drawn(list(found.generators.values())),
        shunt_pu=by_bus(found.shunts_kva).conj() / BASE_KVA,
        position=np.array([places.get(bus, (np.nan, np.nan)) for bus in index]),
    )


def _bases_kv(found: CircuitSurvey, index: dict[str, int]) -> Floats:
    """OpenDSS takes a base from a voltage, so a bus that was dead then, or came later, has a wrong
    one or none. It takes that of the buses that lines join it to, or else its winding's."""
    base_kv, zone = np.array(list(found.base_kv.values())), galvanic_zones(found.parts, index)
    volts = np.zeros(len(index))
    for node, voltage in found.settled_v.items():
        if (bus := index.get(node.rpartition(".")[0])) is not None:
            volts[bus] = max(volts[bus], abs(voltage))
    is_known = (base_kv > 0) & (volts * 3**0.5 > 300 * base_kv)
    of_zone = np.where(base_kv > 0, base_kv, 1.0)
    for part in found.parts:
        for terminal, winding in zip(part.terminals, part.windings, strict=False):
            is_to_ground = part.phases == 1 and 0 in terminal.nodes
            of_zone[zone[index[terminal.bus]]] = winding.kv * (3**0.5 if is_to_ground else 1)
    of_zone[zone[is_known]] = base_kv[is_known]
    return np.where(is_known, base_kv, of_zone[zone])


def _wound_kv(found: CircuitSurvey, index: dict[str, int], phases: Phases) -> Floats:
    """The base that the windings in each bus's zone are rated for. NaN if there are none."""
    zone, ratings = galvanic_zones(found.parts, index), defaultdict(list)
    for part in found.parts:
        for terminal, winding in zip(part.terminals, part.windings, strict=False):
            bus = index[terminal.bus]
            is_from_neutral = part.phases == 1 and not set(terminal.nodes[:2]) <= {1, 2, 3}
            # In a delta, such a winding is half of one side.
            factor = (2 if phases.is_delta[bus] else 3**0.5) if is_from_neutral else 1
            if part.phases > 1 or is_from_neutral or phases.is_delta[bus]:
                ratings[zone[bus]].append(winding.kv * factor)
    of_zone = np.full(len(index), np.nan)
    of_zone[list(ratings)] = [median_low(each) for each in ratings.values()]
    return of_zone[zone]


def _off_base_note(buses: Buses, is_off: Mask, wound_kv: Floats) -> str:
    levels = listed(dict.fromkeys(f"{kv:.4g}" for kv in wound_kv[is_off]))
    return (
        "Per-unit voltages are misleading at these buses, whose base is far from their "
        f"transformer's voltage: {chosen(buses.ids, is_off)}. Add {levels} to Set VoltageBases."
    )


def _branches(banks: list[Bank], buses: Buses, rated: set[str], switchable: Mask) -> Branches:
    firsts = [bank.parts[0] for bank in banks]
    from_bus, to_bus = (
        np.array([buses.index[bank.buses[end]] for bank in banks], dtype=np.intp) for end in (0, 1)
    )
    impedance_pu = np.array(list(map(_impedance_pu, banks, buses.base_kv[from_bus])), complex)
    closed = np.array([bank.is_closed for bank in banks], dtype=bool)
    return replace(
        switched_lines(_ids(banks), from_bus, to_bus, impedance_pu, closed),
        kinds=tuple("transformer" if part.windings else "line" for part in firsts),
        rating_a=np.array([_rating_a(bank, rated) for bank in banks]),
        switchable=switchable,
        opens_at_from=np.array([part.open_ends != (1,) for part in firsts], dtype=bool),
        opens_at_to=np.array([part.open_ends != (0,) for part in firsts], dtype=bool),
    )


def _ids(banks: list[Bank]) -> list[str]:
    """A line keeps its name. Anything else that shares one has its class put before it."""
    uses = Counter(bank.name for bank in banks)
    return [
        bank.name
        if uses[bank.name] == 1 or bank.parts[0].kind == "line"
        else f"{bank.parts[0].kind}.{bank.parts[0].name}{bank.suffix}"
        for bank in banks
    ]


def _is_switch(part: Part) -> bool:
    """Older files have no Switch=yes, and only a name and a tiny impedance to go by."""
    is_named = part.kind == "line" and _SWITCH_NAME.fullmatch(part.name) is not None
    return part.is_switch or (is_named and abs(part.impedance_ohm) < _MOST_SWITCH_OHM)


def _impedance_pu(bank: Bank, base_kv: float) -> complex:
    """Of the balanced branch that would lose as much with the same power. Only estimates use it."""
    part = bank.parts[0]
    if not part.windings:
        return part.impedance_ohm * 3 / min(part.phases, 3) / base_ohm(base_kv)
    percent = complex(sum(each.resistance_pct for each in part.windings[:2]), part.reactance_pct)
    return percent / 100 * BASE_KVA / (sum(each.windings[0].kva for each in bank.parts) or 1.0)


def _rating_a(bank: Bank, rated: set[str]) -> float:
    part = bank.parts[0]
    is_given = not rated.isdisjoint((f"{part.kind}.{part.name}", f"linecode.{part.code}"))
    if part.windings:
        # A regulator's kVA is chosen to give it next to no impedance.
        is_regulator = abs(part.windings[0].kv - part.windings[1].kv) < 0.1 * part.windings[0].kv
        if (is_regulator and not is_given) or bank.suffix:
            return np.nan
        amperes = [each.normal_a for each in bank.parts]
        is_between_phases = len(amperes) > 2 and 0 not in part.terminals[0].nodes
        is_parallel = len({each.terminals[0].nodes for each in bank.parts}) == 1
        rating_a = sum(amperes) if is_parallel else min(amperes) * 3 ** (is_between_phases / 2)
        return rating_a if rating_a > 0 else np.nan
    is_real = is_given or (part.kind == "line" and part.normal_a != _PLACEHOLDER_A)
    return part.normal_a if is_real and part.normal_a > 0 else np.nan


def _generators(found: CircuitSurvey, index: dict[str, int]) -> Generators | None:
    if not (units := found.generators):
        return None
    return Generators(
        ids=tuple(units),
        names=tuple(name.partition(".")[2] for name in units),
        classes=("",) * len(units),
        bus=np.array([index[unit.terminal.bus] for unit in units.values()]),
        output_kva=np.array([-unit.drawn_kva for unit in units.values()]),
        is_storage=np.array([name.startswith("storage.") for name in units]),
    )


def _side_by_side(network: Network) -> Mask:
    """Closed switches that seem to make a loop, though each carries phases of its own."""
    branches = network.branches
    closed, held = branches.normally_closed, np.zeros(len(branches), dtype=bool)
    if loop_count(network, closed):
        for switch in np.flatnonzero(closed & branches.switchable).tolist():
            held[switch] = len(part_fed_buses(network, closed & (np.arange(len(held)) != switch)))
    return held


def _notes(network: Network, found: CircuitSurvey) -> Iterator[str]:
    buses, branches, phases = network.buses, network.branches, network.phases
    assert phases is not None
    yield (
        "This is an unbalanced feeder, solved phase by phase by OpenDSS. A voltage or a loading is "
        "the worst phase's. Taps and capacitors stay as they settle in the saved state."
    )
    if not found.has_settled:
        yield "The controls never settled, so taps and capacitors are where OpenDSS left them."
    if found.generators:
        yield (
            f"The output of {counted(len(found.generators), 'generator', 'generators')} is the "
            "constant power that each gives in the saved state, whatever the voltage."
        )
    if found.assumed_kv:
        levels = listed(f"{kv:.4g}" for kv in found.assumed_kv)
        yield f"The script sets no voltage bases, so these were taken from its parts: {levels} kV."
    if phases.is_delta.any():
        yield f"Voltages are line to line on delta buses: {chosen(buses.ids, phases.is_delta)}."
    floating = {
        load.terminal.bus for load in found.loads if max(load.terminal.nodes, default=0) > 3
    }
    if floating:
        yield (
            "Voltages are to ground, so a load on a neutral that is not at ground may see less or "
            f"more. There are such loads at these buses: {listed(sorted(floating))}."
        )
    is_unrated = np.isnan(branches.rating_a) & (np.array(branches.kinds) == "line")
    if unrated := int(is_unrated.sum()):
        yield (
            f"No rating is given for {counted(unrated, 'line', 'lines')}. OpenDSS would use "
            f"{_PLACEHOLDER_A:.0f} A, which is only a placeholder, so their loading is unknown."
        )
    if found.left_out:
        yield f"Disabled lines that lead nowhere are left out: {listed(found.left_out)}."
    if not branches.switchable.any():
        yield "No line is a switch, so there is nothing to reconfigure. Mark some with Switch=yes."
    if (unfed := unfed_share(network, branches.normally_closed) * buses.load_kva.real > 0).any():
        yield f"As saved, loads have no supply at these buses: {chosen(buses.ids, unfed)}."
