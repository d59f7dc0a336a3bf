"""The third back end, which solves every phase."""

import numpy as np

from tieline.engine.core.arrays import Complexes, Mask, Shared
from tieline.engine.grid.flow.opendss.context import new_context, on_engine_thread, retire, run
from tieline.engine.grid.flow.opendss.demand import Sharing
from tieline.engine.grid.flow.opendss.readings import Readings
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network

_WHOLE_MATRIX = 2
_FEEDERS_KEPT = 4
_KEPT: "dict[object, _Compiled]" = {}


class OpenDssSolver(Shared):
    """It holds no context, so any thread may use it. A feeder is compiled once for all solvers."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        if not np.isfinite(demand_kva).all():
            return None
        return on_engine_thread(lambda: self._solve(closed, demand_kva))

    def _solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        key = self._network.phases
        feeder = _KEPT.pop(key, None) or _Compiled(self._network)
        from dss import DSSException

        try:
            flow = feeder.solve(closed, demand_kva)
        except DSSException:
            retire(feeder.context)  # an error may leave anything in it
            return None
        _KEPT[key] = feeder
        if len(_KEPT) > _FEEDERS_KEPT:
            retire(_KEPT.pop(next(iter(_KEPT))).context)
        return flow


class _Compiled:
    """Frozen controls, a new matrix and a fresh start keep history out of each result."""

    def __init__(self, network: Network) -> None:
        assert network.phases is not None
        self._network, self._phases = network, network.phases
        self.context = context = new_context()
        for command in self._phases.circuit.commands:
            run(context, command)
        self._circuit = circuit = context.ActiveCircuit
        circuit.Solution.BuildYMatrix(_WHOLE_MATRIX, True)
        self._readings, self._sharing = Readings(network, circuit), Sharing(network)
        numbers = {name: number for number, name in enumerate(circuit.Loads.AllNames, 1)}
        self._load_numbers = [numbers[name] for name in self._phases.circuit.injections.names]
        self._drawn_kva = np.full(len(self._load_numbers), np.nan, dtype=complex)
        self._closed = network.branches.switchable.copy()
        self._extra_numbers: dict[int, int] = {}
        self._extra_buses: set[int] = set()

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        solution = self._circuit.Solution
        drawn_kva, extra_kva = self._sharing.shared(demand_kva)
        extra = np.flatnonzero(extra_kva).tolist()
        self._switch(closed)
        self._connect(set(extra))
        changed = np.flatnonzero(drawn_kva != self._drawn_kva)
        self._draw([self._load_numbers[each] for each in changed.tolist()], drawn_kva[changed])
        self._drawn_kva = drawn_kva
        self._draw([self._extra_numbers[bus] for bus in extra], extra_kva[extra])
        solution.BuildYMatrix(_WHOLE_MATRIX, True)
        solution.SolveDirect()
        solution.Solve()
        return self._readings.flow(closed) if solution.Converged else None

    def _draw(self, numbers: list[int], kva: Complexes) -> None:
        loads = self._circuit.Loads
        for number, kw, kvar in zip(numbers, kva.real.tolist(), kva.imag.tolist(), strict=True):
            loads.idx = number
            loads.kW = kw
            loads.kvar = kvar

    def _switch(self, closed: Mask) -> None:
        branches, element = self._network.branches, self._circuit.ActiveCktElement
        moved = np.flatnonzero((closed != self._closed) & branches.switchable).tolist()
        for branch in moved:
            name, conductors = self._phases.circuit.switches[branch]
            self._circuit.SetActiveElement(name)
            operate = element.Close if closed[branch] else element.Open
            for terminal, parts in enumerate((branches.opens_at_from, branches.opens_at_to), 1):
                for conductor in conductors if parts[branch] else ():
                    operate(terminal, conductor + 1)
        self._closed = closed.copy()

    def _connect(self, buses: set[int]) -> None:
        """A constant-power load on all the phases of each of these buses, and of no other."""
        changed, self._extra_buses = buses ^ self._extra_buses, buses
        for bus in sorted(changed):
            if bus not in self._extra_numbers:
                run(self.context, f"new load.~extra{bus} {self._connection(bus)} kw=0 kvar=0")
                self._extra_numbers[bus] = self._circuit.Loads.Count
            else:
                run(self.context, f"edit load.~extra{bus} kw=0 kvar=0 enabled={bus in buses}")

    def _connection(self, bus: int) -> str:
        nodes = (np.flatnonzero(self._phases.at_bus[bus]) + 1).tolist() or [0]
        is_delta = bool(self._phases.is_delta[bus]) and len(nodes) > 1
        count = 1 if is_delta and len(nodes) == 2 else len(nodes)
        kv = float(self._network.buses.base_kv[bus]) / (3**0.5 if len(nodes) == 1 else 1)
        where = ".".join(map(str, [self._network.buses.ids[bus], *nodes]))
        return (
            f'bus1="{where}" phases={count} conn={"delta" if is_delta else "wye"} kv={kv!r} '
            "vminpu=0.7 vmaxpu=2"
        )
