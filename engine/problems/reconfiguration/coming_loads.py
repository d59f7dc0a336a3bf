"""The next rounds' loads, worked out early so that their flows can be solved together."""

from collections import deque

from tieline.engine.core.arrays import Complexes
from tieline.engine.grid.flow.look_ahead import LookAhead
from tieline.engine.problems.reconfiguration.loads import LoadModel


class ComingLoads:
    """It looks only as far ahead as the rounds have run without an event or a jump, so that little
    is wasted where those are frequent. No controller is shown what it holds."""

    def __init__(self, solver: LookAhead, last_round: int) -> None:
        self._solver, self._last_round = solver, last_round
        self._next_round = self._unbroken_rounds = 0
        self._waiting: deque[tuple[Complexes, Complexes]] = deque()

    def __deepcopy__(self, memo: dict[int, object]) -> "ComingLoads":
        """A checkpoint need keep none of them."""
        return ComingLoads(self._solver, self._last_round)

    def forget(self) -> None:
        self._waiting.clear()
        self._unbroken_rounds = 0

    def take(self, round_number: int, loads: LoadModel) -> tuple[Complexes, Complexes]:
        """The same as `loads.at`, provided that `forget` follows each change to `loads`."""
        if round_number != self._next_round:
            self.forget()
        if not self._waiting:
            count = min(
                self._unbroken_rounds, self._solver.reach, self._last_round + 1 - round_number
            )
            self._waiting.extend(map(loads.at, range(round_number, round_number + max(1, count))))
            self._solver.expect([demand_kva for _, demand_kva in self._waiting])
        self._next_round, self._unbroken_rounds = round_number + 1, self._unbroken_rounds + 1
        return self._waiting.popleft()
