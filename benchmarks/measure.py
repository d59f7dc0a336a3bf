"""What the benchmarks share."""

import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path


def interleaved_s(works: dict[str, Callable[[], object]], repeats: int = 7) -> dict[str, float]:
    """The median processor time of each piece of work, taken in turns so that all meet the same
    machine. Each is run once first, unmeasured."""
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(repeats + 1):
        for name, work in works.items():
            started = time.process_time()
            work()
            times[name].append(time.process_time() - started)
    return {name: statistics.median(taken[1:]) for name, taken in times.items()}


def reference_network(name: str) -> Path:
    """A public MATPOWER or REDS file from the folder that TIELINE_NETWORKS names."""
    path = Path(os.environ.get("TIELINE_NETWORKS", ".")) / name
    if not path.is_file():
        sys.exit(f"Set TIELINE_NETWORKS to a folder that holds {name}.")
    return path


def report(what: str, value: float, unit: str = "", target: str = "") -> None:
    print(f"{what:<64}{value:>12,.3f} {unit:<6}{target}", flush=True)
