"""One lane's history, as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan

from tieline.engine.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Track:
    """One lane's rounds, from round 1. `track["loss_kw"]` is a read-only array."""

    columns: tuple[str, ...]
    table: Floats
    members: Sequence[tuple[str, ...]]
    spans: tuple[tuple[int, str], ...]
    """The first round of each algorithm that the lane has run."""

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, column: str) -> Floats:
        if column not in self.columns:
            raise KeyError(f"no column {column!r}; there are: {', '.join(self.columns)}")
        return self.table[:, self.columns.index(column)]

    def ids(self, column: str, ids: Sequence[str]) -> Iterator[str | None]:
        """Of a column that names an element by its index."""
        return (None if isnan(index) else ids[int(index)] for index in self[column].tolist())
