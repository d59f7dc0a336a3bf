"""A year of quarter-hours on 135b8f beside its first tenth: time, and peak memory.

Each run has a process of its own. It reads a profile with a column for each bus, and keeps the
checkpoints that the window would. The tenth runs before and after the year, to meet the same
machine, and imports are not timed.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import report
from tieline.engine.files.documents import read_document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

ROUNDS = 35_040
LANES = {"algorithm": "osga", "compare": ("exchange", "fixed", "osga-hindsight")}


def write_profiles(year: Path, tenth: Path) -> None:
    """Each bus peaks at its own time of day, with noise. No seasons, so the tenth is typical."""
    buses, random = load_network("135b8f").buses, np.random.default_rng(0)
    hours = np.arange(ROUNDS)[:, None] / 4 - random.normal(18, 3, len(buses))
    shape = 0.7 + 0.25 * np.cos(2 * np.pi * hours / 24) + random.normal(0, 0.03, hours.shape)
    times = pd.date_range("2025-01-01", periods=ROUNDS, freq="15min", name="time")
    loads_kw = pd.DataFrame((shape * buses.load_kva.real).round(2), times, buses.ids)
    loads_kw.to_csv(year)
    loads_kw[: ROUNDS // 10].to_csv(tenth)


def measured(profile: Path) -> tuple[int, float, float]:
    """Rounds, processor seconds and peak megabytes."""
    Session(Scenario(rounds=3, **LANES)).run()
    started = time.process_time()
    frame = Session(Scenario(profile=read_document(profile), **LANES)).run()
    taken_s = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return frame.round, taken_s, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        year, tenth = Path(folder, "year.csv"), Path(folder, "tenth.csv")
        # Not here: a process starts from its parent's peak.
        pool.apply(write_profiles, (year, tenth))
        before, whole, after = (pool.apply(measured, (path,)) for path in (tenth, year, tenth))
    for name, (rounds, taken_s, _) in (("Tenth", before), ("Year", whole), ("Tenth again", after)):
        report(f"{name}, {rounds:,} rounds", taken_s, "s")
    report("Year against tenth", 2 * whole[1] / (before[1] + after[1]), "times", "at most 11")
    report("Peak memory of the tenth", before[2], "MB")
    report("Peak memory of the year", whole[2], "MB", "under 1,000")


if __name__ == "__main__":
    main()
