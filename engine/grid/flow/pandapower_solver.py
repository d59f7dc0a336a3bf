"""The second back end: slower, but it checks the first, and takes the PV flows that it leaves."""

import warnings

import numpy as np
import pandapower as pp
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve

from tieline.engine.core.arrays import Complexes, Mask, Shared, frozen
from tieline.engine.grid.flow.pandapower_net import as_pandapower, set_state
from tieline.engine.grid.flow.result import Flow, without_rounding_noise
from tieline.engine.grid.network import BASE_KVA, Network
from tieline.engine.grid.topology import energised


class PandapowerSolver(Shared):
    def __init__(self, network: Network) -> None:
        self._network = network
        self._net = as_pandapower(network, network.branches.normally_closed, network.buses.load_kva)
        # No mismatch can get below the rounding error of the stiffest branch.
        self._tolerance_mva = max(1e-9, 1e-14 / np.abs(network.solved_impedance_pu).min())

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        if not np.isfinite(demand_kva).all():
            return None
        # A flow that diverges warns of overflows and singular matrices on its way.
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            start_pu = _unloaded_voltages_pu(self._network, closed)
            set_state(self._net, self._network, closed, demand_kva)
            try:
                pp.runpp(
                    self._net,
                    init_vm_pu=np.abs(start_pu),
                    init_va_degree=np.angle(start_pu, deg=True),
                    max_iteration=30,
                    tolerance_mva=self._tolerance_mva,
                    numba=False,
                    lightsim2grid=False,
                )
            except pp.LoadflowNotConverged:
                return None
        result = self._net.res_bus
        voltage_pu = result.vm_pu.to_numpy() * np.exp(1j * np.radians(result.va_degree.to_numpy()))
        return _flow(self._network, closed, np.nan_to_num(voltage_pu))


def _unloaded_voltages_pu(network: Network, closed: Mask) -> Complexes:
    """Where Newton starts. A flat start fails on phase shifts, and a DC one on pure resistances."""
    branches, sources = network.branches, network.sources
    bus_count = len(network.buses)
    rows = np.tile(np.arange(closed.sum()), 2)
    ends = np.concatenate([branches.from_bus[closed], branches.to_bus[closed]])
    weights = np.concatenate([1 / branches.ratio[closed], -np.ones(closed.sum())])
    drop = csr_array((weights, (rows, ends)), shape=(closed.sum(), bus_count))
    admittance = (drop.conj().T / network.solved_impedance_pu[closed] @ drop).tocsr()
    voltage_pu = np.ones(bus_count, complex)
    voltage_pu[sources.bus] = sources.voltage_pu
    free = energised(network, closed)
    free[sources.bus] = False
    if free.any():
        driven = admittance[free][:, ~free] @ voltage_pu[~free]
        voltage_pu[free] = spsolve(admittance[free][:, free], -driven)
    return np.nan_to_num(voltage_pu, nan=1.0)


def _flow(network: Network, closed: Mask, voltage_pu: Complexes) -> Flow:
    """Currents and loss from the π sections, as the net holds half-open ones only as shunts."""
    branches, impedance = network.branches, network.solved_impedance_pu
    half = branches.shunt_pu / 2
    at_from, at_to = network.joined_ends(closed)
    near = voltage_pu[branches.from_bus] / branches.ratio * at_from
    far = voltage_pu[branches.to_bus] * at_to
    rise = 1 / (1 + impedance * half)
    near, far = np.where(at_from, near, far * rise), np.where(at_to, far, near * rise)
    series = (near - far) / impedance
    from_pu, to_pu = np.abs((series + half * near) / branches.ratio), np.abs(series - half * far)
    loss_pu = impedance.real * abs(series) ** 2 + half.real * (abs(near) ** 2 + abs(far) ** 2)
    live = voltage_pu != 0
    return Flow(
        energised=frozen(live),
        voltage_pu=frozen(np.where(live, np.abs(voltage_pu), np.nan)),
        direction=frozen(np.angle(voltage_pu)),
        current_a=frozen(np.maximum(from_pu, to_pu) * network.base_current_a),
        loss_kw=without_rounding_noise(float(loss_pu.sum()) * BASE_KVA),
    )
