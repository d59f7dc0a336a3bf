"""Rounds on the IEEE 8500-node feeder, beside OpenDSS's own solves of the same states; and the
window on it. Give the path of the feeder's Master.dss."""

import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measure import report
from benchmarks.screen import virtual_screen
from benchmarks.window import responsiveness
from tieline.engine.api import study_named
from tieline.engine.core.arrays import Complexes, Mask
from tieline.engine.grid.flow.opendss.context import new_context
from tieline.engine.grid.flow.opendss.solver import OpenDssSolver
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.simulation.session import Session

ROUNDS = 40


class Peer:
    """The engine alone, on the user's file. Only its solves are timed: not the setting of loads
    and switches, and no result is read."""

    def __init__(self, master: Path, network: Network) -> None:
        assert network.phases is not None
        self._network, self._circuit = network, network.phases.circuit
        self._context = new_context()
        ties = network.open_ids(network.branches.normally_closed)
        for command in (
            f'redirect "{master}"',
            "set maxiterations=200 maxcontroliter=300",
            "solve",
            "set controlmode=off tolerance=1e-6",
            *(f"enable line.{tie}" for tie in ties),
        ):
            self._context.Text.Command = command
        self._closed = network.branches.switchable

    def solve_s(self, closed: Mask, demand_kva: Complexes) -> float:
        circuit, units = self._context.ActiveCircuit, self._circuit.injections
        for branch in np.flatnonzero((closed != self._closed) & self._network.branches.switchable):
            name, action = self._circuit.switches[branch][0], "close" if closed[branch] else "open"
            self._context.Text.Commands([f"{action} {name} 1", f"{action} {name} 2"])
        self._closed = closed
        scale = demand_kva.real[units.bus] / self._network.buses.load_kva.real[units.bus]
        for name, kva in zip(units.names, (units.drawn_kva * scale).tolist(), strict=True):
            circuit.Loads.Name, circuit.Loads.kW, circuit.Loads.kvar = name, kva.real, kva.imag
        started = time.process_time()
        circuit.Solution.BuildYMatrix(2, True)
        circuit.Solution.SolveDirect()
        circuit.Solution.Solve()
        return time.process_time() - started


def rounds(master: Path, peer: Peer, algorithm: str) -> None:
    asked: list[tuple[Mask, Complexes]] = []
    solve = OpenDssSolver.solve

    def recorded(solver: OpenDssSolver, closed: Mask, demand_kva: Complexes) -> object:
        asked.append((closed.copy(), demand_kva))
        return solve(solver, closed, demand_kva)

    session = Session(study_named(master, {"algorithm": algorithm, "rounds": ROUNDS + 1}))
    session.step()
    own_s = peer_s = flows = 0.0
    with patch.object(OpenDssSolver, "solve", recorded):
        for _ in range(ROUNDS):
            started = time.process_time()
            session.step()
            own_s += time.process_time() - started
            peer_s += sum(peer.solve_s(*case) for case in asked)
            flows += len(asked)
            asked.clear()
    report(f"A round of {algorithm}, with {flows / ROUNDS:.1f} flows", 1000 * own_s / ROUNDS, "ms")
    report("  against OpenDSS's solves of the same states", own_s / peer_s, "times", "at most 2")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit("Give the path of the 8500-node feeder's Master.dss.")
    master = Path(sys.argv[1]).resolve()
    peer = Peer(master, load_network(str(master)))
    for algorithm in ("osga", "exchange"):
        rounds(master, peer, algorithm)
    if "--no-window" not in sys.argv:
        with virtual_screen() as screen:
            responsiveness(screen, master.as_posix())


if __name__ == "__main__":
    main()
