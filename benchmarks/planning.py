"""The planner's studies beside pandapower's `runpp`: `planning [year] [feeder] [growth]`.

Times are processor times, of every process that a study starts. `runpp` is timed on a sample,
before and after each study, without numba as tieline installs it.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandapower as pp
import psutil

from benchmarks.measure import reference_network, report
from tieline.engine.analysis.planning.hosting import HostingStudy
from tieline.engine.analysis.planning.open_points import OpenPointSearch
from tieline.engine.analysis.planning.outages import OutageStudy, failing_branches
from tieline.engine.analysis.planning.period import Period
from tieline.engine.grid.flow.pandapower_net import as_pandapower
from tieline.engine.scenario.opening import network_source
from tieline.engine.scenario.scenario import Scenario

_RURAL = "1-MV-rural--1-sw"
_SAMPLED = 12


def taken_s(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def runpp_s(net: Any, count: int = 20) -> float:
    pp.runpp(net, numba=False)
    return taken_s(lambda: [pp.runpp(net, numba=False) for _ in range(count)]) / count


def year() -> None:
    import simbench

    net = simbench.get_simbench_net(_RURAL)
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "rural.json"), Path(folder, "out.json")
        pp.to_json(net, str(path))
        command = [sys.executable, "-m", "tieline.app", "plan", "open-points", str(path)]
        before_s, started = runpp_s(net), time.monotonic()
        with out.open("wb") as file:
            study_s, peak_mb = _watched([*command, "--profile", "network", "--json"], file)
        wall_s, found = time.monotonic() - started, json.loads(out.read_bytes())
    loop_s = found["rounds"] * (before_s + runpp_s(net)) / 2
    print(found["summary"])
    report(f"A loop of runpp over {found['rounds']:,} rounds", loop_s, "s")
    report("The whole open-points study, in all processes", study_s, "s")
    report(f"The same by the clock, at a load of {psutil.getloadavg()[0]:.1f}", wall_s, "s")
    report("The loop against the study", loop_s / study_s, "times", "at least 20")
    report("Peak memory of all processes together", peak_mb, "MB", "under 1,000")


def _watched(command: list[str], out: Any) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    before, peak = os.times(), 0
    process = psutil.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    after = os.times()
    spent_s = after.children_user + after.children_system
    return spent_s - before.children_user - before.children_system, peak / 1e6


def in_runpp_calls(source: str, low_pu: float, most: int | None, targets: tuple[str, ...]) -> None:
    """With `most`, that many outages and buses are timed, evenly spread, and scaled up."""
    scenario = Scenario(network=network_source(source), voltage_limits=(low_pu, 1.05))
    period = Period(scenario)
    network = period.network
    net = as_pandapower(network, period.normal, period.at(1).demand_kva)
    buses = [bus for bus in range(len(network.buses)) if bus not in network.sources.bus]

    def every_s(study: Callable[[int], object], items: list[int]) -> float:
        timed = items[:: 1 if most is None else max(1, len(items) // most)]
        return taken_s(lambda: list(map(study, timed))) * len(items) / len(timed)

    works = {"all outages": partial(every_s, OutageStudy(period, 1).of, failing_branches(period))}
    for kind in ("generation", "load"):
        study = HostingStudy(period, kind, "constant")
        works[f"{kind}, normal state"] = partial(
            every_s, partial(study.of, reconfigure=False), buses
        )
        works[f"{kind}, reconfigured"] = partial(every_s, study.of, buses)
    search = OpenPointSearch(period, None, lambda: None)
    works["open points"] = partial(taken_s, lambda: search.steps(search.best()))
    for (name, work), target in zip(works.items(), targets, strict=True):
        before_s, study_s = runpp_s(net, 8), work()
        calls = 2 * study_s / (before_s + runpp_s(net, 8))
        title = f"{len(network.buses):,} buses, {name} ({study_s:,.1f} s)"
        report(title, calls, "runpp", target)


def feeder() -> None:
    hosting = ("under 100", "under 2,000")
    in_runpp_calls("135b8f", 0.9, None, ("under 300", *hosting, *hosting, ""))


def growth() -> None:
    """The lower limit leaves each network within limits in its normal state."""
    for name, low_pu in (
        ("case533mt_hi.m", 0.9),
        ("bus_873_7.pos", 0.9),
        ("bus_10476_84.pos", 0.9),
    ):
        in_runpp_calls(str(reference_network(name)), low_pu, _SAMPLED, ("",) * 6)


if __name__ == "__main__":
    for part in (feeder, year, growth):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
