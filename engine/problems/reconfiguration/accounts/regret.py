"""One lane's regret, with a bound that starts again after anything that its proof leaves out."""

from math import nan

from tieline.engine.core.arrays import Mask
from tieline.engine.online.regret.ledger import Figures, Ledger
from tieline.engine.problems.reconfiguration.control.protocol import (
    BoundedController,
    NetworkController,
)
from tieline.engine.problems.reconfiguration.plant.objective import Objective


class RegretAccount:
    def __init__(self) -> None:
        self._ledger = Ledger()
        self._figures = Figures(nan, nan, 1.0, nan, nan, nan, nan)
        self._restart_because = ""
        self._suspended_because = ""

    @property
    def note(self) -> str:
        return self._ledger.note

    def restart(self, because: str) -> None:
        """From this round on."""
        self._restart_because = because

    def suspend(self, because: str) -> None:
        """Give no bound in this round, and restart it in the next."""
        self._suspended_because = self._suspended_because or because

    def record(
        self,
        round_number: int,
        objective: Objective | None,
        played: Mask,
        controller: NetworkController,
    ) -> Figures:
        """A round with no objective has no regret, and is left out of the averages."""
        if objective is None:
            self._suspended_because = "the meshed flow had no solution"
        if self._restart_because and round_number > 1:
            self._ledger.restart(f"Restarted in round {round_number}: {self._restart_because}.")
        if self._suspended_because and isinstance(controller, BoundedController):
            self._ledger.drop(f"No bound in this round: {self._suspended_because}.")
        self._restart_because, self._suspended_because = self._suspended_because, ""
        if objective is None:
            # The next round's state is held rather than chosen, so no bound covers it either.
            self._suspended_because = self._restart_because
            return self._figures._replace(regret=nan, regret_bound=nan)
        step = (
            controller.observe(objective, played)
            if isinstance(controller, BoundedController)
            else None
        )
        f, best, least_value = objective.function, objective.heaviest_tree, objective.least_value_a
        is_best = played.tobytes() == best.tobytes()
        value = least_value if is_best else max(least_value, f.value(played))
        self._figures = self._ledger.record(value, least_value, best, step)
        return self._figures
