"""The noise amplitude in force: a level that stays, and bursts that fade."""

from dataclasses import dataclass, field

from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.events import Burst


@dataclass
class NoiseLevel:
    amplitude: float
    _bursts: list[tuple[Burst, float | Floats]] = field(default_factory=list)

    def add(self, burst: Burst, reach: float | Floats = 1.0) -> None:
        """`reach` is 1 where the burst acts and 0 elsewhere."""
        lasting = [(b, r) for b, r in self._bursts if burst.round < b.round + b.rounds]
        self._bursts = [*lasting, (burst, reach)]

    def at(self, round_number: int) -> float | Floats:
        """The amplitude with its bursts. The round must not come before the latest burst."""
        total: float | Floats = self.amplitude
        for burst, reach in self._bursts:
            if round_number < burst.round + burst.rounds:
                left = 1.0 - (round_number - burst.round) / burst.rounds
                total = total + burst.amplitude * left * reach
        return total
