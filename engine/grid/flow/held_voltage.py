"""PV buses on a solver that has none: find the reactive power that holds each one's voltage."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask, Shared
from tieline.engine.grid.flow.result import TOLERANCE_PU, Flow, Solver
from tieline.engine.grid.network import Network

_MOST_STEPS = 25
_TOLERANCE_KVAR = 1e-4
_PROBE_KVAR = 10.0
_STATES_KEPT = 64
# Each generator costs a flow in a new state, so past this many Newton's method is as quick.
_MOST_GENERATORS = 100


class HeldVoltageSolver(Shared):
    """Broyden's method, from the slopes of the state with no load.

    Whatever it does not settle goes to the `sure` solver, which alone says that there is no flow.
    """

    def __init__(self, network: Network, quick: Solver, sure: Callable[[Network], Solver]) -> None:
        self._network, self._quick, self._build_sure = network, quick, sure
        is_held = np.isfinite(network.buses.held_voltage_pu)
        is_held[network.sources.bus] = False
        self._held = is_held.nonzero()[0]
        self._slopes: dict[bytes, tuple[Ints, Floats] | None] = {}

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        state = closed.tobytes()
        slopes = self._slopes.pop(state) if state in self._slopes else self._probed(closed)
        self._slopes[state] = slopes
        if len(self._slopes) > _STATES_KEPT:
            del self._slopes[next(iter(self._slopes))]
        flow = self._settled(closed, demand_kva, *slopes) if slopes else None
        return flow or self._sure.solve(closed, demand_kva)

    @cached_property
    def _sure(self) -> Solver:
        return self._build_sure(self._network)

    def _probed(self, closed: Mask) -> tuple[Ints, Floats] | None:
        """The live PV buses, and the kvar that each must give to raise each by 1 pu."""
        nothing = np.zeros(len(self._network.buses), dtype=complex)
        if len(self._held) > _MOST_GENERATORS or not (idle := self._quick.solve(closed, nothing)):
            return None
        buses = self._held[idle.energised[self._held]]
        rise_pu = np.empty((len(buses), len(buses)))
        for column, bus in enumerate(buses.tolist()):
            probe_kva = nothing.copy()
            probe_kva[bus] = -1j * _PROBE_KVAR
            if not (probed := self._quick.solve(closed, probe_kva)):
                return None
            rise_pu[:, column] = probed.voltage_pu[buses] - idle.voltage_pu[buses]
        with suppress(np.linalg.LinAlgError):
            return buses, _PROBE_KVAR * np.linalg.inv(rise_pu)
        return None

    @np.errstate(all="ignore")
    def _settled(
        self, closed: Mask, demand_kva: Complexes, buses: Ints, kvar_per_pu: Floats
    ) -> Flow | None:
        held_pu, demand_kva = self._network.buses.held_voltage_pu[buses], demand_kva.astype(complex)
        demand_kva.imag[buses] = 0.0  # it is a result, and whatever is given makes no difference
        last: tuple[Floats, Floats] | None = None
        for _ in range(_MOST_STEPS):
            if not (flow := self._quick.solve(closed, demand_kva)):
                break
            short_pu = held_pu - flow.voltage_pu[buses]
            if last is not None:
                given_kvar, was_short_pu = last
                expected_kvar = kvar_per_pu @ (was_short_pu - short_pu)
                weights = given_kvar @ kvar_per_pu / (given_kvar @ expected_kvar)
                kvar_per_pu = kvar_per_pu + (given_kvar - expected_kvar)[:, None] * weights
            step_kvar = kvar_per_pu @ short_pu
            if (abs(step_kvar) < _TOLERANCE_KVAR).all() and (abs(short_pu) < TOLERANCE_PU).all():
                return flow
            demand_kva.imag[buses] -= step_kvar
            last = step_kvar, short_pu
        return None
