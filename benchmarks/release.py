"""This checkout beside the released version, or any other, by processor time.

The two play the same study at the same moment on one core, so that both meet the same machine, and
must give the same figures.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import reference_network, report
from benchmarks.peer import RELEASE, ROOT, installed, worker
from benchmarks.year import LANES, write_profiles
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.topology import NONE, supply_tree

STARTS = 21
Versions = tuple[Path, Path]
"""Ours, then the peer."""


def studies_s(versions: Versions, repeats: int, **keys: Any) -> tuple[float, float]:
    """Each version's median time for a study. Imports are not timed."""
    with worker(versions[0]) as ours, worker(versions[1]) as peer:
        times_s = []
        for study in ({**keys, "rounds": 3, "profile": None}, *[keys] * repeats):
            for one in (ours, peer):
                one.start(**{key: value for key, value in study.items() if value is not None})
            (our_s, our_figures), (peer_s, peer_figures) = ours.result(), peer.result()
            _check(our_figures, peer_figures)
            times_s.append((our_s, peer_s))
    our_s, peer_s = map(statistics.median, zip(*times_s[1:], strict=True))
    return our_s, peer_s


def _check(ours: dict[str, dict[str, Any]], peer: dict[str, dict[str, Any]]) -> None:
    for lane, figures in peer.items():
        for key in ("energy_loss_kwh", "switch_operations", "min_voltage_pu"):
            if not math.isclose(ours[lane][key], figures[key], rel_tol=1e-6):
                print(f"  {lane} differs in {key}: {ours[lane][key]} here, and {figures[key]}")


def compared(what: str, ours: float, peer: float, unit: str, target: str = "") -> None:
    report(what, ours, unit)
    report("  the peer", peer, unit)
    report("  times as fast", peer / ours, "×", target)


def rounds(versions: Versions) -> None:
    large = str(reference_network("bus_10476_84.pos").resolve())
    for network, count in (("135b8f", 2000), (large, 300)):
        our_s, peer_s = studies_s(versions, 3, network=network, algorithm="osga", rounds=count)
        what = f"An OSGA round on {Path(network).stem}, with its share of setting up"
        compared(what, 1000 * our_s / count, 1000 * peer_s / count, "ms")


def _four_lanes(versions: Versions, is_whole: bool) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        year, tenth = Path(folder, "year.csv"), Path(folder, "tenth.csv")
        write_profiles(year, tenth)
        return studies_s(versions, 1, profile=str(year if is_whole else tenth), **LANES)


def year(versions: Versions) -> None:
    compared("A year of quarter-hours, four lanes", *_four_lanes(versions, True), "s", "at least 2")


def tenth(versions: Versions) -> None:
    compared("A tenth of that year", *_four_lanes(versions, False), "s")


def pv(versions: Versions) -> None:
    """135b8f, with 300 kW of generation that holds 1 pu at the weakest bus of each feeder."""
    import pandapower as pp

    from tieline.engine.grid.flow.pandapower_net import as_pandapower

    network = load_network("135b8f")
    closed, load_kva = network.branches.normally_closed, network.buses.load_kva
    flow = solver_for(network).solve(closed, load_kva)
    assert flow is not None
    feeder = supply_tree(network, closed).feeder_head
    net = as_pandapower(network, closed, load_kva)
    for head in set(feeder.tolist()) - {NONE}:
        pp.create_gen(net, np.where(feeder == head, flow.voltage_pu, np.inf).argmin(), 0.3, 1.0)
    with tempfile.TemporaryDirectory() as folder:
        pp.to_json(net, path := str(Path(folder, "generators.json")))
        our_s, peer_s = studies_s(versions, 3, network=path, algorithm="osga", rounds=200)
    compared(f"200 OSGA rounds with {len(net.gen)} PV buses", our_s, peer_s, "s", "at least 30")


def first_frame(versions: Versions) -> None:
    """Each on a screen of its own. Linux only."""
    import psutil

    from benchmarks.screen import TIELINE, Screen, virtual_screen
    from tieline.app.theme import LIGHT

    def start_s(screen: Screen, version: Path) -> float:
        screen.environment["PYTHONPATH"] = str(version)
        with screen.running(*TIELINE) as window:
            screen.until(lambda: screen.shows(LIGHT.good), every_s=0.01)
            return float(sum(psutil.Process(window.pid).cpu_times()[:2]))

    with virtual_screen() as one, virtual_screen() as other, ThreadPoolExecutor(2) as pool:
        times_s = [list(pool.map(start_s, (one, other), versions)) for _ in range(STARTS)]
    our_s, peer_s = map(statistics.median, zip(*times_s, strict=True))
    compared("The first frame", our_s, peer_s, "s", "at least 1")


PARTS: dict[str, Callable[[Versions], None]] = {
    part.__name__: part for part in (rounds, tenth, year, pv, first_frame)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--peer", default=RELEASE, help="a git revision, or a checkout's folder")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    with installed(str(ROOT)) as ours, installed(arguments.peer) as peer:
        for name in arguments.parts or PARTS:
            PARTS[name]((ours, peer))


if __name__ == "__main__":
    main()
