"""The power in each branch, from a solved flow's voltages."""

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import BASE_KVA, Network

_LEAST_IMPEDANCE_PU = 1e-7
"""Across less, the voltage drop is the solver's rounding."""


def branch_power_kw(network: Network, flow: Flow, closed: Mask) -> Floats:
    """Half way along each branch, positive from its from bus. NaN where it is open or dead, and in
    a link with no impedance."""
    if flow.phases is not None:
        is_live = closed & flow.energised[network.branches.from_bus]
        return np.where(is_live, flow.phases.power_kw, np.nan)
    branches, impedance = network.branches, network.solved_impedance_pu
    voltage = np.nan_to_num(flow.voltage_pu) * np.exp(1j * flow.angle_rad)
    near, far = voltage[branches.from_bus] / branches.ratio, voltage[branches.to_bus]
    power_kw = BASE_KVA * ((near + far) / 2 * np.conj((near - far) / impedance)).real
    is_known = closed & flow.energised[branches.from_bus] & (abs(impedance) > _LEAST_IMPEDANCE_PU)
    return np.where(is_known, power_kw, np.nan)
