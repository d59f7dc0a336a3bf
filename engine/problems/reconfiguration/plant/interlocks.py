"""Which states a controller may switch the plant to."""

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import Refused, listed
from tieline.engine.grid.formats.validation import chosen
from tieline.engine.grid.topology import loop_count
from tieline.engine.grid.tracing import fed_legs, part_fed_buses
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.state import Plant


def check_switching(plant: Plant, closed: Mask, choices: Choices, movable: Mask) -> None:
    """Raise `Refused` unless a controller may go from the plant's state to this one.

    Every one of the `choices` passes. So does a state that leaves load unserved, as a partial
    restoration must, and one that keeps a loop of the present state or of the normal one.
    """
    network, moved = plant.network, closed != plant.closed
    branches = network.branches
    for forbidden, what in (
        (moved & ~branches.switchable, "moves line {}, where there is no switch"),
        (moved & plant.locked, "moves the locked switch on line {}"),
        (moved & ~(movable | plant.tripped), "moves line {}, outside the movable switches"),
        (moved & closed & plant.faulted, "closes onto the fault on line {}"),
    ):
        if forbidden.any():
            raise Refused(f"It {what.format(chosen(branches.ids, forbidden))}.")
    for _, fault in plant.in_state(closed).protected()[1]:
        raise Refused(f"It closes onto the fault on line {branches.ids[fault]}.")
    if loops := loop_count(network, closed):
        tolerated = (plant.closed, choices.must_close | branches.normally_closed)
        if all(loop_count(network, closed & state) < loops for state in tolerated):
            closing = chosen(branches.ids, moved & closed)
            raise Refused(f"It closes line {closing}, and the network would not be radial.")


def check_phases(plant: Plant, closed: Mask, choices: Choices) -> None:
    """On an unbalanced feeder, raise `Refused` if the state cuts off a loaded phase that need not
    be, or makes a bus live on only some of its loaded phases."""
    network = plant.network
    if (phases := network.phases) is None:
        return
    legs, is_unfed = phases.legs, ~fed_legs(phases, closed)
    if not is_unfed.any():
        return
    whole = choices.nearest(network.branches.normally_closed)
    is_needless = fed_legs(phases, plant.closed) & fed_legs(phases, whole)
    buses = np.setdiff1d(part_fed_buses(network, closed), part_fed_buses(network, whole))
    buses = np.setdiff1d(buses, part_fed_buses(network, plant.closed))
    if len(buses := np.union1d(buses, legs.bus[is_unfed & is_needless])):
        named = listed(network.buses.ids[bus] for bus in buses.tolist())
        raise Refused(f"It leaves a loaded phase with no supply at bus {named}.")
