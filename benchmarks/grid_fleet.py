"""The fleet on a network: what safety costs, the surge after an outage, and the cost of a round.

python -m benchmarks.grid_fleet [tracking] [outage] [speed] [scale] [--seeds N]
"""

import argparse
from typing import Any

from benchmarks.measure import interleaved_s, reference_network, report
from benchmarks.osga_round import HAS_NUMBA, stepping
from tieline.engine.problems.demand_response.fleet import ROUND_S
from tieline.engine.problems.reconfiguration.events import Outage, Unlock
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

ROUNDS = 1500
WEAK_FEEDER = "99"
LIMITS_PU = (0.924, 1.05)


def session(*lanes: str, **keys: Any) -> Session:
    keys = {"rounds": ROUNDS, "algorithm": lanes[0], "compare": lanes[1:], **keys}
    return Session(Scenario(problem="grid-fleet", **keys), rewindable=False)


def halfway_pu(blind: Any) -> float:
    """Between the lowest voltages of the thermostats and of Forecast."""
    return float(sum(track["min_voltage_pu"].min() for track in blind.tracks.values()) / 2)


def tracking(seeds: int) -> None:
    print("seed  limit, pu  rounds under it: forecast, grid-safe   error, %   switchings")
    for seed in range(seeds):
        blind = session("forecast", "thermostats", seed=seed).run()
        limit_pu = halfway_pu(blind)
        under = int((blind.live_track["min_voltage_pu"] < limit_pu).sum())
        safe = session("grid-safe", seed=seed, voltage_limits=(limit_pu, 1.05)).run().live.row
        errors = (f"{100 * r.rmse_kw / r.mean_setpoint_kw:.3f}" for r in (blind.live.row, safe))
        switchings = (f"{r.switchings_per_load_hour:.2f}" for r in (blind.live.row, safe))
        counts = f"{under:>26}{safe.violation_rounds:>10}"
        print(f"{seed:>4}{limit_pu:>11.4f}{counts}   ", *errors, " ", *switchings, flush=True)


def outage() -> None:
    print("A 30-minute outage of the weakest feeder, and the hour after it")
    events = (Outage(round=100, line=WEAK_FEEDER), Unlock(round=550, line=WEAK_FEEDER))
    lanes = ("thermostats", "forecast", "grid-safe")
    run = session(*lanes, rounds=1450, voltage_limits=LIMITS_PU, events=events)
    run.run()
    keys = ("peak_surge", "violation_rounds", "min_voltage_pu", "max_discomfort_c")
    for lane, figures in run.figures().items():
        shown = (*keys, "discomfort_degree_hours", "held_load_hours")
        print(f"  {lane:<12}", *(f"{key} {figures[key]:.4g} " for key in shown), flush=True)


def speed() -> None:
    """Whole rounds, over the signal's first period: at a limit that binds in none of them, in
    some, and in all."""
    import pandapower as pp

    from tieline.engine.grid.flow.pandapower_net import as_pandapower
    from tieline.engine.grid.formats.registry import load_network

    network = load_network("135b8f")
    net = as_pandapower(network, network.branches.normally_closed, network.buses.load_kva)
    rounds, calls = 40, 4
    limits = {"no limit near": 0.9, "limit 0.924 pu": LIMITS_PU[0], "always at a limit": 0.935}
    works = {
        name: stepping(session("grid-safe", voltage_limits=(low_pu, 1.05)), rounds)
        for name, low_pu in limits.items()
    }
    taken_s = interleaved_s(
        {"runpp": lambda: [pp.runpp(net, numba=HAS_NUMBA) for _ in range(calls)], **works}
    )
    runpp_s = taken_s["runpp"] / calls
    report(f"135b8f: one runpp call, {'with' if HAS_NUMBA else 'no'} numba", 1000 * runpp_s, "ms")
    for name in limits:
        round_s = taken_s[name] / rounds
        report(f"2,500 units, {name}: a round", 1000 * round_s, "ms")
        report(f"2,500 units, {name}: as a share of runpp", round_s / runpp_s, "", "under 0.1")


def scale() -> None:
    """At 0.98 pu many feeders are past their limit, which is the most work for a round."""
    large = {"network": str(reference_network("bus_10476_84.pos")), "loads": 100_000}
    blind = session("forecast", "thermostats", rounds=75, **large).run()
    for name, low_pu in (("limit halfway", halfway_pu(blind)), ("limit 0.98 pu", 0.98)):
        run = session("grid-safe", voltage_limits=(low_pu, 1.1), **large)
        run.seek(45)
        round_s = interleaved_s({name: stepping(run, 5)}, repeats=5)[name] / 5
        what = f"100,000 units on 10,476 buses, {name}"
        report(f"{what}: a round", 1000 * round_s, "ms")
        report(f"{what}: real time", ROUND_S / round_s, "×", "20 or more")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["tracking", "outage", "speed", "scale"])
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    if "tracking" in arguments.parts:
        tracking(arguments.seeds)
    for part in (outage, speed, scale):
        if part.__name__ in arguments.parts:
            part()
