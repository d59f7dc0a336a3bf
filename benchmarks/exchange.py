"""The exchange controller: its losses over several seeds, and its time and memory beside OSGA's.

`python -m benchmarks.exchange quality` or `speed` runs one half.
"""

import math
import sys
import tracemalloc
from functools import partial
from typing import Any

from benchmarks.measure import interleaved_s, reference_network, report
from tieline.engine.core.contract.settings import Noise
from tieline.engine.files.documents import Document, read_document
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

SEEDS = range(5)
WIDE_LIMITS_PU = (0.5, 1.5)
SETTLED_ROUND = 30
# Whole cycles of reviews, and enough to take in the flows that a small network solves ahead.
BATCH_ROUNDS = 48


def session(name: str, algorithm: str = "exchange", **settings: Any) -> Session:
    network: str | Document = read_document(reference_network(name)) if "." in name else name
    return Session(Scenario(network=network, algorithm=algorithm, **settings), rewindable=False)


def rounds_to_reach(loss_kw: float, study: Session) -> float:
    while study.round < study.rounds:
        study.step()
        row = study.frame().live.row
        if row.loss_kw <= loss_kw and not row.violation:
            return study.round
    return math.inf


def quality() -> None:
    for name, loss_kw, rounds, limits_pu in (
        ("33b1f", 139.552, 30, None),
        ("135b8f", 280.194, 30, None),
        ("case118zh.m", 869.731, 100, WIDE_LIMITS_PU),
        ("case533mt_hi.m", 143.891, 100, WIDE_LIMITS_PU),
        ("bus_10476_84.pos", 8910.0, 5, None),
    ):
        plain = {"noise": Noise(0.0), "switch_cost_kwh": 0.0, "voltage_limits": limits_pu}
        studies = (session(name, rounds=rounds, seed=seed, **plain) for seed in SEEDS)
        latest = max(rounds_to_reach(loss_kw, study) for study in studies)
        report(f"{name}: round that reaches {loss_kw:g} kW, worst seed", latest, "", f"≤ {rounds}")
    for seed in SEEDS:
        lanes = session("135b8f", compare=("osga",), rounds=400, seed=seed).run().lanes
        ours, osga = (played.summary() for played in lanes.values())
        saved = 100 * (1 - ours["mean_loss_kw"] / osga["mean_loss_kw"])
        report(f"135b8f, seed {seed}: less loss than OSGA", saved, "%", "≥ 3.5")
        share = ours["switch_operations"] / osga["switch_operations"]
        report(f"135b8f, seed {seed}: switch operations, over OSGA's", share, "×", "≤ 0.5")


def play_batch(study: Session) -> None:
    study.seek(study.round + BATCH_ROUNDS)


def settled_round(name: str, what: str, target: str = "", **settings: Any) -> Session:
    """Reports a settled round beside OSGA's, and returns the settled study."""
    studies = {lane: session(name, lane, rounds=1000, **settings) for lane in ("exchange", "osga")}
    studies["exchange"].seek(SETTLED_ROUND)
    batch_s = interleaved_s({lane: partial(play_batch, s) for lane, s in studies.items()}, 5)
    report(f"{name}, {what}: settled round", 1e3 * batch_s["exchange"] / BATCH_ROUNDS, "ms")
    report(f"{name}, {what}: over OSGA's", batch_s["exchange"] / batch_s["osga"], "×", target)
    return studies["exchange"]


def peak_mb(name: str) -> float:
    """Over the first search, which holds the most, and without the network itself."""
    study = session(name, rounds=2)
    tracemalloc.start()
    study.run()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak_bytes / 1e6


def speed() -> None:
    settled_round("135b8f", "defaults")
    plain = {"noise": Noise(0.0), "switch_cost_kwh": 0.0}
    settled_round("bus_10476_84.pos", "no noise, no switch cost", "≤ 3", **plain)
    settled_round("bus_10476_84.pos", "noise, no switch cost", switch_cost_kwh=0.0)
    large = settled_round("bus_10476_84.pos", "defaults", "≤ 3")
    small = settled_round("bus_873_7.pos", "defaults")
    small_n, large_n = small.setup.size, large.setup.size
    n_log_n = f"≤ {large_n * math.log(large_n) / (small_n * math.log(small_n)):.1f}"
    batch_s = interleaved_s(
        {"large": partial(play_batch, large), "small": partial(play_batch, small)}, 5
    )
    report("873 to 10,476 buses: growth in time", batch_s["large"] / batch_s["small"], "×", n_log_n)
    large_mb = peak_mb("bus_10476_84.pos")
    report("bus_10476_84.pos: peak memory of the first two rounds", large_mb, "MB")
    growth = large_mb / peak_mb("bus_873_7.pos")
    report("873 to 10,476 buses: growth in that memory", growth, "×", n_log_n)


if __name__ == "__main__":
    for half in (quality, speed):
        if sys.argv[1:] in ([], [half.__name__]):
            half()
