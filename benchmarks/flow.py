"""A meshed and a radial power flow on the fast back end, beside two `pandapower.runpp` calls."""

from collections.abc import Callable
from itertools import product, repeat

import pandapower as pp

from benchmarks.measure import interleaved_s, reference_network, report
from tieline.engine.core.arrays import Mask
from tieline.engine.grid.flow.pandapower_net import as_pandapower
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import supply_tree

REPEATS = 7


def exchanged_states(network: Network) -> list[Mask]:
    """Radial states one exchange from the normal one."""
    normal = network.branches.normally_closed
    tree = supply_tree(network, normal)
    states = []
    for tie in (~normal).nonzero()[0]:
        loop = tree.loop(tie)
        for other in {*loop[:2], *loop[-2:]}:
            states.append(normal.copy())
            states[-1][[tie, other]] = True, False
    return states


def measure(network: Network, pairs: int) -> None:
    demand_kva = network.buses.load_kva
    meshed, normal = network.branches.switchable, network.branches.normally_closed
    nets = [as_pandapower(network, closed, demand_kva) for closed in (meshed, normal)]

    def fast(states: list[Mask]) -> Callable[[], object]:
        """Each repeat has a solver of its own, since one would remember the states."""
        solvers = [solver_for(network) for _ in range(REPEATS + 1)]
        for solver, closed in product(solvers, (meshed, normal)):
            solver.solve(closed, demand_kva)
        asked = [closed for radial in states for closed in (meshed, radial)]
        return lambda: list(map(solvers.pop().solve, asked, repeat(demand_kva)))

    times_s = interleaved_s(
        {
            "pandapower": lambda: [pp.runpp(net, numba=False) for net in nets],
            "a recent state": fast([normal] * pairs),
            "a new state": fast(exchanged_states(network)[:pairs]),
        },
        REPEATS,
    )
    plain_s = times_s.pop("pandapower")
    report(f"{network.name}: two runpp calls", plain_s * 1000, "ms")
    for case, time_s in times_s.items():
        report(f"{network.name}: two flows, the radial on {case}", time_s / pairs * 1000, "ms")
        report("  times as fast", plain_s * pairs / time_s)


if __name__ == "__main__":
    measure(load_network("135b8f"), pairs=60)
    measure(load_network(str(reference_network("bus_10476_84.pos"))), pairs=8)
