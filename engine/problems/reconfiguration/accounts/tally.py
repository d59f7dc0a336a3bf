"""One lane's figures for the run so far."""

from dataclasses import dataclass, field
from math import nan

from tieline.engine.grid.flow.extremes import Extremes
from tieline.engine.online.regret.ledger import Figures
from tieline.engine.problems.reconfiguration.plant.reading import Reading
from tieline.engine.problems.reconfiguration.rounds import NetworkRow


@dataclass
class Tally:
    round_hours: float
    unsafe_actions: int = 0
    hand_operations: int = 0
    extremes: Extremes = field(default_factory=Extremes)
    _solved_rounds: int = 0
    _failed_rounds: int = 0
    _violation_rounds: int = 0
    _switch_operations: int = 0
    _summed_loss_kw: float = 0.0
    _summed_unserved_kw: float = 0.0

    def add(self, regret: Figures, load_kw: float, reading: Reading, operations: int) -> NetworkRow:
        """A failed round is in violation, and is left out of losses, voltages and loadings."""
        self._violation_rounds += reading.is_violation
        self._switch_operations += operations
        self._summed_unserved_kw += reading.unserved_kw
        if reading.flow is None:
            self._failed_rounds += 1
        else:
            self._solved_rounds += 1
            self._summed_loss_kw += reading.loss_kw
            self.extremes = self.extremes.including(reading.extremes)
        solved, (low, high, loading) = self._solved_rounds, self.extremes
        # By place, since so many keywords would take longer than all the rest.
        so_far = (
            self._summed_loss_kw * self.round_hours if solved else nan,
            self._summed_unserved_kw * self.round_hours,
            self._switch_operations,
            self._violation_rounds,
            self._failed_rounds,
            self.hand_operations,
            self.unsafe_actions,
            self._summed_loss_kw / solved if solved else nan,
            low.value,
            high.value,
            loading.value,
        )
        return NetworkRow._make((*regret, load_kw, *reading.columns(operations), *so_far))
