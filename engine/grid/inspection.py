"""What was read from a network, and one power flow of it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import InputError, counted, quoted, unknown
from tieline.engine.grid.flow.registry import DEFAULT_SOLVER, solver_for
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised, is_radial, loop_count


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
    loss_kw: float | None
    min_voltage_pu: float | None
    max_voltage_pu: float | None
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
    notes = list(network.notes)
    if loops := loop_count(network, closed):
        notes.append(
            f"Closed switches make {counted(loops, 'loop', 'loops')}, so the flow is meshed."
        )
    if dead.any():
        notes.append(f"{dead.sum():,} of the {len(buses):,} buses have no supply in this state.")
    if flow is None:
        notes.append(
            "The power flow has no solution: the load is more than the network can carry in this "
            "state. Check the units of the loads and impedances."
        )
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
        loss_kw=None if flow is None else flow.loss_kw,
        min_voltage_pu=None if flow is None else float(np.nanmin(flow.voltage_pu)),
        max_voltage_pu=None if flow is None else float(np.nanmax(flow.voltage_pu)),
        unserved_kw=float(np.maximum(buses.load_kva.real[dead], 0.0).sum()),
        notes=tuple(notes),
    )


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
