"""Seeking anywhere in the 3,000 rounds that the window opens on, beside replaying from round 1."""

import statistics
import time

import numpy as np

from benchmarks.measure import report
from tieline.engine.scenario.opening import OVERVIEW
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.study import Study

SEEKS = 200


def reach_ms(study: Study, round_number: int) -> float:
    """All that the engine does between a click on the timeline and the frames to draw."""
    started = time.process_time()
    study.set_clock(round_number)
    study.settle()
    study.frames()
    return 1000 * (time.process_time() - started)


def measure() -> None:
    study = Study(load_scenario(OVERVIEW))
    rounds = study.main.rounds
    targets = np.random.default_rng(0).integers(1, rounds + 1, SEEKS).tolist()
    # A replay to any round is the start of a replay to the last, so one pass times them all.
    replay_ms, total_ms = {}, 0.0
    for round_number in sorted({*targets, rounds}):
        total_ms += reach_ms(study, round_number)
        replay_ms[round_number] = total_ms
    seeks_ms = [reach_ms(study, round_number) for round_number in targets]
    replays_ms = [replay_ms[round_number] for round_number in targets]
    for name, of in (("median", statistics.median), ("slowest", max)):
        report(f"{name} of {SEEKS} seeks in {rounds:,} rounds", of(seeks_ms), "ms")
        report(f"{name} replay from round 1", of(replays_ms), "ms")
        report("  times as fast", of(replays_ms) / of(seeks_ms))


if __name__ == "__main__":
    measure()
