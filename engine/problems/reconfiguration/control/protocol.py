"""What a controller is told, and what it answers."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from tieline.engine.core.arrays import Mask, Shared
from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.core.records import record
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised
from tieline.engine.online.regret.bounds import BoundStep, NoBound
from tieline.engine.problems.reconfiguration.control.foresight import Foresight
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.objective import Objective
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules


@dataclass(frozen=True, kw_only=True)
class Context(Shared):
    """What a controller is built from. It is built anew whenever a lane changes to it."""

    network: Network
    seed: int
    stream: str
    """The controller's own random stream: `generator(seed, stream, situation.round)`."""
    rounds: int
    round_s: float
    rounds_per_decision: int = 1
    """More than 1 where another problem's rounds are shorter than the network's."""
    foresight: Foresight | None = None
    """Given to hindsight controllers alone."""


@record()
class NetworkSituation:
    round: int
    """The round being decided."""
    closed: Mask
    """The present state, which after a fault or an operator's action may not be one of `choices`.
    `choices.nearest(closed)` is."""
    choices: Choices
    rules: Rules
    seen: Observation
    """The last round. For a hindsight controller, the round being decided."""

    def holding(self) -> "Decision":
        """For a controller with nothing to go on: move only to isolate and to restore."""
        choices, closed = self.choices, self.closed
        supplies_all = (energised(choices.network, closed) == choices.reachable).all()
        if supplies_all and not (closed & ~choices.available).any():
            return Decision(closed)
        return Decision(choices.nearest(closed), why="to restore supply")


@dataclass(frozen=True, slots=True)
class Reason:
    """A line for the log: these branches moved, and why, as in "saves 3.2 kW"."""

    branches: tuple[int, ...]
    why: str


@dataclass(slots=True)
class Decision:
    closed: Mask
    """One of the choices, or the present state to hold it. See `check_switching` for the rest."""
    reasons: tuple[Reason, ...] = ()
    why: str = ""
    """The reason for every move that `reasons` leaves out."""


class NetworkController(Protocol):
    def decide(self, situation: NetworkSituation) -> Decision:
        """Called at most once a round, in order: from round 2, or with hindsight from round 1."""


class BoundedController:
    """A controller with a regret bound, which is also shown each round once it is played.

    It is no `ABC`, since that would make each round's `isinstance` ten times as slow.
    """

    @abstractmethod
    def observe(self, objective: Objective, played: Mask) -> BoundStep | NoBound: ...


@dataclass(frozen=True, kw_only=True)
class NetworkAlgorithm(Algorithm):
    build: Callable[[Context], NetworkController]
    caveat: str = ""
    automatic: bool = True
    """Whether it moves switches, and so must be locked out of those that the operator sets."""
