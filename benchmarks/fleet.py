"""Demand response: tracking over seeds, and the cost of a round as the fleet grows.

python -m benchmarks.fleet [tracking] [scale] [--seeds N]
"""

import argparse
import math
import random
import statistics
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import product

from benchmarks.measure import interleaved_s, report
from tieline.engine.problems.demand_response.fleet import DEADBAND_C, draw_fleet
from tieline.engine.problems.demand_response.problem import PROBLEM
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

CONTROLLERS = ("bogd", "ospgd", "osga", "forecast")
SMALL, LARGE = 10_000, 100_000


def session(*lanes: str, **settings: object) -> Session:
    scenario = Scenario(problem=PROBLEM.id, algorithm=lanes[0], compare=lanes[1:], **settings)
    return Session(scenario, rewindable=False)


def tracking(seeds: int) -> None:
    print(f"RMSE in kW / switchings per load-hour: means of {seeds} seeds of 3,000 rounds")
    for loads, lockout_s in ((15, 0), (15, 300), (1000, 0), (1000, 300)):
        lanes = ("thermostats", *CONTROLLERS, "optimum") if not lockout_s else CONTROLLERS
        runs = [session(*lanes, loads=loads, lockout_s=lockout_s, seed=s) for s in range(seeds)]
        ends = [run.run().lanes for run in runs]
        print(f"{loads:,} loads, lockout {lockout_s} s")
        for lane in lanes:
            rows = [end[lane].row for end in ends]
            rmse_kw = statistics.mean(row.rmse_kw for row in rows)
            switchings = statistics.mean(row.switchings_per_load_hour for row in rows)
            worst_c = max(row.max_discomfort_c for row in rows)
            print(
                f"  {lane:<12}{rmse_kw:8.2f} /{switchings:6.1f}   {worst_c:.2f} °C out of band",
                flush=True,
            )


def plain_round(loads: int) -> Callable[[], None]:
    """The baseline: a list of loads, sorted by temperature, filled and warmed one by one."""
    fleet = draw_fleet(0, loads)
    arrays = (
        fleet.first_offset_c,
        fleet.power_kw,
        fleet.retention,
        fleet.warming_c,
        fleet.cooling_c,
    )
    states = [list(load) for load in zip(*(array.tolist() for array in arrays), strict=True)]
    gauss = random.Random(0).gauss

    def play() -> None:
        wanted_kw = fleet.baseline_kw
        for state in sorted(states, key=lambda state: -state[0]):
            offset_c, power_kw, retention, warming_c, cooling_c = state
            runs = offset_c > DEADBAND_C or (wanted_kw > 0 and offset_c > -DEADBAND_C)
            wanted_kw -= runs * power_kw
            state[0] = retention * offset_c + warming_c - runs * cooling_c + gauss(0, 0.002)

    return play


def repeat(work: Callable[[], None], times: int) -> None:
    for _ in range(times):
        work()


def round_ms(sizes: tuple[int, ...], rounds: int) -> list[dict[str, float]]:
    """For each size. All play the same rounds, in turns, so that they meet the same machine."""
    works: dict[str, Callable[[], object]] = {}
    for lane, loads in product(CONTROLLERS, sizes):
        works[f"{lane} {loads}"] = partial(repeat, session(lane, loads=loads).step, rounds)
    works |= {f"plain {loads}": plain_round(loads) for loads in sizes}
    seconds = interleaved_s(works)
    played = dict.fromkeys(CONTROLLERS, rounds) | {"plain": 1}
    return [
        {name: 1000 * seconds[f"{name} {loads}"] / count for name, count in played.items()}
        for loads in sizes
    ]


def peak_mb(lane: str, loads: int) -> float:
    tracemalloc.start()
    repeat(session(lane, loads=loads).step, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def scale() -> None:
    allowed = f"n log n: {LARGE * math.log(LARGE) / (SMALL * math.log(SMALL)):.1f}"
    [default], (small, large) = round_ms((15,), 300), round_ms((SMALL, LARGE), 20)
    report(f"plain Python: a round of {LARGE:,} loads", large["plain"], "ms")
    report(f"plain Python: growth in time from {SMALL:,}", large["plain"] / small["plain"], "×")
    for lane in CONTROLLERS:
        small_mb, large_mb = peak_mb(lane, SMALL), peak_mb(lane, LARGE)
        report(f"{lane}: a round of 15 loads", default[lane], "ms")
        report(f"{lane}: a round of {LARGE:,} loads", large[lane], "ms")
        report(f"{lane}: as fast as plain Python", large["plain"] / large[lane], "×")
        report(f"{lane}: growth in time from {SMALL:,}", large[lane] / small[lane], "×", allowed)
        report(f"{lane}: peak memory at {LARGE:,} loads", large_mb, "MB")
        report(f"{lane}: growth in memory from {SMALL:,}", large_mb / small_mb, "×", allowed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["tracking", "scale"])
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    if "tracking" in arguments.parts:
        tracking(arguments.seeds)
    if "scale" in arguments.parts:
        scale()
