"""A load profile: each bus's load in each round, from a user's table."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Shared, frozen
from tieline.engine.core.errors import counted
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.number_table import naming, read_table
from tieline.engine.files.tables.rows import listed
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.columns import Spread, assign_columns


@dataclass(frozen=True, eq=False)
class Profile(Shared):
    values: Floats
    """A row for each round, and a column for each of the file's that is used."""
    spread: Spread
    round_s: float | None
    start_hour: float | None
    notes: tuple[str, ...]

    @property
    def rounds(self) -> int:
        return len(self.values)

    def load_kva(self, round_number: int) -> Complexes:
        """Rounds count from 1, and start again past the end."""
        return frozen(self.spread.load_kva(self.values[(round_number - 1) % self.rounds]))

    @cached_property
    def peak_kva(self) -> Floats:
        """Each bus's largest apparent load, over the rounds where some column peaks or dips."""
        extremes = np.union1d(self.values.argmax(axis=0), self.values.argmin(axis=0))
        peak_kva = np.zeros(len(self.spread.fixed_kva))
        for row in extremes:
            np.maximum(peak_kva, np.abs(self.load_kva(row + 1)), out=peak_kva)
        return frozen(peak_kva)


@lru_cache(maxsize=2)
def read_profile(document: Document, network: Network) -> Profile:
    with naming(document):
        table = read_table(document)
        timeline = table.timeline
        round_s = timeline.step_s if timeline else None
        assignment = assign_columns(table.columns, network, round_s)
        steps = timeline.steps() if timeline else np.arange(len(table.rows))
        every_step = np.arange(steps[-1] + 1.0)
        values, filled = table.sampled(assignment.columns, steps.astype(float), every_step)
    notes = [*table.notes, *assignment.notes, *filled]
    if timeline and (missing := len(values) - len(steps)):
        after_gaps = timeline.rows[1:][np.diff(steps) > 1].tolist()
        notes.append(
            f"Filled {counted(missing, 'missing round', 'missing rounds')} from the "
            f"neighbouring rows, before row {listed(after_gaps)}."
        )
    start_hour = timeline.start_hour if timeline else None
    named = tuple(f"{document.name}: {note}" for note in notes)
    return Profile(frozen(values), assignment.spread, round_s, start_hour, named)
