"""Tables of load and generation, played in rounds that need not match their step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from tieline.engine.core.arrays import Complexes, Shared


class Tables(Protocol):
    def load_kva(self, round_number: int) -> Complexes: ...

    def generation_kva(self, round_number: int) -> Complexes: ...


@dataclass(frozen=True, eq=False)
class Gradual(Shared):
    """Goes from each step's value to the next along a straight line."""

    tables: Tables
    steps_a_round: float

    def load_kva(self, round_number: int) -> Complexes:
        return self._between(self.tables.load_kva, round_number)

    def generation_kva(self, round_number: int) -> Complexes:
        return self._between(self.tables.generation_kva, round_number)

    def _between(self, at_step: Callable[[int], Complexes], round_number: int) -> Complexes:
        passed, share = divmod((round_number - 1) * self.steps_a_round, 1.0)
        before = at_step(int(passed) + 1)
        return before + share * (at_step(int(passed) + 2) - before)
