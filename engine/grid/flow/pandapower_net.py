"""Any network as a pandapower net. Importing this module imports pandapower."""

import numpy as np
import pandapower as pp

from tieline.engine.core.arrays import Complexes, Ints, Mask
from tieline.engine.grid.network import BASE_KVA, Network

_BASE_MVA = BASE_KVA / 1000.0
_FREQUENCY_HZ = 50.0
_UNRATED_KA = 99999.0


def as_pandapower(
    network: Network, closed: Mask, demand_kva: Complexes, generation_kva: Complexes | None = None
) -> pp.pandapowerNet:
    """A net that `pandapower.runpp` solves to the same voltages as the network in this state.

    Buses, lines and transformers have their numbers as index and their ids as names, and an open
    branch is out of service. `demand_kva` is net of generation; give `generation_kva` too, to have
    that part as static generators.
    """
    buses, sources = network.buses, network.sources
    net = pp.create_empty_network(network.name, f_hz=_FREQUENCY_HZ, sn_mva=_BASE_MVA)
    pp.set_user_pf_options(net, trafo_model="pi", calculate_voltage_angles=True)
    every_bus = pp.create_buses(
        net,
        len(buses),
        buses.base_kv,
        name=buses.ids,
        min_vm_pu=buses.min_voltage_pu,
        max_vm_pu=buses.max_voltage_pu,
    )
    for bus, voltage in zip(sources.bus, sources.voltage_pu, strict=True):
        pp.create_ext_grid(net, bus, abs(voltage), np.angle(voltage, deg=True))
    for bus in np.setdiff1d(np.flatnonzero(np.isfinite(buses.held_voltage_pu)), sources.bus):
        pp.create_gen(net, bus, p_mw=0.0, vm_pu=buses.held_voltage_pu[bus])
    pp.create_loads(net, every_bus, p_mw=0.0, name=buses.ids)
    if generation_kva is not None and len(generating := np.flatnonzero(generation_kva)):
        output_mva = generation_kva[generating] / 1000.0
        pp.create_sgens(net, generating, output_mva.real, output_mva.imag)
        demand_kva = demand_kva + generation_kva
    transforms = _transforms(network)
    if not transforms.all():
        _add_lines(net, network, np.flatnonzero(~transforms))
    if transforms.any():
        _add_transformers(net, network, np.flatnonzero(transforms))
    set_state(net, network, closed, demand_kva)
    return net


def set_state(net: pp.pandapowerNet, network: Network, closed: Mask, load_kva: Complexes) -> None:
    """Switch and load a net that `as_pandapower` made of this network."""
    net.line["in_service"] = closed[net.line.index]
    net.trafo["in_service"] = closed[net.trafo.index]
    net.load["p_mw"], net.load["q_mvar"] = load_kva.real / 1000.0, load_kva.imag / 1000.0
    drawn_mva = _bus_shunts_pu(network, closed).conj() * _BASE_MVA
    if len(net.shunt):
        net.shunt = net.shunt.iloc[:0].copy()
    if len(at := np.flatnonzero(drawn_mva)):
        base_kv = network.buses.base_kv[at]
        pp.create_shunts(net, at, drawn_mva[at].imag, drawn_mva[at].real, vn_kv=base_kv)


def _transforms(network: Network) -> Mask:
    branches, base_kv = network.branches, network.buses.base_kv
    return (branches.ratio != 1) | (base_kv[branches.from_bus] != base_kv[branches.to_bus])


def _magnetising_pu(shunt_pu: Complexes) -> Complexes:
    """The part of a shunt that a pandapower transformer can hold: lossy and inductive."""
    return np.maximum(shunt_pu.real, 0) + 1j * np.minimum(shunt_pu.imag, 0)


def _bus_shunts_pu(network: Network, closed: Mask) -> Complexes:
    """The buses' own shunts, and what of the branches' no pandapower branch in service holds."""
    branches = network.branches
    half = branches.shunt_pu / 2
    left_over = (half - _magnetising_pu(half)) * (closed & _transforms(network))
    hanging = half + half / (1 + network.solved_impedance_pu * half)
    at_from, at_to = network.joined_ends(closed)
    shunts = network.buses.shunt_pu.copy()
    from_side = (left_over + hanging * (at_from & ~at_to)) / np.abs(branches.ratio) ** 2
    np.add.at(shunts, branches.from_bus, from_side)
    np.add.at(shunts, branches.to_bus, left_over + hanging * (at_to & ~at_from))
    return shunts


def _add_lines(net: pp.pandapowerNet, network: Network, numbers: Ints) -> None:
    branches = network.branches
    base_ohm = network.buses.base_kv[branches.from_bus[numbers]] ** 2 / _BASE_MVA
    ohm = network.solved_impedance_pu[numbers] * base_ohm
    siemens = branches.shunt_pu[numbers] / base_ohm
    pp.create_lines_from_parameters(
        net,
        branches.from_bus[numbers],
        branches.to_bus[numbers],
        length_km=1.0,
        r_ohm_per_km=ohm.real,
        x_ohm_per_km=ohm.imag,
        c_nf_per_km=siemens.imag / (2 * np.pi * _FREQUENCY_HZ) * 1e9,
        g_us_per_km=siemens.real * 1e6,
        max_i_ka=np.nan_to_num(branches.rating_a[numbers] / 1000.0, nan=_UNRATED_KA),
        name=[branches.ids[number] for number in numbers],
        index=numbers,
    )


def _add_transformers(net: pp.pandapowerNet, network: Network, numbers: Ints) -> None:
    branches, base_kv = network.branches, network.buses.base_kv
    from_bus, to_bus = branches.from_bus[numbers], branches.to_bus[numbers]
    rated_pu = np.nan_to_num(branches.rating_a[numbers] / network.base_current_a[numbers], nan=1.0)
    impedance_percent = 100 * network.solved_impedance_pu[numbers] * rated_pu
    magnetising_pu = _magnetising_pu(branches.shunt_pu[numbers])
    pp.create_transformers_from_parameters(
        net,
        from_bus,
        to_bus,
        sn_mva=rated_pu * _BASE_MVA,
        vn_hv_kv=base_kv[from_bus] * np.abs(branches.ratio[numbers]),
        vn_lv_kv=base_kv[to_bus],
        vkr_percent=impedance_percent.real,
        vk_percent=np.copysign(np.abs(impedance_percent), impedance_percent.imag),
        pfe_kw=magnetising_pu.real * BASE_KVA,
        i0_percent=100 * np.abs(magnetising_pu) / rated_pu,
        shift_degree=np.angle(branches.ratio[numbers], deg=True),
        name=[branches.ids[number] for number in numbers],
        index=numbers,
    )
