"""Every round's figures. Rows are only ever appended, so a view of the first n never changes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from struct import Struct
from typing import Any, Generic, TypeVar, cast, overload

import numpy as np

from tieline.engine.core.arrays import Floats, frozen
from tieline.engine.core.contract.problem import LaneRound
from tieline.engine.core.contract.track import Track

_Item = TypeVar("_Item")
_FIRST_CAPACITY = 512


class Prefix(Sequence[_Item], Generic[_Item]):
    """The first `length` items of a list that may go on growing."""

    def __init__(self, items: list[_Item], length: int) -> None:
        self._items, self._length = items, length

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[_Item]:
        return islice(self._items, self._length)

    def __reversed__(self) -> Iterator[_Item]:
        return reversed(self._items[: self._length])

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Item]: ...
    def __getitem__(self, index: Any) -> Any:
        places = range(self._length)[index]
        return self._items[places] if isinstance(places, int) else [self._items[i] for i in places]


class Recorder:
    def __init__(self) -> None:
        self._columns: tuple[str, ...] = ()
        self._packer, self._bytes = Struct(""), memoryview(b"")
        self._table: Floats = np.empty((0, 0))
        self._members: list[tuple[str, ...]] = []
        self._spans: list[tuple[int, str]] = []

    def append(self, played: LaneRound) -> None:
        count = len(self._members)
        if count == len(self._table):
            self._columns = played.row._fields
            self._packer = Struct(f"{len(self._columns)}d")
            grown = np.empty((max(_FIRST_CAPACITY, 2 * count), len(self._columns)))
            if count:
                grown[:count] = self._table
            self._table, self._bytes = grown, grown.data
        # Several times as quick as assigning the row.
        row = cast("tuple[float, ...]", played.row)
        self._packer.pack_into(self._bytes, count * self._packer.size, *row)
        self._members.append(played.members)
        if not self._spans or self._spans[-1][1] != played.algorithm:
            self._spans.append((count + 1, played.algorithm))

    def keep(self, rounds: int) -> None:
        """Forget the later rounds. Copies, because tracks already handed out still show them."""
        self._table = self._table[:rounds].copy()
        self._members = self._members[:rounds]
        self._spans = [span for span in self._spans if span[0] <= rounds]

    def track(self, rounds: int) -> Track:
        return Track(
            self._columns,
            frozen(self._table[:rounds]),
            Prefix(self._members, rounds),
            tuple(span for span in self._spans if span[0] <= rounds),
        )
