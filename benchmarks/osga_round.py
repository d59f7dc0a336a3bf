"""A whole OSGA round beside the plain way, and how its cost grows with buses."""

import math
import sys
import tracemalloc
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from benchmarks.measure import interleaved_s, reference_network, report
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkSetup,
)
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

HAS_NUMBA = find_spec("numba") is not None


class PlainOsga:
    """Two `runpp` calls and a networkx spanning tree, on a net that is built once."""

    def __init__(self, network: Network) -> None:
        from tieline.engine.grid.flow.pandapower_net import as_pandapower

        self._network, self._closed = network, network.branches.normally_closed
        self._net = as_pandapower(network, self._closed, network.buses.load_kva)
        node = np.arange(len(network.buses))
        node[network.sources.bus] = -1
        self._ends = (
            node[network.branches.from_bus].tolist(),
            node[network.branches.to_bus].tolist(),
        )

    def play(self, loads: NetworkConditions) -> float:
        """The round's loss in kW."""
        import networkx as nx
        import pandapower as pp

        net, demand_mva = self._net, loads.demand_kva / 1000
        net.load["p_mw"], net.load["q_mvar"] = demand_mva.real, demand_mva.imag
        net.line["in_service"] = self._closed
        pp.runpp(net, numba=HAS_NUMBA)
        loss_kw = 1000 * float(net.res_line.pl_mw.sum())
        net.line["in_service"] = True
        pp.runpp(net, numba=HAS_NUMBA)
        graph = nx.MultiGraph()
        for line, (a, b, current) in enumerate(zip(*self._ends, net.res_line.i_ka, strict=True)):
            graph.add_edge(a, b, key=line, weight=current)
        self._closed = np.zeros(len(self._closed), dtype=bool)
        self._closed[[line for *_, line in nx.maximum_spanning_edges(graph, data=False)]] = True
        return loss_kw


def osga(network: str) -> Session:
    return Session(Scenario(network=network, algorithm="osga", rounds=MAX_ROUNDS), rewindable=False)


def stepping(session: Session, rounds: int) -> Callable[[], None]:
    return lambda: session.seek(session.round + rounds)


def beside_the_plain_way(name: str, source: str, rounds: int, plain_rounds: int, goal: int) -> None:
    session = osga(source)
    assert isinstance(session.setup, NetworkSetup)
    plain, met = PlainOsga(session.setup.network), []
    for _ in range(max(2, plain_rounds)):
        session.step()
        frame = session.frame()
        assert isinstance(frame.revealed, NetworkConditions) and isinstance(
            frame.live, NetworkRound
        )
        met.append(frame.revealed)
        if not math.isclose(plain.play(frame.revealed), frame.live.row.loss_kw, rel_tol=1e-4):
            sys.exit(f"{name}: the two ways disagree on the loss in round {frame.round}.")
    times_s = interleaved_s(
        {
            "ours": stepping(session, rounds),
            "plain": lambda: [plain.play(loads) for loads in met[:plain_rounds]],
        }
    )
    ours_ms, plain_ms = 1000 * times_s["ours"] / rounds, 1000 * times_s["plain"] / plain_rounds
    report(f"{name}: an OSGA round", ours_ms, "ms")
    report(
        f"{name}: pandapower {'with' if HAS_NUMBA else 'without'} numba, and networkx",
        plain_ms,
        "ms",
    )
    report(f"{name}: times as fast", plain_ms / ours_ms, "×", f"at least {goal}")


def growth_with_buses(small_source: str, large_source: str) -> None:
    small, large = osga(small_source), osga(large_source)
    few, many = small.setup.size, large.setup.size
    allowed = f"n log n is {many * math.log(many) / (few * math.log(few)):.1f}"
    times_s = interleaved_s({"small": stepping(small, 30), "large": stepping(large, 30)})
    span = f"{few:,} to {many:,} buses"
    report(f"Time a round, {span}", times_s["large"] / times_s["small"], "×", allowed)
    report(
        f"Python's memory a round, {span}", _peak_bytes(large) / _peak_bytes(small), "×", allowed
    )


def _peak_bytes(session: Session) -> int:
    tracemalloc.start()
    session.seek(session.round + 30)  # enough for a small network to solve ahead
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    small, large = (str(reference_network(name)) for name in ("bus_873_7.pos", "bus_10476_84.pos"))
    beside_the_plain_way("135b8f", "135b8f", rounds=400, plain_rounds=10, goal=180)
    beside_the_plain_way("bus_10476_84", large, rounds=15, plain_rounds=1, goal=40)
    growth_with_buses(small, large)


if __name__ == "__main__":
    main()
