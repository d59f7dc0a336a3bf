"""Work that lanes share, done once, and yet charged to each lane that uses it."""

import threading
from collections.abc import Callable, Hashable
from time import perf_counter
from typing import Any, TypeVar, TypeVarTuple

from tieline.engine.core.arrays import Shared

_Value = TypeVar("_Value")
_Given = TypeVarTuple("_Given")


class Meter(threading.local):
    """Who is working on this thread, and how much time others' work has saved them."""

    payer: Hashable = None
    reused_s: float = 0.0


METER = Meter()


class RoundCache(Shared):
    """Results that depend only on their key and on one round's disturbances."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, float, set[Hashable]]] = {}

    def get(self, key: Hashable, compute: Callable[[*_Given], _Value], *given: *_Given) -> _Value:
        entry = self._entries.get(key)
        if entry is None:
            started = perf_counter()
            entry = self._entries[key] = (compute(*given), perf_counter() - started, {METER.payer})
        elif METER.payer not in entry[2]:
            entry[2].add(METER.payer)
            METER.reused_s += entry[1]
        value: _Value = entry[0]
        return value
