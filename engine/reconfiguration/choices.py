"""The radial states that a controller may choose from."""

from dataclasses import dataclass

from tieline.engine.core.arrays import Mask, Shared
from tieline.engine.grid.network import Network


@dataclass(frozen=True, eq=False)
class Choices(Shared):
    """The same object for as long as faults, locks and the movable switches stay the same."""

    network: Network
    must_close: Mask
    """Closed with no switch, or locked or held closed. These alone may form loops."""
    free: Mask
    """The switches to decide. Every other branch is open: locked, held, or isolating a fault."""
    available: Mask
    """`must_close | free`: what the meshed flow closes."""
    reachable: Mask
    """The buses that every choice supplies. No free switch touches any other."""
