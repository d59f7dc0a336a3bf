"""What was read from a network, and one power flow of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import InputError, counted, listed, quoted, unknown
from tieline.engine.grid.flow.extremes import VOLTAGE_TOLERANCE_PU, extremes_of
from tieline.engine.grid.flow.registry import DEFAULT_SOLVER, solver_for
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised, is_radial, loop_count, supply_tree
from tieline.engine.grid.tracing import backward_regulators, part_fed_buses, unfed_share


@dataclass(frozen=True)
class Inspection:
    """The fields are the keys of `tieline inspect --json`. None means the flow has no solution."""

    buses: int
    lines: int
    """Every branch, transformers and couplers included."""
    transformers: int
    sources: int
    switchable: int
    open: tuple[str, ...]
    radial: bool
    load_kw: float
    generation_kw: float
    profiles: tuple[str, ...]
    """The kinds that are saved inside the network, which `--profile network` plays."""
    loss_kw: float | None
    min_voltage_pu: float | None
    min_voltage_bus: str | None
    max_voltage_pu: float | None
    max_voltage_bus: str | None
    max_loading_pct: float | None
    """Also None where no branch has a rating."""
    max_loading_line: str | None
    broken_limits: tuple[str, ...]
    """A sentence for each kind. Empty only if the flow has a solution that keeps every limit."""
    unserved_kw: float
    notes: tuple[str, ...]


def inspect_network(
    network: Network, open_ids: Iterable[str] | None = None, solver: str = DEFAULT_SOLVER
) -> Inspection:
    """Solve the normal state at base load or, given `open_ids`, the state with just those open."""
    buses, branches = network.buses, network.branches
    closed = branches.normally_closed if open_ids is None else _state(network, open_ids)
    flow = solver_for(network, solver).solve(closed, buses.load_kva - buses.generation_kva)
    dead = ~energised(network, closed)
    unfed = unfed_share(network, closed, ~dead)
    notes = list(network.notes)
    if loops := loop_count(network, closed):
        notes.append(
            f"Closed switches make {counted(loops, 'loop', 'loops')}, so the flow is meshed."
        )
    if dead.any():
        notes.append(f"{dead.sum():,} of the {len(buses):,} buses have no supply in this state.")
    notes += _phase_notes(network, closed)
    if flow is None:
        notes.append(
            "The power flow has no solution: the load is more than the network can carry in this "
            "state. Check the units of the loads and impedances."
        )
    extremes = extremes_of(network, flow)
    worst: dict[str, Any] = {**extremes.values(), **extremes.element_ids(network)}
    return Inspection(
        buses=len(buses),
        lines=len(branches),
        transformers=branches.kinds.count("transformer"),
        sources=len(network.sources),
        switchable=int(branches.switchable.sum()),
        open=tuple(network.open_ids(closed)),
        radial=is_radial(network, closed),
        load_kw=float(buses.load_kva.real.sum()),
        generation_kw=float(buses.generation_kva.real.sum()),
        profiles=tuple(network.saved_profiles),
        loss_kw=None if flow is None else flow.loss_kw,
        **worst,
        broken_limits=tuple(_broken_limits(network, flow)),
        unserved_kw=float((np.maximum(buses.load_kva.real, 0.0) * unfed)[unfed > 0].sum()),
        notes=tuple(notes),
    )


def _phase_notes(network: Network, closed: Mask) -> Iterator[str]:
    if network.phases is None:
        return
    if buses := [network.buses.ids[bus] for bus in part_fed_buses(network, closed)]:
        yield f"A loaded phase has no supply at these live buses: {listed(buses)}."
    for branch in backward_regulators(supply_tree(network, closed), closed):
        yield f"Regulator {network.branches.ids[branch]} is fed backwards, with its taps unchanged."


def _broken_limits(network: Network, flow: Flow | None) -> Iterator[str]:
    if flow is None:
        yield "No solution: the network cannot carry this load."
        return
    buses, branches = network.buses, network.branches
    low = flow.lowest_pu + VOLTAGE_TOLERANCE_PU < buses.min_voltage_pu
    high = flow.highest_pu - VOLTAGE_TOLERANCE_PU > buses.max_voltage_pu
    for what, broken, ids, nouns in (
        ("Low voltage at", low, buses.ids, ("bus", "buses")),
        ("High voltage at", high, buses.ids, ("bus", "buses")),
        ("Overload on", flow.current_a > branches.rating_a, branches.ids, ("line", "lines")),
    ):
        if named := [ids[index] for index in broken.nonzero()[0]]:
            yield f"{what} {counted(len(named), *nouns)}: {listed(named)}."


def _state(network: Network, open_ids: Iterable[str]) -> Mask:
    branches = network.branches
    closed = branches.normally_closed | branches.switchable
    for line_id in open_ids:
        branch = branches.index.get(line_id)
        if branch is None:
            raise InputError(f"{network.name}: {unknown('line', line_id, branches.ids)}")
        if branches.normally_closed[branch] and not branches.switchable[branch]:
            raise InputError(
                f"{network.name}: line {quoted(line_id)} has no switch, so it cannot be opened."
            )
        closed[branch] = False
    return closed
