"""A storm that wanders along the lines."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared, frozen
from tieline.engine.core.randomness import generator
from tieline.engine.grid.network import Network

ROUNDS_PER_HOP = 20
RADIUS_HOPS = 4.0


@dataclass(frozen=True, eq=False)
class Storm(Shared):
    """Where it stands. It turns back only at a dead end."""

    neighbours: list[list[int]]
    seed: int
    bus: int
    came_from: int
    hazard: Floats
    """exp(−(hops from the eye / 4)²) at each bus."""

    @classmethod
    def over(cls, network: Network, lines: Mask, starts: Mask, seed: int) -> "Storm":
        """A storm at one of the buses in `starts`, which will move along these lines."""
        neighbours: list[list[int]] = [[] for _ in network.buses.ids]
        ends = network.branches.from_bus[lines].tolist(), network.branches.to_bus[lines].tolist()
        for a, b in zip(*ends, strict=True):
            neighbours[a].append(b)
            neighbours[b].append(a)
        bus = int(generator(seed, "lab/storm").choice(np.flatnonzero(starts)))
        return cls(neighbours, seed, bus, bus, _hazard(neighbours, bus))

    def at(self, round_number: int) -> "Storm":
        """The storm in this round, given that this is the storm of the round before."""
        if round_number == 1 or (round_number - 1) % ROUNDS_PER_HOP:
            return self
        onward = sorted(set(self.neighbours[self.bus]) - {self.came_from}) or [self.came_from]
        bus = int(generator(self.seed, "lab/storm", round_number).choice(onward))
        return Storm(self.neighbours, self.seed, bus, self.bus, _hazard(self.neighbours, bus))


def _hazard(neighbours: list[list[int]], eye: int) -> Floats:
    hops, queue = {eye: 0}, [eye]
    for bus in queue:
        for other in neighbours[bus]:
            if other not in hops:
                hops[other] = hops[bus] + 1
                queue.append(other)
    hazard = np.zeros(len(neighbours))
    hazard[queue] = np.exp(-((np.array(list(hops.values())) / RADIUS_HOPS) ** 2))
    return frozen(hazard)
