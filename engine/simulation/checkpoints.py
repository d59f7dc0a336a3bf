"""Copies of a run's state, spread evenly over its rounds and held under a memory budget."""

from contextlib import suppress
from copy import deepcopy
from typing import Generic, TypeVar

from tieline.engine.core.outside.instance import NotCopyable

_State = TypeVar("_State")
_BUDGET_BYTES = 150_000_000
_BYTES_PER_ELEMENT = 150
"""For each bus or load of each lane: its state, and the flows that it keeps alive."""
_FEWEST, _MOST = 4, 320
_FIRST_SPACING_ROUNDS = 10


class Checkpoints(Generic[_State]):
    def __init__(self, start: _State, elements: int) -> None:
        self._states = {0: deepcopy(start)}
        self._spacing_rounds = _FIRST_SPACING_ROUNDS
        self._most = min(_MOST, max(_FEWEST, _BUDGET_BYTES // (_BYTES_PER_ELEMENT * elements)))

    def offer(self, round_number: int, state: _State) -> None:
        if round_number % self._spacing_rounds or round_number in self._states:
            return
        with suppress(NotCopyable):
            self._states[round_number] = deepcopy(state)
        if len(self._states) > self._most:
            self._spacing_rounds *= 2
            self._states = {r: s for r, s in self._states.items() if r % self._spacing_rounds == 0}

    def latest(self, round_number: int) -> int:
        """The last round with a checkpoint, up to this one."""
        return max(r for r in self._states if r <= round_number)

    def restore(self, round_number: int) -> _State:
        return deepcopy(self._states[round_number])

    def keep(self, rounds: int) -> None:
        self._states = {r: s for r, s in self._states.items() if r <= rounds}
