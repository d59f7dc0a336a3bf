"""A drill's criteria, checked against a run as far as it has come."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound
from tieline.engine.scenario.drill import Criteria
from tieline.engine.simulation.network_frame import NetworkFrame


@dataclass(frozen=True)
class Check:
    wanted: str
    found: str
    is_met: bool
    at_end: bool = False
    """Whether only the last round counts. The others are allowances, which stay spent."""


def checks(criteria: Criteria, frame: NetworkFrame) -> tuple[Check, ...]:
    loads, live = frame.revealed, frame.live
    return (*_of_the_end(criteria, loads, live), *_allowances(criteria, live))


def supplies_all(loads: NetworkConditions, played: NetworkRound) -> bool:
    """Whether every load and generator is connected, but for those that a fault cuts off."""
    off = ~played.energised & ((loads.load_kva != 0) | (loads.demand_kva != 0))
    if not off.any():
        return True
    faults = tuple(played.faulted.nonzero()[0].tolist())
    return not (off & _within_reach(played.supply.network, faults)).any()


@lru_cache(maxsize=4)
def _within_reach(network: Network, faults: tuple[int, ...]) -> Mask:
    """Locks are left out, so that no switching by anyone can put a customer out of reach."""
    faulted = np.zeros(len(network.branches), dtype=bool)
    faulted[list(faults)] = True
    plant = replace(Plant.normal(network), faulted=faulted)
    return plant.choices(network.branches.switchable).reachable


def _of_the_end(
    criteria: Criteria, loads: NetworkConditions, live: NetworkRound
) -> Iterator[Check]:
    if (most_kw := criteria.max_final_loss_kw) is not None:
        found = "no solution" if live.flow is None else f"{live.row.loss_kw:,.1f} kW"
        is_whole = supplies_all(loads, live)
        yield Check(
            f"End with a loss of at most {most_kw:,g} kW",
            found if is_whole else f"{found}, with customers off",
            is_whole and live.row.loss_kw <= most_kw,
            at_end=True,
        )
    if lines := criteria.closed_at_end:
        index = live.supply.network.branches.index
        missing = [line for line in lines if line not in index or not live.closed[index[line]]]
        yield Check(
            f"End with line{'s' * (len(lines) > 1)} {listed(lines)} closed",
            f"{listed(missing)} not closed" if missing else "closed",
            not missing,
            at_end=True,
        )
    if criteria.sound_at_end:
        flaw = next(_flaws(loads, live), "")
        yield Check("End radial, supplied and within limits", flaw or "yes", not flaw, at_end=True)


def _flaws(loads: NetworkConditions, live: NetworkRound) -> Iterator[str]:
    if not supplies_all(loads, live):
        yield "customers off"
    if live.flow is None:
        yield "no solution"
    elif live.row.violation:
        yield "past a limit"
    if len(live.supply.loop_switches):
        yield "a loop is closed"


def _allowances(criteria: Criteria, live: NetworkRound) -> Iterator[Check]:
    row = live.row
    if (most_kwh := criteria.max_unserved_kwh) is not None:
        wanted = f"At most {most_kwh:,g} kWh not supplied" if most_kwh else "No interruption"
        yield Check(wanted, f"{row.unserved_kwh:,.1f} kWh", row.unserved_kwh <= most_kwh)
    for most, count, noun, tail in (
        (criteria.max_violation_rounds, row.violation_rounds, "round", " in violation"),
        (criteria.max_switch_operations, row.total_switch_operations, "switch operation", ""),
        (criteria.max_unsafe_actions, row.unsafe_actions, "unsafe action", ""),
    ):
        if most is not None:
            wanted = f"At most {counted(most, noun, f'{noun}s')}" if most else f"No {noun}"
            yield Check(wanted + tail, f"{count:,}", count <= most)
