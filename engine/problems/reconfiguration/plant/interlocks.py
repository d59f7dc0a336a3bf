"""Which states a controller may switch the plant to."""

from tieline.engine.core.arrays import Mask
from tieline.engine.core.errors import Refused
from tieline.engine.grid.formats.validation import chosen
from tieline.engine.grid.topology import loop_count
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
