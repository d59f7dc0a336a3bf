"""The fast back end, on power-grid-model."""

import numpy as np
from power_grid_model import CalculationMethod, PowerGridModel, initialize_array
from power_grid_model.errors import PowerGridError

from tieline.engine.core.arrays import Complexes, Mask, Shared, frozen
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network

_OUT = {"node": ["u_pu", "u_angle"], "generic_branch": ["i_from", "i_to", "p_from", "p_to"]}


def input_tables(network: Network) -> dict:
    buses, branches, sources = network.buses, network.branches, network.sources
    shunted = np.flatnonzero(buses.shunt_pu)
    columns = {
        "node": (len(buses), {"u_rated": 1000.0}),
        "generic_branch": (
            len(branches),
            {
                "from_node": branches.from_bus,
                "to_node": branches.to_bus,
                "from_status": 1,
                "to_status": 1,
                "r1": network.solved_impedance_pu.real,
                "x1": network.solved_impedance_pu.imag,
                "g1": branches.shunt_pu.real,
                "b1": branches.shunt_pu.imag,
                "k": np.abs(branches.ratio),
                "theta": np.angle(branches.ratio),
                "sn": 0.0,
            },
        ),
        "source": (
            len(sources),
            {
                "node": sources.bus,
                "status": 1,
                "u_ref": np.abs(sources.voltage_pu),
                "u_ref_angle": np.angle(sources.voltage_pu),
                "sk": 1e30,
            },
        ),
        "sym_load": (
            len(buses),
            {
                "node": np.arange(len(buses)),
                "status": 1,
                "type": 0,
                "p_specified": 0.0,
                "q_specified": 0.0,
            },
        ),
        "shunt": (
            len(shunted),
            {
                "node": shunted,
                "status": 1,
                "g1": buses.shunt_pu.real[shunted],
                "b1": buses.shunt_pu.imag[shunted],
                "g0": 0.0,
                "b0": 0.0,
            },
        ),
    }
    tables, first_id = {}, 0
    for component, (count, values) in columns.items():
        table = tables[component] = initialize_array("input", component, count)
        table["id"] = np.arange(first_id, first_id + count)
        first_id += count
        for name, value in values.items():
            table[name] = value
    return tables


class GridModelSolver(Shared):
    def __init__(self, network: Network) -> None:
        self._network = network
        self._model = PowerGridModel(input_tables(network))

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        at_from, at_to = self._network.joined_ends(closed)
        self._model.update(
            update_data={
                "generic_branch": {
                    "from_status": at_from.astype(np.int8),
                    "to_status": at_to.astype(np.int8),
                },
                "sym_load": {
                    "p_specified": demand_kva.real * 1e3,
                    "q_specified": demand_kva.imag * 1e3,
                },
            }
        )
        try:
            out = self._model.calculate_power_flow(
                output_component_types=_OUT, calculation_method=CalculationMethod.newton_raphson
            )
        except PowerGridError:
            return None
        node, branch = out["node"], out["generic_branch"]
        live = node["u_pu"] > 0
        current = (
            np.maximum(branch["i_from"], branch["i_to"])
            / self._network.buses.base_kv[self._network.branches.from_bus]
        )
        return Flow(
            frozen(live),
            frozen(np.where(live, node["u_pu"], np.nan)),
            frozen(node["u_angle"]),
            frozen(current),
            float((branch["p_from"] + branch["p_to"]).sum()) / 1e3,
        )
